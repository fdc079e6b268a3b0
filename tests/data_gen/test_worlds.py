"""The generator's other mechanisms, noise and blanks."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cali import InputError
from data_gen.scm.families import MECHANISM_FAMILIES
from data_gen.scm.model import parents
from data_gen.scm.noise import NOISE_FAMILIES
from data_gen.synthetic import Synthetic

STANDARD_LAWS = {
    "gaussian": stats.norm(),
    "laplace": stats.laplace(scale=0.5**0.5),
    "student": stats.t(3, scale=3**-0.5),
    "uniform": stats.uniform(-(3**0.5), 12**0.5),
    "skewed": stats.gamma(2, loc=-(2**0.5), scale=0.5**0.5),
    "lognormal": stats.lognorm(1, loc=-((np.e - 1) ** -0.5), scale=(np.e**2 - np.e) ** -0.5),
}


def edge(**settings):
    """The root, the signal and the child's noise in a clean world of two nodes."""
    world = Synthetic(5000, 2, edge_probability=1, contamination=0, **settings).simulate(0)
    ((root, child),), frame = world.scm.graph.edges, world.dataset.frame
    signal = world.scm.mechanisms[child](frame[parents(world.scm.graph, child)].to_numpy())
    return frame[root], signal, frame[child] - signal


@pytest.mark.parametrize("noise", NOISE_FAMILIES)
def test_roots_and_residuals_follow_the_noise_family(noise):
    law, (root, _, residuals) = STANDARD_LAWS[noise], edge(noise=noise)
    assert law.stats() == pytest.approx((0, 1))
    assert stats.kstest(root, law.cdf).pvalue > 0.01
    assert stats.kstest(residuals / 0.1, law.cdf).pvalue > 0.01


@pytest.mark.parametrize("h", [0.25, 1.0])
def test_heteroscedastic_noise_is_the_plain_noise_times_the_papers_profile(h):
    _, signal, residuals = edge(heteroscedasticity=h)
    profile = np.abs(stats.zscore(signal)) + 0.25
    np.testing.assert_allclose(residuals, edge()[2] * (1 - h + h * profile / profile.mean()))


@pytest.mark.parametrize("family", MECHANISM_FAMILIES)
def test_each_family_has_its_shape(family):
    mechanism = MECHANISM_FAMILIES[family](2, np.random.default_rng(0))
    corners = mechanism(np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]]))
    slopes = np.diff(mechanism(np.column_stack([np.linspace(-50, 50, 1001), np.zeros(1001)])))
    assert (abs(corners @ [1, -1, -1, 1]) > 1e-9) == (family == "interaction")
    assert (np.ptp(slopes) < 1e-9) == (family in ("linear", "interaction"))
    assert (abs(slopes[-1]) < 1e-9) == (family == "sigmoid")
    assert ((slopes[1:] * slopes[:-1] < 0).sum() > 10) == (family == "sine")


@pytest.mark.parametrize("family", MECHANISM_FAMILIES)
def test_extreme_anomalies_stay_finite(family):
    source = Synthetic(300, strength=20, mechanism=family, noise="student", heteroscedasticity=1)
    assert np.isfinite(source.generate(0).frame).all(axis=None)


def test_blanks_take_their_labels_with_them_and_change_nothing_else():
    whole, holed = Synthetic().generate(0), Synthetic(missing=0.2).generate(0)
    blank = holed.frame.isna().to_numpy()
    assert blank.mean() == pytest.approx(0.2, abs=0.01)
    pd.testing.assert_frame_equal(holed.frame, whole.frame.mask(blank))
    np.testing.assert_array_equal(holed.measurement, whole.measurement & ~blank)
    np.testing.assert_array_equal(holed.mechanistic, whole.mechanistic & ~blank)


@pytest.mark.parametrize("name", ["mechanism", "noise", "heteroscedasticity", "missing"])
def test_a_bad_setting_is_named(name):
    with pytest.raises(InputError, match=name):
        Synthetic(**{name: 2})
