"""Each variant of the synthetic data does what it says, and leaves the rest alone."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali import InputError
from data_gen.synthetic import Synthetic
from data_gen.variants import (
    Confounded,
    CorrelatedCauses,
    FixedCauses,
    OneKind,
    SoftInterventions,
    UnequalRates,
)

SMALL = Synthetic(n_rows=500, n_nodes=5, edge_probability=0.5, mechanism="linear")
LARGE = replace(SMALL, n_rows=40_000, contamination=0.3)
PLANTED = [OneKind, FixedCauses, CorrelatedCauses, SoftInterventions, UnequalRates]


def clean_rows(base, seed=0):
    return replace(base, contamination=0).generate(seed).frame


@pytest.mark.parametrize("variant", PLANTED)
def test_only_root_causes_and_descendants_of_mechanistic_ones_change(variant):
    data = variant(SMALL).generate(0)
    reach = nx.transitive_closure(data.graph, reflexive=True)
    downstream = data.mechanistic @ nx.to_numpy_array(reach, data.frame.columns) > 0
    assert data.root_causes.any()
    assert np.array_equal(data.true_values != clean_rows(SMALL), downstream)
    assert np.array_equal(data.frame != data.true_values, data.measurement)


@pytest.mark.parametrize("variant", [*PLANTED, Confounded])
def test_stated_rates_are_the_observed_ones(variant):
    data = variant(LARGE).generate(0)
    for kind, rates in data.rates.items():
        gaps = np.abs(getattr(data, kind).mean(axis=0) - rates)
        assert (gaps <= 4 * np.sqrt(rates / LARGE.n_rows)).all()


@pytest.mark.parametrize("variant", [*PLANTED, Confounded])
def test_a_seed_fixes_the_table_and_blanks_have_no_label(variant):
    source = variant(replace(SMALL, missing=0.2))
    data = source.generate(0)
    assert data.frame.equals(source.generate(0).frame)
    assert not data.frame.equals(source.generate(1).frame)
    blank = data.frame.isna().to_numpy()
    assert blank.mean() == pytest.approx(0.2, abs=0.03)
    assert not data.root_causes[blank].any()


@pytest.mark.parametrize("kind", ["measurement", "mechanistic"])
def test_one_kind_fills_the_whole_share_of_rows_with_shifted_values(kind):
    data, clean = OneKind(LARGE, kind).generate(0), clean_rows(LARGE)
    assert data.measurement.any() != data.mechanistic.any()
    assert getattr(data, kind).any(axis=1).mean() == pytest.approx(0.3, abs=0.01)
    z = ((data.frame - clean.mean()) / clean.std()).where(data.root_causes)
    assert np.allclose(z.mean(), LARGE.strength, atol=0.1)
    assert np.allclose(z.std(), 1, atol=0.1)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(n_causes=st.integers(1, 5), seed=st.integers(0, 100))
def test_a_tenth_of_the_rows_have_exactly_so_many_causes(n_causes, seed):
    data = FixedCauses(SMALL, n_causes).generate(seed)
    assert sorted(data.root_causes.sum(axis=1)) == [0] * 450 + [n_causes] * 50
    assert not (data.measurement & data.mechanistic).any()


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_each_column_is_correlated_with_one_other(correlation):
    data = CorrelatedCauses(LARGE, correlation).generate(0)
    across = np.corrcoef(data.measurement.T, data.mechanistic.T)[:5, 5:]
    for axis in (0, 1):
        ordered = np.moveaxis(np.sort(across, axis), axis, -1)
        assert np.allclose(ordered, [0, 0, 0, 0, correlation], atol=0.04)
    assert np.allclose(across.diagonal(), 0, atol=0.04)


@pytest.mark.parametrize("two_sided", [False, True])
def test_soft_interventions_add_the_shift_to_the_rows_own_value(two_sided):
    base = replace(SMALL, contamination=0.3, heteroscedasticity=1, two_sided=two_sided)
    data, clean = SoftInterventions(base).generate(0), clean_rows(base)
    alone = data.root_causes.sum(axis=1, keepdims=True) == 1
    for cells in (data.measurement & ~data.mechanistic, data.mechanistic & ~data.measurement):
        shifts = ((data.frame - clean) / clean.std()).to_numpy()[cells & alone]
        assert set(shifts.round(6)) == ({-4, 4} if two_sided else {4})


def test_unequal_rates_differ_and_do_not_depend_on_the_rows():
    rates = UnequalRates(SMALL, 0.01, 0.1).generate(0).rates
    assert len(np.unique(rates)) == 10
    assert rates.stack().between(0.01, 0.1).all()
    assert rates.equals(UnequalRates(replace(SMALL, n_rows=50), 0.01, 0.1).generate(0).rates)


def test_hiding_nothing_gives_the_base():
    pd.testing.assert_frame_equal(Confounded(SMALL, 0).generate(0).frame, SMALL.generate(0).frame)


def test_hidden_nodes_correlate_recorded_ones_that_the_graph_calls_independent():
    source = Confounded(replace(SMALL, n_rows=5000, contamination=0, noise_scale=0.01), 5)
    strongest = 0
    for seed in range(5):
        data, whole = source.generate(seed), source.whole.generate(seed)
        assert data.frame.shape == (5000, 5)
        assert whole.frame.shape == (5000, 10)
        assert set(data.graph.edges) == {e for e in whole.graph.edges if set(e) <= set(data.frame)}
        roots = [node for node, n_parents in data.graph.in_degree if not n_parents]
        strongest = max(strongest, np.abs(np.triu(data.frame[roots].corr(), 1)).max())
    assert strongest > 0.5


def test_hidden_nodes_leave_the_share_of_labelled_rows():
    assert Confounded(LARGE, 5).generate(0).anomalous_rows.mean() == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("variant", "fields", "named"),
    [
        (SoftInterventions, {"base": "synthetic"}, "base"),
        (OneKind, {"kind": "sensor"}, "kind"),
        (FixedCauses, {"n_causes": 6}, "n_causes"),
        (FixedCauses, {"n_causes": 1.5}, "n_causes"),
        (CorrelatedCauses, {"correlation": 1.1}, "correlation"),
        (CorrelatedCauses, {"base": Synthetic(n_nodes=1)}, "n_nodes"),
        (UnequalRates, {"lowest": 0}, "lowest"),
        (UnequalRates, {"lowest": 0.1, "highest": 0.01}, "highest"),
        (Confounded, {"n_hidden": -1}, "n_hidden"),
    ],
)
def test_bad_settings_are_named(variant, fields, named):
    with pytest.raises(InputError, match=named):
        variant(**{"base": SMALL, **fields})
