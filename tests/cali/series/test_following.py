"""The monitor's marks, alarms and results, row by row and in batches."""

import json
import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from cali import CALITime, InputError
from cali.series import following
from cali.series.axis import tracks_of
from cali.series.evidence import Evidence
from cali.series.recent import Marker, trailing_increments
from cali.series.signals import increments
from data_gen.logs.dynamic import DynamicLog

TABLES = ("scores", "kinds", "expected", "p_measurement", "p_mechanistic")


@pytest.fixture(scope="module")
def plant():
    """With modes, a counter, states, a slow sensor, missing cells and missing rows."""
    source = DynamicLog(600, 8, rows_per_fault=100, n_modes=2, n_counters=1, n_states=1)
    data, rng = source.generate(100), np.random.default_rng(0)
    known = data.recordings[0]
    log = pd.concat([known.reference, data.frame], ignore_index=True)
    log.iloc[np.arange(len(log)) % 3 > 0, 2] = np.nan
    log = log.mask(rng.random(log.shape) < 0.01).assign(
        at=known.reference_times.append(known.times)
    )
    later = log[1000:].drop([1050, 1051, *range(1300, 1340)])
    return CALITime(time="at").fit(log[:1000]), later


@pytest.mark.parametrize("cuts", [range(1, 260), [7, 100, 101, 290, 299, 400]])
def test_no_bit_depends_on_batches_or_on_a_restart(plant, cuts):
    model, log = plant
    at_once, monitor, parts = model.monitor(), model.monitor(), []
    whole = at_once.update(log)
    for start, stop in pairwise([0, *cuts, len(log)]):
        if start % 50 == 0:
            state, monitor = json.dumps(monitor.state(), allow_nan=False), model.monitor()
            monitor.restore(json.loads(state))
        parts.append(monitor.update(log[start:stop]))
    assert len(whole.episodes) > 3 and len(whole.repairs)
    for name in TABLES:
        found = np.vstack([getattr(it, name) for it in parts])
        np.testing.assert_array_equal(found, getattr(whole, name))
    np.testing.assert_array_equal(np.hstack([it.row_scores for it in parts]), whole.row_scores)
    np.testing.assert_array_equal(np.vstack([it.intervals for it in parts]), whole.intervals)
    assert monitor.state() == at_once.state()


def test_a_row_is_marked_as_explain_marks_the_last_row_of_a_log(plant):
    fitted, log = plant[0].plant_, plant[1]
    marker, values, (track,) = (
        Marker(fitted.model, fitted.clock),
        fitted.encode(log),
        tracks_of(log, "at", None),
    )
    recent, slots = marker.extended(marker.blank, values, track)
    signals, marks = recent.signals[:, marker.length :], recent.marks[marker.length :]
    n_unusual = 0
    for slot in slots[100::5]:
        known = ~np.isnan(signals[: len(fitted.names), slot])
        last = Evidence(fitted.model, signals[:, : slot + 1].copy()).marks[:, known, -1]
        np.testing.assert_allclose(marks[slot][:, known].clip(0.8), last.clip(0.8), rtol=1e-4)
        n_unusual += (last > 1).sum()
    assert n_unusual > 20


@given(
    st.lists(st.integers(1, 3), min_size=30, max_size=30),
    st.integers(2, 20),
    st.integers(1, 15),
    st.sampled_from([-50, 50]),
)
def test_a_counter_rises_as_in_a_log_that_ends_there(rises, start, length, error):
    totals = 100.0 + np.cumsum(rises)
    totals[start : start + length] += error
    last = [increments(totals[:n], np.ones(n))[-1] for n in range(1, 31)]
    found = trailing_increments(totals, np.zeros(30, bool), np.full(4, np.nan))
    np.testing.assert_array_equal(found, last)


def test_a_lasting_fault_is_one_episode_from_few_attributions(model, faulty, monkeypatch):
    calls, attribute = [], following.attribute
    monkeypatch.setattr(following, "attribute", lambda *it: calls.append(1) or attribute(*it))
    result = model.monitor().update(faulty[400:900])
    worst = result.episodes.iloc[0]
    assert (worst["column"], worst["kind"], worst["shape"]) == ("flow", "measurement", "offset")
    assert 95 <= worst["rows"] <= 102 and not worst["open"] and len(calls) <= 8
    assert (result.expected["flow"] - faulty["flow"] + 3).loc[605:699].abs().mean() < 0.4


def test_a_second_fault_is_found_while_the_first_one_lasts(model, faulty):
    faulty.loc[650, "pump"] += 30
    flagged = model.monitor().update(faulty[400:700]).flagged
    assert flagged.loc[650, "pump"] and flagged.loc[660:, "flow"].all()


def test_a_fault_whose_start_is_forgotten_is_no_longer_overwritten(model, station):
    log = station()
    log.loc[600:, "flow"] += 3
    result = model.monitor().update(log[400:])
    assert result.flagged.loc[600:, "flow"].mean() > 0.9
    assert not result.applied.loc[830:].any(axis=None)


def test_a_result_keeps_its_rows_and_can_be_copied_before_it_is_read(model, faulty):
    rows = faulty[560:640].copy()
    first, second, third = (model.monitor().update(rows) for _ in range(3))
    rows.iloc[:, :4] = 0.0
    assert_frame_equal(first.observed, faulty[560:640].drop(columns="at"))
    assert_frame_equal(pickle.loads(pickle.dumps(second)).findings, first.findings)
    assert_frame_equal(replace(third, repair_from=1.0).expected, first.expected)


def test_each_series_is_followed_by_itself(station, faulty, edges):
    log = pd.concat([faulty.assign(unit=1), station(seed=3).assign(unit=2)], ignore_index=True)
    log = log.sort_values("at", kind="stable")
    model, rows = CALITime(edges, time="at", series="unit").fit(log[:1000]), log[1000:1400]
    monitor = model.monitor()
    parts = [monitor.update(it) for it in (rows[:301], rows[301:].astype({"unit": float}))]
    alone = model.monitor().update(rows[rows["unit"] == 1])
    assert_frame_equal(pd.concat([it.scores for it in parts]).loc[alone.scores.index], alone.scores)
    assert parts[1].episodes["series"].tolist() == [1]


@pytest.mark.parametrize("size", [4, 1e6])
def test_the_echo_of_a_spike_is_no_finding(model, station, size):
    log = station()[400:700]
    log.loc[600, "flow"] += size
    findings = model.monitor().update(log).findings
    assert findings[["row", "column"]].to_numpy().tolist() == [[600, "flow"]]


def test_batches_may_differ_in_their_columns_and_types(model, faulty):
    rows, monitor = faulty[560:640], model.monitor()
    parts = [rows[:20], rows[20:40].iloc[:, ::-1], rows[40:60].astype({"flow": object}), rows[60:]]
    found = pd.concat([monitor.update(it).scores for it in parts])
    assert_frame_equal(found, model.monitor().update(rows).scores)
    with pytest.raises(InputError, match="lacks"):
        monitor.update(faulty[640:650].rename(columns={"flow": "other"}))
