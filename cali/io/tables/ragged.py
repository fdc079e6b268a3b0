"""Telling why a line has more or fewer fields than the header."""

from collections import Counter
from collections.abc import Sequence

from cali.errors import InputError
from cali.inputs.text.spelling import looks_like_number
from cali.io.tables.cells import excerpt
from cali.io.tables.header import Record

DELIMITERS = ",;\t|"


def ragged_line(record: Record, width: int, delimiter: str, is_last: bool) -> InputError:
    line, fields = record
    others = [mark for mark in DELIMITERS if fields[0].count(mark) == width - 1 > 0]
    if len(fields) > width:
        cause = f"It has too many: a value with {delimiter!r} in it needs quotes."
    elif len(fields) == 1 and others:
        cause = f"It is separated by {others[0]!r}, and the header by {delimiter!r}."
    elif is_last and len(fields) == 1 and _is_remark(fields[0].strip()):
        cause = "It is the last line, and looks like a remark below the table."
    elif is_last:
        cause = "It is the last line and too short: the file may have been cut off."
    else:
        cause = "It is too short, and does not show which values are missing."
    return InputError(
        f"Line {line} is ragged: it has {len(fields)} field{'s' * (len(fields) != 1)} where the "
        f"header has {width} ({excerpt(delimiter.join(fields))}). {cause} Correct it, or leave "
        "such lines out with --skip-ragged."
    )


def lacks_row_names(header: Sequence[str], body: Sequence[Record], lines: Sequence[str]) -> bool:
    """Whether R's `write.table` wrote this: names and row names in quotes, and none above those."""
    if len(body) < 2 or any(len(fields) != len(header) + 1 for _, fields in body[:-1]):
        return False
    is_quoted = all(lines[line - 1].startswith('"') for line, _ in body)
    return is_quoted and _has_row_names(body)


def check_header_width(header: Record, body: Sequence[Record], delimiter: str) -> None:
    """If nearly all rows agree on another width, the fault is the header's and not theirs."""
    line, names = header
    widths = Counter(len(fields) for _, fields in body)
    width, count = widths.most_common(1)[0] if widths else (0, 0)
    named = max((j + 1 for j, name in enumerate(names) if name.strip()), default=0)
    if count < max(3, 0.9 * len(body)) or width in (len(names), named):
        return
    last = body[-1][1]
    if width < len(names):
        advice = "Remove the names that have no column, or end the rows in empty fields."
    elif delimiter == "," and sum(text.isdigit() for text in last) > 1 > "".join(last).count("."):
        advice = (
            "Add the missing names. If the numbers have decimal commas, save the file with "
            "semicolons instead."
        )
    else:
        advice = "Add the missing names."
    if width == len(names) + 1 and _has_row_names(body):
        advice = (
            f"{advice} If the first column holds row names, as R writes them, it is the one "
            f"without a name: start the header with row{delimiter}"
        )
    raise InputError(
        f"The header, line {line}, is too {'long' if width < len(names) else 'short'}: it has "
        f"{len(names)} name{'s' * (len(names) != 1)} where the rows have {width} fields. {advice}"
    )


def _is_remark(text: str) -> bool:
    return (" " in text and not text[0].isdigit()) or not any(
        c.isalnum() or c in "-." for c in text
    )


def _has_row_names(body: Sequence[Record]) -> bool:
    names = {fields[0] for _, fields in body}
    return len(names) == len(body) and all(n.isdigit() or not looks_like_number(n) for n in names)
