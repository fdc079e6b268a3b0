"""An explanation in which some cells are decided anew."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import logit

from cali.arrays import Floats, Ints
from cali.inference.decisions import CERTAIN
from cali.inference.kinds import KINDS, MEASUREMENT
from cali.inputs.patching import with_values
from cali.results.explanation import PosteriorExplanation
from cali.results.lines import cells_at

SURE_SCORE = 12.0  # log odds: the score of what is certain
Result = TypeVar("Result", bound=PosteriorExplanation)


def cells_of(result: PosteriorExplanation, rows: Ints, columns: Ints) -> pd.DataFrame:
    """A line for each, with all that `amended` takes."""
    kinds, ends = result.kinds.to_numpy()[rows, columns], _intervals(result, rows, columns)
    reasons = list(map(result.reason_at, rows.tolist(), columns.tolist()))
    return pd.DataFrame(
        {
            "row": rows,
            "column": columns,
            "kind": pd.Index(KINDS).get_indexer(kinds.astype(object)),
            "p_measurement": result.p_measurement.to_numpy()[rows, columns],
            "p_mechanistic": result.p_mechanistic.to_numpy()[rows, columns],
            "expected": cells_at(result.expected, rows, columns).astype(object),
            "lower": ends[:, 0],
            "upper": ends[:, 1],
            "reason": pd.Series(reasons, dtype=object),
        }
    )


def amended(result: Result, cells: pd.DataFrame) -> Result:
    """Scores and confidences follow from the probabilities. Each cell stands once."""
    if cells.empty:
        return result
    cells = cells.sort_values(["row", "column"])
    at, kinds = (cells["row"].to_numpy(), cells["column"].to_numpy()), cells["kind"].to_numpy()
    chances = cells[["p_measurement", "p_mechanistic"]].to_numpy(dtype=float).T

    def changed(table: pd.DataFrame, values: np.ndarray) -> pd.DataFrame:
        array = table.to_numpy(copy=True)
        array[at] = values
        return pd.DataFrame(array, table.index, table.columns, array.dtype, copy=False)

    # Probabilities round to 1 long before scores stop ranking the findings.
    before, now = result.scores.to_numpy()[at], logit(chances.sum(axis=0).clip(0, 1))
    scores = np.where(
        now >= SURE_SCORE, np.maximum(before, SURE_SCORE), np.maximum(now, -SURE_SCORE)
    )
    logs = np.log(chances + 1e-300)
    revised = replace(
        result,
        scores=changed(result.scores, scores),
        kinds=changed(result.kinds, np.array(KINDS, dtype=object)[kinds]),
        confidence=changed(result.confidence, np.abs(logs[0] - logs[1]).clip(max=CERTAIN)),
        p_measurement=changed(result.p_measurement, chances[0]),
        p_mechanistic=changed(result.p_mechanistic, chances[1]),
        expected=with_cells(result.expected, cells),
    )
    keys = list(zip(at[0].tolist(), at[1].tolist(), strict=True))
    reasons = {**(result._reasons or {}), **dict(zip(keys, cells["reason"], strict=True))}
    errors, width = revised._errors, result.scores.shape[1]
    intervals, wrong = _intervals(result, *errors), kinds == MEASUREMENT
    places = np.searchsorted(errors[0] * width + errors[1], (at[0] * width + at[1])[wrong])
    intervals[places] = cells.loc[wrong, ["lower", "upper"]].to_numpy(dtype=float)
    return replace(
        revised,
        intervals=intervals,
        row_scores=_row_scores(result, revised, np.unique(at[0])),
        _reasons={cell: it for cell, it in reasons.items() if it is not None},
    )


def with_cells(table: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """With the `expected` of each line in its place."""
    table = table.copy(deep=False)
    for j, its in cells.sort_values("row").groupby("column"):
        column, values = table.iloc[:, j], pd.Series(its["expected"].tolist())
        if column.dtype.kind in "iu" and values.isna().any():
            column = column.astype(object)
        table.isetitem(j, with_values(column, its["row"].to_numpy(), values).array)
    return table


def _intervals(result: PosteriorExplanation, rows: Ints, columns: Ints) -> Floats:
    """NaN where the cell is no measurement error."""
    errors, width = result._errors, result.scores.shape[1]
    places = pd.Index(errors[0] * width + errors[1]).get_indexer(rows * width + columns)
    return np.asarray(np.vstack([result.intervals, [np.nan] * 2])[places])


def _row_scores(before: PosteriorExplanation, after: PosteriorExplanation, rows: Ints) -> pd.Series:
    """A row that has lost its findings is an ordinary one, and one with a new finding is not."""
    scores = before.row_scores.to_numpy(copy=True)
    was, now = (it.flagged.to_numpy(dtype=bool).any(axis=1) for it in (before, after))
    worst = after.scores.to_numpy()[rows].max(axis=1)
    usual = np.median(scores[~was]) if not was.all() else -SURE_SCORE
    cleared = np.where(was[rows], np.minimum(scores[rows], usual), scores[rows])
    scores[rows] = np.where(now[rows], np.maximum(scores[rows], worst), cleared)
    return pd.Series(scores, before.row_scores.index, name=before.row_scores.name)
