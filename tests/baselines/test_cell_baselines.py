"""The baselines for real tables: out-of-bag trees, the marginal z and DDC."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import median_abs_deviation

from baselines.base import Task
from baselines.localization.ddc import DDC
from baselines.localization.marginal_z import MarginalZ
from baselines.localization.trees import TreeResiduals
from cali import InputError

# From robpy 0.0.6: `DDC().fit(frame)`.
ROBPY_RESIDUALS = [
    [7.381639, 2.169814, 1.545615, 0.747613],
    [0.204325, 6.581486, 0.1178, 1.241197],
    [0.539394, 0.547579, 6.010744, 2.302678],
    [0.244629, 0.017902, 0.147075, 5.504702],
]
ROBPY_PREDICTIONS = [-0.192055, 9.800719, -4.044745, 99.969262]
ROBPY_FLAGGED_ROWS = [0, 1, 2, 3, 4, 9, 17, 17, 25, 69, 79, 190]
ROBPY_FLAGGED_COLUMNS = [0, 1, 2, 3, 3, 2, 0, 2, 3, 2, 0, 0]


@pytest.fixture
def frame():
    """Three correlated columns and a lone one, with errors on the diagonal."""
    rng = np.random.default_rng(0)
    common = rng.normal(size=(200, 1)) * [1, -2, 3, 0]
    values = common + rng.normal(size=(200, 4)) * [0.3, 0.5, 2, 1] + [0, 10, -5, 100]
    values[range(4), range(4)] += [3, -6, 12, 5]
    return pd.DataFrame(values, columns=list("abcd"))


def test_ddc_gives_what_robpy_gave(frame):
    found = DDC().run(Task(frame, 0))
    np.testing.assert_allclose(found.scores[:4], ROBPY_RESIDUALS, atol=1e-6)
    np.testing.assert_allclose(np.diag(found.repairs), ROBPY_PREDICTIONS, atol=1e-6)
    np.testing.assert_equal(found.flagged.nonzero(), (ROBPY_FLAGGED_ROWS, ROBPY_FLAGGED_COLUMNS))
    np.testing.assert_array_equal(np.isfinite(found.repairs), found.flagged)


def test_ddc_flags_no_rounding_error_in_an_exact_copy():
    found = DDC().run(Task(pd.DataFrame({"a": np.arange(200.0), "b": 0.1 * np.arange(200)}), 0))
    assert not found.flagged.any()


def test_the_marginal_z_is_scipys(frame):
    expected = (frame - frame.median()).abs() / median_abs_deviation(frame)
    np.testing.assert_allclose(MarginalZ().run(Task(frame, 0)).scores, expected)


def test_tree_scores_are_damped_residuals_in_units_of_their_quantile(frame):
    scores = TreeResiduals().run(Task(frame, 0)).scores
    largest = scores == scores.max(axis=1, keepdims=True)
    undamped = np.where(largest, scores, scores / 0.3)
    np.testing.assert_allclose(np.quantile(undamped, 0.9, axis=0), 1)
    assert scores[:4].argmax(axis=1).tolist() == [0, 1, 2, 3]


def test_trees_judge_a_row_without_having_seen_it():
    # Trees with leaves of one row reproduce what they have seen, and would hide the error.
    x = np.linspace(0, 1, 200)
    frame = pd.DataFrame({"x": x, "y": np.where(x == x[100], 50, np.arange(200) % 2)})
    scores = TreeResiduals(leaf_size=1).run(Task(frame, 0)).scores
    assert scores[100, 1] > 45  # nearly all of the error, in units of about 1


def test_trees_refuse_a_single_column(frame):
    with pytest.raises(InputError, match="two columns"):
        TreeResiduals().run(Task(frame[["a"]], 0))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", [DDC(), MarginalZ(), TreeResiduals()], ids=lambda m: repr(m)[:4])
def test_columns_without_a_robust_spread_are_still_scored(frame, method):
    frame = frame.assign(mostly_zero=np.where(frame.index == 50, 9.0, 0.0), constant=0.1)
    scores = method.run(Task(frame, 0)).scores
    assert np.isfinite(scores).all()
    assert scores[:, 4].argmax() == 50 and scores[50].argmax() == 4
    assert scores[:, 5].max() < 1e-6
