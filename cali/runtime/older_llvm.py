"""Reading portable code that a newer LLVM wrote, as a wheel's often is.

What newer versions add to such code are hints to the optimiser, which can be left out.
"""

import re
from contextlib import suppress
from typing import Any

import llvmlite.binding as llvm

_GROUP = r"\((?:[^()]|\([^()]*\))*\)"
_HINTS = [
    rf" (?:captures|initializes|memory|nofpclass|range|denormal_fpenv){_GROUP}",
    r" (?:dead_on_return|dead_on_unwind|disjoint|nneg|nocreateundeforpoison|samesign|writable)\b",
    r"(?<=getelementptr inbounds) nuw",
    r"(?<=getelementptr)(?: nusw| nuw)+",
    r"(?<=trunc)(?: nuw| nsw)+",
    r"(?m)^.*@llvm\.lifetime\..*\n",
]
# An older LLVM would take an intrinsic that it does not know for a function to link, and abort.
_OLD_INTRINSICS = re.compile(
    "abs|assume|ceil|copysign|exp|exp2|experimental|fabs|floor|fmuladd|log|maxnum|memcpy|memmove|"
    "memset|minnum|pow|powi|smax|smin|sqrt|trap|umax|umin|usub|uadd"
)


def parse(text: str) -> Any:
    """Raises a RuntimeError, and prints nothing, if this LLVM cannot read the text."""
    with suppress(RuntimeError):
        return llvm.parse_assembly(text, _context_for(text))
    text = without_hints(text)
    for name in re.findall(r"@llvm\.(\w+)", text):
        if not _OLD_INTRINSICS.fullmatch(name):
            raise RuntimeError(f"This LLVM may not know llvm.{name}.")
    module = llvm.parse_assembly(text, _context_for(text))
    module.verify()
    return module


def without_hints(text: str) -> str:
    for hint in _HINTS:
        text = re.sub(hint, "", text)
    return text


def _context_for(text: str) -> Any:
    """LLVM 15 reads pointers without a type only if it is told to beforehand."""
    if llvm.llvm_version_info[0] <= 15 and re.search(r"\bptr %", text):
        return llvm.ContextRef(llvm.ffi.lib.LLVMPY_ContextCreate(True))
    return llvm.get_global_context()
