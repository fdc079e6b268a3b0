"""An explanation in which the cells that have a verdict are just what it says."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cali.inference.kinds import MEASUREMENT, MECHANISTIC
from cali.results.verdict import Verdict
from cali.slips.reasons import How, Reason
from cali.verdicts.amending import Result, amended, cells_of, with_cells
from cali.verdicts.placing import not_applied

GIVEN = Reason(How.VERDICT, "corrected by a verdict")
# Gives lines of `cells_of` the `expected` value, interval and reason that they have as errors.
Estimate = Callable[[pd.DataFrame], pd.DataFrame]


def obeyed(
    result: Result,
    verdicts: Sequence[Verdict],
    estimate: Estimate,
    explain: Callable[[pd.DataFrame], Result],
) -> Result:
    """An error that the model had missed may have put the blame on other cells, so the table is
    explained again with its repair. `explain` takes the analysed columns."""
    if not verdicts:
        return result
    said = _by_cell(verdicts)
    cells = cells_of(result, said["row"].to_numpy(), said["column"].to_numpy())
    wrong, given = said["kind"] == MEASUREMENT, said["value"].notna()
    missed = wrong & (cells["kind"] != MEASUREMENT)
    if (missed & ~given).any():
        cells.loc[missed & ~given] = estimate(cells[missed & ~given])
    other = given & (said["value"] != cells["expected"].where(cells["expected"].notna(), None))
    cells.loc[~wrong, "reason"], cells.loc[other, "reason"] = None, GIVEN
    cells.loc[given, "expected"] = said.loc[given, "value"]
    exact = [value if isinstance(value, float) else np.nan for value in said.loc[given, "value"]]
    cells.loc[given, ["lower", "upper"]] = np.array([exact, exact]).T
    cells["kind"] = said["kind"]
    cells["p_measurement"] = wrong.astype(float)
    cells["p_mechanistic"] = (said["kind"] == MECHANISTIC).astype(float)
    if len(mended := cells[missed & cells["expected"].notna()]):
        again = explain(with_cells(result.observed, mended))
        kept = {name: getattr(result, name) for name in ("observed", "_source", "_notes")}
        result = replace(again, **kept)
    labels, names = result.observed.index, result.observed.columns
    unknown = [
        (names[j], f"{names[j]!r}, row {labels[row]} (nothing tells its true value: give a value)")
        for row, j in cells.loc[wrong & cells["expected"].isna(), ["row", "column"]].to_numpy()
    ]
    notes = (*result._notes, *not_applied(unknown))
    return replace(amended(result, cells), _verdicts=(*result._verdicts, *verdicts), _notes=notes)


def _by_cell(verdicts: Sequence[Verdict]) -> pd.DataFrame:
    """The last verdict on each."""
    lengths = [len(it.rows) for it in verdicts]
    values = np.fromiter((it.value for it in verdicts), dtype=object)
    said = {
        "row": np.concatenate([it.rows for it in verdicts]),
        "column": np.repeat([it.column for it in verdicts], lengths),
        "kind": np.repeat([it.answer.kind for it in verdicts], lengths),
        "value": pd.Series(np.repeat(values, lengths), dtype=object),
    }
    return pd.DataFrame(said).drop_duplicates(["row", "column"], keep="last", ignore_index=True)
