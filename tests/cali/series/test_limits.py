"""Control limits, and how long a value may be held."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

from cali.model.encodings.columns import Column
from cali.series.axis import Track
from cali.series.dwell import FEW_RUNS, SHORTEST_DWELL_LIMIT, Dwell, resting_values
from cali.series.kernels.scan import ENERGY, MEAN, WIDTHS
from cali.series.limits import (
    MOST_FREEDOM,
    Strictness,
    control_limits,
    memory_of,
    n_independent,
    robust_spread,
    window_limits,
)
from cali.series.model import marks_of
from cali.series.signals import HAS_ROW, Signals

USUAL, ROBUST = Strictness(1, 5), Strictness(1, 5, robust=True)
SENSOR = Column(None, 0.0, 1.0, np.zeros(0), True, 0.0)
SWITCH = Column(None, 0.0, 1.0, np.array([0.0, 1.0]), False, 0.0)
quick = settings(max_examples=30, deadline=None, derandomize=True)


def autoregression(memory, n=40_000, seed=0):
    """With a variance of 1."""
    noise = np.random.default_rng(seed).normal(size=n)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


@pytest.mark.parametrize("strictness", [USUAL, ROBUST])
@pytest.mark.parametrize("memory", [0, 0.7])
def test_a_limit_is_students_quantile_of_a_windows_mean(memory, strictness):
    sds = [np.sqrt(np.mean(memory ** np.abs(np.c_[:w] - np.r_[:w]))) for w in WIDTHS]
    expected = stats.t.isf(strictness.chance / 2, MOST_FREEDOM) * np.array(sds)
    ratios = window_limits(autoregression(memory), 0, strictness) / expected
    # Unless it is robust, it also stays beyond the largest of these 40,000.
    assert ratios.min() > 0.88 and ratios.max() < (1.12 if strictness.robust else 1.3)


def test_fewer_false_alarms_and_more_columns_widen_the_limits():
    z = autoregression(0.5)
    cases = [(10, 5), (1, 5), (0.1, 5), (0.1, 50)]
    limits = [window_limits(z, 0, Strictness(*it)) for it in cases]
    for narrow, wide in pairwise(limits):  # none lies within what the reference often did
        assert (narrow <= wide).all() and narrow[-1] < wide[-1]
    assert (limits[0] < limits[2]).all()


def test_a_reference_with_few_independent_values_gets_wide_limits():
    walk = autoregression(0, 500).cumsum()
    assert window_limits((walk - walk.mean()) / walk.std(), 0, USUAL)[0] > 15
    assert np.isinf(window_limits(autoregression(0, 100), 0, USUAL)).tolist() == [0, 0, 0, 1]


def test_rounding_is_the_floor_of_the_limits():
    limits = window_limits(np.zeros(5000), 0.1, USUAL)
    assert_allclose(limits * np.sqrt(WIDTHS), 0.1 * stats.t.isf(USUAL.chance / 2, 30), rtol=0.01)


def test_wild_values_are_a_habit_of_a_sound_reference_and_do_not_move_robust_limits():
    z = autoregression(0, 8000)
    wild = np.where(np.arange(8000) % 100 == 0, 25, z)
    assert window_limits(wild, 0, USUAL)[0] > 25
    assert_allclose(window_limits(wild, 0, ROBUST)[0], window_limits(z, 0, ROBUST)[0], rtol=0.05)
    assert robust_spread(wild) == pytest.approx(1, abs=0.25)


@quick
@given(st.integers(0, 1000), st.sampled_from([-8, -1, 2**-10, 2**10]), st.booleans())
def test_limits_scale_with_the_residuals_and_skip_gaps(seed, factor, robust):
    z, strictness = autoregression(0.6, 600, seed), ROBUST if robust else USUAL
    limits, size = control_limits(z, 0, strictness, with_energy=True)
    scaled = control_limits(np.insert(factor * z, [5, 5, 300], np.nan), 0, strictness, True)
    assert_allclose(scaled[0], abs(factor) * limits)
    assert scaled[1] == pytest.approx(abs(factor) * size)


def test_a_weak_offset_passes_the_limit_of_a_mean_and_noise_that_of_the_energy():
    limits, size = control_limits(autoregression(0), 0, USUAL, with_energy=True)
    assert size == pytest.approx(np.sqrt(2 / np.pi), rel=0.02)
    z = autoregression(0, 3000, seed=1)
    z[500:700] += 1.2
    z[2000:2200] = np.tile([2.5, -2.5], 100)
    for watched, found in ((MEAN, slice(500, 700)), (ENERGY, slice(2000, 2200))):
        its = np.where(np.c_[[MEAN, ENERGY]] == watched, limits, np.inf)
        over = marks_of(z, np.ones(3000), its, its, size) > 1
        assert over[found].mean() > 0.9 and not over[np.r_[:480, 720:1980, 2220:3000]].any()


@pytest.mark.parametrize("memory", [0, 0.5, 0.8, 0.95])
def test_the_number_of_independent_squares_is_bartletts(memory):
    z = autoregression(memory)
    assert n_independent(z) == pytest.approx(len(z) * (1 - memory**2) / (1 + memory**2), rel=0.15)
    z[::1000] = 1e4
    assert memory_of(z) == pytest.approx(memory, abs=0.04)


def laid_out(layout, *columns, slots=None):
    rows = np.arange(len(columns[0]))
    slots = rows if slots is None else slots
    return layout.lay_out(np.column_stack(columns), Track(None, rows, slots, slots), slots)


def learned(layout, signals, parents=(), robust=False):
    resting = resting_values(signals[0], signals[HAS_ROW])
    return Dwell.learn(layout, signals, 0, parents, resting, robust)


def over(marks):
    return np.flatnonzero(marks > 1).tolist()


def test_a_sensor_is_frozen_well_beyond_its_longest_run_but_not_at_rest():
    layout, z = Signals([SENSOR], False), np.repeat(autoregression(0, 400), 5)
    dwell = learned(layout, laid_out(layout, z))
    assert dwell.limits == pytest.approx(
        [5 * (2 + FEW_RUNS / 398) + SHORTEST_DWELL_LIMIT]
    )  # two are its ends
    z[100:115], z[300:330], z[500:600], z[700:800] = 0.1, 0.2, z.max(), z.min() - 1
    assert over(dwell.marks(layout, laid_out(layout, z), 0)) == [*range(301, 330)]
    after = np.arange(2000) >= 315
    skipped, paused = (laid_out(layout, z, slots=np.arange(2000) + n * after) for n in (3, 12))
    assert over(dwell.marks(layout, skipped, 0)) == [*range(301, 333)]
    assert over(dwell.marks(layout, paused, 0)) == []


@pytest.mark.parametrize(("starts", "frozen"), [([100], True), ([100, 400, 700], False)])
def test_a_value_that_is_held_again_and_again_is_a_rest(starts, frozen):
    layout, z = Signals([SENSOR], False), autoregression(0, 1000)
    z[np.c_[starts] + np.arange(50)] = 0.25
    signals = laid_out(layout, z)
    assert (learned(layout, signals, robust=True).marks(layout, signals, 0)[120] > 1) == frozen


def test_each_state_has_its_own_limit_and_a_new_state_has_none():
    layout = Signals([SWITCH], False)
    dwell = learned(layout, laid_out(layout, 1.0 * (np.arange(1600) % 100 < 10)))
    assert dwell.limits[:2] == pytest.approx(
        [3 * 90 + SHORTEST_DWELL_LIMIT, 3 * 10 + SHORTEST_DWELL_LIMIT]
    )
    later = np.repeat([0.0, 1, 0, 2, 0], [200, 40, 10, 1, 10])
    assert over(dwell.marks(layout, laid_out(layout, later), 0)) == [*range(200, 240), 250]


def test_a_switch_may_disagree_with_its_command_only_briefly():
    layout, command = Signals([SWITCH] * 2, False), 1.0 * (np.arange(1600) % 100 < 50)
    switch = np.roll(command, 2)
    dwell = learned(layout, laid_out(layout, switch, command), parents=[1])
    switch[300:308], switch[500:540] = 0, 0
    signals = laid_out(layout, switch, command)
    assert over(dwell.joint_marks(layout, signals, 0)) == [*range(500, 540)]
    assert over(dwell.marks(layout, signals, 0)) == []
