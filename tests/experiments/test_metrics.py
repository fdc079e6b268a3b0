import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from sklearn.calibration import calibration_curve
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


def test_blank_cells_do_not_compete_for_the_top():
    dataset = labelled([[1, 0, 0, 0]]).blanked(np.array([[False, True, True, False]]))
    assert top_k_recall(dataset, Prediction(np.array([[1.0, 9, 1, 1]]))) == 0.5


def test_a_row_is_flagged_once_however_many_of_its_cells_are():
    flagged = np.array([[1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]], dtype=bool)
    values = score(["rows_flagged"], labelled(np.zeros((3, 4))), Prediction(flagged=flagged))
    assert values == {"rows_flagged": 1 / 3}


def test_calibration_errors_match_scikit_learns_curve():
    rng = np.random.default_rng(0)
    p_measurement, p_mechanistic, _ = np.moveaxis(rng.dirichlet([0.3] * 3, (500, 4)), 2, 0)
    dataset = labelled(rng.random((500, 4)) < p_measurement**2, rng.random((500, 4)) < 0.2)
    prediction = Prediction(p_measurement=p_measurement, p_mechanistic=p_mechanistic)
    for name, (stated, true) in {
        "calibration_error": (np.minimum(p_measurement + p_mechanistic, 1), dataset.root_causes),
        "measurement_calibration_error": (p_measurement[:, :3], dataset.measurement[:, :3]),
        "mechanistic_calibration_error": (p_mechanistic[:, :3], dataset.mechanistic[:, :3]),
    }.items():
        stated, true = stated[stated > 0.05], true[stated > 0.05]
        frequencies, means = calibration_curve(true, stated, n_bins=10)
        counts, _ = np.histogram(stated, bins=10, range=(0, 1))
        expected = np.average(abs(frequencies - means), weights=counts)
        assert score([name], dataset, prediction)[name] == pytest.approx(expected)


def test_repairs_are_scored_on_repaired_true_errors_in_clean_standard_deviations():
    measurement = np.zeros((7, 4))
    measurement[:4, 0] = 1
    true = pd.DataFrame(dict.fromkeys(COLUMNS, (50.0, 50, 50, 50, -2, 0, 2)))
    repairs = np.full((7, 4), np.nan)
    repairs[:3, 0], repairs[5, 1] = (51, 48, 62), 99  # one error is missed, one cell was clean
    prediction = Prediction(repairs=repairs, lower=repairs - 3, upper=repairs + 3)
    names = with_companions(["repair_error", "median_repair_error", "interval_coverage"])
    assert score(names, replace(labelled(measurement), true_values=true), prediction) == {
        "repair_error": (1 + 2 + 12) / 3 / 2,
        "median_repair_error": 2 / 2,
        "interval_coverage": 2 / 3,
        "repaired_cells": 3,
    }
