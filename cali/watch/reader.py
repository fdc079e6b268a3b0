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
from cali.model.encodings.columns import Column
from cali.watch.layout import Layout, Wanted, find_layout, plain_label
from cali.watch.lines import Block
from cali.watch.pivot import Pivot
from cali.watch.records import Records, split_records
from cali.watch.rows import Rows, Skipped
from cali.watch.times import TimeReader
from cali.watch.values import ValueReader

MOST_REMEMBERED_WORDS = 10_000  # status words, before they are named again
FEWEST_TO_TELL = 20  # rows, whether a log is in the order of time


class RowReader:
    def __init__(
        self,
        wanted: Wanted,
        fitted: Sequence[Column],
        step: float,
        options: ReadOptions,
        zone: str | None,
        warn: Callable[[str], None],
    ) -> None:
        self._wanted, self._fitted, self._options, self._zone = wanted, fitted, options, zone
        self._warn, self._named = warn, set[tuple[str, str]]()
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
        layout = self.layout or find_layout(block.lines, self._wanted, self._options)
        records = split_records(block, layout, self._wanted.columns)
        times = copy.copy(self._times)
        rows, columns = self._rows(block.name, records, layout, times)
        if self.layout is None:
            _check_order(rows, columns)
        self.layout, self._times = records.layout, times
        if layout.tag or (layout.time and not layout.delimiter):
            was_sparse = self._pivot.is_sparse
            rows = self._pivot.gather(rows, columns, is_end=False)
            if self._pivot.is_sparse and not was_sparse:
                self._warn(
                    f"{block.name}: most of its times lack most tags, which are read as gaps. If "
                    "it holds only changes, faults will be missed: export every tag at each time."
                )
        return rows, records.skipped, records.n_lines

    def rest(self) -> Rows:
        """At the end, the rows of a long export that never had all their readings."""
        lines, none = np.zeros(0, np.int64), np.zeros(0)
        empty = Rows(lines, none, none, none.astype(object), np.zeros((0, 1), self._dtype))
        return self._pivot.gather(empty, lines, is_end=True)

    def _rows(
        self, file: str, records: Records, layout: Layout, times: TimeReader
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
                found = self._values.read(name, its, fitted, self._options)
                values[rows, j if columns is None else 0] = found.values
                skip(rows[found.strays], f"it has no number for {name!r}", [cells])
                for word, at in found.statuses.items():
                    self._name_status(f"{file}, line {lines[rows[at]]}", name, word)
        for flag, name in layout.flags(names).items():
            is_bad = self._values.called_bad(flag, texts[flag])
            values[is_bad, names.index(name) if columns is None else 0] = np.nan
            for at in np.flatnonzero(is_bad & kept)[:1].tolist():
                self._name_status(f"{file}, line {lines[at]}", flag, texts[flag][at].as_py())
        found_rows = Rows(lines, seconds, east, series, values)[kept]
        return found_rows, None if columns is None else columns[kept]

    def _name_status(self, place: str, name: str, word: str) -> None:
        if len(self._named) > MOST_REMEMBERED_WORDS:
            self._named.clear()
        if (name, word) not in self._named:
            self._named.add((name, word))
            self._warn(f"{place}: {excerpt(word)} in {name!r} makes a gap, here and from now on.")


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
