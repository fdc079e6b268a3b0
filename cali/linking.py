"""numba pipelines that shorten the first compilation.

numba optimises every function together with all that it calls, and generates machine code for
it, although only the outermost copy ever runs. Leaving both to the outermost function takes a
third off the wait and gives the same results.
"""

import gc
from typing import Any

import numba
from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

TESTED_NUMBA = (0, 68)  # this overrides private methods, so other versions compile as usual
ENVIRONMENT_PREFIX = "_ZN08NumbaEnv"


class _LinkOnlyLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy for the callers
        self._finalized = False
        # numba writes to a function's environment, so that alone must exist in memory.
        variables = self._final_module.global_variables
        kept = [str(v) for v in variables if v.name.startswith(ENVIRONMENT_PREFIX)]
        self._final_module = parse_assembly("\n".join(kept))
        super()._finalize_final_module()


class _LinkOnlyCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkOnlyLibrary(target.codegen(), "callee"), *rest)


class KernelCompiler(Compiler):
    """Pauses the garbage collector, which would spend a tenth of the time on numba's objects."""

    def compile_extra(self, function: Any) -> Any:
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()


def callee_pipeline() -> type[Compiler]:
    return _LinkOnlyCompiler if numba.version_info.short == TESTED_NUMBA else Compiler
