"""The report's plots as matplotlib figures. None is known to pyplot."""

from __future__ import annotations

import textwrap
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cali.errors import InputError, suggestion
from cali.inputs.settings import check_count
from cali.report.cases import build_cases
from cali.report.layout import BOX_HEIGHT, BOX_WIDTH, lay_out
from cali.report.panels import Panel, Panels
from cali.report.sentences import sentence
from cali.results.directions import HOW_TO_SETTLE
from cali.results.explanation import Explanation
from cali.results.log import LogExplanation
from cali.results.view import View
from cali.results.wording import SHOWN_KINDS, Kind, counted, label, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_FIGURE_POINTS = 2000
LARGEST_INCHES = 40
INK, GREY = "#1f2733", "#9aa5b4"
# By whether the data settle an edge's direction: its colour, its width, its arrowhead's filling.
EDGE_STYLES = {
    None: (GREY, 1.2, GREY),
    True: ("#566072", 1.9, "#566072"),
    False: ("#c99a2e", 1.1, "w"),
}
LEGEND_LINE = 18  # of the legend
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name may hold "$" or "\"


def plot_graph(model: Any, explanation: Explanation) -> Figure:
    """The graph, with the share of each column's values that are findings of each kind."""
    from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
    from matplotlib.path import Path

    view = _view(model, explanation)
    layout = lay_out(view.parents)
    notes = _graph_notes(view)
    width, height = max(layout.width, 590), layout.height + 36 + LEGEND_LINE * len(notes)
    points = 72 * min(0.01, LARGEST_INCHES / max(width, height))  # in one unit of the layout
    figure = _new_figure(width * points / 72, height * points / 72, layout=None)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()

    def write(x: float, y: float, text: str, colour: str, size: float = 11) -> None:
        axes.text(x, y, text, color=colour, fontsize=size * points, **PLAIN)

    for edge, route in layout.routes.items():
        curve = Path(route, [Path.MOVETO] + [Path.CURVE4] * (len(route) - 1))
        style = "--" if edge in view.idle_edges else "-"
        colour, thickness, filling = EDGE_STYLES[view.firm.get(edge)]
        axes.add_artist(PathPatch(curve, fill=False, ec=colour, lw=thickness * points, ls=style))
        head = np.add(route[-1], [(0, -3.5), (7, 0), (0, 3.5)])
        axes.add_artist(Polygon(head, fc=filling, ec=colour, lw=points))
    for j, (x, y) in enumerate(layout.corners):
        size = BOX_WIDTH, BOX_HEIGHT
        shape = "round,pad=0,rounding_size=7"
        axes.add_artist(FancyBboxPatch((x, y), *size, shape, fc="white", ec=GREY, lw=points))
        write(x + 9, y + 20, label(view.labels[j], 16), INK, 12.5)
        for place, (kind, rate) in enumerate(view.shown_rates(j)):
            write(x + 9 + 62 * place, y + 38, f"{kind.symbol} {percent(rate)}", kind.colour)
        if remark := view.remark(j):
            write(x + 75, y + 38, remark, INK, 10)
    top = layout.height + 24
    for place, kind in enumerate(SHOWN_KINDS):
        write(10 + 140 * place, top, f"{kind.symbol} {kind.words}", kind.colour)
    if view.idle_edges:
        write(430, top, "dashed: no effect shows", INK)
    for place, note in enumerate(notes, start=1):
        write(10, top + LEGEND_LINE * place, note, INK)
    return figure


def plot_finding(model: Any, explanation: Explanation, finding: int = 0) -> Figure:
    """A line of `explanation.findings`, marked on parent → column and column → child plots."""
    view = _view(model, explanation)
    check_count("finding", finding, least=0)
    if finding >= len(explanation.findings):
        found = counted(len(explanation.findings), "finding")
        raise InputError(f"The explanation has {found}, so there is none at position {finding}.")
    (case,) = build_cases(view, np.array([finding]))
    panels = Panels(view, MOST_FIGURE_POINTS)
    title = f"Row {label(explanation.scores.index[case.row])}: {sentence(view, case)}"
    figure = _draw(panels, panels.of_case(case), title, case.kind)
    for axes in figure.axes[:1]:
        handles = axes.get_legend_handles_labels()
        figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot_mechanism(model: Any, explanation: Explanation, column: Hashable) -> Figure:
    """A column's normal rows against their expected values, their parents and their position."""
    view = _view(model, explanation)
    if column not in view.dag.names:
        raise InputError(f"There is no column {column!r}.{suggestion(column, view.dag.names)}")
    j, panels = view.dag.names.index(column), Panels(view, MOST_FIGURE_POINTS)
    return _draw(panels, panels.of_mechanism(j), f"{view.labels[j]} in {view.background_name}")


def _view(model: Any, explanation: Explanation) -> View:
    if isinstance(explanation, LogExplanation):
        raise InputError("These figures are for tables. write_report draws a log and its graph.")
    return View(model, explanation)


def _graph_notes(view: View) -> list[str]:
    notes = []
    if view.firm:
        notes.append("dark arrow: the data settle its direction; hollow head: it may be reversed")
    if view.unsettled:
        notes.append(f"unsettled: the kind is undetermined; {HOW_TO_SETTLE} can settle it")
    return notes


def _new_figure(width: float, height: float, layout: Any) -> Figure:
    from cali.report.canvas import DisplayableFigure

    return DisplayableFigure(figsize=(width, height), layout=layout)


def _draw(panels: Panels, shown: Sequence[Panel], title: str, kind: Kind | None = None) -> Figure:
    across = 2 if len(shown) == 4 else min(len(shown), 3) or 1  # a word or a date has no plot
    down, width = -(-len(shown) // across), max(3.6 * across, 6)
    figure = _new_figure(width, 3 * down + 1, "constrained")
    figure.suptitle(textwrap.fill(title, int(11 * width)), fontsize=11, **PLAIN)
    for place, panel in enumerate(shown, start=1):
        axes = figure.add_subplot(down, across, place)
        _draw_background(axes, panels, panel)
        if kind is not None:
            _draw_marks(axes, panel, kind)
    return figure


def _draw_background(axes: Axes, panels: Panels, panel: Panel) -> None:
    x, y = panels.series[panel.x], panels.series[panel.y]
    name = panels.view.background_name
    axes.scatter(x.values, y.values, s=9, color=GREY, alpha=0.45, linewidths=0, label=name)
    if panel.diagonal:
        axes.axline((y.low, y.low), (y.high, y.high), color=INK, linewidth=0.6, alpha=0.5)
    for axis, series in ((axes.xaxis, x), (axes.yaxis, y)):
        axis.set_label_text(label(series.name, 36), **PLAIN)
        if series.ticks:
            slant = 45 if axis is axes.xaxis and len(series.ticks) > 3 else 0
            axis.set_ticks(*zip(*series.ticks, strict=True), rotation=slant, **PLAIN)
    axes.set(xlim=panel.x_limits, ylim=panel.y_limits)
    title = label(panel.title, 42) + ("\n(a mark is off the scale)" if panel.beyond else "")
    axes.set_title(title, fontsize=10, **PLAIN)
    axes.spines[["top", "right"]].set_visible(False)


def _draw_marks(axes: Axes, panel: Panel, kind: Kind) -> None:
    xs, ys = np.transpose(np.array([panel.recorded, panel.expected]))
    axes.plot(xs, ys, color=kind.colour, linestyle="--", linewidth=1)
    axes.plot(xs[0], ys[0], kind.marker, color=kind.colour, markersize=9, label="as recorded")
    axes.plot(xs[1], ys[1], "D", color=INK, markerfacecolor="white", label="as expected")
