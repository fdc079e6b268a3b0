"""What a fresh process loads, and how the kernels come to run."""

import math
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali.example import plant, plant_log
from cali.model.kernels.curves import evaluate_curves, interpolate
from cali.model.kernels.elementary import quick_exp, quick_log
from cali.runtime import kernels, machine_code, store

ROOT = Path(cali.__file__).parents[1]
EVALUATE_A_LINE = """
import numpy as np
from cali.model.kernels.curves import evaluate_curves
from cali.runtime.machine_code import on_compiling
out = np.empty((1, 1))
with on_compiling(lambda: print("compiling")):
    evaluate_curves(np.zeros(1), np.array([[[1.0], [2], [0], [0]]] * 2), np.array([3.0]), out)
print(out.item())
"""


def run(code, folder, **environment):
    inherited = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=inherited | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture
def package(tmp_path):
    """A copy with the portable code of one kernel, as a wheel has it, and no machine code."""
    copy = tmp_path / "cali"
    shutil.copytree(ROOT / "cali", copy, ignore=shutil.ignore_patterns("__pyc*", "prebuilt"))
    text = str(machine_code._portable_code("evaluate_curves")).encode()
    store.write(machine_code.portable_name("evaluate_curves"), text, [copy / "runtime/prebuilt"])
    return copy


def test_importing_loads_no_numerical_library():
    code = "import sys, cali; print(*sys.modules)"
    assert {"numpy", "pandas", "numba"}.isdisjoint(run(code, ROOT))


def test_the_command_loads_only_what_it_uses(tmp_path):
    plant(0).frame.head(300).to_csv(tmp_path / "t.csv", index=False)
    code = "import sys, cali.cli\n"
    for command in ("explain t.csv", "fit t.csv", "explain t.csv --model model.cali"):
        code += f"cali.cli.app({command.split()} + ['-q'], standalone_mode=False)\n"
    loaded = run(code + "print(*sys.modules)", tmp_path, PYTHONPATH=str(ROOT))
    assert (tmp_path / "cali-report" / "report.html").exists()
    heavy = {"numba", "sklearn", "matplotlib", "openpyxl"}
    heavy |= {f"scipy.{part}" for part in ("stats", "optimize", "interpolate", "ndimage")}
    assert heavy.isdisjoint(loaded)


@pytest.mark.skipif(sys.platform != "linux", reason="sets the user's cache folder as Linux does")
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_a_read_only_install_works(package, tmp_path, home_is_writable):
    # A file in the folder's place stops even root, whom permissions do not.
    for marker in list(package.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    places = {"HOME": str(home), "XDG_CACHE_HOME": str(home)}

    assert run(EVALUATE_A_LINE, tmp_path, **places) == ["compiling", "7.0"]
    assert run(EVALUATE_A_LINE, tmp_path, **places)[0] == (
        "7.0" if home_is_writable else "compiling"
    )


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:90] + bytes([b[90] ^ 4]) + b[91:]]
)
def test_damaged_machine_code_is_rebuilt(package, tmp_path, damage):
    cache = tmp_path / "cache"
    run(EVALUATE_A_LINE, tmp_path, NUMBA_CACHE_DIR=str(cache))
    (file,) = cache.rglob("*.nbo")
    whole = file.read_bytes()
    file.write_bytes(damage(whole))
    assert run(EVALUATE_A_LINE, tmp_path, NUMBA_CACHE_DIR=str(cache)) == ["compiling", "7.0"]
    assert file.read_bytes() == whole


@pytest.mark.parametrize("prebuilt", [None, b"", b"the code of another LLVM"])
def test_without_usable_portable_code_numba_is_asked_once(tmp_path, monkeypatch, prebuilt):
    name, calls = machine_code.portable_name("interpolate"), []
    text = b"define void @cali_interpolate() { ret void }"  # which every LLVM reads
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(store, "PREBUILT", tmp_path)
    monkeypatch.setattr(machine_code, "_lowered_here", machine_code._lowered_here.__wrapped__)
    monkeypatch.setattr(
        machine_code, "lower_into", lambda folder: calls.append(store.write(name, text, [folder]))
    )
    if prebuilt is not None:
        store.write(name, prebuilt, [tmp_path])
    for _ in range(2):
        assert machine_code._portable_code("interpolate").get_function("cali_interpolate")
    assert calls == [True]


def test_edited_source_gets_no_old_code(package, tmp_path):
    code = "from cali.runtime.machine_code import portable_name as n; print(n('evaluate_curves'))"
    assert run(code, tmp_path) == [machine_code.portable_name("evaluate_curves")]
    with (package / "model/kernels/constants.py").open("a") as file:
        file.write("KNEE = 5.0\n")
    assert run(code, tmp_path) != [machine_code.portable_name("evaluate_curves")]


def test_plain_python_gives_what_machine_code_gives(monkeypatch, chain, chain_edges):
    rng = np.random.default_rng(0)
    table = chain.head(110).assign(side=np.where(chain["a"].head(110) > 0, "up", "down"))
    table["c"] = np.exp(table["c"])
    rows = table.head(31).mask(rng.random((31, 5)) < 0.2)
    rows.loc[3, ["a", "d"]] = 1e200, -50
    log = plant_log(0).frame.select_dtypes(float).iloc[:150, :3]
    fitted = cali.CALIPlus([*chain_edges, ("a", "side")], n_jobs=1).fit(table)

    def results():
        small = cali.explain(table[["a", "c"]].head(100), n_jobs=1)
        of_log = cali.CALITime(n_jobs=1).fit(log).explain(log)
        return [fitted.explain(rows), small, of_log]

    compiled = results()
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(machine_code, "entry_of", None)
    for kernel in kernels.KERNELS:
        monkeypatch.setattr(kernel, "_call", None)
    for ours, theirs in zip(results(), compiled, strict=True):
        pd.testing.assert_frame_equal(ours.kinds, theirs.kinds)
        np.testing.assert_allclose(ours.p_measurement, theirs.p_measurement, atol=0.01)


def test_a_kernel_takes_arrays_of_any_layout_and_refuses_other_shapes():
    out, gaps = np.zeros((2, 3)).T, np.empty(3)
    interpolate(
        np.arange(3), np.array([0.0, 10, 40]), np.array([2, 1.5, 0.5])[::-1], out[::-1, 1], gaps
    )
    assert out.tolist() == [[0, 40], [0, 25], [0, 5]]
    with pytest.raises(TypeError, match="takes 3 dimensions, not 1"):
        evaluate_curves(gaps, gaps, gaps, out)
    assert pickle.loads(pickle.dumps(interpolate)) is interpolate


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(-699, 699))
def test_the_quick_functions_have_eleven_digits(x):
    assert quick_exp(x) == pytest.approx(math.exp(x), rel=1e-11, abs=0)
    assert quick_log(math.exp(x)) == pytest.approx(x, abs=1e-11)
