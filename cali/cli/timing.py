"""Whether a table is a log, and its frame as `CALITime` takes it."""

from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.cli.options import Timing
from cali.errors import InputError, name_list
from cali.inputs.quality import QualityOf
from cali.inputs.text import kinds
from cali.io.graphs.lags import lags_of
from cali.io.tables.flags import read_grades
from cali.io.tables.instants import elapsed
from cali.io.tables.logs import Arranged
from cali.io.tables.table import Table
from cali.io.tables.zones import in_zone

FEWEST_SUBJECTS = 20


def is_log(
    table: Table, arranged: Arranged, graph: nx.DiGraph | None, timing: Timing, obstacle: str | None
) -> bool:
    """Decide, and say so in the table's notes. `obstacle` is an option that only tables take."""
    if timing.no_time:
        return False
    if timing.asks_for_log or (has_lags(graph) and not obstacle):
        if len(arranged.candidates) > 1:
            raise InputError(
                f"{_candidates(arranged)} could each be the time. Name it with --time."
            )
        why = "" if timing.asks_for_log else ", as the graph has lags. --no-time ignores them"
        table.note(f"Treated as a log{_by(arranged)}{why}.")
        return True
    if arranged.times is None:
        if arranged.candidates:
            table.note(
                f"Rows were taken as independent. If this is a log, say with --time which of "
                f"{_candidates(arranged)} is its time."
            )
        return False
    if not arranged.only_changes and not _rows_depend(table, arranged):
        return False
    if _is_panel(arranged):
        table.note(
            f"Rows were taken as independent, as {arranged.times.name!r} starts again and again, "
            "like the visits of many subjects. If this is a log, name its --time and --series."
        )
        return False
    if obstacle:
        table.note(
            f"The rows depend on one another, but were taken as independent, as {obstacle} is only "
            "for tables. Leave it out to have them treated as a log."
        )
        return False
    why = "it holds only changes" if arranged.only_changes else "its rows depend on one another"
    table.note(
        f"Treated as a log{_by(arranged)}, as {why}. --no-time treats the rows as independent."
    )
    return True


def has_lags(graph: nx.DiGraph | None) -> bool:
    return graph is not None and any(any(lags_of(graph, *edge)) for edge in graph.edges)


def with_axes(
    table: Table, arranged: Arranged, frame: pd.DataFrame, estimator: Any, zone: str | None
) -> pd.DataFrame:
    """The frame with its time and series under the estimator's labels, either of which may be None,
    and with the grades of its readings."""
    axes, time, series = {}, estimator.time, estimator.series
    if time is not None:
        assert arranged.times is not None
        if fault := arranged.times.fault:
            raise InputError(f"{fault} With --no-time, rows are independent and need no time.")
        times = arranged.times if zone is None else in_zone(arranged.times, zone)
        if times.note:
            table.note(times.note)
        axes[time] = times.on_local_clock()
    elif zone is not None:
        raise InputError("--time-zone needs a time column. Name it with --time, or leave it out.")
    if series is not None:
        axes[series] = arranged.series_labels(table.rows)
        if (blank := (axes[series] == "").to_numpy()).any():
            place = table.cells.place(table.rows[blank.argmax()])
            raise InputError(
                f"{arranged.series!r} is empty in {place}. Every row needs its series."
            )
    labels = dict(zip(table.frame.columns, frame.columns, strict=False))
    axes |= {QualityOf(labels[name]): pd.Series(its) for name, its in read_grades(table).items()}
    added = pd.DataFrame({label: values.array for label, values in axes.items()}, frame.index)
    return pd.concat([frame.drop(columns=list(axes), errors="ignore"), added], axis=1)


def carry_axes(table: Table, arranged: Arranged) -> None:
    table.carry(arranged.axes, kinds.AXIS)
    if not table.frame.shape[1]:
        raise InputError("The log has no column to analyse beside its time and its series.")


def _is_panel(arranged: Arranged) -> bool:
    assert arranged.times is not None
    times = arranged.times.values.dropna()
    if arranged.series is not None or arranged.only_changes or times.nunique() > len(times) / 4:
        return False
    steps = np.diff(elapsed(times))
    return bool(min((steps < 0).sum(), (steps > 0).sum()) >= FEWEST_SUBJECTS)


def _rows_depend(table: Table, arranged: Arranged) -> bool:
    from cali.series.dependence import rows_depend

    assert arranged.times is not None
    time, series = arranged.times.name, arranged.series
    frame = table.frame.drop(columns=arranged.axes, errors="ignore")
    frame[time] = arranged.times.values.array
    if series is not None:
        frame[series] = arranged.series_labels(table.rows).array
    frame = frame.dropna(subset=time) if arranged.times.fault else frame
    return len(frame) > 1 and rows_depend(frame, time, series)


def _by(arranged: Arranged) -> str:
    order = " in the order of its rows"
    if arranged.times is not None:
        order = f" with the time in {' and '.join(map(repr, arranged.times.columns))}"
    return order + (f" and a series for each {arranged.series!r}" if arranged.series else "")


def _candidates(arranged: Arranged) -> str:
    return name_list([name for names in arranged.candidates for name in names])
