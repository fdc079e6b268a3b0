"""Compiling with numba's public interface alone, for when our own chain fails."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
from numba.extending import register_jitable

from cali.runtime import store

_registered: set[Callable[..., Any]] = set()
_compiling = threading.Lock()


def compiled(
    function: Callable[..., Any],
    options: dict[str, Any],
    callees: dict[Callable[..., Any], dict[str, Any]],
) -> Callable[..., Any]:
    """The function under `numba.njit`. It must always be called with the same types."""
    options = options | {"boundscheck": store.checks_bounds()}
    for callee in callees.keys() - _registered:
        register_jitable(**options | callees[callee])(callee)
        _registered.add(callee)

    # numba's cache goes by a function's name and file, and would miss an edit of its callees.
    twin = FunctionType(function.__code__, function.__globals__)
    twin.__qualname__ = f"{function.__name__}_{store.build_key()}"

    @cache
    def dispatcher(types: tuple[Any, ...]) -> Any:
        try:
            return numba.njit(types, nogil=True, cache=True, **options)(twin)
        except Exception:  # no folder can be written, or a file in it is damaged
            return numba.njit(types, nogil=True, **options)(twin)

    def call(*arguments: Any) -> Any:
        with _compiling:  # or each thread would compile for itself
            run = dispatcher(tuple(map(numba.typeof, arguments)))
        return run(*arguments)

    return call
