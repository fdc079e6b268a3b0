"""What a kernel's arguments must satisfy, since its machine code checks no bounds."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from cali.runtime.signatures import Array

_SHAPE = re.compile(r"([\w.]+)\[([^\]]*)\]")


@dataclass(frozen=True)
class Contract:
    """See `kernels.takes`."""

    reads: str = ""
    writes: str = ""
    given: Sequence[str] = ()
    indices: Sequence[Callable[..., bool]] = ()

    @property
    def written(self) -> set[str]:
        return {name for name, _ in _SHAPE.findall(self.writes)}

    def shapes(self, kernel: str, leaves: dict[str, Any]) -> dict[str, list[str]]:
        """By array, its sizes as declared. None may be left out."""
        declared = _SHAPE.findall(f"{self.reads} {self.writes}")
        shapes = {name: [size.strip() for size in sizes.split(",")] for name, sizes in declared}
        arrays = {name: leaf.ndim for name, leaf in leaves.items() if isinstance(leaf, Array)}
        ranks = {name: len(sizes) for name, sizes in shapes.items()}
        if wrong := sorted({name for name, _ in arrays.items() ^ ranks.items()}):
            raise TypeError(f"{kernel} must declare with @takes the shapes of {', '.join(wrong)}.")
        return shapes

    def size_check(self, kernel: str, leaves: dict[str, Any]) -> Callable[..., str | None]:
        """A function of the arguments' words that says what is wrong with their sizes, if anything.

        It is written out as one chain of comparisons, which takes under a microsecond.
        """
        shapes = self.shapes(kernel, leaves)
        sources: dict[str, str] = {}  # where each size got its name
        words: list[str] = []
        conditions = []
        for name, leaf in leaves.items():
            is_named = not isinstance(leaf, Array) and name.isidentifier()
            words.append(name if is_named else f"_{len(words)}")
            for axis, size in enumerate(shapes.get(name, ())):
                word, place = f"_{len(words)}", f"axis {axis} of {name}"
                if size.isidentifier() and size != "_" and size not in {*sources, *leaves}:
                    word, sources[size] = size, place
                elif size != "_":
                    least, wanted = size.startswith(">="), size.removeprefix(">=").strip()
                    needed = f"{'at least ' * least}{{{wanted}}}"
                    problem = f"{place} has length {{{word}}}, but needs {needed}"
                    conditions.append((f"{word} {'>=' if least else '=='} {wanted}", problem))
                words.append(word)
        conditions += [(condition, f"it needs {condition}") for condition in self.given]

        lines = [f"def check({', '.join(words)}):"]
        for condition, problem in conditions:
            names = dict.fromkeys(re.findall(r"\b[a-z]\w*", condition))
            facts = [f"{sources[it]} has {it} = {{{it}}}" for it in names if it in sources]
            facts += [f"{it} is {{{it}}}" for it in names if it in leaves]
            reason = f" ({', '.join(facts)})" if facts else ""
            lines.append(f"    if not ({condition}): return f{problem + reason!r}")
        scope: dict[str, Any] = {}
        exec("\n".join([*lines, "    return None"]), scope)
        return scope["check"]


def parameters_of(function: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(function).parameters)
