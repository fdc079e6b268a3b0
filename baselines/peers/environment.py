"""A peer's own environment, and requests to a script that runs in it."""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

CHECKOUT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Environment:
    """Where a peer is installed.

    Parameters
    ----------
    name, package : str
        What messages call the peer, and what must be installed.
    target : str
        `make TARGET` creates the environment.
    variable : str
        The environment variable that names another interpreter.
    script : str
        The file that answers requests, through `serving.serve`.
    """

    name: str
    package: str
    target: str
    variable: str
    script: str

    @property
    def default_folder(self) -> Path:
        return CHECKOUT / f".venv-{self.target}"

    @property
    def python(self) -> Path:
        inside = "Scripts/python.exe" if sys.platform == "win32" else "bin/python"
        chosen = os.environ.get(self.variable) or self.default_folder / inside
        return Path(chosen).expanduser().absolute()

    def why_unavailable(self) -> str | None:
        if self.python.is_file():
            return None
        return (
            f"{self.name} has no interpreter at {self.python}. Run `make {self.target}` in a "
            f"checkout, or set {self.variable} to a Python that has {self.package}."
        )

    def check(self) -> None:
        if reason := self.why_unavailable():
            raise FileNotFoundError(reason)

    def ask(self, request: dict[str, Any]) -> Any:
        self.check()
        process = _interpreter(self.python, self.script)
        assert process.stdin and process.stdout
        line = ""
        try:
            with suppress(OSError):  # a dead interpreter; on Windows no BrokenPipeError
                process.stdin.write(json.dumps(request) + "\n")
                process.stdin.flush()
                line = process.stdout.readline()
        finally:
            if not line:  # also after an interrupt, or the next request would get this one's answer
                process.kill()
                _interpreter.cache_clear()
        if not line:
            raise RuntimeError(
                f"{self.python} ended with status {process.wait()} before it answered."
            )
        reply = json.loads(line)
        if "error" in reply:
            raise RuntimeError(f"{self.name} failed in {self.python}:\n{reply['error']}")
        return reply["answer"]


def global_seed(seed: int) -> int:
    """A task's seed in the 32 bits that NumPy's global generator takes."""
    return int(np.random.SeedSequence(seed).generate_state(1)[0])


@cache
def _interpreter(python: Path, script: str) -> subprocess.Popen[str]:
    """Kept until this process ends, so that only the first request waits for the imports."""
    # Without PYTHONPATH and, by -P, the script's folder, no module of ours shadows the peer's.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    process = subprocess.Popen(
        [python, "-P", script],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=environment | {"PYTHONHASHSEED": "0"},
    )
    atexit.register(process.communicate)  # the end of its input ends it
    return process
