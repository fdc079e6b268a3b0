"""The metrics of a whole table: its ranking, its overwrites and its decided kinds."""

import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn import metrics as sk

from baselines.base import Need, Prediction
from baselines.localization.explanation import as_posterior_prediction
from cali import CALIPlus
from data_gen.dataset import LabelledDataset
from data_gen.synthetic import Synthetic
from experiments.metrics import METRICS, score
from experiments.running.units import granted_truth

OVERWRITES = ["overwrites", "overwrite_precision", "overwrite_recall", "error_left"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def dataset(rng):
    true = pd.DataFrame(rng.normal(size=(80, 3)) * [1, 10, 100], columns=list("abc"))
    wrong = rng.random(true.shape) < 0.1
    rates = pd.DataFrame({"measurement": 0.1, "mechanistic": 0.0}, true.columns)
    return LabelledDataset(true + 20 * wrong, None, wrong, np.zeros_like(wrong), true, rates)


def test_cell_average_precision_is_scikit_learns_with_ties_and_without_blanks(dataset, rng):
    blank = rng.random((80, 3)) < 0.1
    scores = (rng.normal(size=(80, 3)) + dataset.measurement).round() + 9 * blank
    expected = sk.average_precision_score(dataset.measurement[~blank], scores[~blank])
    values = score(["cell_average_precision"], dataset.blanked(blank), Prediction(scores))
    assert values == pytest.approx({"cell_average_precision": expected})


def test_only_applied_repairs_count(dataset, rng):
    true, dirty, wrong = dataset.true_values, dataset.frame, dataset.measurement.ravel()
    draws = rng.random((80, 3))
    repairs, applied = np.where(draws < 0.6, true + 1, np.nan), draws < 0.3
    after, before = (
        sk.mean_squared_error(true / true.std(), table / true.std())
        for table in (dirty.mask(applied, true + 1), dirty)
    )
    expected = [
        applied.sum(),
        sk.precision_score(wrong, applied.ravel()),
        sk.recall_score(wrong, applied.ravel()),
        after / before,
    ]
    values = score(OVERWRITES, dataset, Prediction(repairs=repairs, applied=applied))
    assert list(values.values()) == pytest.approx(expected)
    all_applied = Prediction(repairs=np.where(applied, repairs, np.nan))
    assert score(OVERWRITES, dataset, all_applied) == values


def test_overwriting_nothing_leaves_all_of_the_error(dataset):
    values = score(OVERWRITES, dataset, Prediction(repairs=np.full((80, 3), np.nan)))
    assert math.isnan(values.pop("overwrite_precision"))
    assert values == {"overwrites": 0, "overwrite_recall": 0, "error_left": 1}


def test_a_prediction_stored_without_applied_applies_every_repair(dataset):
    old = Prediction(repairs=np.where(dataset.measurement, dataset.true_values, np.nan))
    del vars(old)["applied"]
    values = score(OVERWRITES, dataset, pickle.loads(pickle.dumps(old)))
    assert (values["overwrite_recall"], values["error_left"]) == (1, 0)


def test_cali_plus_proposes_the_same_repairs_however_many_it_applies():
    data = Synthetic(n_rows=600, n_nodes=5, edge_probability=0.6).generate(0)
    models = (CALIPlus(data.graph, repair_from=p, random_state=0, n_jobs=1) for p in (0, 0.99))
    bold, careful = (as_posterior_prediction(m.fit(data.frame).explain(data.frame)) for m in models)
    np.testing.assert_array_equal(bold.repairs, careful.repairs)
    np.testing.assert_array_equal(bold.applied, ~np.isnan(bold.repairs))
    assert careful.applied.sum() < bold.applied.sum()


def test_data_without_a_graph_grant_none_and_can_be_scored_by_every_metric(dataset):
    with pytest.raises(LookupError, match="no true graph"):
        granted_truth(dataset, Need.GRAPH)
    kinds = np.where(dataset.measurement, "measurement", "clean")
    values = score(METRICS, dataset, Prediction(kinds=kinds, graph=nx.DiGraph([("a", "b")])))
    assert values["type_accuracy"] == 1 and "shd" not in values


def test_decided_kinds_and_columns_that_may_be_sinks(dataset):
    cells = [
        # measurement error, mechanistic anomaly, kind given
        [(1, 0, "measurement"), (1, 0, "undetermined"), (0, 1, "measurement")],
        [(0, 1, "mechanistic"), (0, 0, "measurement"), (1, 0, "clean")],
        [(1, 1, "mechanistic"), (0, 1, "undetermined"), (0, 0, "clean")],
    ]
    measurement, mechanistic, kinds = np.moveaxis(np.array(cells), 2, 0)
    data = replace(
        dataset,
        frame=dataset.frame[:3],
        measurement=measurement == "1",
        mechanistic=mechanistic == "1",
    )
    found = Prediction(kinds=kinds, graph=nx.path_graph("abc", nx.DiGraph))
    names = ["wrong_kinds", "decided_share", "type_accuracy", "typed_cells"]
    assert list(score(names, data, found).values()) == [1 / 4, 4 / 6, 3 / 5, 5]
    found.graph.nodes["b"]["may_be_sink"] = True
    assert list(score(names, data, found).values()) == [1 / 4, 4 / 6, 1, 3]
