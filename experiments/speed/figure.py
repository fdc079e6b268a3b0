"""The speed experiment's figure, drawn from its metrics.csv and config.yaml alone."""

from pathlib import Path
from typing import cast

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import LogLocator, NullFormatter
from omegaconf import DictConfig, OmegaConf

from experiments.metrics import SECONDS
from experiments.planning.plan import chosen_styles, typed
from experiments.reporting.figures import PANEL_INCHES, RC_PARAMS, add_footnote, save_canvas
from experiments.reporting.tables import read_metrics
from experiments.speed.schema import CPU, MEMORY, RECALL, SpeedConfig, Timed
from experiments.speed.summary import number, values_of

NOTE = "Fit and explain, warm. Medians; lines through the points at left span the runs. "
NOTE += "A star: the graph is given."


def draw_speed(folder: Path) -> list[Path]:
    """Write speed.pdf and speed.png beside the two files, if any whole table was timed."""
    table = read_metrics(folder / "metrics.csv")
    config = typed(SpeedConfig, cast(DictConfig, OmegaConf.load(folder / "config.yaml")), "config")
    return save_speed(table, config, folder)


def save_speed(table: pd.DataFrame, config: SpeedConfig, folder: Path) -> list[Path]:
    timed = table.setting[table.metric == SECONDS].unique()
    cases = [case for case in timed if config.cases[case].timed is Timed.table]
    if not cases:
        for suffix in ("pdf", "png"):  # an earlier run's would pass for this one's
            (folder / f"speed.{suffix}").unlink(missing_ok=True)
        return []
    first = config.data_of(cases[0]) | {"n_rows": None}
    lengths = {
        config.data_of(case)["n_rows"]: case
        for case in cases
        if "n_rows" in config.data_of(case) and config.data_of(case) | {"n_rows": None} == first
    }
    growing = {SECONDS: "Seconds", MEMORY: "Peak memory (MB)"} if len(lengths) > 1 else {}

    with matplotlib.rc_context(RC_PARAMS):
        width, height = PANEL_INCHES
        canvas = Canvas((width * (1.5 + len(growing)), height + 0.3), layout="constrained")
        left, *others = canvas.subplots(1, 1 + len(growing), squeeze=False)[0]
        _side_by_side(left, table, config, cases[0])
        for axes, (metric, label) in zip(others, growing.items(), strict=True):
            _by_rows(axes, table, config, dict(sorted(lengths.items())), metric)
            axes.set(xlabel="Rows", ylabel=label, title=f"{first['n_nodes']} columns")
        if others and others[0].get_legend_handles_labels()[0]:
            others[0].legend(frameon=False, fontsize=7)
        for axes in canvas.axes:
            axes.spines[["top", "right"]].set_visible(False)
            axes.grid(color="0.92", linewidth=0.6)
            axes.set_axisbelow(True)
        add_footnote(canvas, NOTE)
        return save_canvas(canvas, folder, "speed") + _save_real(table, config, folder)


def _save_real(table: pd.DataFrame, config: SpeedConfig, folder: Path) -> list[Path]:
    """Each real table's CPU time over that of the synthetic one which a target sets beside it."""
    ratios, styles = [], chosen_styles(config)
    for target in config.targets:
        if target.metric == CPU and target.over and target.at_most:
            (case, method), (other, its) = target.of.split("/"), target.over.split("/")
            times = [values_of(table, *run, CPU).median() for run in ((case, method), (other, its))]
            is_real = config.data_of(case)["_target_"] != config.data_of(other)["_target_"]
            if is_real and config.cases[case].timed is Timed.table and not pd.isna(times).any():
                ratios.append((config.label_of(case), method, times[0] / times[1], target.at_most))
    if not ratios:
        for suffix in ("pdf", "png"):
            (folder / f"real_speed.{suffix}").unlink(missing_ok=True)
        return []
    lines = pd.DataFrame(ratios, columns=["case", "method", "ratio", "target"])
    canvas = Canvas((2 * PANEL_INCHES[0], PANEL_INCHES[1]), layout="constrained")
    axes, (places, cases) = canvas.subplots(), pd.factorize(lines.case)
    for method, rows in lines.groupby("method", sort=False):
        style = styles[str(method)].as_line() | {"linestyle": "none", "markersize": 8}
        axes.plot(rows.ratio, places[rows.index], **style)
    axes.vlines(lines.target, places - 0.5, places + 0.5, "0.4", linewidth=0.8, label="Target")
    axes.set_yticks(range(len(cases)), cases)
    axes.set(xlabel="CPU time over that of CALI+ on a synthetic table of the same shape")
    axes.set(xlim=(0, None), ylim=(len(cases) - 0.5, -0.5))
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="0.92", linewidth=0.6)
    canvas.legend(frameon=False, loc="outside right upper")
    return save_canvas(canvas, folder, "real_speed")


def _side_by_side(axes: Axes, table: pd.DataFrame, config: SpeedConfig, case: str) -> None:
    styles = chosen_styles(config)
    times = {method: values_of(table, case, method, SECONDS) for method in styles}
    methods = sorted((m for m in times if len(times[m])), key=lambda m: times[m].median())
    names = []
    for place, method in enumerate(methods):
        seconds, style = times[method], styles[method]
        axes.hlines(place, seconds.min(), seconds.max(), color=style.colour, linewidth=1)
        axes.plot(seconds.median(), place, **style.as_line())
        axes.annotate(
            f"{number(seconds.median())} s",
            (seconds.median(), place),
            xytext=(0, 5),
            textcoords="offset points",
            horizontalalignment="center",
            fontsize=7,
        )
        recall = values_of(table, case, method, RECALL)
        quality = "no cell scores" if recall.empty else f"Top-$k$ recall {recall.median():.2f}"
        names.append(f"{style.label}\n{quality}")
    axes.set_yticks(range(len(methods)), names, fontsize=7)
    axes.set_ylim(len(methods) - 0.5, -0.8)
    axes.set(xscale="log", xlabel="Seconds", title=config.label_of(case), xmargin=0.15)
    _plain_ticks(axes.xaxis)


def _by_rows(
    axes: Axes, table: pd.DataFrame, config: SpeedConfig, cases: dict[int, str], metric: str
) -> None:
    for method, style in chosen_styles(config).items():
        medians = {rows: values_of(table, c, method, metric).median() for rows, c in cases.items()}
        line = pd.Series(medians).dropna()
        if len(line) > 1:
            axes.plot(line.index, line, **style.as_line())
    axes.set_xscale("log")
    axes.set_xticks(list(cases), [f"{rows:,}" for rows in cases])
    axes.set_xticks([], minor=True)
    if metric == SECONDS:
        axes.set_yscale("log")
        _plain_ticks(axes.yaxis)
    else:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def _plain_ticks(axis: Axis) -> None:
    axis.set_major_locator(LogLocator(subs=(1, 3)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())
