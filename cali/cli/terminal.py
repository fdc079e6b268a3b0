"""Talking to the user: progress, notes, errors and exit codes."""

import io
import os
import signal
import sys
import threading
import traceback
import unicodedata
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import typer

from cali.errors import InputError

FAILED, BAD_INPUT, FINDINGS, INTERRUPTED, OUTPUT_CLOSED = 1, 2, 3, 130, 141
_FOR_PROGRAMMERS = (DeprecationWarning, PendingDeprecationWarning, FutureWarning, ResourceWarning)
_DIRECTION_MARKS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in ("Cc", "Cs") or character in _DIRECTION_MARKS
        else character
        for character in text
    )


class Terminal:
    """Results go to standard output unless that carries data; all else goes to standard error."""

    def __init__(self, quiet: bool, output_is_data: bool) -> None:
        from rich.console import Console

        plain: dict[str, Any] = {"markup": False, "emoji": False, "highlight": False}
        self._messages = Console(stderr=True, **plain)
        self._results = self._messages if output_is_data else Console(**plain)
        self._quiet = quiet
        self.warnings: list[str] = []
        self.after_error = ""
        for console in (self._messages, self._results):
            console.on_broken_pipe = _raise_broken_pipe  # type: ignore[method-assign]

    def say(self, text: str = "", style: str | None = None) -> None:
        if not self._quiet:
            _show(self._results, text, style)

    def progress(self, text: str) -> None:
        if not self._quiet:
            _show(self._messages, text, "dim")

    def note(self, text: str) -> None:
        _show(self._messages, f"Note: {text}", None)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            _show(self._messages, f"Warning: {text}", "yellow")

    def error(self, text: str) -> None:
        _show(self._messages, f"Error: {text}", "red")
        if self.after_error:
            self.note(self.after_error)

    @contextmanager
    def step(self, text: str, writes: bool = False) -> Iterator[None]:
        """Show a step. Compiled code ignores Ctrl-C, so a step that writes nothing just quits."""
        from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

        self.progress(f"{text} ...")
        clock = Progress(
            SpinnerColumn(),
            TimeElapsedColumn(),
            console=self._messages,
            transient=True,
            redirect_stdout=False,
        )
        clock.add_task("")
        shown = self._messages.is_terminal and not self._quiet
        with clock if shown else nullcontext(), nullcontext() if writes else _on_ctrl_c(self._quit):
            yield

    def _quit(self, *_: Any) -> None:
        if self._messages.is_terminal:
            os.write(2, b"\x1b[?25h\n")  # the spinner hid the cursor
        os._exit(INTERRUPTED)


@contextmanager
def session(quiet: bool = False, output_is_data: bool = False) -> Iterator[Terminal]:
    """Run a command, and turn whatever ends it into a message and an exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    terminal = Terminal(quiet, output_is_data)

    def show_warning(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if not issubclass(category, _FOR_PROGRAMMERS):
            terminal.warn(str(message))

    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            yield terminal
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes at exit
        raise typer.Exit(OUTPUT_CLOSED) from None
    except Exception as error:
        raise typer.Exit(_report(error, terminal)) from None


def write_output(content: bytes) -> None:
    """An unbuffered stream may take only a part at a time."""
    rest = memoryview(content)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


def _report(error: Exception, terminal: Terminal) -> int:
    if isinstance(error, InputError):
        terminal.error(str(error))
        return BAD_INPUT
    if isinstance(error, OSError):
        terminal.error(f"{error.filename or 'Writing failed'}: {error.strerror or error}.")
        return BAD_INPUT
    if isinstance(error, MemoryError):
        terminal.error("Out of memory. Use 'cali fit' on a part, then 'explain --model' on each.")
        return FAILED
    if os.environ.get("CALI_DEBUG"):
        traceback.print_exception(error)
    terminal.error(
        f"cali failed unexpectedly ({type(error).__name__}: {error}). This is a bug; "
        "set CALI_DEBUG=1 to see where it happened."
    )
    return FAILED


def _show(console: Any, text: str, style: str | None) -> None:
    console.print(printable(text), style=style, soft_wrap=not console.is_terminal)


def _raise_broken_pipe() -> None:
    raise BrokenPipeError


@contextmanager
def _on_ctrl_c(handler: Callable[..., None]) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not usual or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
