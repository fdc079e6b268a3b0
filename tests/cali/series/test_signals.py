"""From rows to slots, and from counters to their increments."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy import nan
from numpy.testing import assert_array_equal

from cali import CALITime
from cali.series.axis import Clock, tracks_of
from cali.series.signals import NO_COLUMN, increments


def test_missing_rows_leave_empty_slots_and_jitter_does_not():
    seconds = np.r_[np.arange(30) * 10.0 + np.tile([0, 1, -1], 10), 330, 340, 9000]
    (track,) = tracks_of(pd.DataFrame({"t": seconds}), "t", None)
    assert np.diff(Clock.of([track]).slots(seconds)).tolist() == [1] * 29 + [4, 1, 13]


@pytest.mark.parametrize(
    ("totals", "expected"),
    [
        pytest.param([50, 52, 55, 0, 2, 5], [nan, 2, 3, nan, 2, 3], id="restart"),
        pytest.param([50, 52, 0, 56, 58], [nan, 2, -52, nan, 2], id="dip"),
        pytest.param([50, 52, 0, 1, 58, 60], [nan, 2, -52, -51, nan, 2], id="longer dip"),
        pytest.param([50, 52, 900, 56, 58], [nan, 2, 848, nan, 2], id="spike"),
        pytest.param([2, 4, 6, 0, 2, 4, 6, 8], [nan, 2, 2, nan, 2, 2, 2, 2], id="quick restart"),
        pytest.param([50, nan, nan, 56, 57], [nan, nan, nan, 6, 1], id="slower meter"),
        pytest.param([nan, nan], [nan, nan], id="never read"),
    ],
)
def test_the_increments_of_a_counter(totals, expected):
    assert_array_equal(increments(np.array(totals, float), np.ones(len(totals))), expected)


def test_no_increment_spans_missing_rows():
    totals = np.array([1, 2, nan, 9, 10])
    assert_array_equal(increments(totals, 0 * totals + 1), [nan, 1, nan, nan, 1])


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.lists(st.integers(2, 3), min_size=4, max_size=30), min_size=1, max_size=4))
def test_a_total_that_restarts_gives_back_what_was_added(days):
    totals = np.concatenate([np.cumsum(day, dtype=float) for day in days])
    expected = np.concatenate([[nan, *day[1:]] for day in days])
    assert_array_equal(increments(totals, np.ones(len(totals))), expected)


def test_counters_and_quality_flags_are_told_from_readings_and_states(station):
    log, row = station().drop(columns="at"), np.arange(1200)
    log = log.assign(
        total=log["flow"].cumsum(),
        today=log["flow"].groupby(row // 200).cumsum(),
        rising=row / 100 + log["level"],
        Flow_QC=1 * (row % 97 == 0),
        link=np.where(row % 89 == 0, "Bad", "Good"),
        door_status=1 * (row % 100 < 30),
    )
    signals, at = CALITime().fit(log).plant_.model.signals, log.columns.get_loc
    assert set(signals.counters) == {at("total"), at("today")}
    sensors = {j: sensor for j, (sensor, _) in signals.flags.items()}
    assert sensors == {at("Flow_QC"): at("flow"), at("link"): NO_COLUMN}
