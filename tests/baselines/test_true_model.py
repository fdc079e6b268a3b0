import numpy as np
import pytest
from scipy import stats

from baselines.localization.true_model import TrueModel
from cali import InputError
from cali.model.encodings.columns import encode_table
from data_gen.scm.model import parents
from data_gen.synthetic import Synthetic


def true_model(n_draws=5000, **settings):
    data = Synthetic(400, 6, edge_probability=0.8, contamination=0.5, **settings).generate(1)
    return data, TrueModel(n_draws).model(data.world, list(data.frame.columns), seed=0)


@pytest.mark.parametrize(
    ("mechanism", "tolerance"),
    [("polynomial", 1e-4), ("linear", 1e-9), ("sigmoid", 0.02), ("sine", 0.02)],
)
def test_log_conditionals_are_the_generators(mechanism, tolerance):
    data, model = true_model(mechanism=mechanism, strength=20, bound=1e3)
    table, scm, names = data.true_values, data.world.scm, model.dag_.names
    assert (table.abs().max(axis=None) > 999) == (mechanism == "polynomial")  # some saturate
    found = model.scm_.log_conditionals(encode_table(model.encodings_, names, table))
    for j, node in enumerate(names):
        signal = scm.mechanisms[node](table[parents(scm.graph, node)].to_numpy())
        expected = stats.norm.logpdf(table[node], signal, scm.noise[node].scale)
        natural = ~data.mechanistic[:, table.columns.get_loc(node)]
        in_own_units = found[:, j] - np.log(model.encodings_[j].scale)
        np.testing.assert_allclose(in_own_units[natural], expected[natural], atol=tolerance)


def test_a_roots_replacement_density_is_its_shifted_normal():
    data, model = true_model(100_000, strength=3, two_sided=True)
    scale, shift = model.encodings_[0].scale, data.world.law.shifts[model.dag_.names[0]]
    x = np.linspace(-7, 7, 57)
    expected = (stats.norm.pdf(x, shift) + stats.norm.pdf(x, -shift)) / 2
    found = np.exp(model.scm_.replacements[0].log_density(x / scale)) / scale
    np.testing.assert_allclose(found, expected, atol=0.008)
    assert model.scm_.replacements[0].table.min() > 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"mechanism": "interaction"}, "interact"),
        ({"noise": "laplace"}, "Gaussian"),
        ({"heteroscedasticity": 0.5}, "constant spread"),
    ],
)
def test_other_worlds_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        true_model(**settings)
