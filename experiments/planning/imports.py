"""What a module imports, and which files it names, read from its source without running it."""

import ast
import importlib.metadata
import importlib.util
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from pathlib import Path

import cali.released
import experiments.released

PROJECT = "cali-rca"
PACKAGES = ("cali", "baselines", "data_gen", "experiments")
MOVED = cali.released.MOVED | experiments.released.MOVED  # a user's code may import these
IMPORTING_CALLS = {"require", "import_module"}


@cache
def imported_by(module: str) -> tuple[str, ...]:
    """Also inside functions, and by name: as a lazy attribute, a service, or with `python -m`."""
    if module in MOVED:
        return tuple(MOVED[module])
    nodes = _nodes(module)
    return tuple(dict.fromkeys(name for node in nodes for name in _imports(node, module)))


@cache
def files_named_by(module: str) -> tuple[Path, ...]:
    """The project's files whose names the module spells out, such as a table of weights."""
    package = module.partition(".")[0]
    if package not in PACKAGES:
        return ()
    constants = {node.value for node in _nodes(module) if isinstance(node, ast.Constant)}
    return tuple(path for path in _files_of(package) if path.name in constants)


@cache
def _files_of(package: str) -> list[Path]:
    source = source_of(package)
    return sorted(source.parent.rglob("[!_]*.*")) if source else []


@cache
def _nodes(module: str) -> list[ast.AST]:
    """Less what only a type checker reads. In a package, that tells where its lazy names are."""
    tree = parse(module)
    pending: list[ast.AST] = [tree] if tree else []
    nodes, keep_all = [], _is_package(module)
    while pending:
        nodes.append(node := pending.pop())
        skip = not keep_all and isinstance(node, ast.If) and _name_of(node.test) == "TYPE_CHECKING"
        pending.extend(node.orelse if skip else ast.iter_child_nodes(node))  # type: ignore[attr-defined]
    return nodes


def _imports(node: ast.AST, module: str) -> Iterator[str]:
    match node:
        case ast.Import():
            for alias in node.names:
                yield from _used_of(alias, module)
        case ast.ImportFrom():
            yield from (_home(_absolute(node, module), alias.name) for alias in node.names)
        case ast.Call(args=[ast.Constant(value=str(name)), *_]):
            if _name_of(node.func) in IMPORTING_CALLS:
                yield name
            elif _name_of(node.func) == "service" and name in _services():
                yield _home(*_services()[name].split(":"))
        case ast.List():
            words = [getattr(item, "value", None) for item in node.elts]
            yield from (b for a, b in pairwise(words) if a == "-m" and isinstance(b, str))


def _used_of(alias: ast.alias, module: str) -> Iterator[str]:
    """After `import cali`, the homes of the attributes used; all of it, if it is passed around."""
    package = alias.name if alias.asname else alias.name.partition(".")[0]
    if package != alias.name or package not in PACKAGES:
        yield alias.name
    if package not in PACKAGES:
        return
    nodes, bound = _nodes(module), alias.asname or package
    uses = {node for node in nodes if isinstance(node, ast.Name) and node.id == bound}
    used = [node.attr for node in nodes if isinstance(node, ast.Attribute) and node.value in uses]
    yield from (_home(package, name) for name in used)
    if len(used) < len(uses):
        yield package


@cache
def _services() -> dict[str, str]:
    """The home of each, as "module:function"."""
    return {
        str(keyword.arg): ast.literal_eval(keyword.value)
        for node in _nodes("cali")
        if isinstance(node, ast.Call) and _name_of(node.func) == "register"
        for keyword in node.keywords
    }


def _name_of(node: ast.AST) -> str | None:
    return getattr(node, "id", None) or getattr(node, "attr", None)


@cache
def _home(module: str, name: str) -> str:
    """The module that defines `name`, so that one name of a package does not pull in the rest."""
    if f"{module}.{name}" in MOVED:
        return f"{module}.{name}"
    if not _is_package(module) or library_version(module.partition(".")[0]):
        return module
    tree = parse(module)
    for statement in tree.body if tree else []:
        is_lazy = isinstance(statement, ast.If) and _name_of(statement.test) == "TYPE_CHECKING"
        for node in ast.iter_child_nodes(statement) if is_lazy else [statement]:
            if isinstance(node, ast.ImportFrom) and (origin := _absolute(node, module)) != module:
                for alias in node.names:
                    if (alias.asname or alias.name) == name:
                        return _home(origin, alias.name)
    return f"{module}.{name}" if source_of(f"{module}.{name}") else module


def _absolute(node: ast.ImportFrom, module: str) -> str:
    package = module if _is_package(module) else module.rpartition(".")[0]
    return importlib.util.resolve_name("." * node.level + (node.module or ""), package)


def _is_package(module: str) -> bool:
    source = source_of(module)
    return source is None or source.name == "__init__.py"  # a namespace package has no file


@cache
def parse(module: str) -> ast.Module | None:
    source = source_of(module)
    return ast.parse(source.read_bytes()) if source else None


@cache
def source_of(module: str) -> Path | None:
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
def library_version(package: str) -> str | None:
    """None for code that can change without a release: this project, or a user's own files."""
    distributions = _distributions().get(package, [])
    source = source_of(package)
    installed = source is None or not {"site-packages", "dist-packages"}.isdisjoint(source.parts)
    if not distributions or PROJECT in distributions or not installed:
        return None
    return ",".join(importlib.metadata.version(name) for name in sorted(set(distributions)))


@cache
def _distributions() -> Mapping[str, list[str]]:
    return importlib.metadata.packages_distributions()
