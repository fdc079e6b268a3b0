"""The docs' tables say what the published results say."""

from pathlib import Path

from experiments.results.doc_tables import outdated_pages, rewrite_docs

ROOT = Path(__file__).parents[2]
MARK = "<!-- from results/doc_tables/{} -->\n\n"


def test_the_docs_agree_with_the_results():
    assert not list(outdated_pages(ROOT / "results")), "run make figures"
    pages = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    templates = (ROOT / "results/doc_tables").glob("*.jinja")
    assert [t.name for t in templates if MARK.format(t.name) not in pages] == ["speed_macros.jinja"]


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
