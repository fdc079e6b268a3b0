"""Running Python in a process of its own, and what that took."""

import math
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import perf_counter

from experiments.running.workers import ONE_THREAD
from experiments.speed.trial import Measured, own_peak_megabytes
from experiments.tracking.provenance import ROOT

WATCH_SECONDS = 0.02


class ProcessError(Exception):
    """A timed process did not end well."""


def run_python(
    arguments: Sequence[str], folder: Path, *, inside: bool = False, **variables: str
) -> Measured:
    """Run this interpreter without limits on its threads; if `inside`, in the folder of its log."""
    environment = {name: value for name, value in os.environ.items() if name not in ONE_THREAD}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    paths = filter(None, [str(ROOT), environment.get("PYTHONPATH")])
    environment |= {"PYTHONPATH": os.pathsep.join(paths), **variables}
    log, peaks, ended = folder / "log", [math.nan], threading.Event()

    def watch(pid: int) -> None:
        while not ended.wait(WATCH_SECONDS):
            with suppress(OSError):  # it has just ended, or this is not Linux
                peaks.append(own_peak_megabytes(Path(f"/proc/{pid}/status")))

    with log.open("wb") as output:
        command, started = [sys.executable, *arguments], perf_counter()
        with subprocess.Popen(
            command, stdout=output, stderr=output, env=environment, cwd=folder if inside else None
        ) as process:
            threading.Thread(target=watch, args=[process.pid], daemon=True).start()
            try:
                status = process.wait()
            finally:
                seconds = perf_counter() - started
                ended.set()
    if status:
        raise ProcessError(
            f"{log.read_text(errors='replace')}The process ended with status {status}."
        )
    return Measured(seconds, max(peaks[1:], default=None))
