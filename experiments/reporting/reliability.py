"""The reliability diagram: how often cells of a stated probability are what they are said to be."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from experiments.metrics import FAILED, FORECASTS
from experiments.metrics.calibration import pooled_bins
from experiments.reporting.styles import Style

NOTE = "Cells of all settings and {seeds}, pooled"


def draw_reliability(
    axes: Axes, table: pd.DataFrame, metric: str, styles: Mapping[str, Style]
) -> None:
    axes.plot([0, 1], [0, 1], color="0.6", linestyle=":", linewidth=1, label="Calibrated")
    for method, style in styles.items():
        lines = table[table.method == method]
        bins = pooled_bins(lines, metric)
        if len(bins) and not (lines.metric == FAILED).any():
            axes.plot(bins.stated / bins.cells, bins.true / bins.cells, **style.as_line())
    axes.set(xlim=(0, 1.02), ylim=(0, 1.02), xlabel="Stated probability")
    axes.set_ylabel("Observed share")
    axes.text(0.03, 0.95, FORECASTS[metric].event.capitalize())
    axes.spines[["top", "right"]].set_visible(False)
