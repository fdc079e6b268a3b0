"""Ending a command that has no end of its own."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import typer


class _Stopped(BaseException):
    pass


class Stop:
    """Ctrl-C and SIGTERM end the command at once; but a first one waits for a `deferred` step."""

    def __init__(self) -> None:
        self._is_deferred, self._signal = False, 0

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        before = {it: signal.signal(it, self._handle) for it in numbers}
        try:
            yield
        except _Stopped:
            raise typer.Exit(128 + self._signal) from None
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    @contextmanager
    def deferred(self) -> Iterator[None]:
        self._is_deferred = True
        yield
        self._is_deferred = False
        if self._signal:
            raise _Stopped

    def _handle(self, number: int, _: Any) -> None:
        is_first, self._signal = not self._signal, number
        if not (self._is_deferred and is_first):
            raise _Stopped
