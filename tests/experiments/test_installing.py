"""The lower bounds, and Windows as far as it can be simulated."""

import shutil
import subprocess
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from baselines.localization import dowhy_gcm
from baselines.peers import environment
from experiments.commands.lower_bounds import pins
from experiments.results.publish import _without_folders
from experiments.running import workers

ROOT = Path(__file__).parents[2]
WINDOWS = SimpleNamespace(platform="win32")


def test_every_dependency_is_pinned_to_its_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert len(pins(project)) > len(project["dependencies"])
    extras = {"bench": ["b[x]>=2.1,<3"], "dev": ["c", "d>=4"]}
    assert pins({"dependencies": ["a>=1"], "optional-dependencies": extras}) == [
        "a==1",
        "b==2.1",
        "d==4",
    ]
    with pytest.raises(ValueError, match="a has no lower bound"):
        pins({"dependencies": ["a"], "optional-dependencies": {}})


def test_a_worker_on_windows_takes_its_pipe_for_no_descriptor(monkeypatch):
    monkeypatch.setattr(workers, "sys", WINDOWS)
    monkeypatch.setattr(workers, "signal", Mock())
    pipe = Mock(fileno=lambda: 1 << 20, recv_bytes=Mock(side_effect=[b"no unit", EOFError]))
    workers._serve(pipe, None)
    assert isinstance(pipe.send.call_args.args[0], workers.Failure)


def test_dowhy_is_looked_for_in_scripts(monkeypatch):
    monkeypatch.delenv(dowhy_gcm.PYTHON_VARIABLE, raising=False)
    monkeypatch.setattr(environment, "sys", WINDOWS)
    assert dowhy_gcm.ENVIRONMENT.python.parts[-3:] == (".venv-dowhy", "Scripts", "python.exe")


@pytest.mark.skipif(not shutil.which("make"), reason="needs make")
def test_make_uses_scripts_on_windows():
    targets = ["run", "paper", "figures", "test", "test-lowest", "lint", "dowhy", "authors"]
    command = ["make", "--dry-run", "--always-make", "OS=Windows_NT", *targets]
    recipes = subprocess.check_output(
        command, cwd=ROOT, text=True, env={"PATH": str(Path(shutil.which("make")).parent)}
    )
    assert "/Scripts/python" in recipes and "/bin/" not in recipes


def test_windows_folders_are_not_published():
    paths = [r"C:\Users\ann\a.csv", r"\\share\ann\b.csv", "C:/ann/c.csv", r"$\alpha$"]
    assert _without_folders(paths) == ["a.csv", "b.csv", "c.csv", r"$\alpha$"]
