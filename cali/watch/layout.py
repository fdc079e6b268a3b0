"""How a log is written, settled from its first lines for all that follow."""

from __future__ import annotations

import io
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cali.errors import InputError, suggestion
from cali.inputs.quality import flags_among
from cali.inputs.text.kinds import TextColumn
from cali.io.tables.cells import Cells
from cali.io.tables.delimited import Dialect, is_padded, read_delimited
from cali.io.tables.header import rows_of_remarks
from cali.io.tables.json_lines import object_in, read_json_lines
from cali.io.tables.logs import arrange
from cali.io.tables.long_form import is_named_as_long, may_be_long, remarks_among
from cali.io.tables.options import ReadOptions
from cali.io.tables.times import find_time, glance
from cali.watch.rows import TooEarly
from cali.watch.times import AS_NUMBERS, sort_of_time

SAMPLES = (12, 40, 300, 2_000)  # lines
ENOUGH_LINES, ENOUGH_ROWS = 40, 5  # to be sure that a log does not suit the model
FIRST_ROWS = 5


@dataclass(frozen=True)
class Wanted:
    """The model's `columns`, and the names of its time and series, unless the user gave others."""

    columns: list[str]
    has_time: bool
    time: Sequence[str]
    is_time_given: bool
    series: str | None


@dataclass(frozen=True)
class Layout:
    """`head` are the lines of the header and around it. A long export has a `tag` and a `value`.

    JSON Lines have no `delimiter`.
    """

    delimiter: str
    padded: bool
    header: list[str]
    head: list[str]
    time: list[str]
    time_sort: str
    series: str | None
    tag: str | None = None
    value: str | None = None

    @property
    def dialect(self) -> Dialect:
        return Dialect(self.delimiter, self.padded)

    def flags(self, columns: Sequence[str]) -> dict[str, str]:
        """The columns of quality flags, each with the column of which it speaks."""
        if self.value:
            return dict.fromkeys(remarks_among(self.header), self.value)
        return {flag: str(name) for flag, name in flags_among(self.header, columns).items()}

    def needed(self, columns: Sequence[str]) -> list[str]:
        own = [self.tag, self.value] if self.tag else columns
        return [name for name in (*self.time, self.series, *own) if name is not None]


def plain_label(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def find_layout(lines: Sequence[str], wanted: Wanted, options: ReadOptions) -> Layout:
    """From as few lines as tell it, so that later ones have no say.

    Raises `TooEarly` while more lines may mend what is amiss.
    """
    above, n_rows = options.header_line or 0, 0
    refusal: InputError | TooEarly | None = None
    for size in SAMPLES:
        try:
            sample, cells = _read_sample(lines[: above + size], options)
            n_rows = len(cells.lines)
            layout = _layout(cells, sample, wanted, options)
        except (InputError, TooEarly) as error:
            refusal = error
            if above + size >= len(lines):
                break
        else:
            if len(lines) >= max(ENOUGH_LINES, 3 * len(wanted.columns) * bool(layout.tag)):
                _check_arrangement(lines[: above + SAMPLES[-1]], wanted, layout.time, options)
            return layout
    assert refusal
    if n_rows < ENOUGH_ROWS and len(lines) < above + ENOUGH_LINES:
        is_head = not n_rows and len(lines) <= above + ENOUGH_ROWS
        raise TooEarly(str(refusal), is_head or isinstance(refusal, TooEarly)) from refusal
    raise refusal


def _read_sample(lines: Sequence[str], options: ReadOptions) -> tuple[Sequence[str], Cells]:
    """Without the lines that leave a quote open, if they keep it from being read."""

    def read(lines: Sequence[str]) -> Cells:
        content = io.BytesIO("".join(lines).encode())
        return read_delimited(content, replace(options, encoding="utf-8", skip_ragged=True))

    if any(map(object_in, lines[:ENOUGH_ROWS])):
        content = io.BytesIO("".join(lines).encode())
        return lines, read_json_lines(content, "utf-8", replace(options, skip_ragged=True))[0]
    try:
        return lines, read(lines)
    except InputError:
        closed = ["\n" if line.count('"') % 2 else line for line in lines]
        return closed, read(closed)


def _layout(cells: Cells, lines: Sequence[str], wanted: Wanted, options: ReadOptions) -> Layout:
    seen = glance(cells, options)
    if wanted.series is not None and wanted.series not in cells.names:
        raise InputError(
            f"It lacks the column {wanted.series!r} for the model's series. Name it with --series."
        )
    time = _time_columns(seen, wanted) if wanted.has_time else []
    may_lack_keys = cells.origin.delimiter is None and len(lines) < SAMPLES[2]
    tag, value = _long_form(seen, wanted, time, may_lack_keys)
    rows = np.delete(np.arange(len(cells.lines)), list(rows_of_remarks(cells)))
    sorts = Counter(sort_of_time(cells, row, time, options) for row in rows[:FIRST_ROWS] if time)
    del sorts[None]
    if time and not sorts:
        raise InputError(f"Its first rows have no time in {' and '.join(map(repr, time))}.")
    if set(sorts) == {AS_NUMBERS} and len(rows) < FIRST_ROWS:  # a torn date can be a number too
        raise TooEarly(f"It takes {FIRST_ROWS} rows to tell how the times are written.")
    roles = time, str(sorts.most_common(1)[0][0]) if time else "", wanted.series, tag, value
    if (delimiter := cells.origin.delimiter) is None:
        return Layout("", False, cells.names, [], *roles)
    first = int(cells.lines[rows[0]])
    dialect = Dialect(delimiter, is_padded(lines, delimiter))
    width = len(next(dialect.split(lines[first - 1 :])))
    header = cells.names + [""] * (width - len(cells.names))
    head = _head(lines[: first - 1], cells, dialect)
    return Layout(delimiter, dialect.padded, header, head, *roles)


def _check_arrangement(
    lines: Sequence[str], wanted: Wanted, time: list[str], options: ReadOptions
) -> None:
    try:
        cells = _read_sample(lines, options)[1]
        arranged = arrange(cells, options, time, wanted.series, wanted.columns)
    except InputError:  # over a bad row, which is named when it is read
        return
    if arranged.only_changes:
        raise InputError(
            "It holds only changes, and cannot be followed: no line says that a value still holds. "
            "Export every tag at each time, or use 'cali explain --model' on it."
        )
    if arranged.series is not None and wanted.series is None:
        raise InputError(
            f"It has a series for each {arranged.series!r}, and the model has none. Fit with "
            "--series, or watch one series at a time."
        )


def _head(lines: Sequence[str], cells: Cells, dialect: Dialect) -> list[str]:
    """Those above the first row, but for ragged ones below the header."""
    records = list(dialect.records(lines))
    below = next((k + 1 for k, (_, it) in enumerate(records) if it == cells.header), len(records))
    ragged = {line for line, fields in records[below:] if len(fields) != len(cells.header)}
    return [text.strip() for line, text in enumerate(lines, 1) if line not in ragged]


def _time_columns(seen: dict[str, TextColumn], wanted: Wanted) -> list[str]:
    named = [name for name in wanted.time if name in seen]
    if wanted.is_time_given and len(named) < len(wanted.time):
        whole = ",".join(wanted.time)
        if whole not in seen:
            raise InputError(f"--time names {whole!r}, which is not a column.")
        named = [whole]
    others = [*wanted.columns, *filter(None, [wanted.series])]
    found = find_time(seen, named, others, is_named_as_long(seen))
    if len(found) != 1:
        raise InputError(
            f"It lacks the column {wanted.time[0]!r} for the model's time. Name it with --time."
        )
    return list(found[0])


def _long_form(
    seen: dict[str, TextColumn], wanted: Wanted, time: list[str], may_lack_keys: bool
) -> tuple[str | None, str | None]:
    """The columns of the tags and their readings, or None for a wide log."""
    lacking = [name for name in wanted.columns if name not in seen]
    if not lacking:
        return None, None
    known = {name: len({*map(plain_label, it.sample)} & {*lacking}) for name, it in seen.items()}
    tag, keys = max(known, key=known.__getitem__), [*time, *filter(None, [wanted.series])]
    value = may_be_long(seen, keys) if time else None
    if value and known[tag]:
        return tag, value
    message = (
        f"The model was fitted with a column {lacking[0]!r}, which it lacks."
        f"{suggestion(lacking[0], set(seen) - set(wanted.columns))}"
    )
    may_be_other_tags = value not in (None, *wanted.columns) and lacking == wanted.columns
    if may_be_other_tags or (may_lack_keys and lacking != wanted.columns):
        raise TooEarly(message)
    raise InputError(message)
