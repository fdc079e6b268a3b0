"""Kernels with bounds checks, on other versions and systems, and when compiling goes wrong."""

import os
import shutil
import signal
import subprocess
import sys
import warnings
from pathlib import Path

import llvmlite.binding as llvm
import numpy as np
import pytest

from cali.runtime import kernels, machine_code, older_llvm, store
from cali.series.kernels.mixture import NO_TABLE, TERM, find_terms
from cali.series.kernels.trailing import smooth

ROOT = store.PACKAGE.parent
TOY = """
from cali.runtime.kernels import inner, kernel, takes
from cali.runtime.signatures import Vector

@inner
def _at(x, i):
    return x[i]

@kernel
@takes("x[_]")
def pick(x: Vector, i: int) -> float:
    return _at(x, i)
"""
PICK = """
import numpy as np
from cali.toy.kernels.pick import pick
for i in (1, 2):
    try:
        print(pick(np.arange(5.0)[:2], i))
    except IndexError:
        print("caught")
"""


@pytest.fixture
def toy(tmp_path):
    """Runs Python beside a package of the runtime and one kernel, which can overrun its array."""
    ignored = shutil.ignore_patterns("__pyc*", "prebuilt")
    shutil.copytree(store.PACKAGE / "runtime", tmp_path / "cali/runtime", ignore=ignored)
    shutil.copy(store.PACKAGE / "arrays.py", tmp_path / "cali")
    shutil.copy(ROOT / "setup.py", tmp_path)
    (tmp_path / "cali/__init__.py").touch()
    (tmp_path / "cali/toy/kernels").mkdir(parents=True)
    (tmp_path / "cali/toy/kernels/pick.py").write_text(TOY)

    def run(*arguments, bounds="0"):
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "CALI_CHECK_BOUNDS": bounds}
        command, environment = [sys.executable, *arguments], os.environ | settings
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split(), done.stderr

    return run


def test_bounds_checks_catch_an_overrun_and_have_their_own_cache(toy):
    assert toy("-c", PICK) == (["1.0", "2.0"], "")
    assert toy("-c", PICK, bounds="1") == (["1.0", "caught"], "")


def test_without_numbas_internals_the_package_builds_and_runs(toy, tmp_path):
    pytest.importorskip("setuptools")  # environments lack it from Python 3.12
    (tmp_path / "cali/runtime/references.py").write_text("from numba.core import gone")
    assert "compiled on first use instead" in toy("setup.py", "build_py")[1]
    printed, warned = toy("-c", PICK, bounds="1")
    assert printed == ["1.0", "caught"]
    assert warned.count("numba compiles it instead") == 1 and "gone" in warned


def results():
    out = np.empty((2, 3))
    smooth(np.arange(6.0).reshape(2, 3), 0.3, np.ones(2), out)
    return out


@pytest.fixture(scope="module")
def numba_cache(tmp_path_factory):
    return str(tmp_path_factory.mktemp("numba"))


@pytest.fixture
def uncompiled(monkeypatch, tmp_path, numba_cache):
    """The results of machine code, of which only the portable form is then left."""
    expected = results()
    text = str(machine_code._portable_code("smooth")).encode()
    store.write(machine_code.portable_name("smooth"), text, [tmp_path])
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr("numba.config.CACHE_DIR", numba_cache)
    monkeypatch.setattr(store, "PREBUILT", tmp_path)
    monkeypatch.setattr(machine_code, "_lowered_here", machine_code._lowered_here.__wrapped__)
    monkeypatch.setattr(kernels, "_failures", [])
    monkeypatch.setattr(smooth, "_call", None)
    return expected


def fail(*arguments, **options):
    raise AttributeError("no such thing")


def ending_with(code):
    return lambda *_, **__: subprocess.CompletedProcess([], code, b"", b"")


@pytest.mark.parametrize(
    ("owner", "step", "broken"),
    [
        (subprocess, "run", ending_with(-11)),
        (subprocess, "run", fail),
        (machine_code, "optimise", fail),
        (machine_code, "target_machine", fail),
        (machine_code, "_require_symbols", fail),
        (machine_code, "_engine", fail),
        (machine_code, "symbol_of", lambda kernel: "absent"),
    ],
)
def test_after_any_failed_step_numba_gives_the_same(uncompiled, monkeypatch, owner, step, broken):
    monkeypatch.setattr(owner, step, broken)
    if owner is subprocess:
        monkeypatch.setattr(store, "PREBUILT", Path("absent"))
    with pytest.warns(RuntimeWarning, match="numba compiles it instead") as caught:
        np.testing.assert_allclose(results(), uncompiled, rtol=1e-14)
        monkeypatch.setattr(smooth, "_call", None)
        results()
    assert len(caught) == 1


def test_the_fallback_checks_indices_too(uncompiled, monkeypatch):
    monkeypatch.setattr(kernels, "_failures", ["an earlier one"])
    monkeypatch.setattr(find_terms, "_call", None)
    terms = np.array([(1, 0, 1, NO_TABLE, 0)], TERM)
    with pytest.raises(ValueError, match="not true that the terms fit the signals"):
        find_terms(terms, np.zeros(0), np.zeros((1, 3)), 0, np.empty((1, 3)))


def test_a_function_that_cannot_be_linked_is_noticed_in_time():
    machine_code._require_symbols(llvm.parse_assembly("declare double @log1p(double)"))
    with pytest.raises(RuntimeError, match="no_such_function cannot be linked"):
        machine_code._require_symbols(llvm.parse_assembly("declare void @no_such_function()"))


def interrupt(*arguments, **options):
    raise KeyboardInterrupt


@pytest.mark.parametrize("run", [interrupt, ending_with(-signal.SIGINT)])
def test_an_interrupt_is_no_failure(uncompiled, monkeypatch, run):
    with monkeypatch.context() as patch, warnings.catch_warnings(action="error"):
        patch.setattr(subprocess, "run", run)
        patch.setattr(store, "PREBUILT", Path("absent"))
        with pytest.raises(KeyboardInterrupt):
            results()
    assert np.array_equal(results(), uncompiled) and not kernels._failures


def test_an_update_of_macos_keeps_the_compiled_code(monkeypatch):
    def name_on(triple):
        monkeypatch.setattr(llvm, "get_process_triple", lambda: triple)
        return machine_code.portable_name("smooth")

    assert name_on("arm64-apple-darwin23.6.0") == name_on("arm64-apple-darwin24.1.0")
    others = "x86_64-apple-darwin24.1.0", "arm64-apple-darwin24.1.0", "arm64-unknown-linux-gnu"
    assert len(set(map(name_on, others))) == 3


def test_code_from_a_newer_llvm_is_read_without_its_hints_or_refused_quietly(capfd):
    newer = """
    define i64 @f(ptr captures(some_day) %p, i32 %i) memory(elsewhere: read) {
      %j = zext nneg i32 %i to i64
      %q = getelementptr inbounds nuw i64, ptr %p, i64 %j
      %v = load i64, ptr %q
      ret i64 %v
    }
    """
    assert "load i64" in str(older_llvm.parse(newer))
    with pytest.raises(RuntimeError, match=r"may not know llvm\.novel"):
        older_llvm.parse(newer + "declare void @llvm.novel()")
    assert capfd.readouterr() == ("", "")
