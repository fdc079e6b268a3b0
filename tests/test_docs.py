"""The examples in the docs and docstrings run, and the docs' links lead somewhere."""

import doctest
import inspect
import re
import shlex
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cali.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for package in ("cali", "data_gen", "baselines")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text()
]


def anchors(page):
    seen = []
    for heading in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE):
        slug = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        yield f"{slug}-{seen.count(slug)}" if slug in seen else slug
        seen.append(slug)


def run_shell_line(line):
    """A plain call of `cali` stays in this process, which has the library loaded already."""
    words = shlex.split(line, comments=True)
    if words[:1] == ["cali"] and {"|", "<", ">", ">>", "&&"}.isdisjoint(words):
        done = CliRunner().invoke(app, words[1:], catch_exceptions=False)
        assert done.exit_code == 0, f"{line}\n{done.output}"
    else:
        define_cali = f'cali() {{ PYTHONPATH="{ROOT}" "{sys.executable}" -m cali "$@"; }}\n'
        done = subprocess.run(["bash", "-ec", define_cali + line], capture_output=True)
        assert done.returncode == 0, f"{line}\n{done.stderr.decode()}"


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/guide.md",
        "docs/api.md",
        "docs/logs.md",
        "docs/verdicts.md",
        "docs/daily.md",
    ],
)
def test_the_examples_of_a_page_run_in_order(page, tmp_path, monkeypatch):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    if page == "README.md":  # its first block also installs and tests, which is left out here
        commands = re.findall(r"^cali .*", (ROOT / page).read_text(), re.MULTILINE)
        blocks.insert(0, ("sh", "\n".join(commands)))
    assert blocks
    monkeypatch.chdir(tmp_path)
    for language, code in blocks:
        if language == "python":
            exec(compile(code, page, "exec"), {"__name__": "__main__"})
        else:
            for line in code.replace("\\\n", "").splitlines():
                run_shell_line(line)


@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_docstring_examples(module):
    outcome = doctest.testmod(import_module(module))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text()):
        file, _, anchor = target.partition("#")
        path = page.parent / file if file else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), target


@pytest.mark.parametrize("module", ["cali", "cali.io", "cali.report", "cali.cluster"])
def test_the_reference_has_every_public_function_and_class(module):
    listed = re.findall(r"^::: (\S+)", (ROOT / "docs/reference.md").read_text(), re.MULTILINE)
    package = import_module(module)
    for name in package.__all__:
        member = getattr(package, name)
        if inspect.isclass(member) or inspect.isfunction(member):
            assert f"{module}.{name}" in listed
