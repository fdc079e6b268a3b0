"""The modules that some code can run: those it imports, less the library's parts it never uses."""

import sys
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from experiments.planning.imports import PACKAGES, imported_by, library_version


def within(module: str, packages: Collection[str]) -> bool:
    return f"{module}.".startswith(tuple(f"{package}." for package in packages))


@dataclass(frozen=True)
class Part:
    """Modules that the rest of `cali` imports, but calls only for some kinds of input.

    They count if the benchmark imports one of them itself, or reaches one of the `callers`.
    """

    modules: tuple[str, ...]
    callers: tuple[str, ...]
    but: tuple[str, ...] = ()

    def holds(self, module: str) -> bool:
        return within(module, self.modules) and module not in self.but


_GRAPH_OBJECTS = ("files", "objects", "columns", "lags", "frames", "causal_learn")
PARTS = (
    # Logs.
    Part(
        ("cali.series", "cali.estimators.logs", "cali.results.log", "cali.verdicts.spans"),
        callers=("baselines.logs", "cali.cli"),
    ),
    # Files and pages. A method is handed a DataFrame and a DiGraph, and returns arrays.
    Part(
        ("cali.io", "cali.report"),
        callers=("cali.cli",),
        but=tuple(f"cali.io.graphs.{name}" for name in _GRAPH_OBJECTS),
    ),
    # CALI+. The paper's estimators are always given a graph, and never asked for warnings.
    Part(
        ("cali.discovery", "cali.slips", "cali.results.checks", "cali.results.view"),
        callers=("cali.estimators.tables", "cali.estimators.logs", "cali.cli"),
        but=("cali.slips.reasons",),
    ),
)
# With these the runner names and writes its results. They compute none.
BOOKKEEPING = ("cali.io.atomic", "experiments.planning.code_hash")


@cache
def reached(modules: frozenset[str]) -> frozenset[str]:
    """With libraries by their top name. A user's own code may use any part, so all count for it."""
    unused = list(PARTS) if all(within(module, PACKAGES) for module in modules) else []
    while True:
        found = _follow(modules, unused)
        used = [p for p in unused if any(p.holds(m) or within(m, p.callers) for m in found)]
        if not used:
            return found
        unused = [part for part in unused if part not in used]


def _follow(modules: frozenset[str], unused: list[Part]) -> frozenset[str]:
    own = {module.partition(".")[0] for module in modules}
    found, pending = set(), list(modules)
    while pending:
        module = pending.pop()
        package = module.partition(".")[0]
        if module in found or package in sys.stdlib_module_names:
            continue
        if package not in own and library_version(package):
            found.add(package)
            continue
        found.add(module)
        pending += [name for name in imported_by(module) if not _is_idle(module, name, unused)]
    return frozenset(found)


def _is_idle(importer: str, module: str, unused: list[Part]) -> bool:
    if within(importer, ["experiments"]):
        return module in BOOKKEEPING
    return importer.startswith("cali.") and any(part.holds(module) for part in unused)
