"""The library's errors, and the wording they share."""

from collections.abc import Hashable, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The table, graph or settings cannot be used; the message says why and what to do."""


def name_list(names: Iterable[Hashable], most: int = 8) -> str:
    """Quote names for a message, cutting a long list short."""
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest


def suggestion(name: Hashable, known: Iterable[Hashable]) -> str:
    """A hint at the known name that `name` nearly matches, or nothing."""
    by_spelling = {str(other).strip().casefold(): other for other in known}
    close = get_close_matches(str(name).strip().casefold(), by_spelling, n=1)
    return f" Did you mean {by_spelling[close[0]]!r}?" if close else ""
