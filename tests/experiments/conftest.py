import os
import pickle
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest

from experiments.commands.bench import main

ROOT = Path(__file__).parents[2]
OUTSIDE = Path(__file__).parent / "outside"


def private_to_hydra(name):
    """None if it is gone. The tests use these only to be quicker, and pass without them."""
    try:
        return resolve_name(f"hydra._internal.{name}")
    except (ImportError, AttributeError):
        return None


@pytest.fixture(scope="session", autouse=True)
def parse_each_packaged_config_once():
    name = "core_plugins.importlib_resources_config_source.ImportlibResourcesConfigSource"
    parse, parsed = private_to_hydra(f"{name}.load_config"), {}

    def load_config(source, config_path):
        key = source.provider, source.path, config_path
        if key not in parsed:
            parsed[key] = pickle.dumps(parse(source, config_path))  # Hydra edits what it is given
        return pickle.loads(parsed[key])

    with pytest.MonkeyPatch.context() as patch:
        if parse:
            patch.setattr(private_to_hydra(name), "load_config", load_config)
        yield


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
    # Hydra composes each config one more time to see whether it sets hydra.mode. None does.
    if private_to_hydra("hydra.Hydra.get_mode"):
        monkeypatch.setattr(private_to_hydra("hydra.Hydra"), "get_mode", lambda *_, **__: None)

    def run(*overrides):
        monkeypatch.setattr(sys, "argv", command(*overrides))
        try:
            main()
        except SystemExit as stop:
            return stop.code
        return 0

    return run
