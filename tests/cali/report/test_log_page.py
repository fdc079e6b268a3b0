"""The report of a log, without a browser."""

import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cali
from cali.example import plant_log
from cali.report import evidence, log_page, model_warnings, plot_finding, render_report, timeline
from cali.report.curves import decimate
from cali.report.loops import lay_out_graph
from cali.report.ruler import Ruler
from cali.report.time_axis import TimeAxis


def test_decimation_keeps_a_spike_and_a_pause():
    x, y = np.arange(1e6), np.zeros(1_000_000)
    y[123_456], y[600_000:700_000] = 9, np.nan
    kept_x, kept_y = decimate(x, y, 100)
    assert len(kept_x) <= 201 and np.isnan(kept_y).sum() == 1
    assert kept_x[kept_y == 9] == pytest.approx([123_456], abs=10_000)


def test_each_finding_has_the_sentence_of_its_episode(logged):
    findings = logged[1].findings
    sentences = evidence(*logged, len(findings))
    assert [text.split()[0] for text in sentences] == findings["column"].tolist()
    assert ["sensor fault" in text for text in sentences] == list(findings["kind"] == "measurement")
    assert sentences[0] in logged[1]._repr_html_()
    assert model_warnings(*logged) == list(map(str, logged[1].warnings))
    with pytest.raises(cali.InputError, match="write_report"):
        plot_finding(*logged)


def test_what_is_left_out_is_said(logged, monkeypatch):
    monkeypatch.setattr(log_page, "MOST_EVENTS", 2)
    monkeypatch.setattr(timeline, "MOST_MARKS", 3)
    page = render_report(*logged, title="Plant")
    assert page.count("<article") == 2 and "Listed here are 2 of the 4 events" in page
    assert page.count('class="span ') == 3 and "3 of the 4 episodes, from the worst down" in page


def test_a_large_event_says_where_its_other_episodes_are(logged, relabel, monkeypatch):
    monkeypatch.setattr(log_page, "MOST_EPISODES", 1)
    page = render_report(logged[0], relabel(event=0), title="Plant")
    assert (
        page.count('<details class="event"') == 1 and "episodes.csv has 3 more, as event 0" in page
    )


def test_a_difference_that_the_curves_hide_gets_its_own_plot(logged):
    model, result = logged
    for gap, n_plots in ((1e-3, 4), (1e6, 0)):
        page = render_report(model, replace(result, expected=result.observed + gap), title="")
        assert page.count("<figcaption>Recorded minus expected") == n_plots


def test_long_pauses_are_cut_out():
    days = np.concatenate([day * 1440.0 + np.arange(1440) for day in (0, 300, 900)])
    across = Ruler(days, 0, 100)
    assert len(across.cuts) == 2 and across.share(0, 1439) > 0.3
    assert not Ruler(np.delete(np.arange(1000.0), range(500, 550)), 0, 100).cuts


@pytest.mark.parametrize("as_text", [False, True])
def test_ticks_are_on_the_local_clock(logged, as_text):
    time = pd.Series(pd.date_range("2025-03-29", periods=2880, freq="min", tz="Europe/Oslo"))
    axis = TimeAxis(replace(logged[1], time=time.astype(str) if as_text else time))
    ticks = axis.ticks(Ruler(axis.x, 0, 2879), 4)
    assert [text for _, text in ticks][2:] == ["30 Mar 00:00", "12:00", "31 Mar 00:00"]
    assert [row for row, _ in ticks] == [0, 720, 1440, 2100, 2820]


def test_proposed_repairs_stand_apart(logged):
    model, result = logged
    page = render_report(model, replace(result, repair_from=1.0), title="Plant")
    assert "(0 values repaired" in page and page.count('class="repair proposed"') == 3


def test_a_loop_is_drawn_in_both_directions(logged):
    graph = logged[1].graph.copy()
    nx.add_path(graph, ["tank_level", "output", "feed_rate"], lag=(1, 2))
    drawn = lay_out_graph(replace(logged[1], graph=graph))
    assert {edge["names"] for edge in drawn["edges"]} == {(a, b) for a, b in graph.edges if a != b}
    for edge in drawn["edges"]:
        x, _ = drawn["nodes"][edge["ends"][1]]["corner"]
        assert round(edge["route"][-1][0] - x) in (-7, drawn["box"][0] + 7)


@pytest.mark.parametrize("rows", [slice(0, 1), slice(0, 200), slice(520, 525), slice(400, 700)])
@pytest.mark.parametrize("time", ["zoned", "number", None])
def test_any_time_axis_and_length_is_drawn(rows, time):
    frame = plant_log().frame[:700].drop(columns="time")
    frame = frame.assign(mode=np.where(frame["feed_rate"] > 120, "high", "low"))
    frame.loc[510:515, "pressure"] = np.nan
    if time == "zoned":
        frame[time] = pd.date_range("2025-10-25 17:00", periods=700, freq="min", tz="Europe/Oslo")
    elif time:
        frame[time] = np.arange(700) / 100
    model = cali.CALITime(time=time).fit(frame[:400])
    page = render_report(model, model.explain(frame[rows][::-1] if time else frame[rows]), title="")
    paths = re.findall(r'class="(?:readings|as-\w+)" d="([^"]*)"', page)
    assert len(paths) >= 9 and not re.search("nan|inf", "".join(paths))


def test_a_table_lists_causes_only_for_a_target(plus):
    assert "What happened to fare" in render_report(*plus, title="Trips", target="fare")
    assert 'id="causes"' not in render_report(*plus, title="Trips")
