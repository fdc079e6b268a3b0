"""The page's names for cells and episodes lead back to them, and verdicts are told as such."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cali import CALIPlus, CALITime
from cali.example import plant_log
from cali.report import evidence, render_report
from cali.report.episodes import Narrator
from cali.report.events import events_of
from cali.verdicts.lines import FileRows, VerdictLines
from cali.verdicts.placing import place_verdicts


def judging_of(model, result, **options):
    page = render_report(model, result, title="t", **options)
    return json.loads(re.search(r'id="judging">(.*?)</script>', page)[1])


def lines_of(judging):
    fields = [
        it if isinstance(it, list) else [it["texts"][code] for code in it["codes"]]
        for it in judging["fields"]
    ]
    return pd.DataFrame(dict(zip(judging["header"], fields, strict=True)))


def placed(result, lines):
    verdicts, refused = place_verdicts(result, lines)
    assert not refused
    return {(it.column, *it.rows.tolist()): it.value for it in verdicts}


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2024-03-30", periods=600, freq="h", tz="Europe/Berlin"),
        pd.period_range("2024-01", periods=600, freq="M"),
        pd.Index(np.arange(600) / 7),
        pd.Index(np.arange(600) % 10),
        pd.Index(np.arange(600) + 2**60),
    ],
)
def test_any_index_names_its_rows(plus, trips, index):
    result = plus[0].explain(trips.set_axis(index))
    lines = lines_of(judging_of(plus[0], result)).assign(verdict="real")
    assert set(placed(result, lines)) == set(zip(*result.finding_cells[::-1], strict=True))


def test_each_cell_has_its_own_line_of_its_own_file(plus):
    model, result = plus
    rows = np.arange(600)
    named = FileRows(
        lambda j: 4 * (rows % 10) + j, files=lambda j: [f"{k // 10}.csv" for k in rows]
    )
    lines = lines_of(judging_of(model, result, file_rows=named)).assign(verdict="real")
    assert lines.query("observed == '94.7'").iloc[0, :3].tolist() == ["1", "1.csv", "time"]
    given = replace(VerdictLines.of(lines), file_rows=named)
    assert set(placed(result, given)) == set(zip(*result.finding_cells[::-1], strict=True))


@pytest.fixture(scope="module")
def short_log():
    return plant_log().frame[:900][["temperature", "pressure", "output"]]


@pytest.mark.parametrize(
    "time",
    [
        pd.date_range("2024-10-26 16:00", periods=900, freq="min", tz="Europe/Berlin"),
        pd.date_range("2024-01-01", periods=900, freq="250ms").astype(str),
        pd.period_range("2020-01-01", periods=900, freq="D"),
        pd.timedelta_range(0, periods=900, freq="min"),
        np.arange(900) / 3,
    ],
)
def test_any_clock_names_its_episodes(short_log, time):
    frame = short_log.assign(time=time)
    model = CALITime([("temperature", "pressure")], time="time").fit(frame[:450])
    result = model.explain(frame[::-1])
    lines = lines_of(judging_of(model, result)).assign(verdict="real")
    episodes = {tuple(result.episode_rows(k)) for k in range(len(result.episodes))}
    assert {key[1:] for key in placed(result, lines)} == episodes != set()


def test_true_values_of_every_type_are_shown_and_written_back(trips):
    days = pd.date_range("2024-01-01", periods=600)
    frame = trips.assign(
        far=trips["distance"] > 5,
        stops=trips["distance"].round().astype(int),
        zone=np.where(trips["distance"] > 3, "outer", "inner"),
        ordered=days.strftime("%d/%m/%Y"),
        paid=(days + pd.Timedelta(days=2)).strftime("%d/%m/%Y"),
    )
    frame.loc[3, "time"] = np.nan
    model = CALIPlus([("distance", name) for name in ("time", "far", "stops", "zone")], n_jobs=1)
    values = {"time": 1 / 3, "far": True, "stops": 4, "zone": "=new", "paid": "2024-02-03"}
    said = [{"row": 3, "column": k, "verdict": "wrong", "value": it} for k, it in values.items()]
    result = model.fit(frame).explain(frame, said)
    judging = judging_of(model, result)
    lines = lines_of(judging)[-len(said) :]
    lines[["verdict", "value"]] = judging["obeyed"]

    assert placed(result, lines) == placed(result, said)
    assert lines["value"].iloc[-1] == "2024-02-03"
    allowed = judging["trueValues"]
    assert all(it in allowed for it in ("number", "whole", "text", "date", ["False", "True"]))
    sentences = evidence(model, result, len(result.findings))
    told = "time is empty: recorded wrongly, by your verdict. You gave 0.3333333333 as its true"
    assert f"{told} value." in sentences
    assert sum("by your verdict" in it for it in sentences) == len(said)


def test_a_verdict_is_told_without_the_models_evidence(plus, trips):
    said = [{"row": row, "column": "time", "verdict": "real"} for row in (10, 11)]
    result = plus[0].explain(trips, said)
    assert "time is 94.7: a real change, by your verdict." in evidence(plus[0], result, 10)
    assert result._repr_html_().count("by your verdict") == 2


def test_an_event_tells_which_of_its_episodes_have_a_verdict(logged):
    model, result = logged
    first = result.episodes.iloc[0]
    said = [
        {"column": name, "start": first["start"], "end": first["end"], "verdict": "wrong"}
        for name in ("feed_rate", "coolant_flow")
    ]
    again = model.explain(result.observed.assign(time=result.time), said)
    event = again.episodes.query("column == 'feed_rate'")["event"].iloc[0]
    (told,) = events_of(Narrator(again), [event])
    assert re.search(r"With it come 2 sensor faults.* \((2 )?by your verdict\)", told.sentence)
