"""Finding the header among the first rows, and the rows that are not observations."""

import re
from collections.abc import Sequence
from itertools import pairwise

from cali.errors import InputError
from cali.inputs.text.spelling import UNSAVED, is_missing, is_unit, is_word, looks_like_number
from cali.io.tables.cells import Cells, NoRowsError, excerpt

HEAD_ROWS = 300
Record = tuple[int, list[str]]  # a line number and its fields

_YEAR = re.compile(r"(1[5-9]|2[01])\d\d")
_TOTAL = re.compile(r"(?i)(grand )?(totals?|totale|totaal|sum|summe|gesamt):?")


def find_header(head: Sequence[Record], given: int | None, row_name: str) -> Record:
    """The line of the column names, and the names. `head` holds no empty rows."""
    if not head:
        raise NoRowsError("The file is empty.")
    if given == 0:
        return 0, [""] * len(head[0][1])
    if given is not None:
        if given not in dict(head):
            raise InputError(f"--header-line is {given}, but that {row_name} holds no names.")
        return given, dict(head)[given]

    head = _before_repeat(head)
    body = [fields for _, fields in head[len(head) // 2 :]]
    numeric = _numeric_columns(body)
    usual_fill = sorted(map(_fill, body))[len(body) // 2]
    above: list[Record] = []
    for line, fields in head:
        full = _fill(fields) > usual_fill / 2
        numbers = sum(_may_be_number(fields[j]) for j in numeric if j < len(fields))
        if full and not above and (not numeric or _numbers_name_columns(fields, body, numeric)):
            return line, fields
        if full and numbers > len(numeric) / 2:
            break
        if full:
            above.append((line, fields))
    if not above:
        short = [record for record in head if record[0] < line][-1:]
        cause = "".join(
            f"{row_name} {number} ({excerpt(', '.join(names))}) is too short to name all "
            f"{len(fields)} columns, and "
            for number, names in short
        )
        raise InputError(
            f"No column names were found: {cause}{row_name} {line} holds numbers "
            f"({excerpt(', '.join(fields))}). Give --header-line {line} if these are the names, "
            "or --header-line 0 if the table has none."
        )
    return _most_like_names(above)


def rows_of_remarks(cells: Cells) -> dict[int, str]:
    """A first row of units and a last row of totals: their positions, and what they hold."""
    n_rows = len(cells.lines)
    if n_rows < 4:
        return {}
    start = next(chunk for chunk in cells.chunks() if len(chunk[0]))
    first, *body = map(list, zip(*(column[:20].to_pylist() for column in start), strict=True))
    numeric, last = _numeric_columns(body), cells.row(n_rows - 1)
    remarks = {}
    is_dashes = not "".join(first).strip("-–— ")
    if is_dashes or _are_units([first[j].strip() for j in numeric]):
        remarks[0] = "units"
    label = next(j for j, text in enumerate(last) if text.strip())
    is_new = all(row[label] != last[label] for row in body[: n_rows - 2])
    if _TOTAL.fullmatch(last[label].strip()) and is_new:
        remarks[n_rows - 1] = "totals"
    return remarks


def _before_repeat(head: Sequence[Record]) -> Sequence[Record]:
    """Below a second header, the columns may be in another order."""
    earlier: set[str] = set()
    n_rows = 0
    for k, (_, fields) in enumerate(head):
        words = {text.strip('\ufeff" ') for text in fields} - {""}
        if any(map(_may_be_number, words)):
            n_rows += bool(earlier)
        elif not n_rows:
            earlier |= words
        elif n_rows > 2 and len(words & earlier) > max(1, len(words) / 2):
            return head[:k]
    return head


def _are_units(texts: Sequence[str]) -> bool:
    """`texts` stand above numbers. One word alone is a stray value, which has its own message."""
    given = [text for text in texts if not is_missing(text)]
    if not given or not all(is_word(text) or is_unit(text) for text in given):
        return False
    return len(given) > 1 or is_unit(given[0])


def _most_like_names(rows: Sequence[Record]) -> Record:
    """The row with most distinct words. Of equals, the top one of the block next to the data."""
    words = [len({text for text in fields if is_word(text)}) for _, fields in rows]
    most = max(words)
    best = [row for row, count in zip(rows, words, strict=True) if count == most]
    while len(best) > 1 and best[-2][0] == best[-1][0] - 1:
        best.pop()
    return best[-1]


def _numeric_columns(rows: Sequence[Sequence[str]]) -> list[int]:
    rows = rows[-20:]
    numeric = []
    for j in range(max(map(len, rows), default=0)):
        if sum(j < len(row) for row in rows) > len(rows) / 2:
            present = [row[j] for row in rows if j < len(row) and not is_missing(row[j])]
            if sum(map(looks_like_number, present)) > len(present) / 2:
                numeric.append(j)
    return numeric


def _may_be_number(text: str) -> bool:
    return text == UNSAVED or looks_like_number(text)


def _fill(fields: Sequence[str]) -> int:
    return sum(bool(text.strip()) for text in fields)


def _numbers_name_columns(
    fields: Sequence[str], body: Sequence[Sequence[str]], numeric: Sequence[int]
) -> bool:
    numbered = [j for j in numeric if j < len(fields) and _may_be_number(fields[j])]
    return _counts_columns(fields) or _are_years(fields, body, numbered)


def _are_years(fields: Sequence[str], body: Sequence[Sequence[str]], at: Sequence[int]) -> bool:
    """Years in order, above cells that are seldom years."""
    years = [fields[j].strip() for j in at]
    if len(years) < 2 or not all(map(_YEAR.fullmatch, years)):
        return False
    below = [row[j].strip() for row in body if row is not fields for j in at if j < len(row)]
    in_order = sorted(set(years)) in (years, years[::-1])
    # Counts in the thousands look like years too, but do not rise by equal steps.
    is_even = len(years) > 3 and len({int(b) - int(a) for a, b in pairwise(years)}) == 1
    return in_order and (is_even or sum(bool(_YEAR.fullmatch(t)) for t in below) < len(below) / 4)


def _counts_columns(fields: Sequence[str]) -> bool:
    """pandas names the columns of an array 0, 1, 2, ..."""
    names = [text.strip() for text in fields if text.strip()]
    return len(names) > 1 and names == [str(j) for j in range(len(names))]
