"""Reading JSON with its numbers as they are spelled, and changing single values in its text."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

Route = tuple[str | int, ...]  # the keys and positions that lead to a value

DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_BETWEEN = re.compile(r"[\s,:\ufeff]*")


def documents(text: str) -> Iterator[Any]:
    """The values that follow one another in the text."""
    at = _next(text, 0)
    while at < len(text):
        value, end = DECODER.raw_decode(text, at)
        yield value
        at = _next(text, end)


def with_values(text: str, new: Mapping[Route, str]) -> str:
    """Each route starts with the number of its document. Every other character stays."""
    on_the_way = {route[:n] for route in new for n in range(len(route))}
    pieces, copied = [], 0

    def visit(at: int, route: Route, is_object: bool) -> int:
        """Go through the items of a list or an object, and return where it ends."""
        nonlocal copied
        key: str | int
        position = 0
        while (at := _next(text, at)) < len(text) and text[at] not in "]}":
            key, position = position, position + 1
            if is_object:
                key, at = DECODER.raw_decode(text, at)
                at = _next(text, at)
            if (here := (*route, key)) in on_the_way and text[at] in "[{":
                at = visit(at + 1, here, text[at] == "{")
                continue
            start, at = at, DECODER.raw_decode(text, at)[1]
            if here in new:
                pieces.extend([text[copied:start], _like(text[start:at], new[here])])
                copied = at
        return at + 1

    visit(0, (), False)
    return "".join([*pieces, text[copied:]])


def _next(text: str, at: int) -> int:
    between = _BETWEEN.match(text, at)
    assert between is not None
    return between.end()


def _like(old: str, new: str) -> str:
    """A string stays a string, and a number or a boolean one of those."""
    is_bare = _NUMBER.fullmatch(new) or new in ("true", "false")
    return new if is_bare and old[0] != '"' else json.dumps(new)
