"""One name has one meaning, and the version stands once."""

import ast
import importlib.metadata
from collections import defaultdict
from pathlib import Path

import cali

ROOT = Path(__file__).parents[1]


def test_no_two_modules_of_the_library_define_the_same_constant():
    homes = defaultdict(set)
    for path in (ROOT / "cali").rglob("*.py"):
        for statement in ast.parse(path.read_text(encoding="utf-8")).body:
            if isinstance(statement, ast.Assign | ast.AnnAssign):
                for node in ast.walk(statement):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                        homes[node.id].add(str(path.relative_to(ROOT)))
    public = {name: it for name, it in homes.items() if name.isupper() and name[0] != "_"}
    assert "REPAIR_FROM" in public
    assert {name: it for name, it in public.items() if len(it) > 1} == {}


def test_the_version_is_the_installed_one():
    assert cali.__version__ == importlib.metadata.version("cali-rca")
