"""The row mixtures of CALI+ in the saved format. Their kernel checks no bounds either."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cali.io.models.archive import Record
from cali.io.models.flexible import read_warp, write_warp
from cali.model.encodings.columns import Column
from cali.model.row_mixtures.regimes import N_FOLDS, Chart, Layout, Regimes, RowMixture

MAX_STORED_REGIMES = 1000


def write_regimes(regimes: Regimes) -> dict[str, Any]:
    parts = ("log_weights", "means", "covariances", "log_shares")
    return {
        "columns": regimes.layout.columns.tolist(),
        "discrete": regimes.layout.columns[~regimes.layout.numeric].tolist(),
        "weight": float(regimes.weight),
        "from_format_2": regimes.from_format_2,
        "rates": regimes.rates,
        "marginals": [{"values": z, "log_densities": logs} for z, logs in regimes.marginals],
        "charts": [
            {
                "warps": [write_warp(warp) for warp in chart.warps],
                "folds": [{part: getattr(m, part) for part in parts} for m in chart.mixtures],
            }
            for chart in regimes.charts
        ],
    }


def read_regimes(record: Record, encodings: Sequence[Column]) -> Regimes:
    covered = record.positions("columns", below=len(encodings))
    record.check(covered and list(covered) == sorted(covered), "columns", "are not in order")
    discrete = record.positions("discrete", below=len(encodings))
    record.check(all(len(encodings[j].atoms) for j in discrete), "discrete", "lack classes")
    layout = Layout.over(np.array(covered), encodings, discrete)
    charts = tuple(
        Chart(
            layout,
            tuple(map(read_warp, chart.records("warps", len(covered)))),
            tuple(_read_mixture(fold, layout) for fold in chart.records("folds", N_FOLDS)),
        )
        for chart in record.records("charts")
    )
    record.check(charts, "charts", "is empty")
    marginals = []
    for marginal in record.records("marginals", len(covered)):
        values = marginal.ascending("values", least=1)
        marginals.append((values, marginal.array("log_densities", len(values))))
    rates = record.array("rates", len(covered))
    record.check(((rates >= 0) & (rates < 1)).all(), "rates", "are not probabilities")
    weight, from_format_2 = record.number("weight", 0, 1), record.get("from_format_2", bool)
    return Regimes(charts, tuple(marginals), rates, weight, from_format_2)


def _read_mixture(record: Record, layout: Layout) -> RowMixture:
    log_weights, size = record.array("log_weights", None, least=1), int(layout.numeric.sum())
    count = len(log_weights)
    record.check(count <= MAX_STORED_REGIMES, "log_weights", "are too many")
    return RowMixture(
        log_weights,
        record.array("means", count, size),
        record.array("covariances", count, size, size),
        record.array("log_shares", count, int(layout.starts[-1])),
    )
