"""Tables with one edge a row, and telling their header from their first edge."""

import re
from collections.abc import Iterable, Sequence

from cali.errors import InputError, suggestion
from cali.io.graphs.adjacency import all_numbers, read_adjacency, refuse_broken_adjacency, weight
from cali.io.graphs.cells import Row, split_rows
from cali.io.graphs.draft import Draft
from cali.io.graphs.lags import HEADINGS

_AFFIX = r"(?:node|variable|var|column|name|label|id)?"
_CAUSE, _EFFECT = (
    re.compile(rf"{_AFFIX}(?:{words})s?{_AFFIX}|(?:node|variable|var|vertex){end}")
    for words, end in (
        ("cause|source|src|from|parent|origin|start|tail", "[1a]"),
        ("effect|target|tgt|dst|dest|destination|to|child|children|end|head", "[2b]"),
    )
)
_MARK = re.compile(r"[<o]?-+[>o]|<-+|--+")
_MARK_WORDS = {"undirected": "--", "bidirected": "<->"}
_NO_VALUE = {"NA", "N/A", "NAN", "NULL", "NONE", "-", "?"}
MAX_TITLE_ROWS = 5


def read_table(text: str, draft: Draft) -> None:
    """Read an edge list or an adjacency table."""
    rows = split_rows(text, draft)
    if not rows:
        raise InputError("The file holds no graph. To have one learned, give none.")
    rows = rows[_rows_above_header(rows, draft) :]
    n_titles = next((k for k, row in enumerate(rows[:MAX_TITLE_ROWS]) if len(row.cells) > 1), 0)
    titled = n_titles and not any(draft.is_column(row.cells[0]) for row in rows[:n_titles])
    if titled and read_adjacency(rows[n_titles:], draft):
        return
    if titled and named_positions(rows[n_titles].cells):
        rows = rows[n_titles:]
    if read_adjacency(rows, draft):
        return
    positions = _header(rows, draft)
    if positions is None:
        refuse_broken_adjacency(rows)
        _refuse_lists_of_children(rows, draft)
        if titled:
            draft.refuse_title(rows[0].cells[0], rows[0].line)
    draft.typed = True
    lag = lag_position(rows[0].cells, positions) if positions else None
    for row in rows[1:] if positions else rows:
        _add_row(row, positions or (0, 1), lag, draft)


def _rows_above_header(rows: Sequence[Row], draft: Draft) -> int:
    """A title of several cells is known by naming no column, above an unmistakable header."""
    for k, row in enumerate(rows[:MAX_TITLE_ROWS] if draft.columns else ()):
        corner, *headings = row.cells
        if any(map(draft.fits_column, row.cells)):
            is_adjacency = not corner and len(headings) == len(rows) - k - 1 > 1
            return k if is_adjacency and all(map(draft.fits_column, headings)) else 0
        if named_positions(row.cells):
            return k
    return 0


def lag_position(header: Sequence[str], ends: tuple[int, int]) -> int | None:
    words = (re.sub(r"[\W_]", "", cell.lower()) for cell in header)
    return next((k for k, word in enumerate(words) if word in HEADINGS and k not in ends), None)


def named_positions(cells: Sequence[str]) -> tuple[int, int] | None:
    """Of the cause and the effect. Where they have both ids and labels, those of the labels."""
    return next(iter(_named_pairs(cells)), None)


def _named_pairs(cells: Sequence[str]) -> list[tuple[int, int]]:
    words = [re.sub(r"[\W_]", "", cell.lower()) for cell in cells]
    causes, effects = (
        [k for k, word in enumerate(words) if role.fullmatch(word)] for role in (_CAUSE, _EFFECT)
    )
    pairs = list(zip(causes, effects, strict=False))
    named = [pair for pair in pairs if all(re.search("label|name", words[k]) for k in pair)]
    return list(dict.fromkeys([*named, *pairs]))


def _fitting_pair(rows: Sequence[Row], draft: Draft) -> tuple[int, int] | None:
    """The table's columns may be called by the ids as well."""

    def n_fitting(pair: tuple[int, int]) -> int:
        ends = {row.cells[k] for row in rows[1:] for k in pair if k < len(row.cells)}
        return sum(map(draft.fits_column, ends))

    pairs = _named_pairs(rows[0].cells)
    return max(pairs, key=n_fitting) if len(pairs) > 1 else next(iter(pairs), None)


def mark_among(cells: Iterable[str]) -> str:
    """The edge's type, if one of its row's further cells gives it."""
    words = (_MARK_WORDS.get(cell.lower(), cell.lower()) for cell in cells)
    return next(filter(_MARK.fullmatch, words), "->")


def _header(rows: Sequence[Row], draft: Draft) -> tuple[int, int] | None:
    """The positions of cause and effect if the first row is a header; None if it is an edge."""
    first, body = rows[0], rows[1:]
    named = _fitting_pair(rows, draft)
    positions = named or (0, 1)
    if len(first.cells) < 2:
        return None
    names = [first.cells[k] for k in positions]
    set_apart = not first.quoted and all(row.quoted for row in body)
    if named and (set_apart or _heads_numbers(rows, positions)):
        return positions
    below = {cell for row in body for cell in row.cells}
    if draft.columns is None:
        could_be_edge = any(name in below for name in names)
    else:
        could_be_edge = (all if named else any)(map(draft.is_column, names))
    if named and could_be_edge:
        raise InputError(
            f"Line {first.line} could be a header or an edge, since {names[0]!r} or {names[1]!r} "
            "is also a node. Write the edges as `a -> b` lines instead."
        )
    if named:
        return positions
    if could_be_edge:
        return None
    refuse_broken_adjacency(rows)
    if _heads_numbers(rows, positions):
        return positions
    if draft.columns is not None and not any(suggestion(n, draft.columns.labels) for n in names):
        raise InputError(
            f"Neither {names[0]!r} nor {names[1]!r}, in line {first.line}, is a column of the "
            "table. If that line is a header, call its columns cause and effect."
        )
    return None


def _heads_numbers(rows: Sequence[Row], positions: tuple[int, int]) -> bool:
    """Whether a further column has a word above nothing but numbers, as weights have."""
    for k, heading in enumerate(rows[0].cells):
        below = [row.cells[k] for row in rows[1:] if k < len(row.cells)]
        is_word = (
            k not in positions and weight(heading) is None and heading.upper() not in _NO_VALUE
        )
        if is_word and below and all_numbers(below):
            return True
    return False


def _refuse_lists_of_children(rows: Sequence[Row], draft: Draft) -> None:
    nodes = {cell for row in rows for cell in row.cells[:2]}
    for row in rows:
        for cell in row.cells[2:]:
            if weight(cell) is None and (cell in nodes or draft.is_column(cell)):
                raise InputError(
                    f"Line {row.line} names a third node, {cell!r}. Give one edge a line, or "
                    "a header that says which columns are the cause and the effect. An adjacency "
                    "table has only numbers, with the same names on its top and its left."
                )


def _add_row(row: Row, positions: tuple[int, int], lag_at: int | None, draft: Draft) -> None:
    lag = row.cells[lag_at] if lag_at is not None and lag_at < len(row.cells) else ""
    cause, effect = (row.cells[k] if k < len(row.cells) else "" for k in positions)
    mark = mark_among(cell for k, cell in enumerate(row.cells) if k not in positions)
    if cause and effect:
        draft.add_edge(cause, effect, mark, None if lag.upper() in _NO_VALUE else lag)
    elif cause or effect:
        draft.add_node(cause or effect)
    else:
        raise InputError(f"Line {row.line} has neither a cause nor an effect.")
