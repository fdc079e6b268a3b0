import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit

from cali.inference.pooling import _sharing, calibrated, pool_weight
from cali.inference.rates import Rates
from cali.inference.regime_posterior import both_odds, log_rivals

log_odds = st.floats(-20, 20)


@given(log_odds, log_odds)
def test_the_chance_of_two_events_is_the_product(first, second):
    together = expit(both_odds(np.array(first), np.array(second)))
    assert together == pytest.approx(expit(first) * expit(second), rel=1e-9)


@given(st.lists(log_odds, min_size=1, max_size=6))
def test_a_cell_competes_with_a_clean_row_and_with_every_other_cell(odds):
    by_sum = [np.log1p(np.exp(np.delete(odds, j)).sum()) for j in range(len(odds))]
    np.testing.assert_allclose(log_rivals(np.array([odds]))[0], by_sum, atol=1e-12)


def test_calibration_keeps_the_order_and_never_adds_certainty():
    odds = np.linspace(-50, 500, 2000)
    assert (np.diff(calibrated(odds)) > 0).all() and (calibrated(odds) <= odds).all()


@given(st.floats(0, 0.9), st.floats(0.001, 0.05), st.floats(0.001, 0.05))
def test_the_mixtures_gain_weight_with_the_rows_that_they_explain(share, errors, changes):
    rates = Rates(np.full(3, errors), np.full(3, changes))
    assert 0.5 <= pool_weight(share, rates) < pool_weight(share + 0.09, rates) <= 1


def test_rival_cells_share_the_probability_of_their_row():
    chances = np.array([[0.1, 0.3], [0.1, 0.3]])
    shared = expit(_sharing(np.log(chances / (1 - chances)), np.array([0.8, 0.2])))
    np.testing.assert_allclose(shared, [[0.2, 0.6], [0.1, 0.3]])
