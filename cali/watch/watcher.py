"""A model's watch over one log: from blocks of lines to events."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from cali.errors import InputError
from cali.estimators.logs.explainer import LogExplainer
from cali.io.tables.options import ReadOptions
from cali.watch import sequence
from cali.watch.episodes import Tracker
from cali.watch.events import Event, EventWriter, shown_time
from cali.watch.layout import Wanted
from cali.watch.lines import Block
from cali.watch.reader import RowReader
from cali.watch.rows import Rows, Skipped, skipped_in_words
from cali.watch.times import AS_DATES, as_times


class Watcher:
    """The events do not depend on how the lines are cut into blocks, nor on `restore` between."""

    def __init__(
        self,
        model: LogExplainer,
        options: ReadOptions,
        warn: Callable[[str], None],
        time: str | None = None,
        series: str | None = None,
        zone: str | None = None,
    ) -> None:
        plant = self._plant = model.plant_
        wanted = Wanted(
            [str(name).strip() for name in plant.names],
            plant.time is not None,
            [str(plant.time)] if time is None else time.split(","),
            time is not None,
            None if plant.series is None else series or str(plant.series),
        )
        self._warn, self._monitor, self._writer = warn, model.monitor(), EventWriter(plant)
        self._reader = RowReader(wanted, plant.columns, plant.clock.step, options, zone, warn)
        self._sequence = sequence.Sequence(plant.clock)
        self._tracker = Tracker(wanted.columns, plant.model.reaches | plant.model.reaches.T)
        self._known_series = {str(name): name for name in plant.offsets}
        self._new_series: set[str] = set()

    def state(self) -> dict[str, Any]:
        return {name: part.state() for name, part in self._parts.items()}

    def restore(self, state: dict[str, Any]) -> None:
        for name, part in self._parts.items():
            part.restore(state[name])

    def read(self, block: Block) -> tuple[list[Event], int]:
        """With the number of lines that it used. The others must be given again."""
        try:
            rows, skipped, n_lines = self._reader.read(block)
        except InputError as error:
            raise InputError(f"{block.name}: {error}") from error
        return self._judge(block.name, rows, skipped, is_end=False), n_lines

    def finish(self, name: str) -> list[Event]:
        """Judge the rows that wait for others, as none will come. Episodes stay open."""
        return self._judge(name, self._reader.rest(), [], True) if self._reader.layout else []

    @property
    def _parts(self) -> dict[str, Any]:
        return {
            "monitor": self._monitor,
            "reader": self._reader,
            "sequence": self._sequence,
            "episodes": self._tracker,
        }

    @property
    def _time_sort(self) -> str:
        assert self._reader.layout
        return self._reader.layout.time_sort

    def _judge(self, name: str, rows: Rows, skipped: list[Skipped], is_end: bool) -> list[Event]:
        runs = (
            [rows] if self._plant.time is None else self._in_sequence(name, rows, skipped, is_end)
        )
        for sentence in skipped_in_words(name, skipped):
            self._warn(sentence)
        events = []
        for run in filter(len, runs):
            result = self._monitor.update(self._frame(run))
            changes = self._tracker.follow(run, result.order, result.parts)
            events += [self._writer.event(*it, self._time_sort) for it in changes]
        return events

    def _in_sequence(
        self, name: str, new: Rows, skipped: list[Skipped], is_end: bool
    ) -> Sequence[Rows]:
        found = self._sequence.admit(new, is_end, is_local=self._time_sort == AS_DATES)
        rows = found.rows

        def time(at: int) -> str:
            return str(shown_time((rows.seconds.item(at), rows.east.item(at)), self._time_sort))

        for at, reason in found.misplaced.items():
            skipped.append(Skipped(int(rows.lines[at]), f"it is {reason}", time(at)))
        for at in found.leaping:
            self._warn(
                f"{name}, line {rows.lines[at]}: the time leaps to {time(at)}. The row waits for "
                "the next ones, which show whether it is far in the future or the log stood still."
            )
        for at, *_ in found.runs[1:]:
            self._warn(
                f"{name}, line {rows.lines[at]}: the time goes back to {time(at)}, and the log is "
                "followed from there."
            )
        return [rows[run] for run in found.runs]

    def _frame(self, rows: Rows) -> pd.DataFrame:
        plant = self._plant
        frame = pd.DataFrame(rows.values, columns=pd.Index(plant.names, tupleize_cols=False))
        if rows.values.dtype == object:
            pairs = zip(plant.names, plant.columns, strict=True)
            frame = frame.astype({name: float for name, it in pairs if it.levels is None})
        if plant.time is not None:
            frame[plant.time] = as_times(rows.seconds, rows.east, self._time_sort)
        if plant.series is not None:
            codes, labels = pd.factorize(rows.series)
            names = pd.Series([self._series_name(it) for it in labels], dtype=object)
            frame[plant.series] = names.to_numpy()[codes]
        return frame

    def _series_name(self, label: str) -> Any:
        if self._known_series and label not in {*self._known_series, *self._new_series}:
            self._new_series.add(label)
            self._warn(
                f"The model has not seen the series {label!r}, and expects there the levels of an "
                "average one."
            )
        return self._known_series.get(label, label)
