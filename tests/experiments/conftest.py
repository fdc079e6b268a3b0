import os
import sys
from pathlib import Path

import pytest

from experiments.cli import main

ROOT = Path(__file__).parents[2]
OUTSIDE = Path(__file__).parent / "outside"


@pytest.fixture
def journal(tmp_path, monkeypatch):
    """Makes the toy methods importable, and gives the file in which they note their work."""
    monkeypatch.syspath_prepend(OUTSIDE)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(ROOT), str(OUTSIDE)]))
    path = tmp_path / "journal"
    path.touch()
    monkeypatch.setenv("TOY_JOURNAL", str(path))
    return path


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def command(out, journal):
    """The arguments of a small toy run, with `key=value` overrides replacing their defaults."""

    def arguments(*overrides):
        defaults = f"experiment=toy profile=smoke seeds=2 workers=0 track=false output_dir={out}"
        merged = {item.partition("=")[0]: item for item in [*defaults.split(), *overrides]}
        return [str(ROOT / "run.py"), "--config-dir", str(OUTSIDE / "conf"), *merged.values()]

    return arguments


@pytest.fixture
def bench(command, monkeypatch):
    """Runs the command line in this process and returns its exit status."""

    def run(*overrides):
        monkeypatch.setattr(sys, "argv", command(*overrides))
        try:
            main()
        except SystemExit as stop:
            return stop.code
        return 0

    return run
