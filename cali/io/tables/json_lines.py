"""JSON Lines: an object on each line, whose nested keys become columns such as `pump.flow`."""

import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from cali.errors import InputError
from cali.io.tables.cells import (
    Cells,
    Chunk,
    NoRowsError,
    Origin,
    check_width,
    excerpt,
    number_list,
)
from cali.io.tables.decoding import rewriting
from cali.io.tables.folded import folded
from cali.io.tables.json_text import DECODER, Route, with_values
from cali.io.tables.options import ReadOptions
from cali.io.tables.sources import Edits, Patch

LINES_PER_CHUNK = 20_000
LONGEST_LIST = 64  # whose items become columns; a longer one is carried as text
_TIME = re.compile(r"(?i)@?(ts|time_?stamp|date_?time|epoch)(_?[mun]?s)?")

Fields = dict[Route, str]


def read_json_lines(file: BinaryIO, encoding: str, options: ReadOptions) -> tuple[Cells, Patch]:
    notes: list[str] = []
    batches, seen = [], dict[Route, None]()
    stream = io.TextIOWrapper(file, encoding, newline="")
    try:
        records = _records(stream, options.skip_ragged, notes)
        while batch := list(islice(records, LINES_PER_CHUNK)):
            here = dict.fromkeys(route for _, fields in batch for route in fields)
            seen |= here
            check_width(len(seen))
            texts = {route: _column([it.get(route, "") for _, it in batch]) for route in here}
            batches.append((np.array([line for line, _ in batch], np.int64), texts))
    finally:
        stream.detach()
    # A null in the place of an object is a gap in that object's columns.
    objects = {route[:n] for route in seen for n in range(1, len(route))}
    filled = {
        route for _, it in batches for route in objects & it.keys() if any(it[route].to_pylist())
    }
    if not (routes := [route for route in seen if route not in objects - filled]):
        raise NoRowsError(" ".join(["The JSON lines hold no values.", *notes]))

    def chunks() -> Iterator[Chunk]:
        for lines, texts in batches:
            gaps = pa.repeat("", len(lines))
            yield lines, [texts.get(route, gaps) for route in routes]

    names = list(map(_name, routes))
    origin = Origin("line", time=_nested_time(names))
    return folded(Cells(names, chunks(), origin, notes), options), partial(_patch, encoding, routes)


def object_in(line: str) -> dict[str, Any] | None:
    try:
        found = DECODER.decode(line.lstrip("\ufeff"))
    except ValueError:
        return None
    return found if isinstance(found, dict) else None


def fields_in(line: str) -> dict[str, str] | None:
    """The text of a line's values by their columns, unless it is no whole object."""
    if (found := object_in(line)) is None:
        return None
    fields = _flattened(found, (), {})
    return {_name(route): _printable(text) for route, text in fields.items()}


def _name(route: Route) -> str:
    return _printable(".".join(map(str, route)))


def _nested_time(names: list[str]) -> str:
    """Such as `meta.ts`, whose whole name does not say that it is the time."""
    found = [name for name in names if _TIME.fullmatch(name.rpartition(".")[2])]
    return found[0] if len(found) == 1 and "." in found[0] else ""


def _records(
    lines: Iterator[str], skip_ragged: bool, notes: list[str]
) -> Iterator[tuple[int, Fields]]:
    skipped = []
    for number, line in enumerate(lines, 1):
        if (found := object_in(line)) is not None:
            yield number, _flattened(found, (), {})
        elif line.strip() and skip_ragged:
            skipped.append(number)
        elif line.strip():
            is_last = not any(rest.strip() for rest in lines)
            cause = " It is the last line: the file may have been cut off." * is_last
            raise InputError(
                f"Line {number} is not a whole JSON object ({excerpt(line.strip())}).{cause} "
                "Correct it, or leave such lines out with --skip-ragged."
            )
    if skipped:
        notes.append(
            "Lines that are no JSON objects were skipped, and are missing from the results: "
            f"{number_list(skipped)}."
        )


def _flattened(node: dict[str, Any] | list[Any], route: Route, fields: Fields) -> Fields:
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        here = (*route, key)
        if isinstance(value, str):
            fields[here] = value
        elif value is None or isinstance(value, bool):
            fields[here] = "" if value is None else str(value).lower()
        elif isinstance(value, list) and len(value) > LONGEST_LIST:
            fields[here] = f"[{', '.join(map(str, value))}]"
        else:
            _flattened(value, here, fields)
    return fields


def _column(texts: list[str]) -> pa.Array:
    try:
        return pa.array(texts, pa.string())
    except UnicodeError:  # JSON can spell half a character
        return pa.array(list(map(_printable, texts)), pa.string())


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _patch(
    encoding: str, routes: list[Route], original: BinaryIO, target: BinaryIO, edits: Edits
) -> None:
    with rewriting(original, target, encoding) as (lines, out):
        for number, line in enumerate(lines, 1):
            new: Fields = {(0, *routes[j]): text for j, text in edits.get(number, {}).items()}
            out.write(with_values(line, new) if new else line)
