"""The docs' tables say what the published results say."""

import shutil
from pathlib import Path

import pytest

from experiments.results.doc_tables import BROKEN_CLAIM, outdated_pages, rewrite_docs

ROOT = Path(__file__).parents[2]
MARK = "<!-- from results/doc_tables/{} -->\n\n"


def test_the_docs_agree_with_the_results():
    assert not list(outdated_pages(ROOT / "results")), "run make figures"
    pages = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    templates = (ROOT / "results/doc_tables").glob("*.jinja")
    unused = {t.name for t in templates if MARK.format(t.name) not in pages}
    assert unused == {"macros.jinja", "log_macros.jinja", "speed_macros.jinja"}
    assert [line for line in pages.splitlines() if BROKEN_CLAIM in line] == []


def test_a_table_is_rounded_once_and_nothing_else_is_touched(tmp_path):
    results, page = tmp_path / "results", tmp_path / "README.md"
    for folder in ("e", "doc_tables"):
        (results / folder).mkdir(parents=True)
    (results / "e/metrics.csv").write_text("setting,method,seed,f1\n3,m,0,0.9444\n3,m,1,0.945\n")
    template = results / "doc_tables/t.jinja"
    template.write_text('| F1 |\n| {{ mean("e", 3, "m", "f1") | share }} |')
    page.write_text(f"Before\n\n{MARK.format('t.jinja')}| F1 |\n| .95 |\n\n| Other |\n")
    assert list(outdated_pages(results)) == [page]
    assert rewrite_docs(results) == []
    assert page.read_text() == f"Before\n\n{MARK.format('t.jinja')}| F1 |\n| .94 |\n\n| Other |\n"

    template.write_text('| {{ mean("e", 4, "m", "f1") }} |')
    assert "e has no f1 of m at 4" in rewrite_docs(results)[0]


@pytest.mark.parametrize(
    ("verdict", "holds"),
    [
        ('leads("e", "3", "a", "b c")', True),
        ('leads("e", "3 4", "a", "b")', False),
        ('level("e", "4", "a", "b")', True),
        ('level("e", "4", "a", "b c")', False),
        ('level("e", "3", "b", "a")', False),
        ('steady("e", "3 4", "a")', True),
        ('steady("e", "3 4", "b")', False),
    ],
)
def test_a_verdict_that_the_results_do_not_bear_out_is_marked(tmp_path, verdict, holds):
    results, page = tmp_path / "results", tmp_path / "README.md"
    for folder in ("e", "doc_tables"):
        (results / folder).mkdir(parents=True)
    (results / "e/metrics.csv").write_text(
        "setting,method,seed,top_k_recall\n"
        "3,a,0,0.9\n3,b,0,0.5\n3,c,0,0.1\n4,a,0,0.9\n4,b,0,0.91\n4,c,0,0.1\n"
    )
    shutil.copy(ROOT / "results/doc_tables/macros.jinja", results / "doc_tables")
    (results / "doc_tables/t.jinja").write_text(
        '{% from "macros.jinja" import leads, level, steady %}\nAgrees{{ ' + verdict + " }}."
    )
    page.write_text(f"{MARK.format('t.jinja')}An old\nparagraph.\n\nThe next.\n")
    assert rewrite_docs(results) == []
    mark = "" if holds else BROKEN_CLAIM
    assert page.read_text() == f"{MARK.format('t.jinja')}Agrees{mark}.\n\nThe next.\n"
