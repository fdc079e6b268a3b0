"""The types in a kernel's annotations, and its arguments as one row of 64-bit words."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, get_type_hints

import numpy as np

from cali.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class Array:
    """A C-ordered array. Its words are its address and its shape."""

    dtype: Any
    ndim: int = 1


Vector = Annotated[Floats, Array(np.dtype(np.float64))]
Matrix = Annotated[Floats, Array(np.dtype(np.float64), 2)]
Cube = Annotated[Floats, Array(np.dtype(np.float64), 3)]
Indices = Annotated[Ints, Array(np.dtype(np.int64))]
IndexMatrix = Annotated[Ints, Array(np.dtype(np.int64), 2)]
IndexCube = Annotated[Ints, Array(np.dtype(np.int64), 3)]
Flags = Annotated[Mask, Array(np.dtype(np.bool_))]


def record(integers: str, floats: str) -> np.dtype:
    """The type of an array's lines, whose fields are attributes in plain Python too."""
    fields: list[Any] = [(name, np.int64) for name in integers.split()]
    fields += [(name, np.float64) for name in floats.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def parts_of(owner: Any) -> list[Any]:
    """A function's parameters or a named tuple's fields: `Array`s, int, float, named tuples."""
    hints = get_type_hints(owner, include_extras=True)
    hints.pop("return", None)
    return [getattr(hint, "__metadata__", [hint])[0] for hint in hints.values()]


def is_group(part: Any) -> bool:
    return isinstance(part, type) and issubclass(part, tuple)


def leaves_of(function: Callable[..., Any]) -> list[Any]:
    return [
        leaf
        for part in parts_of(function)
        for leaf in (parts_of(part) if is_group(part) else [part])
    ]


def word_format(leaves: Sequence[Any]) -> str:
    """As `struct` takes it."""
    codes = {int: "q", float: "d"}
    return "=" + "".join(codes.get(leaf) or "Q" + "q" * leaf.ndim for leaf in leaves)


def flattened(arguments: Sequence[Any]) -> Iterator[Any]:
    for argument in arguments:
        if isinstance(argument, tuple):
            yield from argument
        else:
            yield argument
