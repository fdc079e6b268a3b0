"""The estimators as scikit-learn's users call them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn import config_context
from sklearn.base import is_outlier_detector
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import estimator_checks_generator

import cali

CHAIN = [("a", "b"), ("b", "c")]
FEW_ROWS = {"n_features_in_after_fitting", "complex_data", "fit2d_1sample", "fit2d_1feature"}
FEW_ROWS |= {"classifier_data_not_an_array"}
WORDING = {"estimators_empty_data_messages", "fit2d_predict1d"}
OUTLIERS_IN_CLEAN_DATA = {"outliers_fit_predict", "outliers_train"}
NOT_APPLICABLE = FEW_ROWS | WORDING | OUTLIERS_IN_CLEAN_DATA | {"array_api_input"}
COMPLETE_NUMBERS = {"estimators_nan_inf", "dtype_object"}  # few rows again, and a TypeError


@pytest.fixture(scope="module")
def frame():
    noise = np.random.default_rng(0).normal(size=(400, 3)) * [1, 0.3, 0.3]
    table = pd.DataFrame(noise.cumsum(axis=1), columns=list("abc"))
    table.loc[[7, 99], "b"] += 9
    return table


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("method", [cali.CALIPlus, cali.CALI])
def test_the_estimator_checks_that_apply(method):
    left_out = NOT_APPLICABLE | (COMPLETE_NUMBERS if method is cali.CALI else set())
    checks = estimator_checks_generator(method([], n_jobs=1), mark=None)
    kept = [(e, c) for e, c in checks if c.func.__name__.removeprefix("check_") not in left_out]
    assert len(kept) > 30
    for estimator, check in kept:
        check(estimator)


@pytest.mark.parametrize("method", [cali.CALIPlus, cali.CALI, cali.CALITime])
def test_outliers_are_the_rows_with_findings(frame, method):
    model = method(CHAIN)
    with pytest.raises(NotFittedError):
        model.predict(frame)
    assert is_outlier_detector(model) and not hasattr(model, "n_features_in_")
    labels = model.fit_predict(frame)
    assert np.array_equal(labels == -1, model.explain(frame).flagged.any(axis=1))
    assert np.array_equal(labels == -1, model.decision_function(frame) < 0)
    assert sorted(np.argsort(model.score_samples(frame))[:2]) == [7, 99]


def test_a_pipeline_learns_from_the_repaired_table(frame):
    pipeline = make_pipeline(cali.CALIPlus(CHAIN), StandardScaler(), LinearRegression())
    true_b = frame["b"] - 9 * frame.index.isin([7, 99])
    assert pipeline.fit(frame, true_b).score(frame, true_b) > 0.99
    assert LinearRegression().fit(frame, true_b).score(frame, true_b) < 0.98
    assert pipeline[:-1].get_feature_names_out().tolist() == ["a", "b", "c"]


def test_transform_keeps_the_type_and_the_carried_columns(frame):
    table = frame.assign(serial=[f"S{k}" for k in frame.index])
    model = cali.CALIPlus(CHAIN).fit(table)
    assert model.feature_names_in_.tolist() == list(table) and model.n_features_in_ == 4
    repaired = model.explain(table).repaired
    assert model.transform(table).equals(repaired)
    assert model.transform(pl.from_pandas(table)).equals(pl.from_pandas(repaired))
    assert np.array_equal(model.transform(table.to_numpy()), repaired.to_numpy())


def test_progress_is_told_only_to_whoever_asks(frame, capsys):
    heard = []
    cali.CALIPlus().fit(frame, progress=lambda *step: heard.append(step))
    assert heard[:2] == [("Learning the graph", 0, 1), ("Learning the graph", 1, 1)]
    assert [done for _, done, _ in heard[2:]] == list(range(heard[-1][2] + 1))
    n_heard = len(heard)
    cali.explain(frame, CHAIN)
    assert len(heard) == n_heard and capsys.readouterr() == ("", "")
    cali.explain(frame, CHAIN, progress=True)
    out, err = capsys.readouterr()
    assert not out and "Fitting the mechanisms" in err


@pytest.mark.parametrize("output", ["pandas", "polars"])
def test_set_output_keeps_values_under_their_names(chain, chain_edges, output):
    frame = chain + np.array([0, 100, 200, 300])
    model = cali.CALIPlus(chain_edges).set_output(transform=output).fit(frame)
    usual = model.transform(frame)
    shuffled = frame[list("dbca")]
    for other in (shuffled, shuffled.assign(note=1), shuffled.to_dict("list"), frame.to_numpy()):
        moved = model.transform(other)
        assert list(moved.columns) == list("abcd")
        np.testing.assert_array_equal(moved.to_numpy(), usual.to_numpy())


def test_the_global_output_setting_keeps_values_under_their_names(chain, chain_edges):
    frame = chain.assign(order_id=np.arange(len(chain)))
    model = cali.CALIPlus(chain_edges).fit(frame)
    assert list(model.transform(frame.iloc[:, ::-1])) == list(frame)[::-1]
    with config_context(transform_output="pandas"):
        assert model.transform(frame.iloc[:, ::-1]).equals(model.transform(frame))
        with pytest.raises(cali.InputError, match="'order_id', which this table lacks"):
            model.transform(chain)
