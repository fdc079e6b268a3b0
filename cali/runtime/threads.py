"""Spreading work over threads. The kernels release the interpreter's lock."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

from cali.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

CELLS_PER_CHUNK = 60_000
FEWEST_CELLS_PER_THREAD = 3_000

_n_cores = cache(cpu_count)
_blas = cache(ThreadpoolController)


def thread_count(n_jobs: Any) -> int:
    """As in scikit-learn: None is one, -1 every core, -2 all but one."""
    if n_jobs is None:
        return 1
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InputError(f"n_jobs must be a number of threads, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs) if int(n_jobs) > 0 else max(_n_cores() + 1 + int(n_jobs), 1)


def serial_blas() -> AbstractContextManager[Any]:
    """The fit's matrices are small: BLAS threads would slow it, and change its rounding."""
    return _blas().limit(limits=1)


def map_threads(
    function: Callable[[Item], Result], items: Sequence[Item], n_threads: int
) -> Iterator[Result]:
    """Yield the function's results in the order of the items."""
    if n_threads == 1 or len(items) < 2:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(n_threads)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)  # an interrupt need not wait for the whole table


def map_chunks(
    function: Callable[[slice], Result], shape: tuple[int, ...], n_threads: int
) -> Iterator[Result]:
    """Apply a function to consecutive slices of a table's rows; to one empty slice if none."""
    n_rows, n_columns = shape
    size = CELLS_PER_CHUNK // n_columns
    if n_threads > 1:
        size = min(size, max(-(-n_rows // (2 * n_threads)), FEWEST_CELLS_PER_THREAD // n_columns))
    size = max(size, 1)
    chunks = [slice(start, start + size) for start in range(0, max(n_rows, 1), size)]
    return map_threads(function, chunks, n_threads)
