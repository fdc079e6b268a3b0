"""Reading CSV and its relatives, block by block."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import BinaryIO, TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from cali.errors import InputError
from cali.inputs.text.spelling import looks_like_number
from cali.io.tables.cells import Cells, Chunk, Origin, check_width, chunk_of, number_list
from cali.io.tables.decoding import find_encoding
from cali.io.tables.header import HEAD_ROWS, Record, find_header
from cali.io.tables.options import ReadOptions
from cali.io.tables.ragged import DELIMITERS, check_header_width, lacks_row_names, ragged_line

BLOCK_CHARACTERS = 4 << 20
MAX_LINE_CHARACTERS = 10_000_000


def read_delimited(file: BinaryIO, options: ReadOptions) -> Cells:
    notes: list[str] = []
    encoding = find_encoding(file, options.encoding, notes)
    file.seek(0)
    with io.TextIOWrapper(file, encoding, newline="") as stream:
        start = _first_lines(stream, HEAD_ROWS + (options.header_line or 0))
        declared = re.fullmatch(r'(?i)"?sep=([ -~\t])"?[,;\t]*\s*', start[0] if start else "")
        if declared:
            start[0] = "\n"
        delimiter = options.delimiter or (declared[1] if declared else _find_delimiter(start))
        check_width(len(max(_loose_rows(start[:5], delimiter), key=len, default=[])))
        dialect = Dialect(delimiter, is_padded(start, delimiter))
        head = [record for record in dialect.records(start) if "".join(record[1]).strip()]
        line, header = find_header(head, options.header_line, "line")
        if titles := [number for number, _ in head if number < line]:
            notes.append(f"The header is line {line}; left out above it: {number_list(titles)}.")
        body = [record for record in head if record[0] > line]
        header = _widened(header, body)
        if line and start[line - 1].startswith('"') and lacks_row_names(header, body, start):
            header = ["", *header]
            notes.append("The header has no name for the first column, as when R writes row names.")
        elif not line:  # the first line may be the ragged one
            header = [""] * Counter(len(fields) for _, fields in body).most_common(1)[0][0]
        elif not options.skip_ragged:
            check_header_width((line, header), body, delimiter)
        rows = _Rows(dialect, header, options.skip_ragged)

        stream.seek(0)
        last_line = line + sum(len(re.findall(r"\r\n?|\n", name)) for name in header)
        for _ in range(last_line):
            stream.readline()
        origin = Origin("line", delimiter, byte_order_mark=encoding != "utf-8")
        return Cells(rows.header, rows.chunks(stream, last_line, notes), origin, notes)


def read_more(text: str, header: list[str], dialect: "Dialect") -> Iterator[Chunk]:
    """Further rows under a header that is known, without the ragged ones. Lines count from 1."""
    return _Rows(dialect, header, skip_ragged=True).chunks(io.StringIO(text, newline=""), 0, [])


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    padded: bool  # spaces follow the delimiter, so a quote opens after them

    def split(self, lines: Iterable[str], strict: bool = False) -> Iterator[list[str]]:
        return csv.reader(
            lines, delimiter=self.delimiter, skipinitialspace=self.padded, strict=strict
        )

    def records(
        self, lines: Sequence[str], more: Iterable[str] | None = None, before: int = 0
    ) -> Iterator[Record]:
        """The records that start in `lines`. A quoted field may run on into `more`.

        Without `more`, the lines are only a sample, and their quotes are not checked.
        """
        taken: list[str] = []

        def source() -> Iterator[str]:
            for text in chain(lines, more or ()):
                taken.append(text)
                yield text

        reader, done = self.split(source()), 0
        while done < len(lines):
            try:
                fields = next(reader)
                if len(taken) > 1 and more is not None:
                    list(self.split(taken, strict=True))  # or one quote would swallow rows
            except csv.Error as error:
                raise InputError(
                    f"Line {before + done + 1} opens a quote that is not closed, or has a cell of "
                    f"more than {csv.field_size_limit():,} characters. Correct that line."
                ) from error
            yield before + done + 1, fields
            done += len(taken)
            taken.clear()


@dataclass
class _Rows:
    dialect: Dialect
    header: list[str]
    skip_ragged: bool
    skipped: list[int] = field(default_factory=list)

    def chunks(self, stream: TextIO, line: int, notes: list[str]) -> Iterator[Chunk]:
        """The rows after `line`, where the stream stands."""

        def following_lines() -> Iterator[str]:
            nonlocal line
            while text := _read_line(stream):
                line += 1
                yield text

        while block := stream.read(BLOCK_CHARACTERS):
            block += _read_line(stream)
            before = line
            line += _count_lines(block)
            if columns := self._regular_columns(block, line - before):
                yield np.arange(before + 1, line + 1), columns
                continue
            lines = io.StringIO(block, newline="").readlines()
            records = self.dialect.records(lines, following_lines(), before)
            if kept := list(self._fitting(records, stream)):
                yield chunk_of(*zip(*kept, strict=True))
        if self.skipped:
            notes.append(
                "Ragged lines were skipped, and are missing from the results: "
                f"{number_list(self.skipped)}."
            )

    def _regular_columns(self, block: str, n_lines: int) -> list[pa.Array] | None:
        """Arrow's reader is far quicker, but knows line numbers only if each line is one row."""
        if self.dialect.padded or block.startswith("\ufeff"):
            return None
        names, content = [str(j) for j in range(len(self.header))], block.encode()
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
        return [column.combine_chunks() for column in table.columns]

    def _fitting(self, records: Iterator[Record], stream: TextIO) -> Iterator[Record]:
        width, named = len(self.header), _extent(self.header)
        for line, fields in records:
            if len(fields) == width:
                yield line, fields
            elif len(fields) == named:
                yield line, fields + [""] * (width - named)
            elif not "".join(fields).strip():
                continue
            elif self.skip_ragged:
                self.skipped.append(line)
            else:
                follows = any("".join(row).strip() for _, row in records) or stream.read(99).strip()
                raise ragged_line(
                    (line, fields), named or width, self.dialect.delimiter, not follows
                )


def _read_line(stream: TextIO) -> str:
    line = stream.readline(MAX_LINE_CHARACTERS)
    if len(line) == MAX_LINE_CHARACTERS:
        raise InputError(f"A line has over {MAX_LINE_CHARACTERS:,} characters. Is this a table?")
    return line


def _first_lines(stream: TextIO, most: int) -> list[str]:
    lines, size = [], 0
    for line in islice(iter(lambda: _read_line(stream), ""), most):
        lines.append(line)
        size += len(line)
        if size > 1 << 20 and len(lines) > most - HEAD_ROWS + 20:
            break
    return lines


def _count_lines(block: str) -> int:
    ends = block.count("\n")
    if "\r" in block:
        ends += block.count("\r") - block.count("\r\n")
    return ends + (not block.endswith(("\n", "\r")))


def _loose_rows(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    try:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        return [row for row in rows if "".join(row).strip()]
    except csv.Error:
        return []


def _find_delimiter(lines: Sequence[str]) -> str:
    """The one that gives rows of equal length, whose fields are free of the others."""

    def merit(delimiter: str) -> float:
        rows = _loose_rows(lines, delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0.0
        fields = [text for row in rows[-20:] for text in row[:50]]
        clean = sum(looks_like_number(text) or set(text).isdisjoint(DELIMITERS) for text in fields)
        return max(widths.values()) / len(rows) * (0.1 + clean / len(fields))

    best = max(DELIMITERS, key=merit)
    return " " if merit(best) == 0 and merit(" ") > 1 else best


def is_padded(lines: Sequence[str], delimiter: str) -> bool:
    text = "".join(lines)
    return delimiter == " " or text.count(delimiter + " ") > 0.9 * text.count(delimiter)


def _extent(fields: Sequence[str]) -> int:
    return max((j + 1 for j, text in enumerate(fields) if text.strip()), default=0)


def _widened(header: list[str], body: Sequence[Record]) -> list[str]:
    """The header, with an empty name more if only the rows below it end in a delimiter."""
    trailing = sum(len(row) == len(header) + 1 and not row[-1].strip() for _, row in body)
    return [*header, ""] if trailing > len(body) / 2 else header
