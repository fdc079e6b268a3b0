import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.stats import spearmanr
from sklearn import metrics as sk

from baselines.base import Prediction
from baselines.classification.row_classes import ROW_CLASSES, row_classes
from data_gen.dataset import LabelledDataset
from experiments.metrics import METRICS, score


def chain(measurement, mechanistic):
    frame = pd.DataFrame(np.zeros(measurement.shape)).rename(columns=str)
    graph = nx.path_graph(frame.columns, nx.DiGraph)
    return LabelledDataset(frame, graph, measurement, mechanistic, frame, pd.DataFrame())


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def dataset(rng):
    draws = rng.random((80, 8))
    return chain(draws < 0.07, draws > 0.93)


def test_rankings_within_rows(dataset, rng):
    scores = rng.normal(size=(80, 8)) + dataset.root_causes
    rows = [pair for pair in zip(dataset.root_causes, scores, strict=True) if pair[0].any()]
    references = {
        "auc": sk.roc_auc_score,
        "average_precision": sk.average_precision_score,
        "top_3_recall": lambda truth, row: truth[np.argsort(-row)[:3]].sum() / truth.sum(),
        "top_5_recall": lambda truth, row: truth[np.argsort(-row)[:5]].sum() / truth.sum(),
    }
    expected = {name: np.mean([f(*row) for row in rows]) for name, f in references.items()}
    assert score(references, dataset, Prediction(scores)) == pytest.approx(expected)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    arrays(bool, 4).filter(lambda truth: 0 < truth.sum() < 4),
    arrays(float, 4, elements=st.sampled_from([0.0, 1.0])),
)
def test_ties_get_the_mean_over_every_way_to_break_them(truth, row):
    broken = [row + 0.1 * np.array(order) for order in itertools.permutations(range(4))]
    expected = {
        "auc": sk.roc_auc_score(truth, row),
        "average_precision": np.mean([sk.average_precision_score(truth, it) for it in broken]),
    }
    dataset = chain(truth[None], np.zeros((1, 4), bool))
    assert score(expected, dataset, Prediction(row[None])) == pytest.approx(expected)


def test_flags_and_row_scores(dataset, rng):
    flagged, row_scores = rng.random((80, 8)) < 0.3, rng.integers(5, size=80).astype(float)
    cells, rows = (dataset.root_causes.ravel(), flagged.ravel()), dataset.anomalous_rows
    expected = {
        "precision": sk.precision_score(*cells),
        "recall": sk.recall_score(*cells),
        "detection_auc": sk.roc_auc_score(rows, row_scores),
        "detection_average_precision": sk.average_precision_score(rows, row_scores),
    }
    prediction = Prediction(flagged=flagged, row_scores=row_scores)
    assert score(expected, dataset, prediction) == pytest.approx(expected)


def test_a_row_is_a_process_anomaly_if_several_values_are_disturbed():
    measurement = np.array([[0, 0], [1, 0], [0, 0], [0, 0], [1, 1]], bool)
    mechanistic = np.array([[0, 0], [0, 0], [0, 1], [1, 0], [0, 0]], bool)
    classes = row_classes(measurement, mechanistic, np.array([True, False]))
    assert list(classes) == ["normal", "sensor", "sensor", "process", "process"]


def test_row_classes_are_judged_by_the_true_graph(dataset, rng):
    truth = row_classes(dataset.measurement, dataset.mechanistic, np.arange(8) < 7)
    given = rng.choice(ROW_CLASSES, size=80)
    f1s = sk.f1_score(truth, given, labels=ROW_CLASSES, average=None)
    expected = {
        "row_accuracy": sk.accuracy_score(truth, given),
        "row_macro_f1": sk.f1_score(truth, given, average="macro"),
        **{f"{name}_f1": f1 for name, f1 in zip(ROW_CLASSES, f1s, strict=True)},
    }
    prediction = Prediction(row_classes=given, graph=nx.DiGraph())
    assert score(expected, dataset, prediction) == pytest.approx(expected)


def test_confidence_is_judged_on_the_typed_cells(dataset, rng):
    kinds, confidence = rng.choice(["measurement", "mechanistic"], (80, 8)), rng.random((80, 8))
    typed = dataset.root_causes & (np.arange(8) < 7)
    pair = ((kinds == "measurement") == dataset.measurement)[typed], confidence[typed]
    expected = {
        "confidence_auc": sk.roc_auc_score(*pair),
        "confidence_spearman": spearmanr(*pair).statistic,
        "confidence_p_value": spearmanr(*pair).pvalue,
    }
    prediction = Prediction(kinds=kinds, confidence=confidence)
    assert score(expected, dataset, prediction) == pytest.approx(expected)
    all_right = replace(
        prediction, kinds=np.where(dataset.measurement, "measurement", "mechanistic")
    )
    assert all(map(math.isnan, score(expected, dataset, all_right).values()))


def test_shd_counts_a_reversed_edge_once(dataset):
    graph = dataset.graph.copy()
    graph.remove_edges_from([("0", "1"), ("2", "3")])
    graph.add_edges_from([("1", "0"), ("0", "5")])
    assert score(["shd"], dataset, Prediction(graph=graph)) == {"shd": 3}


def test_no_metric_scores_an_empty_prediction(dataset):
    assert score(METRICS, dataset, Prediction()) == {}
