"""Marking Python functions as kernels, and calling their machine code."""

from __future__ import annotations

import struct
import threading
import warnings
from collections.abc import Callable, Sequence
from functools import update_wrapper
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

from cali.runtime import store
from cali.runtime.contracts import Contract, parameters_of
from cali.runtime.signatures import (
    flattened,
    grouped,
    leaves_of,
    overlaps_itself,
    parts_of,
    view_of,
    word_format,
)

Function = TypeVar("Function", bound=Callable[..., Any])
Call = Callable[[list[Any], list[Any]], Any]  # of the flattened arguments, and of their words

KERNELS: list[Kernel] = []
CALLEES: dict[Callable[..., Any], dict[str, Any]] = {}  # with numba's options for each
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"arcp", "contract", "nsz"},  # infinities and NaN keep their meaning
}
INDEX_CHECK = "_indices"  # ends the name of the machine code that checks a kernel's indices

_loading = threading.Lock()
_failures: list[str] = []  # after one, our own chain is not tried again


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


def takes(
    reads: str = "",
    *,
    writes: str = "",
    given: Sequence[str] = (),
    indices: Sequence[Callable[..., bool]] = (),
) -> Callable[[Function], Function]:
    """Declare, below `@kernel`, what is checked before each call.

    Parameters
    ----------
    reads, writes : such as "knots[n] curves[n + 1, 4, _] work.lines[>= n]"
        The shape of every array. A size that stands alone gets its name there; `_` is any size.
    given
        Conditions on these sizes and on the arguments that are numbers.
    indices
        `inner` functions that say whether the arrays' contents can serve as indices. Each takes
        some of the kernel's arguments, by name, and may rely on the shapes and on those before it.
    """

    def declare(function: Function) -> Function:
        vars(function)["contract"] = Contract(reads, writes, given, indices)
        return function

    return declare


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It allocates nothing, and returns a float or nothing.

    Its annotations, from `signatures`, fix its one specialisation. `takes` gives its shapes.
    """
    KERNELS.append(Kernel(function))
    return cast(Function, KERNELS[-1])


class Kernel:
    """Runs without the interpreter's lock; under `NUMBA_DISABLE_JIT=1`, as plain Python."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.py_func, self.name = function, function.__name__
        self.contract: Contract = vars(function).get("contract", Contract())
        self.leaves = leaves_of(function)
        self.contract.shapes(self.name, self.leaves)
        self._call: Call | None = None

    def __call__(self, *arguments: Any) -> Any:
        call = self._call or self._load()
        values, words, copies = flattened(arguments), [], []
        for (at, name, dtype, ndim), value in zip(self._slots, values, strict=True):
            if not ndim:
                words.append(value)
                continue
            is_ready = type(value) is np.ndarray and value.ndim == ndim and value.flags.carray
            if not (is_ready and (value.dtype is dtype or value.dtype == dtype)):
                values[at] = self._laid_out(name, value)
                if name in self._written:
                    copies.append((value, values[at]))
                value = values[at]
            words += (value.ctypes.data, *value.shape)
        if problem := self._check_sizes(*words):
            self._refuse(problem)
        result = call(values, words)
        for original, copy in copies:
            original[...] = copy
        return result

    def __reduce__(self) -> str:
        return self.name

    def _laid_out(self, name: str, value: Any) -> np.ndarray:
        """In C order, aligned, and of the declared type."""
        leaf = self.leaves[name]
        if np.ndim(value) != leaf.ndim or not isinstance(value, np.ndarray):
            raise TypeError(
                f"{self.name} takes {leaf.ndim} dimensions, not {np.ndim(value)}, "
                f"in an array for {name}."
            )
        is_written = name in self._written
        fits = value.dtype.names == leaf.dtype.names and (
            value.dtype.kind == leaf.dtype.kind
            or (not is_written and np.can_cast(value.dtype, leaf.dtype, "same_kind"))
        )
        if not fits:
            self._refuse(f"{name} holds {value.dtype}, but needs {leaf.dtype}")
        if is_written and not value.flags.writeable:
            self._refuse(f"{name} is read-only")
        if is_written and overlaps_itself(value):
            self._refuse(f"the cells of {name} share memory")
        return np.require(value, leaf.dtype, ["C", "A", "E"])

    def _refuse(self, problem: str) -> NoReturn:
        raise ValueError(
            f"The kernel {self.name} cannot run: {problem}. "
            "If you changed an array of a fitted model, fit or load the model again."
        )

    def _refuse_indices(self, check: Callable[..., bool]) -> NoReturn:
        claim = check.__name__.strip("_").replace("_", " ")
        self._refuse(f"it is not true that {claim}")

    def _load(self) -> Call:
        with _loading:
            if self._call is None:
                self._slots = [
                    (at, name, getattr(leaf, "dtype", None), getattr(leaf, "ndim", 0))
                    for at, (name, leaf) in enumerate(self.leaves.items())
                ]
                self._written = self.contract.written
                self._check_sizes = self.contract.size_check(self.name, self.leaves)
                self._call = self._best_available()
            return self._call

    def _best_available(self) -> Call:
        if store.is_set("NUMBA_DISABLE_JIT"):
            return self._by_objects(lambda function: np.errstate(all="ignore")(function))
        if not _failures:
            try:
                return self._by_words()
            except Exception as error:
                _failures.append(reason := str(error).strip().rpartition("\n")[2])
                warnings.warn(
                    "CALI cannot prepare its own machine code here, so numba compiles it instead. "
                    f"The first use can take minutes. ({type(error).__name__}: {reason})",
                    RuntimeWarning,
                    stacklevel=4,
                )
        from cali.runtime.fallback import compiled

        return self._by_objects(lambda function: compiled(function, OPTIONS, CALLEES))

    def _by_words(self) -> Call:
        from cali.runtime.machine_code import entry_of

        entry, checks = entry_of(self.name), self.contract.indices
        first_failed = entry_of(self.name + INDEX_CHECK, brief=True) if checks else None
        pack = struct.Struct(word_format(self.leaves.values())).pack

        def call(values: list[Any], words: list[Any]) -> float:
            packed = pack(*words)  # read as addresses, as integers and as floats
            if first_failed and (failed := first_failed(packed, packed, packed)):
                self._refuse_indices(checks[int(failed) - 1])
            return entry(packed, packed, packed)

        return call

    def _by_objects(self, prepare: Callable[[Callable[..., Any]], Callable[..., Any]]) -> Call:
        run, parts = prepare(self.py_func), parts_of(self.py_func)
        checks = [(it, prepare(it), parameters_of(it)) for it in self.contract.indices]

        def call(values: list[Any], words: list[Any]) -> Any:
            typed = (
                leaf(value) if leaf in (int, float) else view_of(value, leaf, name in self._written)
                for (name, leaf), value in zip(self.leaves.items(), values, strict=True)
            )
            arguments = grouped(parts, typed)
            for check, holds, names in checks:
                if not holds(*(arguments[name] for name in names)):
                    self._refuse_indices(check)
            return run(*arguments.values())

        return call
