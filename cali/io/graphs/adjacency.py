"""Adjacency tables: the cell in a cause's row and an effect's column is not zero."""

import math
from collections.abc import Sequence
from functools import lru_cache

from cali.errors import InputError, name_list
from cali.inputs.dag import refuse_endpoint_codes
from cali.io.graphs.cells import Row
from cali.io.graphs.columns import tidy
from cali.io.graphs.draft import Draft

_WORDS = {"": 0.0, "false": 0.0, "true": 1.0}


@lru_cache(maxsize=1024)
def weight(cell: str) -> float | None:
    """The number in a cell, if it holds one."""
    try:
        value = _WORDS[cell.lower()] if cell.lower() in _WORDS else float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def all_numbers(cells: Sequence[str]) -> bool:
    return None not in map(weight, cells)


def read_adjacency(rows: Sequence[Row], draft: Draft) -> bool:
    """Fill the draft if the rows are an adjacency table, and say whether they are."""
    header, body = rows[0].cells, [row.cells for row in rows[1:]]
    size = len(body)
    labels, names = [cells[0] for cells in body], header[-size:]
    by_look = {_look(name, draft): name for name in names}
    exact = set(names)
    labels = [x if x in exact else by_look.get(_look(x, draft), x) for x in labels]
    if size and len(header) - size in (0, 1) and sorted(labels) == sorted(set(names)):
        values = [cells[1:] for cells in body]
        blank_corner = len(header) > size and not header[0]
        room_for_labels = len(header) > size or all(len(cells) == size for cells in values)
        if blank_corner or (
            size > 1 and room_for_labels and _is_matrix(values, size, all_numbers(names))
        ):
            _check_values(rows[1:], size)
            return _fill(draft, labels, names, values)
    if len(header) == size and all(header) and _is_matrix(body, size, all_numbers(header)):
        is_named = len(set(header)) == size and all(len(cells) == size for cells in body)
        if is_named and (size > 2 or _is_matrix(body, size, strictly=True)):
            return _fill(draft, header, header, body)
    bare = [header, *body]
    # No numbered node is called -1, so a matrix of endpoint codes needs no row of zeros.
    signed = any(weight(cell) == -1 for cells in bare for cell in cells[:2])
    if len(header) == len(bare) and _is_matrix(bare, len(bare), strictly=not signed):
        numbers = [str(k) for k in range(len(bare))]
        _fill(draft, numbers, numbers, bare)
        draft.number_by_position()
        return True
    return False


def _look(name: str, draft: Draft) -> str:
    """The same text for a row's label and a heading that stand for the same column."""
    fitting = draft.columns.candidates(name) if draft.columns else []
    return tidy(str(fitting[0]) if len(fitting) == 1 else name)


def refuse_broken_adjacency(rows: Sequence[Row]) -> None:
    """Names above numbers are no edge list: say what keeps them from being an adjacency table."""
    header, body = rows[0].cells, [row.cells for row in rows[1:]]
    if len(header) < 3 or not body or any(weight(name) is not None for name in header[1:]):
        return
    if all(len(cells) > 1 and all_numbers(cells[1:]) for cells in body):
        odd = sorted(set(header[1:]) ^ {cells[0] for cells in body})
        unmatched = "" if all_numbers(body[0][:1]) else f" These differ: {name_list(odd)}."
        raise InputError(
            "An adjacency table needs the same names, once each, on its rows and its columns; "
            f"this one has {len(body)} rows under {len(header)} headings.{unmatched} "
            "If it is an edge list, call its first columns cause and effect."
        )


def _is_matrix(values: Sequence[Sequence[str]], size: int, strictly: bool) -> bool:
    """`strictly` asks for a row of zeros, which every DAG has and no list of numbered edges."""
    if not all(len(cells) <= size and all_numbers(cells) for cells in values):
        return False
    return not strictly or any(not any(map(weight, cells)) for cells in values)


def _check_values(rows: Sequence[Row], size: int) -> None:
    for row in rows:
        if not _is_matrix([row.cells[1:]], size, strictly=False):
            raise InputError(
                f"Line {row.line} of the adjacency table must hold a name and {size} numbers: "
                "0 for no edge, 1 for an edge."
            )


def _fill(draft: Draft, causes: list[str], effects: list[str], values: list[list[str]]) -> bool:
    for name in effects:
        draft.add_node(name)
    weights = {}
    for cause, cells in zip(causes, values, strict=True):
        for effect, cell in zip(effects, cells, strict=False):
            if value := weight(cell):
                draft.add_edge(cause, effect)
                weights[cause, effect] = value
    refuse_endpoint_codes(weights)
    return True
