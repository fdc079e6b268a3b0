"""From the lines of a log to the rows that its model takes."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.arrays import Ints
from cali.errors import InputError
from cali.io.tables.cells import excerpt
from cali.io.tables.options import ReadOptions
from cali.model.columns import Column
from cali.watch.layout import Layout, Wanted, find_layout, plain_label
from cali.watch.lines import Block
from cali.watch.pivot import Pivot
from cali.watch.records import Records, split_records
from cali.watch.rows import Rows, Skipped
from cali.watch.times import TimeReader
from cali.watch.values import ValueReader

FEWEST_TO_TELL = 20  # rows, whether a log is in the order of time


class RowReader:
    def __init__(
        self,
        wanted: Wanted,
        fitted: Sequence[Column],
        step: float,
        options: ReadOptions,
        zone: str | None,
        note: Callable[[str], None],
    ) -> None:
        self._wanted, self._fitted, self._options, self._zone = wanted, fitted, options, zone
        self._note = note
        self.layout: Layout | None = None
        self._times, self._values = TimeReader(), ValueReader()
        self._pivot = Pivot(len(fitted), step)
        self._dtype = float if all(it.levels is None for it in fitted) else object

    def state(self) -> dict[str, Any]:
        return {
            "layout": self.layout and asdict(self.layout),
            "times": asdict(self._times),
            "values": asdict(self._values),
            "pivot": self._pivot.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.layout = state["layout"] and Layout(**state["layout"])
        self._times, self._values = TimeReader(**state["times"]), ValueReader(**state["values"])
        self._pivot.restore(state["pivot"])

    def read(self, block: Block) -> tuple[Rows, list[Skipped], int]:
        """With the number of lines that it used. After `TooEarly`, the reader is as it was."""
        notes: list[str] = []
        layout = self.layout or find_layout(block.lines, self._wanted, self._options, notes)
        records = split_records(block, layout, self._wanted.columns)
        times = copy.copy(self._times)
        rows, columns = self._rows(records, layout, times)
        if self.layout is None:
            _check_order(rows, columns)
        self.layout, self._times = records.layout, times
        for note in notes:
            self._note(note)
        if columns is not None:
            rows = self._pivot.gather(rows, columns, is_end=False)
        return rows, records.skipped, records.n_lines

    def rest(self) -> Rows:
        """At the end, the rows of a long export that never had all their readings."""
        lines, none = np.zeros(0, np.int64), np.zeros(0)
        empty = Rows(lines, none, none, none.astype(object), np.zeros((0, 1), self._dtype))
        return self._pivot.gather(empty, lines, is_end=True)

    def _rows(
        self, records: Records, layout: Layout, times: TimeReader
    ) -> tuple[Rows, Ints | None]:
        """A long export gives rows of one value, and the column of each."""
        lines, texts, names = records.lines, records.columns, self._wanted.columns
        kept, columns = np.ones(len(lines), bool), None

        def skip(rows: Ints, reason: str, cells: Sequence[pa.ChunkedArray]) -> None:
            for at in rows[kept[rows]].tolist():
                text = " ".join(it[at].as_py() for it in cells).strip()
                if any(it[at].as_py().strip() for it in texts.values()):
                    records.skipped.append(Skipped(int(lines[at]), reason, text and excerpt(text)))
            kept[rows] = False

        if layout.tag:
            tags = _labels(texts[layout.tag])
            skip(np.flatnonzero(tags == ""), f"it has no {layout.tag!r}", [])
            columns = pd.Index(names).get_indexer(pd.Index(tags))
            kept &= columns >= 0
        seconds, east = lines.astype(float), np.full(len(lines), np.nan)
        if layout.time:
            stamps = [texts[name] for name in layout.time]
            seconds, east = times.read(stamps, layout.time_sort, self._options, self._zone)
            skip(np.flatnonzero(np.isnan(seconds)), "it has no time like the others", stamps)
        series = np.full(len(lines), "", object)
        if layout.series:
            series = _labels(texts[layout.series])
            skip(np.flatnonzero(series == ""), f"it has no {layout.series!r}", [])
        values = np.full((len(lines), len(names) if columns is None else 1), np.nan, self._dtype)
        for j, (name, fitted) in enumerate(zip(names, self._fitted, strict=True)):
            rows = np.flatnonzero(kept if columns is None else kept & (columns == j))
            if len(rows):
                cells = texts[layout.value or name]
                its = cells if len(rows) == len(lines) else cells.take(rows)
                found, strays = self._values.read(name, its, fitted, self._options)
                values[rows, j if columns is None else 0] = found
                skip(rows[strays], f"it has no number for {name!r}", [cells])
        found_rows = Rows(lines, seconds, east, series, values)[kept]
        return found_rows, None if columns is None else columns[kept]


def _labels(text: pa.ChunkedArray) -> np.ndarray:
    coded = text.combine_chunks().dictionary_encode()
    labels = np.array([plain_label(it) for it in coded.dictionary.to_pylist()], object)
    return labels[coded.indices.to_numpy()]


def _check_order(rows: Rows, columns: Ints | None) -> None:
    """Nearly every row of such a log would be late."""
    if len(rows) < FEWEST_TO_TELL:
        return
    steps = np.diff(rows.seconds)[rows.series[1:] == rows.series[:-1]]
    is_by_tag = columns is not None and 0 < (np.diff(columns) != 0).mean() < 0.1
    if (steps < 0).sum() > 2 * (steps > 0).sum() + FEWEST_TO_TELL / 2 or (
        is_by_tag and (steps < 0).any() and len(steps) > FEWEST_TO_TELL
    ):
        raise InputError(
            f"It is sorted {'by tag' if is_by_tag else 'newest first'}, and only a log that grows "
            "in the order of time can be followed. Use 'cali explain --model' on it."
        )
