"""A hash of the code that a module reaches through its imports, found without running it."""

import ast
import importlib.metadata
import importlib.util
import io
import sys
import tokenize
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path

import cali.released
import experiments.released
from experiments.planning.identity import digest

PROJECT = "cali-rca"
MOVED = cali.released.MOVED | experiments.released.MOVED  # a user's code may import these
IMPORTING_CALLS = {"require", "import_module"}
DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


def code_hash(modules: Iterable[str]) -> str:
    """Changes with the source of what `modules` import, or with the version of a library."""
    return digest([_closure_hash(module) for module in sorted(set(modules))])


def source_hash(modules: Iterable[str]) -> str:
    """As `code_hash`, but of the text alone, so that it hangs on no version of anything."""
    reached = {name for module in set(modules) for name in _reached(module)}
    return digest({name: _text_hash(name) for name in reached})[:16]


def code_lines(text: str) -> list[str]:
    """Without comments, docstrings and blank lines. A syntax tree would vary with Python."""
    lines = text.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column].rstrip()
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, DOCUMENTED) and ast.get_docstring(node) is not None:
            first, last = node.body[0].lineno - 1, node.body[0].end_lineno or 0
            if lines[first].lstrip().startswith('"""') and lines[last - 1].endswith('"""'):
                lines[first:last] = [""] * (last - first)
    return [line for line in lines if line]


@cache
def _reached(module: str) -> list[str]:
    return [name for name in dependencies(module) if not _library_version(name.partition(".")[0])]


@cache
def _text_hash(module: str) -> str | None:
    source = _source(module)
    return digest(code_lines(source.read_text(encoding="utf-8"))) if source else None


def dependencies(module: str) -> dict[str, str]:
    """The modules and libraries that `module` reaches, each with its source hash or version."""
    own_package = module.partition(".")[0]
    found: dict[str, str] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        package = name.partition(".")[0]
        if name in found or package in sys.stdlib_module_names:
            continue
        if package != own_package and (version := _library_version(package)):
            found[package] = version
        elif name in MOVED:
            pending.extend(MOVED[name])
        elif summary := _summary(name):
            found[name], imported = summary
            pending.extend(imported)
    return found


@cache
def _summary(module: str) -> tuple[str, tuple[str, ...]] | None:
    """The hash of a module's syntax tree, in which comments are no change, and what it imports."""
    tree = _parse(module)
    return (digest(ast.dump(tree)), tuple(_imported_by(module, tree))) if tree else None


@cache
def _closure_hash(module: str) -> str:
    return digest(dependencies(module))


def _imported_by(module: str, tree: ast.Module) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (_home(_absolute(node, module), alias.name) for alias in node.names)
        elif isinstance(node, ast.Call) and node.args:
            function = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
            if function in IMPORTING_CALLS and isinstance(node.args[0], ast.Constant):
                yield str(node.args[0].value)


def _home(module: str, name: str) -> str:
    """The module that defines `name`, so that one name of a package does not pull in the rest."""
    if f"{module}.{name}" in MOVED:
        return f"{module}.{name}"
    if not _is_package(module) or _library_version(module.partition(".")[0]):
        return module
    tree = _parse(module)
    for node in tree.body if tree else []:
        if isinstance(node, ast.ImportFrom) and (origin := _absolute(node, module)) != module:
            for alias in node.names:
                if (alias.asname or alias.name) == name:
                    return _home(origin, alias.name)
    return f"{module}.{name}" if _source(f"{module}.{name}") else module


def _absolute(node: ast.ImportFrom, module: str) -> str:
    package = module if _is_package(module) else module.rpartition(".")[0]
    return importlib.util.resolve_name("." * node.level + (node.module or ""), package)


def _is_package(module: str) -> bool:
    source = _source(module)
    return source is None or source.name == "__init__.py"  # a namespace package has no file


@cache
def _parse(module: str) -> ast.Module | None:
    source = _source(module)
    return ast.parse(source.read_bytes()) if source else None


@cache
def _source(module: str) -> Path | None:
    package, *rest = module.split(".")
    try:
        spec = importlib.util.find_spec(package)
    except ValueError:  # __main__ has no spec
        return None
    if spec is None:
        return None
    if rest:
        stems = [Path(folder, *rest) for folder in spec.submodule_search_locations or []]
        candidates = [path for s in stems for path in (s / "__init__.py", s.with_suffix(".py"))]
    else:
        candidates = [Path(spec.origin)] if spec.origin else []
    return next((path for path in candidates if path.suffix == ".py" and path.is_file()), None)


@cache
def _library_version(package: str) -> str | None:
    """None for code that can change without a release: this project, or a user's own files."""
    distributions = _distributions().get(package, [])
    source = _source(package)
    installed = source is None or not {"site-packages", "dist-packages"}.isdisjoint(source.parts)
    if not distributions or PROJECT in distributions or not installed:
        return None
    return ",".join(importlib.metadata.version(name) for name in sorted(set(distributions)))


@cache
def _distributions() -> Mapping[str, list[str]]:
    return importlib.metadata.packages_distributions()
