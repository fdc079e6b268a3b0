"""Several exports as one table: files, or the stretches of a file whose header repeats."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.arrays import Ints
from cali.errors import InputError, name_list
from cali.io.tables.cells import CELLS_PER_CHUNK, Cells, Chunk, Origin, excerpt, number_list
from cali.io.tables.folded import Folded
from cali.io.tables.formulas import require_saved, without_unsaved
from cali.io.tables.header import rows_of_remarks
from cali.io.tables.long_form import is_named_as_long
from cali.io.tables.options import ReadOptions
from cali.io.tables.overlaps import Overlaps, find_overlaps
from cali.io.tables.sources import Plain, Section
from cali.io.tables.times import Times, find_time, glance, read_times
from cali.results.wording import counted

FEW = 10  # rows that disagree, however short the exports
MOST_DISPUTED = 0.1  # of the rows; with more, the files are not parts of one log


@dataclass(frozen=True)
class Export:
    file: Plain
    cells: Cells


class Combined(Cells):
    """The exports' rows, the earliest export first, with each observation once."""

    def __init__(
        self,
        exports: Sequence[Export],
        options: ReadOptions,
        time: str | None = None,
        series: str | None = None,
    ) -> None:
        header, origin = _layout(exports)
        _check_decimal_marks(exports, options)
        notes = _absences(origin, list(header))
        stack = Cells(list(header.values()), _stacked(exports, origin, options, notes), origin, [])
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
            size = max(CELLS_PER_CHUNK // len(columns), 1)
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


def _layout(exports: Sequence[Export]) -> tuple[dict[str, str], Origin]:
    """The columns' names, each with its header; and where the exports have them."""
    header: dict[str, str] = {}
    before: dict[Plain, int] = {}
    sections, last_line = [], 0
    widest = max((export.cells for export in exports), key=lambda cells: len(cells.names))
    header |= zip(widest.names, widest.header, strict=True)
    for export in exports:
        cells, offset = export.cells, before.setdefault(export.file, last_line)
        unmet = {name.casefold(): name for name in header if name not in cells.names}
        names = [it if it in header else unmet.pop(it.casefold(), it) for it in cells.names]
        if header.keys().isdisjoint(names):
            raise InputError(
                f"{export.file.name} has no column in common with the other files: it has "
                f"{name_list(names)}, and they have {name_list(header)}. Leave it out."
            )
        header |= {name: name for name in names if name not in header}
        positions = {name: j for j, name in enumerate(names)}
        sections.append(Section(export.file, offset + int(cells.lines.min()), offset, positions))
        last_line = offset + max(int(cells.lines_of(name).max()) for name in cells.names)
    origins = [export.cells.origin for export in exports]
    return header, replace(
        next((it for it in origins if it.delimiter), origins[0]),
        byte_order_mark=any(it.byte_order_mark for it in origins),
        numbers_as_text={
            list(header).index(name)
            for it, section in zip(origins, sections, strict=True)
            for name, j in section.positions.items()
            if j in it.numbers_as_text
        },
        sheet=None,
        parquet=None,
        categorical={name for it in origins for name in it.categorical},
        periods={name for it in origins for name in it.periods},
        missing=tuple({word for it in origins for word in it.missing}),
        files=[file.name for file in before] if len(before) > 1 else (),
        lines_before=list(before.values()),
        sections=sections,
    )


def _check_decimal_marks(exports: Sequence[Export], options: ReadOptions) -> None:
    """As when a spreadsheet has saved one of the files again, which changes its delimiter too."""
    by_delimiter = {export.cells.origin.delimiter: export for export in exports}
    shown: dict[str, dict[str, str]] = {}
    for export in by_delimiter.values() if len(by_delimiter) > 1 else ():
        for name, column in glance(export.cells, options).items():
            if column.may_hold_numbers() and (reading := column.read_numbers(None)).shows_mark:
                files = shown.setdefault(name, {})
                files[reading.style.decimal] = export.file.name
                if len(files) > 1:
                    raise InputError(
                        f"{files['.']} has a decimal point in {name!r}, and {files[',']} a decimal "
                        "comma. Save the files alike."
                    )


def _absences(origin: Origin, names: list[str]) -> list[str]:
    lacking: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        places = (
            it.file.name if origin.files else f"the rows from {origin.row_name} {it.first_line}"
            for it in origin.sections
            if name not in it.positions
        )
        lacking.setdefault(tuple(dict.fromkeys(places)), []).append(name)
    return [
        f"Missing from {number_list(places, 5)}, and read as gaps there: {name_list(columns)}."
        for places, columns in lacking.items()
        if places
    ]


def _stacked(
    exports: Sequence[Export], origin: Origin, options: ReadOptions, notes: list[str]
) -> Iterator[Chunk]:
    widest = max(origin.sections, key=lambda section: len(section.positions))
    names = list(dict.fromkeys(name for it in [widest, *origin.sections] for name in it.positions))
    remarks: list[int] = []
    for export, section in zip(exports, origin.sections, strict=True):
        cells, start = export.cells, 0
        is_data = np.ones(len(cells.lines), dtype=bool)
        is_data[list(rows_of_remarks(cells))] = False
        lines = cells.lines + section.lines_before
        remarks += lines[~is_data].tolist()
        try:
            for name in () if options.stray_as_missing else cells.names:
                require_saved(cells, name, np.flatnonzero(is_data))
        except InputError as error:
            raise InputError(f"{export.file.name}: {error}") from error
        for chunk in cells.chunks():
            here = slice(start, start := start + len(chunk[0]))
            texts = list(map(without_unsaved, chunk)) if cells.origin.sheet else chunk
            gaps = pa.repeat("", len(chunk[0]))
            columns = (
                texts[section.positions[n]] if n in section.positions else gaps for n in names
            )
            yield lines[here][is_data[here]], [it.filter(is_data[here]) for it in columns]
    if remarks:
        places = number_list(origin.labels(np.array(remarks)), 5)
        notes.append(f"Left out, as they hold units or totals: {origin.row_name} {places}.")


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
