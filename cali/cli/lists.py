"""Options that list columns or edges."""

from collections.abc import Sequence

from cali.errors import InputError


def split_names(given: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """Lists are split at commas, but not a column's whole name."""
    lists = ([text] if text in known else text.split(",") for text in given or ())
    return [name.strip() for names in lists for name in names if name.strip()]


def split_edges(text: str, known: Sequence[str]) -> list[tuple[str, str]]:
    single = [name.strip() for name in text.split("->")]
    edges = []
    for part in [text] if set(single) <= set(known) else text.split(","):
        ends = [name.strip() for name in part.split("->")]
        if len(ends) != 2 or not all(ends):
            raise InputError(f"Write an edge as 'cause->effect', in quotes, not as {part!r}.")
        edges.append((ends[0], ends[1]))
    return edges
