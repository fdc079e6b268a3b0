import json
import re

import numpy as np
import pandas as pd

from cali import CALI
from cali.report import evidence, render_report, write_report
from cali.report.page import MOST_FINDINGS


def data_of(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_the_page_lists_the_findings_with_their_sentences(either):
    listed = data_of(render_report(*either, title="Trips"))["findings"]
    assert [line["row"] for line in listed] == either[1].findings["row"].astype(str).tolist()
    assert [line["sentence"] for line in listed] == evidence(*either, len(listed))


def test_the_file_is_the_same_each_time(plus, tmp_path):
    write_report(*plus, tmp_path / "report.html", title="Trips")
    assert (tmp_path / "report.html").read_bytes() == render_report(*plus, title="Trips").encode()


def test_a_long_table_is_counted_in_full_and_listed_in_part(plus, trips):
    model, _ = plus
    frame = pd.concat([trips] * 20, ignore_index=True)
    frame.loc[::7, "fare"] = 1e5
    explanation = model.explain(frame)
    page = render_report(model, explanation, title="Long")
    data = data_of(page)

    assert np.sum(data["counts"]) == len(explanation.findings) > MOST_FINDINGS
    assert f"1,000 of the {len(explanation.findings):,} findings" in page
    assert {line["kind"] for line in data["findings"]} == {0, 1, 2}
    assert len(data["findings"]) == MOST_FINDINGS and len(page) < 1e6


def test_only_a_learned_graph_gets_the_caveat(explain, plus, trips):
    assert 'id="learned"' in render_report(*explain(trips, None, CALI), title="Learned")
    assert 'id="learned"' not in render_report(*plus, title="Given")


def test_only_an_edge_without_effect_is_dashed(plus):
    assert re.findall(r'idle" data-ends="(.*?)"', render_report(*plus, title="Trips")) == ["1 3"]


def test_a_given_graph_has_no_firm_or_open_edges(either):
    page = render_report(*either, title="Given")
    assert not re.search('class="(edge|sample) (firm|open)|--require', page)
    assert "No column depends on fare and weather_index" in page


def test_only_cali_plus_chooses_which_repairs_to_apply(doubtful, paper):
    assert "1 applied, 1 only proposed" in doubtful[1]._repr_html_()
    assert "proposed" not in paper[1]._repr_html_()
    assert 'id="repairs"' not in render_report(*paper, title="Paper")


def test_the_model_section_names_a_row_mixture_only_if_it_has_a_say(paper, with_mixture):
    model, result = paper
    assert "has 60% of the say" in render_report(with_mixture(model), result, title="Trips")
    assert 'id="mixture"' not in render_report(with_mixture(model, 0), result, title="Trips")


def test_new_rows_may_have_their_columns_in_another_order(either, trips):
    model, _ = either
    data = data_of(render_report(model, model.explain(trips.iloc[[10], ::-1]), title="New"))
    (line,) = data["findings"]
    assert (data["columns"][line["column"]], line["recorded"]) == ("time", "94.7")


def test_a_notebook_shows_the_worst_findings(many):
    shown = many[1]._repr_html_()
    assert f"{len(many[1].findings)} findings" in shown and "<td>-50</td>" in shown
    assert shown.count("<tr>") == 11


def test_a_notebook_keeps_text_as_text(odd, mixed):
    shown = odd[1]._repr_html_()
    assert "&lt;b&gt;10" in shown and not re.search("<(script|img|b>|!--)", shown)
    assert "<td>day</td>" in mixed[1]._repr_html_()
