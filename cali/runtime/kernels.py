"""Marking Python functions as kernels, and calling their machine code."""

from __future__ import annotations

import os
import struct
import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from cali.runtime.signatures import flattened, leaves_of, word_format

Function = TypeVar("Function", bound=Callable[..., Any])

KERNELS: list[Kernel] = []
CALLEES: dict[Callable[..., Any], dict[str, Any]] = {}  # with numba's options for each

_loading = threading.Lock()


def inner(function: Function) -> Function:
    """Mark a function that only kernels call."""
    CALLEES[function] = {}
    return function


def hot(function: Function) -> Function:
    """Like `inner`, for a small function of the innermost loop: its machine code is inlined."""
    CALLEES[function] = {"forceinline": True}
    return function


def unordered(function: Function) -> Function:
    """Like `inner`, for a function of finite numbers whose sums may be taken in any order."""
    CALLEES[function] = {"fastmath": True}
    return function


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It allocates nothing, and returns a float or nothing.

    Its annotations, from `signatures`, fix its one specialisation.
    """
    KERNELS.append(Kernel(function))
    return cast(Function, KERNELS[-1])


class Kernel:
    """Runs without the interpreter's lock; under `NUMBA_DISABLE_JIT=1`, as plain Python."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.name = function, function.__name__
        self._leaves = leaves_of(function)
        self._pack = struct.Struct(word_format(self._leaves)).pack
        self._call: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._call or self._load())(*arguments)

    def __reduce__(self) -> str:
        return self.name

    def _load(self) -> Callable[..., Any]:
        with _loading:
            if self._call is None and os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
                self._call = np.errstate(all="ignore")(self.py_func)
            elif self._call is None:
                from cali.runtime.machine_code import entry_of

                self._entry = entry_of(self.name)
                self._call = self._run
            return self._call

    def _run(self, *arguments: Any) -> float:
        words, copies = [], []
        for leaf, value in zip(self._leaves, flattened(arguments), strict=True):
            if leaf is int or leaf is float:
                words.append(value)
                continue
            if value.ndim != leaf.ndim:
                raise TypeError(f"{self.name} takes {leaf.ndim} dimensions, not {value.ndim}.")
            if not (value.flags.c_contiguous and value.dtype == leaf.dtype):
                copies.append((value, value.astype(leaf.dtype, "C")))
                value = copies[-1][1]
            words += (value.ctypes.data, *value.shape)
        packed = self._pack(*words)
        result = self._entry(packed, packed, packed)  # read as addresses, integers and floats
        for original, copy in copies:
            if original.flags.writeable:
                original[...] = copy
        return result
