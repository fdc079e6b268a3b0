"""Timing a step's own work."""

import builtins
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import Any


class Stopwatch:
    """Times a `with` block, less its pauses and its import statements.

    Libraries import much of themselves on first use. With torch that takes longer than training,
    and it would be charged to whichever unit a worker happened to get first.
    """

    def __enter__(self) -> "Stopwatch":
        self.seconds = 0.0
        self._running = True
        self._thread = threading.get_ident()
        self._import = builtins.__import__
        builtins.__import__ = self._untimed_import
        self._started = perf_counter()
        return self

    def __exit__(self, *exception: object) -> None:
        self.seconds += perf_counter() - self._started
        self._running = False
        builtins.__import__ = self._import

    @contextmanager
    def paused(self) -> Iterator[None]:
        if not self._running or threading.get_ident() != self._thread:
            yield
            return
        self._running = False
        left = perf_counter()
        try:
            yield
        finally:
            self.seconds -= perf_counter() - left
            self._running = True

    def _untimed_import(self, *args: Any, **kwargs: Any) -> Any:
        with self.paused():
            return self._import(*args, **kwargs)
