"""A monitor that is stopped and started, and that meets wrong dates."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from cali import CALITime, InputError
from cali.series.axis import Clock
from cali.series.timeline import Timeline, walk

WRONG = pd.Timestamp("2045-01-01")


@pytest.fixture(scope="module")
def fitted(station, edges):
    return CALITime(edges, time="at").fit(station(seed=1))


def scores(monitor, log, size):
    parts = (log[start : start + size] for start in range(0, len(log), size))
    return pd.concat([monitor.update(part).scores for part in parts])


def test_a_restored_monitor_answers_as_the_uninterrupted_one(fitted, faulty):
    faulty.loc[619, "at"] = WRONG
    first, second = fitted.monitor(), fitted.monitor()
    first.update(faulty[570:620])
    second.restore(json.loads(json.dumps(first.state(), allow_nan=False)))
    one, other = (it.update(faulty[620:650]) for it in (first, second))
    assert_frame_equal(one.scores, other.scores, check_exact=True)
    assert_frame_equal(one.episodes, other.episodes, check_exact=True)
    assert len(one.episodes) and first.state() == second.state()


def test_a_state_that_is_damaged_or_of_another_model_is_refused(fitted, faulty):
    monitor = fitted.monitor()
    monitor.update(faulty[:10])
    state = monitor.state()
    changed = json.loads(json.dumps(state).replace('"rows": 10', '"rows": 11'))
    for damaged in (None, [], "text", {}, state | {"series": 3}, changed):
        with pytest.raises(InputError, match="damaged"):
            monitor.restore(damaged)
    with pytest.raises(InputError, match="version 99"):
        monitor.restore(state | {"version": 99})
    with pytest.raises(InputError, match="another model"):
        CALITime(time="at").fit(faulty[:200].drop(columns="level")).monitor().restore(state)
    assert monitor.state() == state


@pytest.mark.parametrize("size", [1, 30])
@pytest.mark.parametrize("wrong", [[590], [600], [600, 601, 605], list(range(600, 612))])
def test_wrong_dates_leave_no_trace_in_the_other_rows(fitted, faulty, wrong, size):
    log = faulty[590:620].copy()
    log.loc[wrong, "at"] = WRONG
    assert fitted.monitor().misplaced(log) == {row - 590: "far in the future" for row in wrong}
    expected = fitted.monitor().update(log.drop(wrong)).scores
    assert_frame_equal(scores(fitted.monitor(), log, size).drop(wrong), expected)


def test_a_standstill_is_followed_at_once_and_then_closes_the_way_back(fitted, faulty):
    monitor, later = fitted.monitor(), faulty[10:80].copy()
    later["at"] += pd.Timedelta(days=30)
    assert not monitor.update(faulty[:10]).warnings
    assert monitor.misplaced(later[:1]) == {}
    assert [it.code for it in monitor.update(later[:1]).warnings] == ["time_leap"]
    assert monitor.misplaced(later[1:]) == {} and not monitor.update(later[1:]).warnings
    assert monitor.misplaced(faulty[10:12]) == {0: "late", 1: "late"}


def test_late_rows_are_named_and_refused_without_a_trace(fitted, faulty):
    monitor = fitted.monitor()
    monitor.update(faulty[100:103])
    state, rows = monitor.state(), faulty.iloc[[103, 5, 104, 106, 105]]
    assert monitor.misplaced(rows) == {1: "late", 4: "late"}
    with pytest.raises(InputError, match="older than those"):
        monitor.update(rows)
    assert monitor.state() == state
    assert monitor.update(rows.drop(5)).order.tolist() == [0, 1, 3, 2]


def test_one_ancient_date_does_not_discredit_the_first_rows(fitted, faulty):
    faulty.loc[3, "at"] = pd.Timestamp("1970-01-01")
    assert fitted.monitor().misplaced(faulty[:20]) == {3: "late"}


@given(st.lists(st.sampled_from([0, 0, 0, 0, -3, 50, 5000, -5000, 10**7]), max_size=40), st.data())
def test_the_timeline_does_not_depend_on_batches_and_takes_what_is_not_misplaced(errors, data):
    seconds, clock = np.arange(len(errors)) + np.array(errors, float), Clock()
    cut = data.draw(st.integers(0, len(errors)))
    whole, first = (walk(Timeline(None), it, clock) for it in (seconds, seconds[:cut]))
    second = walk(first.timeline, seconds[cut:], clock)
    assert second.timeline == whole.timeline
    assert first.late + [cut + at for at in second.late] == whole.late
    rest = np.delete(seconds[cut:], list(second.misplaced))
    assert not walk(first.timeline, rest, clock).late
