import numpy as np
import pandas as pd
import pytest
from cali.series.regressions import Design
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import lfilter
from sklearn.linear_model import LinearRegression

from cali.model.columns import Column
from cali.series.axis import Clock, tracks_of
from cali.series.bridging import bridge
from cali.series.fitting import fit_log_model
from cali.series.kernels.scan import WIDTHS
from cali.series.limits import MOST_FREEDOM, window_limits
from cali.series.signals import Signals
from cali.series.stretches import stretches

PLAIN = Column(None, 0.0, 1.0, np.zeros(0), True, 0.0)


def test_limits_are_students_quantile_of_a_windows_mean_and_grow_with_memory():
    noise = np.random.default_rng(0).normal(size=40_000)
    white = window_limits(noise, 4, 1e-5, 0.0, robust=False)
    np.testing.assert_allclose(white, stats.t.isf(5e-6, MOST_FREEDOM) / np.sqrt(WIDTHS), rtol=0.06)
    walk = noise[:500].cumsum()
    assert window_limits((walk - walk.mean()) / walk.std(), 1, 1e-5, 0.0, robust=False)[0] > 20


def test_a_regression_matches_scikit_learn_and_its_residuals_are_held_out():
    signals = np.random.default_rng(0).normal(size=(2, 501))
    signals[1, 1:] += 2 * signals[0, :-1]
    design = Design(
        Signals([PLAIN] * 2, False), signals, [(0, 0, False), (0, 1, False), (1, 0, False)]
    )
    chosen = design.select(1, design.owners == 0, 500.0)
    fitted, x, y = design.fit(1, chosen, robust=False), signals[0, :-1, None], signals[1, 1:]
    assert fitted.terms == ((0, 1, False),)
    np.testing.assert_allclose(fitted.weights, LinearRegression().fit(x, y).coef_, rtol=1e-5)
    outside = LinearRegression().fit(x[100:], y[100:]).predict(x[:100])
    np.testing.assert_allclose(fitted.residuals[1:101], y[:100] - outside, atol=1e-3)


def test_a_bridge_is_the_conditional_law_of_an_autoregression():
    signals = lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(1, 3000)))
    model = fit_log_model(Signals([PLAIN], False), signals, None, np.zeros(1, bool))
    estimates, sds = bridge(model, signals, 0, 101, 106)
    steps, (mean, sd) = np.arange(7), model.models[["intercept", "sd"]][-1]
    covariance = model.memories[0] ** np.abs(steps[:, None] - steps)
    weights = np.linalg.solve(covariance[::6, ::6], covariance[::6, 1:6])
    assert model.memories[0] == pytest.approx(0.8, abs=0.03)
    np.testing.assert_allclose(estimates, mean + (signals[0, [100, 106]] - mean) @ weights)
    np.testing.assert_allclose(sds, sd * np.sqrt(1 - (weights * covariance[::6, 1:6]).sum(axis=0)))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([0.1, 0.95, 1.5, 9.0]), max_size=60))
def test_stretches_are_apart_and_hold_every_hot_slot(marks):
    marks, covered = np.array(marks), np.zeros(len(marks), int)
    for start, stop in stretches(marks):
        covered[start:stop] += 1
        assert marks[start:stop].max() > 1
    assert (covered[marks > 1] == 1).all() and covered.max(initial=0) <= 1


def test_missing_rows_leave_empty_slots_and_jitter_does_not():
    seconds = np.r_[np.arange(30) * 10.0 + np.tile([0, 1, -1], 10), 330, 340, 9000]
    (track,) = tracks_of(pd.DataFrame({"t": seconds}), "t", None)
    assert np.diff(Clock.of([track]).slots(seconds)).tolist() == [1] * 29 + [4, 1, 13]
