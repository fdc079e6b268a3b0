"""From a kernel's portable code to a function that this processor runs."""

from __future__ import annotations

import ctypes
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import llvmlite.binding as llvm

from cali.runtime import store

ENTRY = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_char_p] * 3)

_listeners: list[Callable[[], None]] = []


@contextmanager
def on_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Within the block, call `listener` whenever a kernel has to be compiled."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def entry_of(kernel: str) -> Callable[..., float]:
    processor = f"{_processor()} {llvm.llvm_version_info} {portable_name(kernel)}"
    name, folders = f"{kernel}-{store.short_hash(processor.encode())}.nbo", store.cache_folders()
    if (code := store.read(name, folders)) is None:
        for listener in _listeners:
            listener()
        module, machine = _portable_code(kernel), target_machine(*_processor())
        optimise(module, machine, vectorise=True)
        code = machine.emit_object(module)
        store.write(name, code, folders)
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return ENTRY(engine.get_function_address(symbol_of(kernel)))


def symbol_of(kernel: str) -> str:
    return f"cali_{kernel}"


def portable_name(kernel: str) -> str:
    system = store.short_hash(f"{llvm.get_process_triple()} {store.source_digest()}".encode())
    return f"{kernel}-{system}.nbl"


def target_machine(cpu: str = "", features: str = "") -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "pic"
    return target.create_target_machine(cpu, features, 3, relocation, "jitdefault", jit=True)


def optimise(module: Any, machine: Any, *, vectorise: bool) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = vectorise
    # The loops are short, so these would only take long to compile.
    options.slp_vectorization = options.loop_unrolling = options.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)


def lower_into(folder: Path) -> None:
    """Write every kernel's portable code. numba takes these settings only as it starts."""
    settings = {"NUMBA_OPT": "0", "NUMBA_LOOP_VECTORIZE": "0", "NUMBA_CPU_NAME": "generic"}
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    paths = os.pathsep.join([str(store.PACKAGE.parent), *filter(None, sys.path)])
    done = subprocess.run(
        [sys.executable, "-P", "-m", "cali.runtime.lowering", str(folder)],
        env=inherited | settings | {"PYTHONPATH": paths},
        capture_output=True,
    )
    if done.returncode:
        raise RuntimeError(f"numba cannot compile CALI:\n{done.stderr.decode(errors='replace')}")


def _portable_code(kernel: str) -> Any:
    name = portable_name(kernel)
    for folder in (store.PREBUILT, *store.cache_folders()):
        if text := store.read(name, [folder]):
            with suppress(RuntimeError):  # written for another version of LLVM
                return llvm.parse_assembly(text.decode())
    return llvm.parse_assembly(_lowered_here()[name].decode())


@cache
def _lowered_here() -> dict[str, bytes]:
    """For a checkout that was not built or has been edited, and a wheel from another platform."""
    with TemporaryDirectory() as folder:
        lower_into(Path(folder))
        texts = {f.name: store.read(f.name, [f.parent]) or b"" for f in Path(folder).iterdir()}
    for name, text in texts.items():
        store.write(name, text, store.cache_folders())
    return texts


@cache
def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform
        return "", ""


@cache
def _engine() -> Any:
    if sys.platform == "win32":
        llvm.load_library_permanently("ucrtbase.dll")  # exp, log and the like
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(*_processor()))
