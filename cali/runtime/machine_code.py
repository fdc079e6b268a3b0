"""From a kernel's portable code to a function that this processor runs."""

from __future__ import annotations

import ctypes
import os
import re
import signal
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
from cali.runtime.older_llvm import parse

WORD_POINTERS = [ctypes.c_char_p] * 3
INTERRUPTED_CODES = (-signal.SIGINT, 128 + signal.SIGINT, 0xC000013A)  # the last is Windows'

_listeners: list[Callable[[], None]] = []


@contextmanager
def on_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """Within the block, call `listener` whenever a kernel has to be compiled."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def entry_of(kernel: str, *, brief: bool = False) -> Callable[..., float]:
    """A `brief` function keeps the interpreter's lock, which takes long to get back."""
    processor = f"{_processor()} {llvm.llvm_version_info} {portable_name(kernel)}"
    name, folders = f"{kernel}-{store.short_hash(processor.encode())}.nbo", store.cache_folders()
    if (code := store.read(name, folders)) is None:
        for listener in _listeners:
            listener()
        module, machine = _portable_code(kernel), target_machine(*_processor())
        optimise(module, machine, vectorise=True)
        _require_symbols(module)
        code = machine.emit_object(module)
        store.write(name, code, folders)
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    if not (address := engine.get_function_address(symbol_of(kernel))):
        raise RuntimeError(f"The machine code of {kernel} was not loaded.")
    if store.checks_bounds():
        return _raising(kernel, address)
    prototype = ctypes.PYFUNCTYPE if brief else ctypes.CFUNCTYPE
    return prototype(ctypes.c_double, *WORD_POINTERS)(address)


def _raising(kernel: str, address: int) -> Callable[..., float]:
    """By numba's own convention: a status is returned, and a result or an exception is stored."""
    outputs = [ctypes.c_void_p] * 2
    function = ctypes.CFUNCTYPE(ctypes.c_int, *outputs, *WORD_POINTERS)(address)

    def entry(*words: bytes) -> float:
        result, exception = ctypes.c_double(), ctypes.c_void_p()
        if function(ctypes.byref(result), ctypes.byref(exception), *words):
            raise IndexError(
                f"An index is out of bounds in {kernel}. NUMBA_DISABLE_JIT=1 shows the line."
            )
        return result.value

    return entry


def _require_symbols(module: Any) -> None:
    """The engine would end the process over a function that it cannot find."""
    _engine()  # which makes the process's own symbols known
    called = [f.name for f in module.functions if f.is_declaration]
    for name in called:
        if not name.startswith("llvm.") and not llvm.address_of_symbol(name):
            raise RuntimeError(f"The function {name} cannot be linked.")


def symbol_of(kernel: str) -> str:
    return f"cali_{kernel}"


def portable_name(kernel: str) -> str:
    # The triple of macOS or a BSD holds the system's release, as in arm64-apple-darwin24.1.0.
    triple = re.sub(r"^([^-]*-[^-]*-[a-z]+)[\d.]+", r"\1", llvm.get_process_triple())
    system = store.short_hash(f"{triple} {store.build_key()}".encode())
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
    if store.checks_bounds():
        settings["NUMBA_BOUNDSCHECK"] = "1"
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    paths = os.pathsep.join([str(store.PACKAGE.parent), *filter(None, sys.path)])
    done = subprocess.run(
        [sys.executable, "-P", "-m", "cali.runtime.lowering", str(folder)],
        env=inherited | settings | {"PYTHONPATH": paths},
        capture_output=True,
    )
    if done.returncode in INTERRUPTED_CODES or b"KeyboardInterrupt" in done.stderr:
        raise KeyboardInterrupt  # Python raises it only in the main thread, which this may not be
    if done.returncode:
        raise RuntimeError(f"numba cannot compile CALI:\n{done.stderr.decode(errors='replace')}")


def _portable_code(kernel: str) -> Any:
    name = portable_name(kernel)
    for folder in (store.PREBUILT, *store.cache_folders()):
        if text := store.read(name, [folder]):
            with suppress(RuntimeError):  # written for another version of LLVM
                return parse(text.decode())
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
    llvm.check_jit_execution()
    if sys.platform == "win32":
        llvm.load_library_permanently("ucrtbase.dll")  # exp, log and the like
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(*_processor()))
