"""Laying exports one below the other, with their columns matched by name."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from cali.errors import InputError, name_list
from cali.io.tables.cells import Cells, Chunk, Origin, number_list
from cali.io.tables.formulas import require_saved, without_unsaved
from cali.io.tables.header import rows_of_remarks
from cali.io.tables.options import ReadOptions
from cali.io.tables.sources import Plain, Section
from cali.io.tables.times import glance


@dataclass(frozen=True)
class Export:
    file: Plain
    cells: Cells


def layout(exports: Sequence[Export]) -> tuple[dict[str, str], Origin]:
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


def check_decimal_marks(exports: Sequence[Export], options: ReadOptions) -> None:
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


def absences(origin: Origin, names: list[str]) -> list[str]:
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


def stacked(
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
