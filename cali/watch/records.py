"""From whole lines to cells, leaving out headers and what is malformed."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from cali.arrays import Ints
from cali.errors import InputError
from cali.inputs.text.spelling import looks_like_number
from cali.io.tables.cells import excerpt
from cali.io.tables.delimited import Dialect, is_padded, read_more
from cali.io.tables.json_lines import fields_in
from cali.io.tables.ragged import DELIMITERS
from cali.io.tables.toa5 import TOA5
from cali.watch.layout import Layout, plain_label
from cali.watch.lines import Block
from cali.watch.rows import Skipped

MOST_RECORD_LINES = 20  # of one record: a quote that stays open longer is a slip


@dataclass
class Records:
    """Those among the first `n_lines` of a block, with the `layout` that holds after them."""

    layout: Layout
    n_lines: int = 0
    lines: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    columns: dict[str, pa.ChunkedArray] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)


def split_records(block: Block, layout: Layout, columns: Sequence[str]) -> Records:
    """They end before a quote that may yet be closed, and with a header that differs."""
    if not layout.delimiter:
        return _json_records(block, layout, [*layout.needed(columns), *layout.flags(columns)])
    found, texts, head = Records(layout), list(block.lines), set(layout.head)
    needed, starts, k = layout.needed(columns), list[int](), 0
    # Only a line with one of these can be a header.
    keys = sorted((name for name in needed if not looks_like_number(name)), key=len)[-2:]
    first_key, last_key = (keys or ["\n\n"])[0], (keys or ["\n\n"])[-1]
    while k < len(texts):
        text, size = texts[k], 1
        new = _as_header(text, layout, needed) if first_key in text or last_key in text else None
        if new is None and ((bare := text.strip()) in head or not bare or TOA5.match(bare)):
            texts[k] = "\n"
        elif new:
            if lacking := [name for name in needed if name not in new.header]:
                if starts:  # the rows before it come first
                    break
                raise InputError(
                    f"The header in line {block.first + k} lacks the column {lacking[0]!r}."
                )
            found.layout, texts[k] = new, "\n"
            if new != layout:
                k += 1
                break
        elif '"' in text and (size := _span(block, k, layout)) <= 0:
            if size < 0:
                break
            found.skipped.append(Skipped(block.first + k, "it opens a quote that is not closed"))
            texts[k], size = "\n", 1
        else:
            starts.append(k)
        k += size
    found.n_lines = k
    chunks = list(read_more("".join(texts[:k]), layout.header, layout.dialect)) if starts else []
    read = np.concatenate([found.lines, *(lines for lines, _ in chunks)]) - 1
    found.lines = block.first + read
    places = {name: j for j, name in reversed(list(enumerate(layout.header)))}
    for name in (*needed, *layout.flags(columns)):
        parts = [chunk[places[name]] for _, chunk in chunks]
        found.columns[name] = pa.chunked_array(parts, pa.string())
    found.skipped += _ragged(block, np.setdiff1d(starts, read).astype(int).tolist(), layout)
    return found


def _json_records(block: Block, layout: Layout, names: Sequence[str]) -> Records:
    found, objects = Records(layout, len(block.lines)), {}
    for line, text in enumerate(block.lines, block.first):
        try:
            fields = fields_in(text)
        except RecursionError:
            fields = None
        if fields is not None:
            objects[line] = {plain_label(key): it for key, it in fields.items()}
        elif text.strip():
            found.skipped.append(Skipped(line, "it is no whole JSON object", excerpt(text.strip())))
    found.lines = np.array(list(objects), np.int64)
    for name in names:
        texts = [it.get(name, "") for it in objects.values()]
        found.columns[name] = pa.chunked_array([texts], pa.string())
    return found


def _ragged(block: Block, places: list[int], layout: Layout) -> Iterator[Skipped]:
    reason = f"it lacks the header's {sum(map(bool, layout.header))} fields, or has more"
    for k in places:
        if (text := block.lines[k].strip()).strip(layout.delimiter + '" '):
            yield Skipped(block.first + k, reason, excerpt(text))


def _span(block: Block, k: int, layout: Layout) -> int:
    """The lines of the record that starts here: 0 if its quote is a slip, -1 if too few tell."""
    lines = block.lines[k : k + MOST_RECORD_LINES]
    with_next = layout.dialect.split([lines[0], "\n"])
    try:
        next(with_next)
        if with_next.line_num == 1:  # type: ignore[attr-defined]
            return 1
        reader = layout.dialect.split(lines, strict=True)
        fits = len(next(reader)) in (len(layout.header), sum(map(bool, layout.header)))
        return reader.line_num if fits else 0  # type: ignore[attr-defined]
    except csv.Error as error:
        is_open = (
            "end of data" in str(error) and len(lines) < MOST_RECORD_LINES and not block.is_last
        )
        return -1 if is_open else 0


def _as_header(text: str, layout: Layout, needed: Sequence[str]) -> Layout | None:
    """If it names most of the columns, in whatever order and with whatever delimiter."""
    for delimiter in dict.fromkeys(layout.delimiter + DELIMITERS):
        dialect = Dialect(delimiter, is_padded([text], delimiter))
        try:
            names = [plain_label(name) for name in next(dialect.split([text]))]
        except csv.Error:
            return None
        if 2 * len({*names} & {*needed}) > len(needed):
            if delimiter == layout.delimiter and text.strip() in layout.head:
                return layout
            head = [
                it for it in layout.head if 2 * sum(name in it for name in needed) <= len(needed)
            ]
            return replace(
                layout,
                head=[*head, text.strip()],
                delimiter=delimiter,
                padded=dialect.padded,
                header=names,
            )
    return None
