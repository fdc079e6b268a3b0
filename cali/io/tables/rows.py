"""The rows of delimited text, block by block, and the headers that repeat among them."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from cali.errors import InputError
from cali.inputs.text.spelling import looks_like_number
from cali.io.tables.cells import Chunk, chunk_of
from cali.io.tables.dialect import Dialect
from cali.io.tables.header import Record
from cali.io.tables.ragged import ragged_line

BLOCK_CHARACTERS = 4 << 20
MAX_LINE_CHARACTERS = 10_000_000


@dataclass
class Rows:
    """`headers` are by line, and grow as more are met. What surrounds the first surrounds all.

    Attributes
    ----------
    titles : list
        The fields of the lines above the first header.
    lines_below : int
        How many lines below a header belong to it.
    may_repeat : bool
        Whether to look for more headers. If not, they are rows like any other.
    """

    dialect: Dialect
    headers: dict[int, list[str]]
    skip_ragged: bool
    titles: Sequence[list[str]] = ()
    lines_below: int = 0
    may_repeat: bool = True
    skipped: list[int] = field(default_factory=list)
    _unfit: list[Record] = field(default_factory=list)  # titles, if a header follows

    def chunks(self, stream: TextIO, line: int) -> Iterator[tuple[int, Chunk]]:
        """The rows after `line`, where the stream stands, with the line of their header."""

        def following_lines() -> Iterator[str]:
            nonlocal line
            while text := read_line(stream):
                line += 1
                yield text

        while block := stream.read(BLOCK_CHARACTERS):
            block += read_line(stream)
            before = line
            line += _count_lines(block)
            is_amid_rows = not self._unfit and before >= self._top + self.lines_below
            if is_amid_rows and (columns := self._regular_columns(block, line - before)):
                yield self._top, (np.arange(before + 1, line + 1), columns)
                continue
            lines = io.StringIO(block, newline="").readlines()
            records = self.dialect.records(lines, following_lines(), before)
            for top, kept in groupby(self._fitting(records), lambda _: self._top):
                yield top, chunk_of(*zip(*kept, strict=True))
        self._settle_unfit(is_last=True)

    def is_header(self, fields: Sequence[str]) -> bool:
        """Mostly names of the first header, in any order, and no numbers."""
        if self._names.isdisjoint(map(_bare, fields[:3])):
            return False
        names = {_bare(text) for text in fields} - {""}
        if any(map(looks_like_number, names - self._names)):
            return False
        shared = len(names & self._names)
        return names == self._names or shared > max(1, min(len(names), len(self._names)) / 2)

    @property
    def _top(self) -> int:
        return next(reversed(self.headers))

    @cached_property
    def _names(self) -> set[str]:
        names = {_bare(name) for name in next(iter(self.headers.values()))} - {""}
        return names if self.may_repeat and not all(map(looks_like_number, names)) else set()

    def _regular_columns(self, block: str, n_lines: int) -> list[pa.Array] | None:
        """Arrow's reader is far quicker, but knows line numbers only if each line is one row."""
        if self.dialect.padded or block.startswith("\ufeff"):
            return None
        names, content = [str(j) for j in range(len(self.headers[self._top]))], block.encode()
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(content),
                pyarrow.csv.ReadOptions(
                    use_threads=False, block_size=len(content) + 1, column_names=names
                ),
                pyarrow.csv.ParseOptions(delimiter=self.dialect.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        if len(table) != n_lines or table.columns[-1][-1].as_py().endswith(("\n", "\r")):
            return None
        columns = [column.combine_chunks() for column in table.columns]
        return None if self._hold_header(columns) else columns

    def _hold_header(self, columns: Sequence[pa.Array]) -> bool:
        known = pa.array(self._names, pa.string())
        for column in columns[:3]:
            is_name = pc.is_in(pc.utf8_lower(pc.utf8_trim(column, '\ufeff" \t')), known)
            if is_name.true_count:
                rows = zip(*(it.filter(is_name).to_pylist() for it in columns), strict=True)
                if any(map(self.is_header, rows)):
                    return True
        return False

    def _fitting(self, records: Iterator[Record]) -> Iterator[Record]:
        top = self._top
        width, named = len(self.headers[top]), _extent(self.headers[top])
        for line, fields in records:
            if line <= top + self.lines_below or not "".join(fields).strip():
                continue
            if fields[0].startswith("\ufeff"):  # it hides the quote that follows it
                fields[0] = fields[0][1:].strip('"')
            if self.is_header(fields):
                self._unfit.clear()
                trailing = [""] * (width > named and bool(fields[-1].strip()))
                top, self.headers[line] = line, fields + trailing
                width, named = len(self.headers[top]), _extent(fields)
            elif len(fields) in (width, named) and not self._is_title(fields):
                self._settle_unfit(is_last=False)
                yield line, fields + [""] * (width - len(fields))
            else:
                if len(self._unfit) >= len(self.titles):
                    self._settle_unfit(is_last=False)
                self._unfit.append((line, fields))

    def _is_title(self, fields: list[str]) -> bool:
        is_station = bool(self.lines_below) and fields[0] == self.titles[0][0]
        return is_station or fields in self.titles

    def _settle_unfit(self, is_last: bool) -> None:
        if self._unfit and not self.skip_ragged:
            header = self.headers[self._top]
            is_last &= len(self._unfit) == 1
            width = _extent(header) or len(header)
            raise ragged_line(self._unfit[0], width, self.dialect.delimiter, is_last)
        self.skipped += [line for line, _ in self._unfit]
        self._unfit.clear()


def read_line(stream: TextIO) -> str:
    line = stream.readline(MAX_LINE_CHARACTERS)
    if len(line) == MAX_LINE_CHARACTERS:
        raise InputError(f"A line has over {MAX_LINE_CHARACTERS:,} characters. Is this a table?")
    return line


def _count_lines(block: str) -> int:
    ends = block.count("\n")
    if "\r" in block:
        ends += block.count("\r") - block.count("\r\n")
    return ends + (not block.endswith(("\n", "\r")))


def _extent(fields: Sequence[str]) -> int:
    return max((j + 1 for j, text in enumerate(fields) if text.strip()), default=0)


def _bare(text: str) -> str:
    return text.strip('\ufeff" \t').lower()
