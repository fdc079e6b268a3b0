"""What `cali watch` does."""

from __future__ import annotations

import json
import select
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import Any

from cali.cli.asked import Asked
from cali.cli.destinations import check_destination
from cali.cli.like_model import levels_of_model
from cali.cli.options import Choice, Fitting, Learning, Reading, Timing
from cali.cli.stopping import Stop
from cali.cli.terminal import Terminal, printable, write_output
from cali.errors import InputError
from cali.io.models.estimators import WITHOUT_SKLEARN, load
from cali.runtime.machine_code import on_compiling
from cali.watch.events import Event
from cali.watch.loop import Loop
from cali.watch.sources import GrowingFile, Pipe
from cali.watch.state import StateFile
from cali.watch.watcher import Watcher

POLL_SECONDS = 0.2  # seconds between two looks at a file


def watch_log(
    log: Path,
    model: Path,
    state: Path | None,
    once: bool,
    timing: Timing,
    reading: Reading,
    terminal: Terminal,
    stop: Stop,
) -> None:
    def warn(text: str) -> None:
        terminal.warn(text)
        terminal.warnings.clear()  # a watch has no end

    request = Asked(log, None, model, Choice(), Fitting(), Learning(), reading, timing=timing)
    with ExitStack() as stack:
        stack.enter_context(
            on_compiling(_once(terminal.progress, "Compiling for this machine ..."))
        )
        saved = None if state is None else _state_file(state, request)
        if saved:
            stack.enter_context(saved.locked())
        options = request.read_options
        watcher = Watcher(
            _log_model(request), options, warn, timing.time, timing.series, timing.time_zone
        )
        source = stack.enter_context(closing(_source(log, options.encoding, warn, stack)))
        loop = Loop(source, watcher, saved, _print, warn, stop.deferred)
        loop.resume()
        if isinstance(source, GrowingFile) and not log.exists():
            if once and saved is None:
                raise InputError(f"There is no file {log}.")
            terminal.note(f"There is no file {log} yet.")
        while loop.catch_up(once):
            _pause(POLL_SECONDS * isinstance(source, GrowingFile))


def _log_model(request: Asked) -> Any:
    assert request.model
    model = load(request.model, methods=WITHOUT_SKLEARN)
    if model.saved_as != "cali_time":
        raise InputError(
            f"{request.model} is the model of a table, whose rows have no episodes. Fit a log's "
            "model with 'cali fit --time NAME', or use 'cali explain --model'."
        )
    levels_of_model(request, model)
    timing, plant = request.timing, model.plant_
    for option, given, axis, known in (
        ("--time", timing.time, "time", plant.time),
        ("--time-zone", timing.time_zone, "time", plant.time),
        ("--series", timing.series, "series", plant.series),
    ):
        if given is not None and known is None:
            raise InputError(f"The model has no {axis} column. Leave {option} out.")
    return model


def _state_file(path: Path, request: Asked) -> StateFile:
    try:
        check_destination(path, [request.data, request.model])
    except InputError as error:
        raise InputError(str(error).replace("--out", "--state")) from error
    if path.resolve() == request.data.resolve():  # which may not exist yet
        raise InputError(f"{path} is the log. Change --state.")
    return StateFile(path)


def _source(
    log: Path, encoding: str | None, warn: Callable[[str], None], stack: ExitStack
) -> GrowingFile | Pipe:
    if str(log) == "-":
        return Pipe("standard input", sys.stdin.buffer, encoding)
    if log.is_fifo() or log.is_char_device():
        return Pipe(str(log), stack.enter_context(log.open("rb")), encoding)
    if log.is_dir():
        raise InputError(f"{log} is a folder. Name the log's file.")
    return GrowingFile(log, encoding, warn)


def _print(event: Event) -> None:
    if not sys.stdout.isatty():
        write_output(json.dumps(event, allow_nan=False).encode() + b"\n")
        return
    start, end = (str(event[it]).replace("T", " ") for it in ("start", "end"))
    when = f"since {start}" if event["event"] == "opened" else f"{start} to {end}"
    line = printable(f"{event['event']} {event['id']}  {when}  {event['sentence']}")
    sys.stdout.write(line + "\n")
    sys.stdout.flush()


def _pause(seconds: float) -> None:
    """Or end, if nobody reads the events any more."""
    if sys.platform == "linux":
        with suppress(ValueError):  # the output is no file of the system's
            output = select.poll()
            output.register(sys.stdout, select.POLLERR)
            if output.poll(0):
                raise BrokenPipeError
    time.sleep(seconds)


def _once(say: Callable[[str], None], text: str) -> Callable[[], None]:
    left = [text]
    return lambda: say(left.pop()) if left else None
