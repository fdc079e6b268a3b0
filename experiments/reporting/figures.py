"""Figures, drawn from a table of metrics and a layout alone."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from PIL import Image

from cali.io.atomic import write_atomically
from experiments.metrics import FORECASTS, label_of
from experiments.reporting import reliability
from experiments.reporting.styles import Figure, FigureKind, Panel, Style
from experiments.reporting.tables import count_seeds, seeds_note, summarise

PANEL_INCHES = (3.3, 2.5)
MOST_PANELS_ACROSS = 3
PNG_DPI = 160
GROUP_WIDTH = 0.76  # of the distance between two named settings
UPRIGHT_TICKS = 4  # more named settings than this get slanted names
# Type 42 keeps a PDF's text as text, which publishers ask for.
RC_PARAMS: Any = {"font.size": 8, "pdf.fonttype": 42}


@dataclass(frozen=True)
class Layout:
    figures: Mapping[str, Figure]
    styles: Mapping[str, Style]
    axis_label: str
    ticks: Mapping[str, str]

    def check(self, settings: Sequence[str]) -> None:
        """Raise now what would otherwise be raised when drawing, after all the work."""
        for method, style in self.styles.items():
            try:
                Line2D([], []).update(style.as_line())
            except ValueError as error:
                raise ValueError(f"methods.{method}: {error}") from error
        numbers = pd.to_numeric(pd.Series(settings), errors="coerce")
        for name, figure in self.figures.items():
            if figure.settings is not None and not set() < set(figure.settings) <= set(settings):
                raise ValueError(f"figures.{name}: settings lists some of {', '.join(settings)}.")
            if figure.kind is FigureKind.lines and numbers.isna().any():
                raise ValueError(
                    f"figures.{name}: lines need numeric settings; use points or bars."
                )
            if figure.log_x and not (figure.kind is FigureKind.lines and (numbers > 0).all()):
                raise ValueError(f"figures.{name}: log_x needs lines over positive settings.")
            if figure.kind is FigureKind.reliability and any(
                panel.metric not in FORECASTS for panel in figure.panels
            ):
                raise ValueError(f"figures.{name}: reliability takes {', '.join(FORECASTS)}.")
            if any(panel.limits is not None and len(panel.limits) != 2 for panel in figure.panels):
                raise ValueError(f"figures.{name}: limits are [bottom, top].")


def save_figures(table: pd.DataFrame, layout: Layout, folder: Path) -> list[Path]:
    paths = []
    with matplotlib.rc_context(RC_PARAMS):
        for name, figure in layout.figures.items():
            paths += save_canvas(draw(table, figure, layout), folder, name)
    return paths


def save_canvas(canvas: Canvas, folder: Path, name: str) -> list[Path]:
    """Write a PDF and a PNG, whose bytes depend on neither the time nor the folder."""
    pdf, png = io.BytesIO(), io.BytesIO()
    canvas.set_dpi(PNG_DPI)
    pixels = FigureCanvasAgg(canvas)
    pixels.draw()
    image = Image.fromarray(np.asarray(pixels.buffer_rgba())).convert("RGB")
    _in_256_colours(image).save(png, "png")
    canvas.set_layout_engine(None)  # laying it out again would take as long as drawing it
    canvas.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    files = {folder / f"{name}.pdf": pdf, folder / f"{name}.png": png}
    for path, buffer in files.items():
        write_atomically(path, buffer.getvalue())
    return list(files)


def _in_256_colours(image: Image.Image) -> Image.Image:
    """For a far smaller file. Quantizing tints the background, so that is made white again."""
    small = image.quantize(method=Image.Quantize.FASTOCTREE)
    palette = np.reshape(small.getpalette() or [], (-1, 3))
    palette[np.asarray(small)[0, 0]] = 255
    small.putpalette(palette.ravel().tolist())
    return small


def add_footnote(canvas: Canvas, text: str) -> None:
    canvas.supxlabel(text, fontsize=6.5, color="0.35")


def draw(table: pd.DataFrame, figure: Figure, layout: Layout) -> Canvas:
    if figure.methods is not None:
        styles = {name: layout.styles[name] for name in figure.methods if name in layout.styles}
        layout = replace(layout, styles=styles)
    if figure.settings is not None:
        table = table[table.setting.isin(figure.settings)]
    summary = summarise(table)
    n_down = -(-len(figure.panels) // MOST_PANELS_ACROSS)
    n_across = -(-len(figure.panels) // n_down)
    width, height = PANEL_INCHES[0] * n_across, PANEL_INCHES[1] * n_down
    canvas = Canvas(figsize=(width, height), layout="constrained")
    grid = canvas.add_gridspec(n_down, n_across)
    entries: dict[str, Artist] = {}
    for place, panel in enumerate(figure.panels):
        axes = canvas.add_subplot(grid[place])
        if figure.kind is FigureKind.reliability:
            reliability.draw_reliability(axes, table, panel.metric, layout.styles)
        else:
            _draw_panel(axes, summary, figure, panel, layout)
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        entry_inches = 0.4 + 0.052 * max(map(len, entries))
        n_lines = -(-len(entries) // max(int(width / entry_inches), 1))
        canvas.set_figheight(height + 0.17 * n_lines)
        canvas.legend(
            entries.values(),
            entries.keys(),
            loc="outside upper center",
            ncols=-(-len(entries) // n_lines),
            frameon=False,
            columnspacing=1.0,
            fontsize=7,
        )
    add_footnote(canvas, _footnote(summary, figure, layout))
    return canvas


def _draw_panel(
    axes: Axes, summary: pd.DataFrame, figure: Figure, panel: Panel, layout: Layout
) -> None:
    kind, settings = figure.kind, list(summary.setting.unique())
    if kind is FigureKind.lines:
        settings.sort(key=float)
        x = np.array(settings, dtype=float)
    else:
        x = np.arange(len(settings), dtype=float)
        axes.set_xlim(-0.5, len(settings) - 0.5)
    shown = summary[summary.metric == panel.metric]
    methods = [method for method in layout.styles if (shown.method == method).any()]
    if panel.off_axis in methods and len(methods) > 1:
        methods.remove(panel.off_axis)
        _state(axes, layout.styles[panel.off_axis], shown["mean"][shown.method == panel.off_axis])
    for place, method in enumerate(methods):
        lines = shown[shown.method == method].set_index("setting").reindex(settings)
        width = GROUP_WIDTH / len(methods)
        offset = 0 if kind is FigureKind.lines else (place - (len(methods) - 1) / 2) * width
        _draw_method(axes, kind, layout.styles[method], x + offset, lines, width)

    for label, level in {"Guessing": panel.guessing, "No change": panel.no_change}.items():
        if level is not None:
            axes.axhline(level, color="0.5", linestyle=":", linewidth=1, label=label)
    if kind is FigureKind.points:
        for border in x[1:] - 0.5:
            axes.axvline(border, color="0.85", linewidth=0.6)
    if panel.log:
        axes.set_yscale("log")
    if figure.log_x:
        axes.set_xscale("log")
        axes.set_xticks([], minor=True)
    if panel.limits:
        axes.set_ylim(*panel.limits)
    axes.set_xticks(x, [layout.ticks.get(setting, setting) for setting in settings])
    if kind is not FigureKind.lines and len(settings) > UPRIGHT_TICKS:
        for tick in axes.get_xticklabels():
            tick.set(rotation=40, horizontalalignment="right", rotation_mode="anchor")
    axes.set_xlabel(layout.axis_label)
    axes.set_ylabel(label_of(panel.metric))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="0.92", linewidth=0.6)
    axes.set_axisbelow(True)


def _state(axes: Axes, style: Style, means: pd.Series) -> None:
    """A curve far from the others would squeeze them together."""
    ends = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (means.min(), means.max())))
    axes.set_title(f"{style.label}, not drawn: {ends}", loc="right", fontsize=6.5, color="0.35")


def _draw_method(
    axes: Axes, kind: FigureKind, style: Style, x: np.ndarray, lines: pd.DataFrame, width: float
) -> None:
    mean, margin = lines["mean"].to_numpy(), lines.margin.to_numpy()
    if kind is FigureKind.bars:
        axes.bar(x, mean, 0.9 * width, color=style.colour, label=style.label)
        axes.errorbar(x, mean, margin, fmt="none", ecolor="0.15", elinewidth=0.8)
        return
    unjoined = {} if kind is FigureKind.lines else {"linestyle": "none"}
    axes.plot(x, mean, **style.as_line() | unjoined)
    if kind is FigureKind.lines and len(x) > 1:
        axes.fill_between(x, mean - margin, mean + margin, color=style.colour, alpha=0.16, lw=0)
    else:
        axes.errorbar(x, mean, margin, fmt="none", ecolor=style.colour, elinewidth=1)


def _footnote(summary: pd.DataFrame, figure: Figure, layout: Layout) -> str:
    pooled = reliability.NOTE.format(seeds=count_seeds(summary.n_seeds.max()))
    notes = [pooled if figure.kind is FigureKind.reliability else seeds_note(summary)]
    summary = summary[summary.method.isin(layout.styles)]
    shown = summary[summary.metric.isin([panel.metric for panel in figure.panels])]
    intact = shown[shown.n_failed == 0]
    partial = intact[intact.n_defined < intact.n_seeds]
    if len(partial) and not partial.n_defined.any():
        notes.append("Some points are left out: they had nothing to score")
    elif len(partial):
        notes.append(
            f"Some points rest on only {intact.n_defined.min()}: the rest had nothing to score"
        )
    if summary.n_failed.any():
        notes.append("Points with a FAILED seed are left out")
    return "\n".join(notes)
