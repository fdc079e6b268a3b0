"""What a few verdicts teach, on the servers' logs and on the corpus."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import PercentFormatter

from data_gen.corpus.checksums import CORPUS
from experiments.pictures.base import Bench, Drawn, Styles, Tables
from experiments.pictures.corpus.drawing import HALVES
from experiments.reporting.figures import PANEL_INCHES, add_footnote
from experiments.reporting.tables import count_seeds

MACHINES = {"tuning": "Two servers tuned on", "held out": "The other two"}
LEARNED, UNLEARNED = "#D55E00", "#777777"


@dataclass(frozen=True)
class Verdicts:
    """The labels answer in place of a user.

    Parameters
    ----------
    counts : list of int
        The numbers of verdicts.
    tables, machines : list of str, optional
        By default, the whole corpus and all servers.
    n_rows : int
        As in `CorpusTable`.
    """

    counts: Sequence[int] = (0, 1, 2, 5, 10, 20)
    tables: Sequence[str] | None = None
    machines: Sequence[str] | None = None
    n_rows: int = 2000

    def tabulate(self, bench: Bench) -> Tables:
        from experiments.pictures.verdicts.corpus import corpus_curve  # cali is slow to import
        from experiments.pictures.verdicts.servers import servers_curve

        tables = corpus_curve(bench, self.tables or list(CORPUS), self.counts, self.n_rows)
        return {"servers": servers_curve(bench, self.machines, self.counts), "corpus": tables}

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        return {"servers": _servers(tables["servers"]), "corpus": _corpus(tables["corpus"])}


def _servers(lines: pd.DataFrame) -> Canvas:
    titles = {"false_episodes": "False episodes left", "found": "Incident rows still found"}
    canvas, panels = _panels(list(titles.values()), '"Fine" verdicts on the first half of a log')
    for half, its in lines.sort_values("half", ascending=False).groupby("half", sort=False):
        sums = its.groupby("verdicts")[list(titles)].sum()
        for axes, name in zip(panels, titles, strict=True):
            shares = sums[name] / sums[name].iloc[0]
            axes.plot(
                shares, f"o{HALVES[str(half)]}", color=LEARNED, label=MACHINES[str(half)], ms=3
            )
            axes.set_ylim(0, 1.05)
    _legend(canvas, panels[0])
    add_footnote(
        canvas,
        f"In the second half, over {lines.machine.nunique()} servers; 100% is without verdicts.",
    )
    return canvas


def _corpus(lines: pd.DataFrame) -> Canvas:
    titles = {"slips": "Other slips that are repaired", "overwrites": "Overwrites that hit a slip"}
    canvas, panels = _panels(list(titles.values()), "Verdicts on a table")
    for (half, learned), its in lines.groupby(["half", "learned"]):
        sums = its.groupby("verdicts")[["repaired", *titles]].sum()
        label = f"{'Learned' if learned else 'Not learned'}, {half}"
        look: dict[str, Any] = {"color": LEARNED if learned else UNLEARNED, "label": label, "ms": 3}
        for axes, name in zip(panels, titles, strict=True):
            axes.plot(sums["repaired"] / sums[name], f"o{HALVES[str(half)]}", **look)
    _legend(canvas, panels[0])
    sizes = f"{lines.table.nunique()} tables, {count_seeds(lines.seed.nunique())}"
    add_footnote(canvas, f"{sizes}. Rows with a verdict are left out of both curves.")
    return canvas


def _panels(titles: Sequence[str], below: str) -> tuple[Canvas, list[Axes]]:
    canvas = Canvas(figsize=(2 * PANEL_INCHES[0], 1.2 * PANEL_INCHES[1]), layout="constrained")
    panels = list(canvas.subplots(1, len(titles)))
    for axes, title in zip(panels, titles, strict=True):
        axes.set(xlabel=below, ylabel=title)
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.locator_params(integer=True, axis="x")
        axes.locator_params(steps=[1, 2, 5, 10], axis="y")
        axes.spines[["top", "right"]].set_visible(False)
    return canvas, panels


def _legend(canvas: Canvas, axes: Axes) -> None:
    canvas.legend(
        *axes.get_legend_handles_labels(),
        loc="outside upper center",
        ncols=2,
        frameon=False,
        handlelength=3,
    )
