"""Reading CSV and its relatives, block by block."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby, islice, takewhile
from operator import itemgetter
from typing import BinaryIO, TextIO

from cali.inputs.text.spelling import looks_like_number
from cali.io.tables import toa5
from cali.io.tables.cells import (
    Cells,
    Chunk,
    HeaderOnlyError,
    NoRowsError,
    Origin,
    check_width,
    number_list,
)
from cali.io.tables.dialect import Dialect
from cali.io.tables.header import HEAD_ROWS, Record, find_header
from cali.io.tables.options import ReadOptions
from cali.io.tables.ragged import DELIMITERS, check_header_width, lacks_row_names
from cali.io.tables.rows import Rows, read_line
from cali.io.tables.sources import Patch

__all__ = ["Dialect", "is_padded", "read_delimited", "read_more", "read_sections"]


def read_delimited(file: BinaryIO, options: ReadOptions) -> Cells:
    """All lines under the first header, for text whose encoding is known."""
    return read_sections(file, options.encoding or "utf-8", options, may_repeat=False)[0][0]


def read_sections(
    file: BinaryIO, encoding: str, options: ReadOptions, may_repeat: bool = True
) -> tuple[list[Cells], Patch]:
    """A table for each header that the file has, and how to change fields in it."""
    notes: list[str] = []
    parts = []
    stream = io.TextIOWrapper(file, encoding, newline="")
    try:
        rows = _rows(_first_lines(stream, HEAD_ROWS + (options.header_line or 0)), options, notes)
        rows = replace(rows, may_repeat=may_repeat)
        [(line, header)] = rows.headers.items()
        stream.seek(0)
        last_line = line + sum(len(re.findall(r"\r\n?|\n", name)) for name in header)
        for _ in range(last_line + rows.lines_below):
            stream.readline()
        origin = Origin("line", rows.dialect.delimiter, byte_order_mark=encoding != "utf-8")
        origin = toa5.described(origin, header) if rows.lines_below else origin
        chunks = rows.chunks(stream, last_line + rows.lines_below)
        for top, its in groupby(chunks, itemgetter(0)):
            with suppress(NoRowsError):
                parts.append(Cells(rows.headers[top], map(itemgetter(1), its), origin, []))
    finally:
        stream.detach()
    if repeats := list(rows.headers)[1:]:
        notes.append(f"The header is repeated, and was left out, in line {number_list(repeats)}.")
    if rows.skipped:
        notes.append(
            "Ragged lines were skipped, and are missing from the results: "
            f"{number_list(rows.skipped)}."
        )
    if not parts:
        raise HeaderOnlyError(" ".join(["The table has a header but no rows.", *notes]))
    parts[0].notes += notes
    return parts, partial(rows.dialect.patch, encoding)


def read_more(text: str, header: list[str], dialect: Dialect) -> Iterator[Chunk]:
    """Further rows under a header that is known, without the ragged ones. Lines count from 1."""
    rows = Rows(dialect, {0: header}, skip_ragged=True, may_repeat=False)
    return map(itemgetter(1), rows.chunks(io.StringIO(text, newline=""), 0))


def _rows(start: list[str], options: ReadOptions, notes: list[str]) -> Rows:
    """How to read the file that starts with these lines."""
    titles = []
    declared = re.fullmatch(r'(?i)"?sep=([ -~\t])"?[,;\t]*\s*', start[0] if start else "")
    if declared:
        titles.append([start[0]])
        start[0] = "\n"
    delimiter = options.delimiter or (declared[1] if declared else _find_delimiter(start))
    check_width(len(max(_loose_rows(start[:5], delimiter), key=len, default=[])))
    dialect = Dialect(delimiter, is_padded(start, delimiter))
    head = [record for record in dialect.records(start) if "".join(record[1]).strip()]
    if (names := toa5.names_of(head)) and options.header_line in (None, names[0]):
        notes.append("This is a TOA5 file: four lines are its header, and NAN and INF are gaps.")
        return Rows(dialect, dict([names]), options.skip_ragged, [head[0][1]], toa5.LINES_BELOW)
    line, header = find_header(head, options.header_line, "line")
    if above := {number: fields for number, fields in head if number < line}:
        notes.append(f"The header is line {line}; left out above it: {number_list([*above])}.")
    rows = Rows(dialect, {line: header}, options.skip_ragged, [*titles, *above.values()])
    below = (record for record in head if record[0] > line)
    body = list(takewhile(lambda record: not rows.is_header(record[1]), below))
    header = _widened(header, body)
    if line and start[line - 1].startswith('"') and lacks_row_names(header, body, start):
        header = ["", *header]
        notes.append("The header has no name for the first column, as when R writes row names.")
    elif not line:  # the first line may be the ragged one
        header = [""] * Counter(len(fields) for _, fields in body).most_common(1)[0][0]
    elif not options.skip_ragged:
        check_header_width((line, header), body, delimiter)
    rows.headers[line] = header
    return rows


def _first_lines(stream: TextIO, most: int) -> list[str]:
    lines, size = [], 0
    for line in islice(iter(lambda: read_line(stream), ""), most):
        lines.append(line)
        size += len(line)
        if size > 1 << 20 and len(lines) > most - HEAD_ROWS + 20:
            break
    return lines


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


def _widened(header: list[str], body: Sequence[Record]) -> list[str]:
    """The header, with an empty name more if only the rows below it end in a delimiter."""
    trailing = sum(len(row) == len(header) + 1 and not row[-1].strip() for _, row in body)
    return [*header, ""] if trailing > len(body) / 2 else header
