"""A table's cells as the text that the file holds, whatever its format."""

import tempfile
import unicodedata
import weakref
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cali.arrays import Ints, Mask
from cali.errors import InputError
from cali.inputs.text.numbers import as_mask
from cali.io.tables.sources import TEXT_BYTES_IN_MEMORY, Input, Section

if TYPE_CHECKING:
    from cali.io.tables.sheet import Sheet

MAX_FILE_COLUMNS = 20_000
TEXT_CELLS_PER_CHUNK = 500_000

Chunk = tuple[Ints, list[pa.Array]]  # each row's line in the file, and the columns' text


class NoRowsError(InputError):
    """Among several files, one without rows is no obstacle."""


class HeaderOnlyError(NoRowsError):
    """The table is whole, unlike an empty file, which may have been cut short."""


@dataclass(frozen=True)
class Origin:
    """How the file was written. `delimiter` is None where the format marks numbers itself."""

    row_name: str = "row"
    delimiter: str | None = None
    byte_order_mark: bool = False
    numbers_as_text: set[int] = field(default_factory=set)  # a sheet's columns that have some
    sheet: "Sheet | None" = None
    parquet: pq.ParquetFile | None = None
    categorical: set[str] = field(default_factory=set)  # the columns that the file says are such
    periods: set[str] = field(default_factory=set)
    time: str = ""  # the column that the format has for it
    counters: Sequence[str] = ()  # the columns in which it numbers its records
    missing: Sequence[str] = ()  # its own words for a reading that is no number
    inputs: Sequence[Input] = ()  # those to give back in their own shape
    sections: Sequence[Section] = ()
    files: Sequence[str] = ()  # if there are several, whose lines are then numbered through
    lines_before: Sequence[int] = (0,)  # for each of them

    def locate(self, lines: Ints) -> tuple[list[str], Ints]:
        """The file of each line, if there are several, and its number in that file."""
        which = np.searchsorted(self.lines_before, lines) - 1
        files = [self.files[k] for k in which] if self.files else []
        return files, lines - np.asarray(self.lines_before)[which]

    def labels(self, lines: Ints) -> list[str]:
        """Such as `12`, or `12 of monday.csv`."""
        files, numbers = self.locate(lines)
        if not files:
            return list(map(str, numbers))
        return [f"{number} of {file}" for number, file in zip(numbers, files, strict=True)]


class Cells:
    """Text by column or by chunk of rows. That of a large table waits in a temporary file."""

    def __init__(
        self, header: Sequence[str], chunks: Iterable[Chunk], origin: Origin, notes: list[str]
    ) -> None:
        check_width(len(header))
        self.origin, self.notes = origin, notes
        store = tempfile.SpooledTemporaryFile(TEXT_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, store.close)
        schema = pa.schema([(str(j), pa.string()) for j in range(len(header))])
        lines = [np.zeros(0, np.int64)]
        with pq.ParquetWriter(
            store, schema, compression="none", use_dictionary=False, write_statistics=False
        ) as writer:
            for numbers, columns in chunks:
                filled = _filled_rows(columns)
                chunk = pa.table(columns, schema=schema)
                writer.write_table(chunk if filled.all() else chunk.filter(filled))
                lines.append(numbers[filled])
        self._store = pq.ParquetFile(store)
        self.lines: Ints = np.concatenate(lines)
        if not len(self.lines):
            raise HeaderOnlyError(" ".join(["The table has a header but no rows.", *notes]))
        self.header = list(header)
        while not self.header[-1].strip() and not _filled_rows([self.column(-1)]).any():
            self.header.pop()  # a delimiter at the end of every line

    @cached_property
    def names(self) -> list[str]:
        """The header, made into distinct names that are not empty."""
        given = [unicodedata.normalize("NFC", name.strip()) for name in self.header]
        written, names = set(given), dict[str, None]()
        copies = dict[str, int]()
        for j, wish in enumerate(given):
            name = stem = wish or f"column {j + 1}"
            while name in names or (name != wish and name in written):
                copies[stem] = copies.get(stem, 1) + 1
                name = f"{stem} ({copies[stem]})"
            names[name] = None
        return list(names)

    def column(self, position: int) -> pa.ChunkedArray:
        key = str(position % len(self.header))
        return self._store.read([key], use_threads=False).column(0)

    def chunks(self) -> Iterator[list[pa.Array]]:
        for group in range(self._store.num_row_groups):
            columns = self._store.read_row_group(group, use_threads=False).columns
            yield [column.combine_chunks() for column in columns[: len(self.header)]]

    def row(self, position: int) -> list[str]:
        for group in range(self._store.num_row_groups):
            size = self._store.metadata.row_group(group).num_rows
            if position < size:
                break
            position -= size
        return [column[position].as_py() for column in self._store.read_row_group(group).columns]

    def lines_of(self, name: str | None) -> Ints:
        """The file's line of each cell of a column."""
        return self.lines

    def copies_of(self, name: str, rows: Ints) -> tuple[Ints, Ints]:
        """All lines that hold these cells of a column, each with its cell's place in `rows`."""
        return self.lines_of(name)[rows], np.arange(len(rows))

    def position_of(self, name: str) -> int:
        """The file's column, from 0, that holds the cells of this one."""
        return self.names.index(name)

    def has_source(self, name: str) -> Mask:
        """Which cells of a column the file has a place for."""
        return np.ones(len(self.lines), dtype=bool)

    def place(self, position: int, name: str | None = None) -> str:
        return f"{self.origin.row_name} {self.origin.labels(self.lines_of(name)[[position]])[0]}"


def check_width(n_columns: int) -> None:
    if n_columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"The table has {n_columns:,} columns, and the limit is {MAX_FILE_COLUMNS:,}. "
            "If its variables are in the rows, transpose it."
        )


def chunk_of(lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Chunk:
    columns = [pa.array(column, pa.string()) for column in zip(*rows, strict=True)]
    return np.array(lines, np.int64), columns


def number_list(numbers: Sequence[int | str] | Ints, most: int = 20) -> str:
    rest = f" and {len(numbers) - most:,} more" if len(numbers) > most else ""
    return ", ".join(map(str, numbers[:most])) + rest


def excerpt(text: str, most: int = 60) -> str:
    return repr(text if len(text) <= most else text[:most] + "...")


def _filled_rows(columns: Sequence[pa.Array]) -> Mask:
    filled = np.zeros(len(columns[0]), dtype=bool)
    for column in columns:
        filled |= as_mask(pc.not_equal(pc.utf8_trim_whitespace(column), ""))
        if filled.all():
            break
    return filled
