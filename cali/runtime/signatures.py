"""The types in a kernel's annotations, and its arguments as one row of 64-bit words."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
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


def parts_of(owner: Any) -> dict[str, Any]:
    """A function's parameters or a named tuple's fields: `Array`s, int, float, named tuples."""
    hints = get_type_hints(owner, include_extras=True)
    hints.pop("return", None)
    return {name: getattr(hint, "__metadata__", [hint])[0] for name, hint in hints.items()}


def is_group(part: Any) -> bool:
    return isinstance(part, type) and issubclass(part, tuple)


def leaves_of(function: Callable[..., Any]) -> dict[str, Any]:
    """Its arrays and numbers. Those in a named tuple have names such as "model.nodes"."""
    leaves: dict[str, Any] = {}
    for name, part in parts_of(function).items():
        if is_group(part):
            leaves |= {f"{name}.{field}": leaf for field, leaf in parts_of(part).items()}
        else:
            leaves[name] = part
    return leaves


def word_format(leaves: Iterable[Any]) -> str:
    """As `struct` takes it."""
    codes = {int: "q", float: "d"}
    return "=" + "".join(codes.get(leaf) or "Q" + "q" * leaf.ndim for leaf in leaves)


def flattened(arguments: Sequence[Any]) -> list[Any]:
    values: list[Any] = []
    for argument in arguments:
        if isinstance(argument, tuple):
            values += argument
        else:
            values.append(argument)
    return values


def grouped(parts: dict[str, Any], values: Iterator[Any]) -> dict[str, Any]:
    """The reverse of `flattened`, by parameter."""
    return {
        name: part(*islice(values, len(part._fields))) if is_group(part) else next(values)
        for name, part in parts.items()
    }


def view_of(array: np.ndarray, leaf: Array, writeable: bool) -> np.ndarray:
    """Always of one type to numba, which tells read-only arrays from others."""
    view = array.view(leaf.dtype)
    view.flags.writeable = writeable
    return view


def overlaps_itself(array: np.ndarray) -> bool:
    """As a broadcast array does, or sliding windows."""
    extent = array.itemsize
    for stride, size in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if size > 1 and stride < extent:
            return array.size > 0
        extent += stride * (size - 1)
    return False
