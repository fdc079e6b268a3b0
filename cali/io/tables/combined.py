"""Several exports as one table: files, or the stretches of a file whose header repeats."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.errors import InputError
from cali.io.tables.cells import TEXT_CELLS_PER_CHUNK, Cells, Chunk, excerpt, number_list
from cali.io.tables.folded import Folded
from cali.io.tables.long_form import is_named_as_long
from cali.io.tables.options import ReadOptions
from cali.io.tables.overlaps import Overlaps, find_overlaps
from cali.io.tables.stacking import Export, absences, check_decimal_marks, layout, stacked
from cali.io.tables.times import Times, find_time, glance, read_times
from cali.results.wording import counted

FEW = 10  # rows that disagree, however short the exports
MOST_DISPUTED = 0.1  # of the rows; with more, the files are not parts of one log


class Combined(Cells):
    """The exports' rows, the earliest export first, with each observation once."""

    def __init__(
        self,
        exports: Sequence[Export],
        options: ReadOptions,
        time: str | None = None,
        series: str | None = None,
    ) -> None:
        header, origin = layout(exports)
        check_decimal_marks(exports, options)
        notes = absences(origin, list(header))
        stack = Cells(list(header.values()), stacked(exports, origin, options, notes), origin, [])
        first_lines = [section.first_line for section in origin.sections]
        numbers = np.searchsorted(first_lines, stack.lines, "right") - 1
        times = _times(stack, options, time)
        instants, order = None, np.arange(len(numbers))
        if times is not None:
            ranks = times.values.rank(method="dense").to_numpy(dtype=float, na_value=np.nan)
            instants = np.where(np.isnan(ranks), len(ranks) + 1 + order, ranks).astype(np.int64)
            starts = pd.Series(instants).groupby(numbers).transform("min")
            order = np.argsort(starts.to_numpy(), kind="stable")
        axes = times.columns if times else ()
        found = find_overlaps(stack, numbers, instants, axes, series, options)
        notes += _of_overlaps(stack, found, numbers)
        kept = order[found.leaders[order] == order]
        self._stack_lines, self._kept, self._overlaps = stack.lines, kept, found
        self._folded = [
            (export.cells, section)
            for export, section in zip(exports, origin.sections, strict=True)
            if isinstance(export.cells, Folded)
        ]

        def chunks() -> Iterator[Chunk]:
            columns = [stack.column(j).take(self._holders(it)) for j, it in enumerate(stack.names)]
            size = max(TEXT_CELLS_PER_CHUNK // len(columns), 1)
            for start in range(0, len(kept), size):
                texts = [column.slice(start, size).combine_chunks() for column in columns]
                yield stack.lines[kept[start : start + size]], texts

        if origin.files:
            size = f"{counted(len(origin.files), 'file')} were read as one table"
            notes.insert(
                0, f"{size} of {counted(len(kept), 'row')}: {number_list(origin.files, 3)}."
            )
        super().__init__(stack.header, chunks(), origin, notes)

    def lines_of(self, name: str | None) -> Ints:
        return self.lines if name is None else self._own_lines(name)[self._holders(name)]

    def copies_of(self, name: str, rows: Ints) -> tuple[Ints, Ints]:
        copies = self._overlaps.copies.get(name, rows[:0])
        which = pd.Index(self._kept[rows]).get_indexer(pd.Index(self._overlaps.leaders[copies]))
        lines = np.r_[self.lines_of(name)[rows], self._own_lines(name)[copies[which >= 0]]]
        return lines, np.r_[np.arange(len(rows)), which[which >= 0]]

    def _own_lines(self, name: str) -> Ints:
        """The line of this column's cell in each stacked row."""
        lines, stacked = self._stack_lines.copy(), pd.Index(self._stack_lines)
        for cells, section in self._folded:
            if name in section.positions:
                found = stacked.get_indexer(pd.Index(cells.lines + section.lines_before))
                own = cells.lines_of(cells.names[section.positions[name]]) + section.lines_before
                lines[found[found >= 0]] = own[found >= 0]
        return lines

    def _holders(self, name: str) -> Ints:
        """For each row, the first of its copies that has a value in this column."""
        holders = np.arange(len(self._stack_lines))
        copies = self._overlaps.copies.get(name, holders[:0])
        leaders, first = np.unique(self._overlaps.leaders[copies], return_index=True)
        holders[leaders] = copies[first]
        return holders[self._kept]


def _times(stack: Cells, options: ReadOptions, time: str | None) -> Times | None:
    """Times of day alone tell neither the order of the exports nor where they overlap."""
    given = str(time or stack.origin.time)
    named = [
        it for it in ([given] if given in stack.names else given.split(",")) if it in stack.names
    ]
    seen = glance(stack, options)
    if not (candidates := find_time(seen, named, is_long=is_named_as_long(stack.names))):
        return None
    times = read_times(stack, np.arange(len(stack.lines)), candidates[0], options)
    is_clock = times.values.dtype.kind != "M" and ":" in "".join(seen[times.columns[0]].sample)
    return None if is_clock else times


def _of_overlaps(stack: Cells, found: Overlaps, exports: Ints) -> list[str]:
    notes = []
    if len(again := np.flatnonzero(found.leaders != np.arange(len(exports)))):
        notes.append(
            f"The exports overlap: {counted(len(again), 'duplicate row')} merged with the same "
            f"row elsewhere, so that each counts once, such as {stack.place(again[0])} with "
            f"{stack.place(found.leaders[again[0]])}."
        )
    if found.example is None:
        return notes
    *rows, name = found.example
    texts = stack.column(stack.names.index(name)).take(rows).to_pylist()
    both = " and ".join(
        f"{excerpt(it)} in {stack.place(k)}" for it, k in zip(texts, rows, strict=True)
    )
    dispute = (
        f"Rows of the same time disagree in {counted(len(found.disputed), 'case')}: "
        f"{name!r} is {both}."
    )
    is_other_log = (
        np.bincount(exports[found.disputed], minlength=exports[-1] + 1)
        > np.maximum(FEW, np.bincount(exports) / 2)
    ).any()
    if is_other_log or len(found.disputed) > max(FEW, MOST_DISPUTED * len(exports)):
        raise InputError(
            f"{dispute} If they are versions of one period, keep the right one. If they are of "
            "different machines or sensors, explain each alone, or name them in a column."
        )
    return [*notes, f"{dispute} Both rows were kept. Remove the one that is wrong."]
