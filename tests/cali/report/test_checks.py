import pickle
from dataclasses import FrozenInstanceError, replace
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.linear_model import LinearRegression

from cali import CALI, CALIPlus
from cali.report import model_warnings, render_report
from cali.report.checks import explained_shares
from cali.results import checks
from cali.results.fit import measure_fits
from cali.results.view import View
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


def test_a_drift_that_causes_no_finding_is_not_mentioned(explain, clean):
    frame = clean.assign(d=clean["d"] + np.linspace(-2, 2, 1000))
    frame.loc[::50, "d"] += 15
    result = explain(frame, EDGES)[1]
    assert result.flagged["d"].sum() >= 20 and result.warnings == ()


def test_a_drift_in_which_the_findings_bunch_is(explain, clean):
    frame = clean.assign(d=clean["d"] + np.linspace(-2, 2, 1000))
    frame.loc[980:, "d"] += np.linspace(10, 30, 20)
    assert [(w.code, w.columns) for w in explain(frame, EDGES)[1].warnings] == [("drift", ("d",))]


def test_a_weak_missing_edge_counts_only_where_it_bears_on_findings(explain, clean, with_mixture):
    frame = clean[["a"]].assign(b=clean["b"] - 0.5 * clean["a"], c=clean["c"] - clean["a"])
    frame.loc[::50, "a"] += np.linspace(10, 30, 20)
    model, result = explain(frame, [("b", "c")], CALI)
    assert [warning.code for warning in result.warnings] == ["missing_edge"]
    assert replace(result, _model=with_mixture(model), graph_learned=True).warnings == ()
    assert replace(result, _model=with_mixture(model)).warnings == result.warnings
    assert replace(result, kinds=result.kinds.mask(result.flagged, "clean")).warnings == ()


def test_a_misfit_that_the_row_mixture_covers_is_not_mentioned(explain, clean, with_mixture):
    frame = pd.DataFrame({"a": clean["a"], "b": (clean["b"] - clean["a"]) * np.exp(clean["a"])})
    model, result = explain(frame, [("a", "b")], CALI)
    assert "poor_fit" in [warning.code for warning in result.warnings]
    covered = replace(result, _model=with_mixture(model))
    assert "poor_fit" not in [warning.code for warning in covered.warnings]


def test_codes_for_missing_are_named_if_the_explained_rows_hold_them(explain, clean):
    frame = clean.copy()
    frame.loc[::20, ["a", "d"]] = -200
    frame.loc[5::25, "b"] = -9999
    model, result = explain(frame, EDGES)
    (warning,) = result.warnings
    assert (warning.code, set(warning.columns)) == ("missing_code", {"a", "b", "d"})
    assert str(warning).startswith("-200 (100 cells in a and d) and -9999 (40 cells in b) are")
    assert "-9999 (1 cell in b) is" in warnings_on(model, frame[5:6])
    assert model.explain(clean).warnings == ()


def test_warnings_are_checked_once_and_shown_alike(either, trips, monkeypatch):
    checked = Mock(wraps=checks.find_concerns)
    monkeypatch.setattr(checks, "find_concerns", checked)
    model = either[0]
    result = model.explain(trips)
    assert not checked.called
    (warning,) = result.warnings
    assert (warning.code, warning.columns) == ("idle_edge", ("weather_index",))
    assert repr(result).endswith("; 1 warning>")
    assert model_warnings(model, result) == [str(warning)] == [warning.message]
    assert str(warning) in result._repr_html_()
    assert str(warning) in render_report(model, result, title="Trips")
    assert checked.call_count == 1
    with pytest.raises(FrozenInstanceError):
        warning.message = ""


def test_a_result_pickles_with_its_warnings_even_if_its_model_does_not(clean):
    class Local(LinearRegression):
        pass

    result = CALI(EDGES, regressor=Local()).fit(clean).explain(clean[:30])
    restored = pickle.loads(pickle.dumps(result))
    assert restored.warnings == result.warnings != ()
    assert restored.scores.equals(result.scores)


def test_a_later_fit_does_not_change_a_results_warnings(clean):
    model = CALI(EDGES).fit(clean)
    result = model.explain(clean)
    model.fit(clean * 5 + 100)
    assert result.warnings == ()


def test_a_result_without_its_model_is_checked_against_the_one_given(plus):
    model, result = plus
    by_hand = replace(result, _model=None)
    assert by_hand.warnings == ()
    assert model_warnings(model, by_hand) == [str(result.warnings[0])]


def test_no_rows(either, trips):
    assert [warning.code for warning in either[0].explain(trips[:0]).warnings] == ["few_rows"]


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


def test_an_angle_misses_by_the_shorter_way_round(explain):
    rng = np.random.default_rng(1000)
    wind = rng.normal(0, 20, 1000)
    frame = pd.DataFrame({"wind": wind, "vane": wind + rng.normal(0, 4, 1000)}).round(1) % 360
    fit = measure_fits(View(*explain(frame, [("wind", "vane")])))[1]
    assert fit.explained == pytest.approx(1 - 4 / np.hypot(20, 4), abs=0.05)


def test_categories_and_counts_have_uniform_levels(mixed):
    checked = [fit for fit in measure_fits(View(*mixed)) if len(fit.known_levels)]
    assert len(checked) == 5
    assert min(stats.kstest(fit.known_levels, "uniform").pvalue for fit in checked) > 0.001


def test_explained_shares_are_r_squared_beyond_chance(clean):
    basis, noise = clean[["a", "b"]].to_numpy(), np.random.default_rng(1001).normal(size=1000)
    r_squared = LinearRegression().fit(basis, clean["c"]).score(basis, clean["c"])
    shares = explained_shares(basis, np.column_stack([clean["c"], noise]))
    assert shares.tolist() == pytest.approx([r_squared, 0])
