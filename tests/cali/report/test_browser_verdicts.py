"""Giving verdicts in headless Chromium, and handing the saved file back."""

import io

import pandas as pd
import pytest
from typer.testing import CliRunner

from cali import CALITime
from cali.cli.app import app
from cali.example import plant_log
from cali.io.tables.writing import write_csv
from cali.report import judging, log_page
from cali.report import page as table_page
from cali.verdicts.questions import instructive_findings


def lines_of(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def obeyed(result):
    """The answers, by the position of the first row and the column's name."""
    assert not [it for it in result.warnings if it.code == "verdict_not_applied"]
    names = result.observed.columns
    return {(it.rows[0], names[it.column]): it.answer for it in result._verdicts}


def choose_row(page, row):
    page.click(f"#list tbody tr:nth-child({page.column(2).index(str(row)) + 1})")


def test_clicks_and_keys_outlast_a_reload_and_are_obeyed(visit, plus, trips, tmp_path):
    page = visit(*plus)
    choose_row(page, 20)
    page.click("#judge [data-answer=real]")
    choose_row(page, 30)
    page.type("wfrU")
    assert page.find("#judge [aria-pressed=true]").get_attribute("data-answer") == "fine"
    choose_row(page, 10)
    page.type("v")
    page.type("few\n")
    assert "plain number" in page.find("#remark").text and "2 verdicts" in page.find("#tally").text
    page.find("#value").send_keys("\b\b\b15,25")
    page.click("#judge [data-answer=wrong]")
    page.find("#search").send_keys("wrf")
    page.browser.refresh()

    assert page.find("#tally").text == "3 verdicts, not yet saved"
    path = page.save(tmp_path)
    assert page.find("#tally").text == "3 verdicts"
    assert lines_of(path).iloc[-1].tolist() == ["10", "time", "94.7", "wrong", "15.25"]
    assert float(lines_of(path)["observed"][0]) == trips["time"][20]
    result = plus[0].explain(trips, path)
    assert obeyed(result) == {(10, "time"): "wrong", (20, "time"): "real", (30, "fare"): "fine"}
    assert result.repaired.loc[10, "time"] == 15.25


def test_the_questions_come_with_evidence_and_a_group_covers_the_unlisted(
    visit, many, tmp_path, monkeypatch
):
    monkeypatch.setattr(table_page, "MOST_FINDINGS", 8)
    page, found = visit(*many), many[1].findings
    asked = found.iloc[instructive_findings(many[1], judging.N_QUESTIONS)]
    page.click("#queue button")
    for line in asked.itertuples():
        assert page.find("#detail-title").text.endswith(f"{line.column}, row {line.row}")
        assert page.texts("#plots figure")
        page.type("n")
    page.find("#column-filter").send_keys("fare")
    page.click("#judge [data-answer=real]")
    page.click("#scopes label:last-child")
    n_fares = (found["column"] == "fare").sum()
    assert f"all {n_fares} that the filters show" in page.find("#scopes").text
    page.type("f")

    counts = lines_of(page.save(tmp_path)).value_counts(["column", "verdict"]).to_dict()
    assert counts == {("fare", "fine"): n_fares - 1, ("fare", "real"): 1}
    page.click("#undo")
    assert page.find("#tally").text.startswith("1 verdict")


@pytest.mark.parametrize("most", [100, 8])
def test_a_cause_is_judged_at_once_and_says_how_far(visit, plus, trips, monkeypatch, most):
    monkeypatch.setattr(table_page, "MOST_FINDINGS", 6)
    monkeypatch.setattr(judging, "MOST_CELLS", most)
    frame = trips.assign(time=trips["time"].mask(trips.index % 50 == 7, 100 * trips["time"]))
    result = plus[0].explain(frame)
    page, size = visit(plus[0], result), result.groups["findings"][0]
    page.click("#shared [data-answer=wrong]")
    count = int(page.find("#tally").text.split()[0])
    assert (count == size) == (most > size)
    assert (f"covers {count} of the {size}" in page.find("#shared").text) == (most < size)


def test_only_a_report_on_the_same_rows_recalls_them(visit, plus, trips):
    model, _ = plus
    visit(*plus).type("w")
    other = trips.copy()
    other.loc[599, "fare"] += 0.01
    assert not visit(model, model.explain(other)).find("#bar").is_displayed()
    first = plus[1].findings.iloc[0]
    page = visit(model, model.explain(trips, [{"row": 5, "column": "time", "verdict": "wrong"}]))
    rows = zip(page.column(2), page.texts("#list .verdict"), strict=True)
    assert {row for row, tag in rows if tag} == {"5", str(first["row"])}


def test_without_storage_it_works_and_says_so(visit, browser, plus, tmp_path):
    source = "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('') }})"
    script = browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": source})
    page = visit(*plus)
    browser.execute_cdp_cmd("Page.removeScriptToEvaluateOnNewDocument", script)
    page.type("r")
    assert "refuses to keep" in page.find("#verdicts").text and "lost" in page.find("#bar").text
    assert lines_of(page.save(tmp_path))["verdict"].tolist() == ["real"]


def test_obeyed_verdicts_are_the_users_word_and_are_saved_again(visit, plus, trips, tmp_path):
    model, _ = plus
    page = visit(*plus)
    choose_row(page, 20)
    page.type("f")  # which the file, edited since, overrules
    said = [(10, "time", "wrong", 15.125), (20, "time", "real", None), (30, "fare", "fine", None)]
    table = pd.DataFrame(said, columns=["row", "column", "verdict", "value"])
    page = visit(model, model.explain(trips, table))
    choose_row(page, 10)
    shown = page.find("#detail").text
    assert "by your verdict" in shown and "your value: 15.125" in shown and "%" not in shown
    assert page.find("#value").get_attribute("value") == "15.125"
    saved = lines_of(page.save(tmp_path))
    assert saved[["verdict", "value"]].sum().tolist() == ["wrongrealfine", "15.125"]

    page.click("#given summary")
    page.browser.implicitly_wait(5)
    page.click("#given tbody button")
    page.browser.implicitly_wait(0)
    page.browser.refresh()
    assert lines_of(page.save(tmp_path))["verdict"].tolist() == ["wrong", "real"]


def test_verdicts_that_leave_no_finding_are_still_saved(visit, plus, trips, tmp_path):
    model, result = plus
    cleared = model.explain(trips, result.findings.assign(verdict="fine"))
    page = visit(model, cleared)
    assert page.find(".lead").text.startswith("Nothing stands out")
    assert len(lines_of(page.save(tmp_path))) == len(result.findings)


@pytest.mark.parametrize("name", ["odd", "mixed"])
def test_any_names_labels_and_cells_find_their_way_back(visit, request, tmp_path, name):
    model, result = request.getfixturevalue(name)
    page = visit(model, result)
    page.click("#scopes label:last-child")
    page.type("r")
    again = model.explain(result.observed, page.save(tmp_path))
    rows, columns = result.finding_cells
    assert set(obeyed(again)) == set(zip(rows, result.observed.columns[columns], strict=True))


def test_text_is_written_as_the_command_writes_it(visit, plus):
    texts = ["=1+1", " @a", "\tb", "-3.5", "-5 kg", "-€4", "--", "-a", '"q", r', "a\nb", "a;b", "é"]
    written = io.BytesIO()
    write_csv(written, texts, [])
    page = visit(*plus)
    cells = page.browser.execute_script("return arguments[0].map(csvCell)", texts)
    assert ",".join(cells) + "\n" == written.getvalue().decode()


def test_the_papers_method_takes_none(visit, paper):
    page = visit(*paper)
    page.type("w")
    assert page.texts("#judge, #queue, #verdicts, #bar") == [] and page.column(2)


def test_a_logs_episodes_are_judged_obeyed_and_judged_anew(visit, logged, tmp_path):
    model, result = logged
    frame = result.observed.assign(time=result.time)
    starts = [(result.episode_rows(k)[0], name) for k, name in result.episodes["column"].items()]
    page = visit(*logged)
    page.type("fnnw")
    page.browser.refresh()
    assert page.texts("summary .verdict") == ["you: fine", "", "you: wrong", ""]
    path = page.save(tmp_path)
    assert list(lines_of(path))[:5] == ["column", "start", "end", "rows", "checksum"]
    again = model.explain(frame, path)
    assert obeyed(again) == {starts[0]: "fine", starts[2]: "wrong"}

    page = visit(model, again)
    rank = [again.episode_rows(k)[0] for k in range(len(again.episodes))].index(starts[2][0])
    page.type("n" * rank)
    shown = page.find("#details article:not([hidden])").text
    assert "a sensor fault, by your verdict" in shown and "%" not in shown
    page.type("r")
    last = model.explain(frame, page.save(tmp_path))
    assert obeyed(last) == {starts[0]: "fine", starts[2]: "real"}


def test_an_event_covers_its_unlisted_episodes(visit, logged, relabel, tmp_path, monkeypatch):
    monkeypatch.setattr(log_page, "MOST_EPISODES", 2)
    monkeypatch.setattr(judging, "N_QUESTIONS", 1)
    page = visit(logged[0], relabel(event=[0, 0, 0, 1]))
    page.type("gw")
    assert "all 3 episodes of its event" in page.find("#scopes").text
    assert page.texts("summary .verdict") == ["you: wrong", ""]
    assert lines_of(page.save(tmp_path))["rows"].tolist() == list(
        logged[1].episodes["rows"][:3].astype(str)
    )


def test_a_log_of_series_without_times(visit, tmp_path):
    frame = plant_log().frame.iloc[:900, 1:].assign(unit='=a,"b"').rename(lambda row: f"r{row}")
    model = CALITime(series="unit").fit(frame[:450])
    result = model.explain(frame)
    page = visit(model, result)
    page.click("#scopes label:last-child")
    page.type("r")
    path = page.save(tmp_path)
    assert set(lines_of(path)["series"]) == {'\'=a,"b"'}
    assert len(obeyed(model.explain(frame, path))) == len(result.episodes)


@pytest.mark.parametrize("form", ["id", "long"])
def test_the_command_obeys_the_file_of_its_own_page(visit, trips, tmp_path, form):
    data, options = tmp_path / "data.csv", []
    if form == "id":
        trips.rename(lambda row: f"=T{row}").to_csv(data, index_label="trip")
        options = ["--id", "trip"]
    else:
        wide = plant_log().frame[:900].set_index("time")[["temperature", "pressure", "output"]]
        wide.rename_axis(columns="tag").stack().rename("value").to_csv(data)

    def findings(*more):
        arguments = ["explain", data, "--out", tmp_path, *options, *more]
        done = CliRunner().invoke(app, list(map(str, arguments)))
        assert done.exit_code == 0 and "not applied" not in done.output, done.output
        return lines_of(tmp_path / "findings.csv")

    before, page = findings(), visit()
    assert "cali explain DATA --verdicts verdicts.csv" in page.find("#verdicts").text
    page.click("#scopes label:last-child")
    page.type("r")
    path = page.save(tmp_path)
    if form == "id":
        names = ["row", "id", "column", "observed"]
        assert lines_of(path).iloc[:, :-2].equals(before[names])
    after = findings("--verdicts", path)
    assert set(after["row"]) == set(before["row"]) and set(after["p_mechanistic"]) == {"1.000"}
    saved = path.read_text(encoding="utf-8-sig")
    visit().browser.execute_script("localStorage.clear()")
    again = visit().save(tmp_path).read_text(encoding="utf-8-sig")
    assert sorted(again.splitlines()) == sorted(saved.splitlines())
