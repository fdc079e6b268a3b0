"""One fault gives one opening and one closing, however its lines come."""

import json

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali.inference.kinds import MEASUREMENT, MECHANISTIC
from cali.series.evidence import Fault
from cali.series.reading import Piece
from cali.watch.episodes import Tracker
from cali.watch.rows import Rows


def test_each_planted_fault_opens_once_and_closes_once(watch, example):
    events = watch.whole(example.frame.to_csv(index=False))
    planted = example.planted.groupby((example.planted["row"].diff() != 1).cumsum())
    assert len(events) == 2 * len(planted) and len({it["id"] for it in events}) == len(planted)
    for (_, fault), opened, closed in zip(planted, events[::2], events[1::2], strict=True):
        assert (opened["event"], closed["event"]) == ("opened", "closed")
        assert (opened["id"], opened["start"]) == (closed["id"], closed["start"])
        assert (closed["column"], closed["kind"]) == tuple(fault[["column", "kind"]].iloc[0])
        true = pd.to_datetime(example.frame["time"][fault["row"].iloc[[0, -1]]])
        misses = pd.to_datetime([closed["start"], closed["end"]]) - pd.Index(true)
        assert abs(misses).max() < pd.Timedelta(minutes=20)
    assert "too high" in events[1]["sentence"] and "is frozen" in events[3]["sentence"]
    assert not watch.warnings


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 13_000), min_size=2, max_size=6))
def test_restarts_after_any_bytes_change_nothing(new_watch, lines, expected, cuts):
    assert new_watch().in_parts("".join(lines), sorted(cuts)) == expected


def test_lines_may_come_one_by_one(watch, lines, expected):
    loop = watch.loop(keeps_state=False)
    for line in [
        *lines[:4],
        "".join(lines[4:68]),
        *lines[68:76],
        "".join(lines[76:125]),
        *lines[125:138],
    ]:
        watch.append(line)
        loop.catch_up(once=False)
    watch.source.close()
    assert watch.events == expected[:2] and not watch.warnings


def test_an_episode_stays_open_for_the_next_run(watch, lines, expected):
    watch.append("".join(lines[:100]))
    assert watch.once() == watch.once() == expected[:1]
    watch.append("".join(lines[100:]))
    assert watch.once() == expected


def test_series_are_followed_apart(new_watch, example, frame):
    def both(first, second):
        pair = pd.concat([first.assign(unit=1), second.assign(unit=2)])
        return pair.sort_values("time", kind="stable")

    healthy = example.frame[:480]
    model = cali.CALITime(example.graph, time="time", series="unit", n_jobs=1)
    model.fit(both(healthy, example.frame[650:1130].assign(time=healthy["time"].to_numpy())))
    text = both(example.frame[1340:1540], frame).to_csv(index=False)
    events = new_watch(model).whole(text)
    assert {it["series"] for it in events} == {"2"} and len(events) == 4
    assert events[0]["sentence"].startswith("temperature of 2 ")
    assert new_watch(model).in_parts(text, [300, 9_900, 15_000]) == events


def test_a_log_without_times_counts_lines_and_may_hold_words(new_watch, example, frame):
    def plain(rows):
        return rows.drop(columns="time").assign(mode=np.where(rows["feed_rate"] > 120, "hi", "lo"))

    model = cali.CALITime(n_jobs=1).fit(plain(example.frame[:480]))
    text = plain(frame).to_csv(index=False)
    events = new_watch(model).whole(text)
    assert ("temperature", 72) in [(it["column"], it["start"]) for it in events]
    assert new_watch(model).in_parts(text, [150, 4_000]) == events


def changes_of(runs, n_rows, cuts=()):
    """`runs` are of a column, a start, a stop, a kind and its probability."""
    changes, state = [], []
    for first, end in zip([0, *cuts], [*cuts, n_rows], strict=True):
        at = np.arange(first, end)
        rows = Rows(at, at * 1.0, at * np.nan, np.full(len(at), "", object), np.ones((len(at), 2)))
        pieces = []
        for j, start, stop, kind, p in runs:
            start, stop = max(start, first) - first, min(stop, end) - first
            fault = Fault(j, start, stop, kind, (p, 0) if kind == MEASUREMENT else (0, p), 1.1)
            pieces += [Piece(fault, "offset", 1.0)] * (start < stop)
        tracker = Tracker(["a", "b"], np.ones((2, 2), bool))
        tracker.restore(json.loads(json.dumps(state)))
        changes += tracker.follow(rows, np.arange(len(at)), pieces)
        state = tracker.state()
    return [(what, it.id, it.column, it.kind, it.start[0], it.end[0]) for what, it in changes]


def test_a_revised_kind_keeps_the_id_and_short_pauses_do_not_close():
    opened, closed = changes_of([(0, 5, 12, MECHANISTIC, 0.6), (0, 18, 60, MEASUREMENT, 0.9)], 200)
    assert opened[1] == closed[1]
    assert (opened[3], *closed[3:]) == ("mechanistic", "measurement", 5, 59)


def test_a_doubtful_flicker_opens_nothing_and_a_sure_row_does():
    assert not changes_of([(0, 5, 7, MEASUREMENT, 0.6)], 50)
    assert len(changes_of([(0, 5, 6, MEASUREMENT, 0.95)], 50)) == 2


def test_blame_that_wanders_in_an_upset_opens_nothing_more_but_a_sensor_fault_does():
    upset = [(0, 0, 40, MECHANISTIC, 0.8), (1, 40, 50, MECHANISTIC, 0.8)]
    assert [it[2] for it in changes_of(upset, 200)] == [0, 0]
    assert [it[2] for it in changes_of([upset[0], (1, 20, 30, MEASUREMENT, 0.8)], 200)].count(
        1
    ) == 2


RUN = st.tuples(
    st.integers(0, 1),
    st.integers(0, 150),
    st.integers(1, 40),
    st.sampled_from([MEASUREMENT, MECHANISTIC]),
    st.floats(0.3, 1),
)


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.lists(RUN, max_size=6), st.lists(st.integers(0, 250), max_size=5))
def test_each_id_opens_and_then_closes_wherever_the_rows_are_cut(runs, cuts):
    runs = [(j, start, start + n, kind, p) for j, start, n, kind, p in runs]
    changes = changes_of(runs, 500)
    assert changes == changes_of(runs, 500, sorted(cuts))
    for _, name, *_ in changes:
        assert [it[0] for it in changes if it[1] == name] == ["opened", "closed"]
