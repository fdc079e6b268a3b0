"""The row mixtures of CALI+ in the saved format. Their kernel checks no bounds either."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cali.io.models.archive import Record
from cali.io.models.flexible import read_warp, write_warp
from cali.model.columns import Column
from cali.model.regimes import N_FOLDS, Chart, Layout, Regimes, RowMixture

MAX_COMPONENTS = 1000


def write_regimes(regimes: Regimes) -> dict[str, Any]:
    parts = ("log_weights", "means", "covariances", "log_shares")
    return {
        "columns": regimes.layout.columns.tolist(),
        "leads": bool(regimes.leads),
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
    layout = Layout.over(np.array(covered), encodings)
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
    return Regimes(charts, tuple(marginals), rates, record.get("leads", bool))


def _read_mixture(record: Record, layout: Layout) -> RowMixture:
    log_weights, size = record.array("log_weights", None, least=1), int(layout.numeric.sum())
    count = len(log_weights)
    record.check(count <= MAX_COMPONENTS, "log_weights", "are too many")
    return RowMixture(
        log_weights,
        record.array("means", count, size),
        record.array("covariances", count, size, size),
        record.array("log_shares", count, int(layout.starts[-1])),
    )
