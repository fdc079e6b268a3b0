"""How the library compiles its kernels with numba."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

from cali.linking import KernelCompiler, callee_pipeline

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"arcp", "contract", "nsz"},  # infinities and NaN keep their meaning
    "no_cfunc_wrapper": True,
    "_nrt": False,  # kernels allocate nothing, so counting references would only slow each call
}
_KERNEL_OPTIONS = {**_OPTIONS, "pipeline_class": KernelCompiler}
_CALLEE_OPTIONS = {**_OPTIONS, "pipeline_class": callee_pipeline()}


def inner(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, register_jitable(**_CALLEE_OPTIONS)(function))


def hot(function: Function) -> Function:
    """Like `inner`, for a small function of the innermost loop: its machine code is inlined."""
    return cast(Function, register_jitable(forceinline=True, **_CALLEE_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk if possible."""
    # numba notices edits to the kernel's own file only; the name makes it notice its callees'.
    function.__qualname__ += f"_{_source_digest()}"
    try:
        return cast(Function, njit(cache=True, **_KERNEL_OPTIONS)(function))
    except RuntimeError:  # neither the install nor the user's cache folder can be written
        return cast(Function, njit(**_KERNEL_OPTIONS)(function))


@cache
def _source_digest() -> str:
    package = Path(__file__).parent
    files = [Path(__file__), *sorted(package.glob("*/kernels/*.py"))]
    files += [package / "model" / name for name in ("flexible.py", "replacement.py")]  # constants
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:10]
