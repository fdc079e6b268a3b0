"""Drawing a table that has a line for each group and seed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from experiments.pictures.base import Drawn
from experiments.reporting.figures import PANEL_INCHES, add_footnote
from experiments.reporting.tables import count_seeds
from experiments.reporting.typeset import TextTable


def draw_by_seed(name: str, table: pd.DataFrame, titles: Mapping[str, str], note: str) -> Drawn:
    """A figure and a table of the columns in `titles`, grouped by the table's first column."""
    titles = {column: title for column, title in titles.items() if column in table}
    groups = dict(list(table.groupby(table.columns[0], sort=False)))
    seeds = count_seeds(table.seed.nunique())
    size = PANEL_INCHES[0] * max(0.6 * len(titles) + 1, 2), PANEL_INCHES[1]
    canvas = Canvas(figsize=size, layout="constrained")
    panels = canvas.subplots(1, len(titles), sharey=True, squeeze=False)[0]
    for axes, (column, title) in zip(panels, titles.items(), strict=True):
        for place, lines in enumerate(groups.values()):
            heights = place + np.linspace(-0.25, 0.25, len(lines))  # so that equal values show
            axes.plot(lines[column], heights, "o", color="#0072B2", markersize=3, alpha=0.7)
            axes.vlines(lines[column].mean(), place - 0.35, place + 0.35, color="#D55E00")
        axes.set_xlabel(title.replace(", ", ",\n"))
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(range(len(groups)), list(groups))
    panels[0].invert_yaxis()
    add_footnote(canvas, f"A dot a seed, and their mean; {seeds}.")
    rows = [[str(table.columns[0]).capitalize(), *titles.values()]]
    rows += [
        [str(group), *(f"{lines[column].mean():.3f}" for column in titles)]
        for group, lines in groups.items()
    ]
    return {name: canvas, "table": TextTable(rows, f"Means over {seeds}. {note}")}
