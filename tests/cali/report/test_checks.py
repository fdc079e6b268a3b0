import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression

from cali import CALI, CALIPlus
from cali.report import model_warnings
from cali.report.checks import explained_shares
from cali.report.fit import measure_fits
from cali.report.view import View
from data_gen.synthetic import Synthetic

EDGES = [("a", "b"), ("b", "c"), ("a", "d"), ("c", "d")]


@pytest.fixture(scope="module")
def clean():
    a, b, c, d = np.random.default_rng(1000).normal(size=(4, 1000))
    b = a + b
    c = b + c
    return pd.DataFrame({"a": a, "b": b, "c": c, "d": c - 2 * a + d})


@pytest.fixture(scope="module")
def model(clean):
    return CALIPlus(EDGES, n_jobs=1).fit(clean)


def warnings_on(model, frame):
    return "\n".join(model_warnings(model, model.explain(frame)))


@pytest.mark.parametrize("estimator", [CALIPlus, CALI])
@pytest.mark.parametrize("contamination", [0, 0.1])
def test_the_true_graph_draws_no_warning(explain, estimator, contamination):
    data = Synthetic(n_rows=1000, n_nodes=6, contamination=contamination).generate(1000)
    assert model_warnings(*explain(data.frame, data.graph, estimator)) == []


@pytest.mark.parametrize("estimator", [CALIPlus, CALI])
def test_a_removed_edge_is_named(explain, clean, estimator):
    edges = [edge for edge in EDGES if edge != ("a", "d")]
    (warning,) = model_warnings(*explain(clean, edges, estimator))
    assert "more than the graph explains: d with a." in warning


def test_an_edge_without_effect_is_named(plus):
    (warning,) = model_warnings(*plus)
    assert "along time → weather_index." in warning


def test_drift(model, clean):
    assert "d drifts" in warnings_on(model, clean.assign(d=clean["d"] + np.linspace(-1, 1, 1000)))


def test_noise_that_has_changed_is_a_misfit(model, clean):
    assert "fits d poorly" in warnings_on(model, clean.assign(d=clean["d"] + 1))


def test_a_spread_that_the_papers_model_cannot_follow_is_a_misfit(explain, clean):
    frame = pd.DataFrame({"a": clean["a"], "b": (clean["b"] - clean["a"]) * np.exp(clean["a"])})
    assert "fits b poorly" in "".join(model_warnings(*explain(frame, [("a", "b")], CALI)))


def test_a_column_that_is_often_flagged(model, clean):
    frame = clean.assign(d=clean["d"].mask(clean.index % 5 == 0, -999))
    assert "Many values are flagged in d (20%)" in warnings_on(model, frame)


def test_columns_that_are_flagged_together(model, clean):
    frame = clean.copy()
    frame.loc[::40, ["b", "d"]] += 50
    assert "flagged in the same rows: b and d." in warnings_on(model, frame)


def test_new_rows_outside_the_fitted_range(either, trips):
    assert "outside the range" in warnings_on(either[0], trips * 3)


def test_few_rows(model, clean):
    assert warnings_on(model, clean[:30]).startswith("The table has only 30 rows")


def test_warnings_are_capped(explain, clean):
    copies = clean[["a"]].to_numpy() + np.random.default_rng(1000).normal(0, 0.3, (1000, 30))
    warnings = model_warnings(*explain(pd.DataFrame(copies), [], CALI))
    assert len(warnings) == 2 and "no edges" in warnings[0]
    assert warnings[1].count(" with ") == 3 and " more. " in warnings[1]


def test_fits_match_the_closed_form(model, clean):
    fit = measure_fits(View(model, model.explain(clean)))[1]
    assert fit.explained == pytest.approx(1 - 0.5**0.5, abs=0.04)
    assert fit.miss == pytest.approx(stats.norm.ppf(0.75), abs=0.06)
    exact = stats.norm.cdf(clean["b"] - clean["a"])
    assert np.nanmean(np.abs(fit.levels - exact)) < 0.02


def test_categories_and_counts_have_uniform_levels(mixed):
    checked = [fit for fit in measure_fits(View(*mixed)) if len(fit.known_levels)]
    assert len(checked) == 5
    assert min(stats.kstest(fit.known_levels, "uniform").pvalue for fit in checked) > 0.001


def test_explained_shares_are_r_squared_beyond_chance(clean):
    basis, noise = clean[["a", "b"]].to_numpy(), np.random.default_rng(1001).normal(size=1000)
    r_squared = LinearRegression().fit(basis, clean["c"]).score(basis, clean["c"])
    shares = explained_shares(basis, np.column_stack([clean["c"], noise]))
    assert shares.tolist() == pytest.approx([r_squared, 0])
