"""How far methods give the same answers, right or wrong."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.base import Prediction
from experiments.metrics.shared import ratio
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.pictures.by_seed import draw_by_seed

TITLES = {
    "correlation": "Rank correlation, all cells",
    "anomalous_correlation": "Rank correlation, anomalous rows",
    "same_top_cell": "Same top cell, anomalous rows",
    "same_flags": "Flagged by both, of those by either",
    "same_kind": "Same kind, of those flagged by both",
}
NOTE = "The correlations are Spearman's, of the cells' scores."


@dataclass(frozen=True)
class Agreement:
    """Compares each pair of the experiment's methods. They must give scores and kinds."""

    quick_to_check = True

    def tabulate(self, bench: Bench) -> Tables:
        if len(bench.methods) < 2:
            raise ValueError("Agreement needs two methods that can run.")
        lines = []
        for seed in bench.seeds:
            anomalous = bench.data.generate(seed).anomalous_rows
            for a, b in combinations(bench.methods, 2):
                measures = agreement(bench.result(a, seed), bench.result(b, seed), anomalous)
                lines.append({"first": a, "second": b, "seed": seed} | measures)
        return {"agreement": pd.DataFrame(lines)}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        table = tables["agreement"].copy()
        pairs = table[["first", "second"]].to_numpy()
        table.insert(0, "methods", [f"{styles[a].label} and {styles[b].label}" for a, b in pairs])
        return draw_by_seed("agreement", table, TITLES, NOTE)


def agreement(a: Prediction, b: Prediction, anomalous: NDArray[np.bool_]) -> dict[str, float]:
    if a.scores is None or b.scores is None or a.kinds is None or b.kinds is None:
        raise ValueError("Agreement needs methods that give scores and kinds.")
    same_top = a.scores.argmax(axis=1) == b.scores.argmax(axis=1)
    by_a, by_b = a.kinds != "clean", b.kinds != "clean"
    both = by_a & by_b
    return {
        "correlation": _spearman(a.scores, b.scores),
        "anomalous_correlation": _spearman(a.scores[anomalous], b.scores[anomalous]),
        "same_top_cell": ratio(same_top[anomalous].sum(), anomalous.sum()),
        "same_flags": ratio(both.sum(), (by_a | by_b).sum()),
        "same_kind": ratio((a.kinds == b.kinds)[both].sum(), both.sum()),
    }


def _spearman(a: NDArray[np.float64], b: NDArray[np.float64]) -> float:
    return float(pd.Series(a.ravel()).rank().corr(pd.Series(b.ravel()).rank()))
