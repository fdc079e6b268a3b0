"""A program that has numba translate every kernel to LLVM's portable code, into a given folder.

numba's own cache cannot go into a wheel: it is tied to one processor, one version of numba and
the times of the source files. Loading from it also takes a second in every process.
"""

from __future__ import annotations

import gc
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from numba import carray, cfunc, types
from numba.extending import register_jitable

from cali.runtime import store
from cali.runtime.contracts import parameters_of
from cali.runtime.kernels import CALLEES, INDEX_CHECK, KERNELS, OPTIONS, Kernel
from cali.runtime.machine_code import optimise, portable_name, symbol_of, target_machine
from cali.runtime.references import by_reference
from cali.runtime.signatures import is_group, parts_of

# Kernels allocate nothing, so counting references would only slow each call.
CALLEE_OPTIONS = OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
ARGUMENT_TYPES = [types.CPointer(word) for word in (types.voidptr, types.int64, types.float64)]


def lower_all(folder: Path) -> None:
    for file in sorted(store.PACKAGE.glob("*/kernels/*.py")):
        if b"@kernel" in file.read_bytes():  # the others may need more than numpy
            import_module(".".join(file.relative_to(store.PACKAGE.parent).with_suffix("").parts))
    for function, options in (CALLEES | {kernel.py_func: {} for kernel in KERNELS}).items():
        register_jitable(**CALLEE_OPTIONS | options)(function)
    for kernel in KERNELS:
        entries = {kernel.name: _EntryWriter().entry_of(kernel)}
        if kernel.contract.indices:
            entries[kernel.name + INDEX_CHECK] = _EntryWriter().index_check_of(kernel)
        for name, entry in entries.items():
            if not store.write(portable_name(name), _lower(name, entry).encode(), [folder]):
                raise OSError(f"Cannot write to {folder}.")


def _lower(name: str, entry: Any) -> str:
    compiled = cfunc(types.float64(*ARGUMENT_TYPES), **OPTIONS)(entry)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    module.link_in(_without_counting(module))
    # Within the wrapper for C, which would swallow an IndexError, is a function with a status.
    exported = compiled.native_name.removeprefix("cfunc." if store.checks_bounds() else "")
    module.get_function(exported).name = symbol_of(name)
    for part in (*module.functions, *module.global_variables):
        if not part.is_declaration and part.name != symbol_of(name):
            part.linkage = "internal"
    optimise(module, target_machine(), vectorise=False)
    if needed := [f.name for f in module.functions if f.name.startswith(("numba", "NRT", "Py"))]:
        raise TypeError(f"{name} may raise or allocate: it calls {', '.join(needed)}.")
    return str(module)


def _without_counting(module: Any) -> Any:
    """The arrays belong to the caller, so there are no references to count."""
    counters = [f for f in module.functions if f.name in ("NRT_incref", "NRT_decref")]
    texts = (
        f"define void @{f.name}({next(f.arguments).type} %array) {{ ret void }}" for f in counters
    )
    idle = llvm.parse_assembly("\n".join(texts))
    idle.triple, idle.data_layout = module.triple, module.data_layout
    return idle


class _EntryWriter:
    """Writes the function that rebuilds a kernel's arguments from their words, and calls it."""

    def __init__(self) -> None:
        self.n_words = 0
        self.names: dict[str, Any] = {"carray": carray, "by_reference": by_reference}

    def entry_of(self, kernel: Kernel) -> Any:
        call = self._call(kernel.py_func)
        silent = kernel.py_func.__annotations__["return"] in (None, "None")
        return self._define([call, "return 0.0"] if silent else [f"return {call}"])

    def index_check_of(self, kernel: Kernel) -> Any:
        """It returns the number of the first check that fails, or zero."""
        lines = [f"{name} = {self._argument(it)}" for name, it in parts_of(kernel.py_func).items()]
        for number, check in enumerate(kernel.contract.indices, 1):
            call = f"{self._name(check)}({', '.join(parameters_of(check))})"
            lines.append(f"if not {call}: return {number}.0")
        return self._define([*lines, "return 0.0"])

    def _define(self, lines: list[str]) -> Any:
        exec("\n    ".join(["def entry(addresses, integers, floats):", *lines]), self.names)
        return self.names["entry"]

    def _call(self, owner: Any) -> str:
        return f"{self._name(owner)}({', '.join(map(self._argument, parts_of(owner).values()))})"

    def _argument(self, part: Any) -> str:
        if is_group(part):
            return f"by_reference({self._call(part)})"
        if part is int or part is float:
            return self._word("integers" if part is int else "floats")
        address = self._word("addresses")
        shape = "".join(f"{self._word('integers')}," for _ in range(part.ndim))
        return f"carray({address}, ({shape}), {self._name(part.dtype)})"

    def _word(self, array: str) -> str:
        self.n_words += 1
        return f"{array}[{self.n_words - 1}]"

    def _name(self, value: Any) -> str:
        self.names[name := f"given_{len(self.names)}"] = value
        return name


if __name__ == "__main__":
    gc.disable()  # it would spend a tenth of the time on numba's objects
    lower_all(Path(sys.argv[1]))
