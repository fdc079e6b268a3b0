"""The corpus's figures and tables."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import PercentFormatter

from data_gen.corpus.slips import TYPO, UNDOABLE_SLIPS
from experiments.pictures.base import Styles
from experiments.reporting.figures import PANEL_INCHES, add_footnote
from experiments.reporting.tables import count_seeds
from experiments.reporting.typeset import TextTable

HARMS = {"rows_flagged": 0.1, "rows_overwritten": 0.01}  # beyond these shares, a table is harmed
HALVES = {"tuning": "--", "held out": "-"}
N_WORST = 10


def distribution(lines: pd.DataFrame, styles: Styles) -> Canvas:
    tables = _by_table(lines)
    canvas = Canvas(figsize=(2 * PANEL_INCHES[0], 2 * PANEL_INCHES[1]), layout="constrained")
    titles = {
        "rows_flagged": "Rows flagged, as the table is",
        "rows_overwritten": "Rows overwritten, as the table is",
        "cali_plus": "Planted slips: cell average precision",
        "cpu_ratio": "CPU time over a synthetic table's",
    }
    panels = dict(zip(titles, canvas.subplots(2, 2, sharey=True).ravel(), strict=True))
    for half, its in tables.groupby("half"):
        for name in [*titles, "trees"]:
            style = styles["trees" if name == "trees" else "cali_plus"]
            if len(values := its[name].dropna()):
                look = {"color": style.colour, "linestyle": HALVES[str(half)]}
                label = f"{style.label}, {half}"
                panels.get(name, panels["cali_plus"]).ecdf(values, label=label, **look)
    for name, axes in panels.items():
        axes.set(xlabel=titles[name], xlim=(0, None), ylim=(0, 1.02))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.spines[["top", "right"]].set_visible(False)
        if name in HARMS:
            axes.xaxis.set_major_formatter(PercentFormatter(1))
    canvas.supylabel("Share of tables at or below", fontsize="medium")
    handles = panels["cali_plus"].get_legend_handles_labels()
    canvas.legend(*handles, loc="outside upper center", ncols=4, frameon=False)
    add_footnote(canvas, f"{len(tables)} tables; means over {count_seeds(lines.seed.nunique())}.")
    return canvas


def reliability(bins: pd.DataFrame) -> Canvas:
    canvas = Canvas(figsize=(1.2 * PANEL_INCHES[0], 1.3 * PANEL_INCHES[1]), layout="constrained")
    axes = canvas.subplots()
    axes.fill_between([0, 1], [-0.1, 0.9], [0.1, 1.1], color="0.92", label="Within .10")
    for half, its in bins.groupby("half"):
        shares = its.stated / its.cells, its.true / its.cells
        line = f"o{HALVES[str(half)]}"
        axes.plot(*shares, line, color="#D55E00", label=str(half).capitalize(), markersize=3)
    axes.set(xlim=(0, 1), ylim=(0, 1), xlabel="Stated probability", ylabel="Share that are slips")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    add_footnote(canvas, "Cells from .05 up, without those flagged before any slip.")
    return canvas


def summary(lines: pd.DataFrame, bins: pd.DataFrame) -> TextTable:
    halves = {str(half).capitalize(): its for half, its in lines.groupby("half")} | {"Both": lines}
    columns = [_figures(its, bins[bins.half.isin(its.half)]) for its in halves.values()]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    note = (
        f"Over {count_seeds(lines.seed.nunique())}. A table counts as harmed if it is in any seed. "
        "Overwrites of a table's own oddities count as misses."
    )
    return TextTable([["", *halves], *rows], note)


def worst(lines: pd.DataFrame) -> TextTable:
    tables = _by_table(lines)
    lists = {
        "Most rows flagged": (tables.rows_flagged.nlargest(N_WORST), ".1%"),
        "Most rows overwritten": (tables.rows_overwritten.nlargest(N_WORST), ".2%"),
        "Lowest average precision": (tables.cali_plus.nsmallest(N_WORST), ".2f"),
        "Slowest": (tables.cpu_ratio.nlargest(N_WORST), ".1f"),
    }
    marks = np.where(tables.half == "held out", "†", "")
    names = dict(zip(tables.index, tables.index + marks, strict=True))
    cells = [[f"{names[t]}: {v:{form}}" for t, v in its.items()] for its, form in lists.values()]
    rows = [list(row) for row in zip(*cells, strict=False)]
    return TextTable([list(lists), *rows], "The worst tables by each measure. † is held out.")


def _by_table(lines: pd.DataFrame) -> pd.DataFrame:
    return lines.groupby(["half", "table"]).mean().reset_index("half")


def _figures(lines: pd.DataFrame, bins: pd.DataFrame) -> dict[str, str]:
    sums, most = lines.sum(numeric_only=True), lines.groupby("table").max(numeric_only=True)
    pooled = bins.groupby("bin").sum(numeric_only=True)

    def restored(*slips: str) -> float:
        counts = [sum(sums[f"{what}_{it}"] for it in slips) for what in ("restored", "planted")]
        return float(counts[0] / max(counts[1], 1))

    figures = {"Tables": f"{len(most)}", "Refused": f"{most.refused.sum():.0f}"}
    for name, limit in HARMS.items():
        title = f"With over {limit:.0%} of their {name.replace('_', ' ')}"
        figures[title] = f"{(most[name] > limit).sum()}"
    return figures | {
        "Cell average precision": f"{lines.cali_plus.mean():.3f}",
        "The same for the trees": f"{lines.trees.mean():.3f}",
        "Overwrites that hit a slip": f"{sums.overwritten_slips / max(sums.overwrites, 1):.1%}",
        "Slips of scale, sign and digits restored exactly": f"{restored(*UNDOABLE_SLIPS):.1%}",
        "Typos restored": f"{restored(TYPO):.1%}",
        "Stated less observed probability, in the worst bin": (
            f"{max((pooled.stated - pooled.true) / pooled.cells, key=abs, default=0):+.2f}"
        ),
        "CPU time over a synthetic table's: the median": f"{lines.cpu_ratio.median():.1f}",
        "The slowest": f"{lines.cpu_ratio.max():.1f}",
    }
