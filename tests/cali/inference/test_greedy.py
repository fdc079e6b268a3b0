import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cali.inference.costs import Costs, assignment_cost
from cali.inference.enumeration import all_assignments, best_assignment
from cali.inference.greedy import mle_assign
from cali.inference.likelihood import Assignment, Likelihood, stratified_levels


@settings(derandomize=True, max_examples=50)
@given(st.integers(1, 500), st.integers(0, 500))
def test_the_cost_is_the_growth_of_the_binomial_code(n_clean, k):
    n = n_clean + k
    growth = math.log(math.comb(n, k + 1)) - math.log(math.comb(n, k))
    assert assignment_cost(k, n) == pytest.approx(growth, abs=1e-9)


@pytest.fixture
def contaminated(diamond):
    rng = np.random.default_rng(2)
    measurement, mechanistic = rng.random((2, 800, 4)) < 0.03
    values = np.zeros((800, 4))
    for j, mechanism in enumerate(diamond.mechanisms):
        clean = mechanism.quantile(rng.random(800), values[:, diamond.dag.parents[j]])
        values[:, j] = np.where(mechanistic[:, j], rng.normal(1, 4, 800), clean)
    values = np.where(measurement, rng.normal(1, 4, values.shape), values)
    peaks = np.array([-np.log(m.sd * np.sqrt(2 * np.pi)) for m in diamond.mechanisms])
    return Likelihood(diamond, values, stratified_levels(100, 4, rng)), peaks


def test_enumeration_has_one_indicator_at_a_sink(diamond):
    assert len({(*w, *z) for w, z in all_assignments(diamond.dag)}) == 4**3 * 2


def test_greedy_search_nearly_always_finds_the_optimum(contaminated):
    likelihood, peaks = contaminated
    costs = Costs.from_rates(np.full(4, 0.03), np.full(4, 0.03))

    def objective(assignment):
        cost = assignment.measurement @ costs.measurement
        cost += assignment.mechanistic @ costs.mechanistic
        return likelihood(np.arange(800), assignment) - cost

    greedy = objective(mle_assign(likelihood, peaks, costs)[0])
    best, clean = objective(best_assignment(likelihood, costs)), Assignment.clean((800, 4))
    anomalous = best > objective(clean)
    assert anomalous.sum() > 50
    assert (greedy <= best + 1e-9).all()
    assert (greedy >= objective(clean)).all()
    assert np.isclose(greedy, best)[anomalous].mean() > 0.85


def test_adaptive_costs_follow_the_counts(contaminated):
    assignment, costs = mle_assign(*contaminated)
    for kind in ("measurement", "mechanistic"):
        counts = getattr(assignment, kind).sum(axis=0)
        assert counts.sum() > 10
        assert getattr(costs, kind).tolist() == [assignment_cost(k, 800) for k in counts]
    assert not assignment.measurement[:, 3].any()
