import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.metrics import f1_score

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics import METRICS, f1, score, top_k_recall, with_companions

COLUMNS = list("abcd")
masks = arrays(bool, (3, 4))


def labelled(measurement, mechanistic=None):
    measurement = np.array(measurement, dtype=bool)
    mechanistic = np.zeros_like(measurement) if mechanistic is None else np.array(mechanistic, bool)
    frame = pd.DataFrame(np.zeros(measurement.shape), columns=COLUMNS)
    rates = pd.DataFrame(0.1, index=COLUMNS, columns=["measurement", "mechanistic"])
    chain = nx.path_graph(COLUMNS, nx.DiGraph)
    return LabelledDataset(frame, chain, measurement, mechanistic, frame, rates)


@given(masks.filter(np.any), arrays(float, (3, 4), elements=st.sampled_from([0.0, 1.0, 2.0])))
def test_top_k_recall_is_the_mean_over_every_way_to_break_ties(causes, scores):
    recalls = [
        truth[np.lexsort((tie_break, -row))[: truth.sum()]].mean()
        for truth, row in zip(causes, scores, strict=True)
        if truth.any()
        for tie_break in itertools.permutations(range(4))
    ]
    assert top_k_recall(labelled(causes), Prediction(scores)) == pytest.approx(np.mean(recalls))


@given(masks.filter(np.any), masks)
def test_f1_matches_scikit_learn(causes, flagged):
    expected = f1_score(causes.ravel(), flagged.ravel())
    assert f1(labelled(causes), Prediction(flagged=flagged)) == pytest.approx(expected)


def test_type_accuracy_is_over_flagged_causes_outside_the_sinks_of_the_methods_graph():
    dataset = labelled([[1, 0, 0, 1], [0, 0, 1, 0]], [[0, 1, 0, 0], [1, 0, 0, 0]])
    kinds = np.array(
        [
            ["measurement", "measurement", "mechanistic", "undetermined"],
            ["mechanistic", "clean", "clean", "clean"],
        ]
    )
    names = with_companions(["type_accuracy"])
    on_the_truth = score(names, dataset, Prediction(kinds=kinds, graph=dataset.graph))
    assert on_the_truth == {"type_accuracy": 2 / 3, "typed_cells": 3}
    on_its_own = score(names, dataset, Prediction(kinds=kinds, graph=nx.DiGraph([("a", "b")])))
    assert on_its_own == {"type_accuracy": 1, "typed_cells": 2}


def test_nothing_to_score_is_undefined_and_nothing_offered_is_absent():
    clean = labelled(np.zeros((2, 4)))
    silent = Prediction(np.zeros((2, 4)), np.zeros((2, 4), bool), np.full((2, 4), "clean"))
    values = score(METRICS, clean, silent)
    assert values["typed_cells"] == 0
    assert all(math.isnan(values[name]) for name in ("top_k_recall", "f1", "type_accuracy"))
    assert score(METRICS, clean, Prediction()) == {}
