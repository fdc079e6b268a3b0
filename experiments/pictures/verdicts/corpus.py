"""Verdicts on the corpus's tables, with the planted slips answering as a user would."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.base import Need, Task
from cali.estimators.tables.explainer import TableExplainer
from cali.verdicts.questions import instructive_findings
from data_gen.corpus.files import is_held_out
from data_gen.corpus.table import CorpusTable
from experiments.pictures.base import Bench
from experiments.running.units import Unit, run_unit

SURE_FROM = (0.5, 0.7, 0.9)  # the edges of the bins of `p_measurement`


@dataclass(frozen=True)
class Fitted:
    """CALI+ with nothing set. It sees no label."""

    needs = frozenset[Need]()

    def run(self, task: Task) -> TableExplainer:
        return TableExplainer(n_jobs=1).fit(task.frame)


def corpus_curve(
    bench: Bench, tables: Sequence[str], counts: Sequence[int], n_rows: int
) -> pd.DataFrame:
    """A line for each table, seed and number of verdicts, with learning and without."""
    lines = []
    for table in tables:
        source = CorpusTable(table, n_rows)
        half = "held out" if is_held_out(table) else "tuning"
        for seed in bench.seeds:
            model = run_unit(Unit(source, seed, Fitted()), bench.store).result
            measured = measure(model, *source.planted(seed)[1:], counts)
            lines += [{"table": table, "half": half, "seed": seed, **line} for line in measured]
    return pd.DataFrame(lines)


def measure(
    model: TableExplainer,
    frame: pd.DataFrame,
    slips: NDArray[np.object_],
    counts: Sequence[int],
) -> Iterator[dict[str, Any]]:
    """The findings are asked about in the report's order. Rows with a verdict do not count."""
    before = model.explain(frame)
    is_slip = np.not_equal(slips, "")[:, frame.columns.get_indexer(before.scores.columns)]
    asked = instructive_findings(before, max(counts))
    rows, columns = (it[asked] for it in before.finding_cells)
    answers = np.where(is_slip[rows, columns], "wrong", "fine")
    verdicts = before.findings.loc[asked, ["row", "column"]].assign(verdict=answers)
    for count in counts:
        after = copy.copy(model).learn(frame, verdicts[:count]).explain(frame)
        others = ~np.isin(np.arange(len(frame)), rows[:count])
        for learned, result in ((False, before), (True, after)):
            applied, wrong = result.applied.to_numpy()[others], is_slip[others]
            line = {
                "verdicts": count,
                "given": len(rows[:count]),
                "learned": learned,
                "slips": int(np.not_equal(slips, "")[others].sum()),
                "overwrites": int(applied.sum()),
                "repaired": int((applied & wrong).sum()),
                "other_findings": int((result.flagged.to_numpy()[others] & ~wrong).sum()),
            }
            yield line | _reliability(result.p_measurement.to_numpy()[others], wrong)


def _reliability(stated: NDArray[np.float64], wrong: NDArray[np.bool_]) -> dict[str, float]:
    bins, sums = np.digitize(stated, SURE_FROM), dict[str, float]()
    for k, edge in enumerate(SURE_FROM, 1):
        its = bins == k
        sums |= {f"cells_{edge}": its.sum(), f"true_{edge}": wrong[its].sum()}
        sums[f"stated_{edge}"] = stated[its].sum()
    return sums
