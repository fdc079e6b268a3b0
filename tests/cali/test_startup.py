"""What a fresh process loads, and where compiled code goes."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cali

EVALUATE_A_LINE = """
import numpy as np
from cali.model.kernels.curves import evaluate_curves
from cali.model.splines import evaluate
print(evaluate(np.zeros(1), np.array([[1.0, 2, 0, 0]] * 2), np.array([3.0]))[0])
print(evaluate_curves.stats.cache_path)
"""


def run(code, folder, **environment):
    inherited = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_importing_loads_no_numerical_library():
    code = "import sys, cali; print(*sys.modules)"
    assert {"numpy", "pandas", "numba"}.isdisjoint(run(code, Path(cali.__file__).parents[1]))


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder as Linux does")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_read_only_install_works(tmp_path, home_is_writable):
    package = tmp_path / "cali"
    shutil.copytree(Path(cali.__file__).parent, package, ignore=shutil.ignore_patterns("__pyc*"))
    # A file in the folder's place stops even root, whom permissions do not.
    for marker in list(package.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()

    value, cache = run(EVALUATE_A_LINE, tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home))

    assert float(value) == 7
    assert cache.startswith(str(home)) if home_is_writable else cache == "None"
