"""A hash of the code that a module can run, found without running it."""

import ast
import io
import tokenize
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from experiments.planning.identity import digest
from experiments.planning.imports import files_named_by, library_version, parse, source_of
from experiments.planning.reach import reached

DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)


def code_hash(modules: Iterable[str]) -> str:
    """Changes with the source of what `modules` can run, or with the version of a library."""
    return _code_hash(frozenset(modules))


def source_hash(modules: Iterable[str]) -> str:
    """As `code_hash`, but of the text alone, so that it hangs on no version of anything."""
    return digest({name: _text_hash(path) for name, path in source_files(modules).items()})[:16]


def source_files(modules: Iterable[str]) -> dict[str, Path]:
    """The files behind `source_hash`, by names that are the same on every machine."""
    files = {}
    for name in reached(frozenset(modules)):
        if not library_version(name.partition(".")[0]) and (source := source_of(name)):
            files[name] = source
            files |= {
                f"{name}:{path.parent.name}/{path.name}": path for path in files_named_by(name)
            }
    return files


def dependencies(module: str) -> dict[str, str]:
    """The modules and libraries that `module` reaches, each with its source hash or version."""
    return _dependencies(frozenset([module]))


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
def _code_hash(modules: frozenset[str]) -> str:
    return digest(_dependencies(modules))


def _dependencies(modules: frozenset[str]) -> dict[str, str]:
    own = {module.partition(".")[0] for module in modules}
    found = {
        name: (name.partition(".")[0] not in own and library_version(name)) or _tree_hash(name)
        for name in reached(modules)
    }
    return {name: its for name, its in found.items() if its}


@cache
def _tree_hash(module: str) -> str | None:
    """Of the syntax tree, in which comments are no change, and of the files that it names."""
    tree = parse(module)
    return digest([ast.dump(tree), *map(_text_hash, files_named_by(module))]) if tree else None


@cache
def _text_hash(path: Path) -> str:
    text = path.read_text(encoding="utf-8", errors="surrogateescape")
    return digest(code_lines(text) if path.suffix == ".py" else text)
