"""The released names of two numba pipelines. The kernels no longer need either.

They only shortened compilation, so numba's own pipeline stands in with the same results.
"""

from typing import Any

from numba.core.compiler import Compiler


class KernelCompiler(Compiler):
    """For the `pipeline_class` of `numba.njit`."""

    def compile_extra(self, function: Any) -> Any:  # numba calls the argument `func`
        return super().compile_extra(function)


def callee_pipeline() -> type[Compiler]:
    return Compiler
