"""Telling whoever asked how far a fit has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from cali.errors import InputError

Listener = Callable[[str, int, int], None]  # the stage, its steps done, and all its steps
Progress = Listener | bool

FITTING = "Fitting the mechanisms"

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: str, done: int, total: int) -> None:
    if listener := _listener.get():
        listener(stage, done, total)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """A stage of one step."""
    report(name, 0, 1)
    yield
    report(name, 1, 1)


@contextmanager
def reporting(progress: Progress) -> Iterator[None]:
    """Send this thread's reports to a function, or with True to bars on standard error."""
    if not isinstance(progress, bool) and not callable(progress):
        raise InputError(f"progress takes True or a function, not {progress!r}.")
    if progress is False:
        yield
    elif progress is True:
        with _bars() as listener, reporting(listener):
            yield
    else:
        token = _listener.set(progress)
        try:
            yield
        finally:
            _listener.reset(token)


@contextmanager
def _bars() -> Iterator[Listener]:
    from rich import progress
    from rich.console import Console

    columns = "{task.description}", progress.BarColumn(), progress.TimeElapsedColumn()
    with progress.Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bars:
        tasks: dict[str, progress.TaskID] = {}

        def show(stage: str, done: int, total: int) -> None:
            if stage not in tasks:
                tasks[stage] = bars.add_task(stage, total=total)
            bars.update(tasks[stage], completed=done, total=total)

        yield show
