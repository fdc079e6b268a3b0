"""The compiled posterior against enumeration and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cali import CALIPlus
from cali.inference.costs import Costs
from cali.inference.enumeration import posterior_by_enumeration
from cali.inference.kernels.layout import FULL, UNSKIPPED, scratch
from cali.inference.kernels.packing import pack
from cali.inference.kernels.rows import SPARE_COLUMNS, explain_rows
from cali.inference.kinds import MEASUREMENT, UNDETERMINED
from cali.inference.likelihood import Likelihood, stratified_levels
from cali.inference.posterior import posterior
from cali.inference.rates import Rates
from cali.inputs.dag import DAG
from cali.model.curves.predictor import Axis, Predictor, Term
from cali.model.densities.noise_mixture import Mixture
from cali.model.densities.replacement import GRID, KNEE, TabulatedReplacement
from cali.model.encodings.columns import encode_table
from cali.model.encodings.support import Support
from cali.model.mechanisms.flexible import FlexibleMechanism
from cali.model.scm import SCM

Q = stats.norm(1, 5)
LINE = np.array([[0.0, 1, 0, 0]] * 2)


def linear_scm(edges, sds):
    """A linear-Gaussian SCM over 0, 1, ...; `edges` maps (cause, effect) to its weight."""
    dag = DAG.over(range(len(sds)), edges)
    table = Q.pdf(KNEE * np.sinh(GRID / KNEE)) * np.cosh(GRID / KNEE)
    mechanisms = []
    for name, parents in zip(dag.names, dag.parents, strict=True):
        weights = [edges[dag.names[parent], name] for parent in parents]
        location = Predictor(0.0, tuple(Term((k,), (w * LINE,)) for k, w in enumerate(weights)))
        axes, none = (Axis(np.zeros(1), np.inf),) * len(parents), np.zeros(len(parents))
        scale = Predictor(np.log(sds[name]))
        noise = Mixture.gaussian()
        mechanisms.append(FlexibleMechanism(Support(), axes, location, scale, noise, none))
    return SCM(dag, mechanisms, [TabulatedReplacement(Support(), table)] * len(sds))


def contaminated_rows(scm, n_rows, rate):
    rng = np.random.default_rng(0)
    values = np.zeros((n_rows, len(scm.dag)))
    for j, (mechanism, q) in enumerate(zip(scm.mechanisms, scm.replacements, strict=True)):
        clean = mechanism.quantile(rng.random(n_rows), values[:, scm.dag.parents[j]])
        values[:, j] = np.where(rng.random(n_rows) < rate, q.quantile(rng.random(n_rows)), clean)
    errors = np.column_stack([q.quantile(rng.random(n_rows)) for q in scm.replacements])
    return np.where(rng.random(values.shape) < rate, errors, values)


def gaps_from_enumeration(scm, rates, values, missing=()):
    missing = np.isin(np.arange(len(scm.dag)), missing)
    levels = stratified_levels(1500, len(scm.dag), np.random.default_rng(0))
    costs = Costs.from_rates(rates.measurement, rates.mechanistic)
    exact = np.array(posterior_by_enumeration(Likelihood(scm, values, levels), costs, missing))
    found = posterior(pack(scm, rates), np.where(missing, np.nan, values))
    compiled = np.array(found.probabilities())
    undetermined = np.isnan(found.kind_ratios)
    for kinds in (exact, compiled):
        kinds[:, undetermined] = kinds[:, undetermined].sum(axis=0)
    return np.abs(compiled - exact).max(axis=(0, 2)), exact


@pytest.mark.parametrize("missing", [(), (1,), (3,), (0, 2)])
def test_matches_enumeration_with_overlapping_anomalies(missing):
    scm = linear_scm({(0, 1): 0.9, (0, 2): -0.7, (1, 3): 0.8, (2, 3): 0.6}, [1, 0.6, 0.7, 0.6])
    values = contaminated_rows(scm, 40, rate=0.15)
    gaps, exact = gaps_from_enumeration(scm, Rates.even(scm.dag.sinks, 0.03), values, missing)
    assert missing or (exact.sum(axis=(0, 2)) > 1.7).sum() >= 5
    # Two gaps beside two anomalies get as many particles as the bound on the work allows.
    assert gaps.max() < (0.17 if len(missing) > 1 else 0.08)
    assert gaps.mean() < (0.02 if len(missing) > 1 else 0.015)


def test_matches_enumeration_on_a_fitted_model_with_every_kind_of_column():
    rng = np.random.default_rng(1)
    group = rng.choice(["u", "v", "w"], 1500)
    size = np.exp(0.6 * rng.normal(size=1500) + 0.5 * (group == "u"))
    tip = size * (0.2 + 0.05 * rng.normal(size=1500)) * (rng.random(1500) < 0.6)
    total = size * (1 + (group == "v")) + tip + 0.3 * size * rng.normal(size=1500)
    frame = pd.DataFrame({"group": group, "size": size, "tip": tip, "total": total})
    edges = [("group", "size"), ("size", "tip"), ("size", "total"), ("tip", "total")]
    model = CALIPlus([*edges, ("group", "total")]).fit(frame)
    rows = frame.head(30).copy()
    for k, name in enumerate(["size", "tip", "total"]):
        rows.loc[8 * k : 8 * k + 8, name] = 2 * rows.loc[8 * k : 8 * k + 8, name] + 1
    values = encode_table(model.encodings_, model.dag_.names, rows)
    # Enumeration draws true values without the fallback, so take that out of both.
    mechanisms = [
        replace(m, axes=tuple(replace(axis, unit=np.inf) for axis in m.axes))
        for m in model.scm_.mechanisms
    ]
    scm = replace(model.scm_, mechanisms=mechanisms)
    gaps, exact = gaps_from_enumeration(scm, Rates.even(scm.dag.sinks, 0.02), values)
    assert (exact.sum(axis=(0, 2)) > 0.5).sum() >= 10
    assert gaps.max() < 0.06


@pytest.mark.parametrize("child_sd", [1, 1e-2, 1e-5])
def test_repair_is_the_gaussian_posterior_however_precise_the_child(child_sd):
    scm = linear_scm({(0, 1): 1.0}, [1, child_sd])
    rates = Rates(np.array([0.01, 0]), np.full(2, 1e-12))
    found = posterior(pack(scm, rates), np.array([[12.0, 0.73]]))
    true_value = stats.norm(0.73 / (1 + child_sd**2), child_sd / np.hypot(1, child_sd))
    quantiles = [found.lower[0, 0], found.repairs[0, 0], found.upper[0, 0]]
    np.testing.assert_allclose(true_value.cdf(quantiles), [0.05, 0.5, 0.95], atol=0.025)
    error = np.log(0.01 / 0.99) + Q.logpdf(12) + stats.norm.logpdf(0.73, 0, np.hypot(1, child_sd))
    log_m = np.logaddexp(
        stats.norm.logpdf([12, 0.73 - 12], 0, [1, child_sd]), np.log(1e-12) + Q.logpdf([12, 0.73])
    )
    odds = found.kind_ratios[0, 0] + np.log(1e-12) + Q.logpdf(12) - log_m[0]
    assert odds == pytest.approx(error - log_m.sum(), abs=0.08)


def test_a_run_of_missing_values_in_a_near_exact_chain_is_bridged():
    scm = linear_scm({(k, k + 1): 1.0 for k in range(4)}, [1, 1e-3, 1e-3, 1e-3, 1e-3])
    row = np.array([[np.nan, np.nan, np.nan, 1.234, 1.2345]])
    found = posterior(pack(scm, Rates.even(scm.dag.sinks)), row)
    np.testing.assert_allclose(found.expected[0, :3], 1.234, atol=2e-3)
    assert (found.scores < -3).all()


def test_any_number_of_separate_errors_multiply():
    edges = {(3 * k + step, 3 * k + step + 1): 1.0 for k in range(20) for step in (0, 1)}
    many, one = (
        linear_scm(edges, [1, 0.5, 0.5] * 20),
        linear_scm({(0, 1): 1, (1, 2): 1}, [1, 0.5, 0.5]),
    )
    row = np.array([0.2, 2.6, 0.5])
    together = posterior(
        pack(many, Rates.even(many.dag.sinks)), np.tile(row, 20)[None, many.dag.names]
    )
    alone = posterior(pack(one, Rates.even(one.dag.sinks)), row[None])
    np.testing.assert_allclose(
        together.scores[0], np.tile(alone.scores[0], 20)[list(many.dag.names)]
    )


def test_skipping_changes_no_flag_and_hardly_a_probability():
    scm = linear_scm({(0, 1): 0.9, (0, 2): -0.7, (1, 3): 0.8, (2, 3): 0.6}, [1, 0.6, 0.7, 0.6])
    values = contaminated_rows(scm, 3000, rate=0.03)
    values[np.random.default_rng(1).random(values.shape) < 0.05] = np.nan
    model = pack(scm, Rates.even(scm.dag.sinks))
    quick, full = posterior(model, values), posterior(model, values, effort=UNSKIPPED)
    np.testing.assert_array_equal(quick.kinds(), full.kinds())
    flagged = full.kinds() > 0
    np.testing.assert_allclose(quick.scores[flagged], full.scores[flagged], rtol=0.06, atol=0.05)
    assert flagged.sum() > 100
    assert (quick.scores != full.scores).mean() > 0.2
    np.testing.assert_allclose(quick.probabilities(), full.probabilities(), atol=0.05)


def dense_rows(n_columns, n_rows):
    edges = {(a, b): 0.9 / b for b in range(n_columns) for a in range(b)}
    scm = linear_scm(edges, [1] + [0.1] * (n_columns - 1))
    return pack(scm, Rates.even(scm.dag.sinks)), contaminated_rows(scm, n_rows, rate=0)


def test_many_gaps_in_a_dense_graph_get_the_gaussian_conditional_means():
    model, values = dense_rows(12, 20)
    weights = np.triu(np.tile(0.9 / np.arange(12).clip(1), (12, 1)), 1)
    mixing = np.linalg.inv(np.eye(12) - weights) * np.array([1] + [0.1] * 11)[:, None]
    covariance, gaps = mixing.T @ mixing, np.isin(np.arange(12), [0, 1, 3, 4, 7, 8])
    slopes = np.linalg.solve(covariance[np.ix_(~gaps, ~gaps)], covariance[np.ix_(~gaps, gaps)])
    found = posterior(model, np.where(gaps, np.nan, values))
    np.testing.assert_allclose(found.expected[:, gaps], values[:, ~gaps] @ slopes, atol=0.03)
    assert not found.kinds().any() and not found.cut_short.any()


@pytest.mark.parametrize("missing", [0, 0.5])
def test_the_work_on_a_hopeless_row_is_bounded_and_said_to_be(missing):
    model, clean = dense_rows(30, 1)
    rng = np.random.default_rng(0)
    row = np.where(rng.random(30) < missing, np.nan, 3 * rng.normal(size=(1, 30)))
    grid, search = scratch(model, FULL)
    out, cut_short = np.empty((6, 1, 30)), np.zeros(1, bool)
    explain_rows(model, grid, search, row, np.empty((0, 30)), out, np.empty(1), cut_short)
    allowed = FULL.work * (30 + SPARE_COLUMNS)
    assert cut_short[0] and -allowed < grid.work_left[0] < 0
    found = posterior(model, np.vstack([row, clean]))
    assert found.cut_short.tolist() == [True, False]
    assert found.row_scores[0] > 20 and np.isfinite(found.scores).all()


def test_a_search_that_compared_no_rivals_names_no_kind():
    model, values = dense_rows(6, 1)
    values[0, 2] += 3
    assert posterior(model, values).kinds()[0, 2] == MEASUREMENT
    hasty = posterior(model, values, effort=FULL._replace(work=1))
    assert hasty.cut_short[0] and hasty.kinds()[0, 2] == UNDETERMINED
