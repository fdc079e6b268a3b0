"""The errors of the estimated rates, against a case worked out on paper."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from baselines.base import Prediction
from data_gen.dataset import LabelledDataset
from experiments.metrics import score

EXPECTED = {
    "measurement_rate_error": 0.5,  # .3 for .2
    "mechanistic_rate_error": 0.75,  # .1 for .4
    "sink_rate_error": 1 - 0.2 / 0.37,  # .2 for 1 - .9 × .7
    "split_error": 3 / 4 - 1 / 3,
    "sink_split_error": 1 / 2 - 1 / 4,
}
FRAME = pd.DataFrame(np.zeros((10, 2)), columns=["cause", "sink"])
UNLABELLED = np.zeros(FRAME.shape, bool)
RATES = pd.DataFrame({"mechanistic": [0.3, 0.4], "measurement": [0.1, 0.2]}, ["sink", "cause"])
DATA = LabelledDataset(FRAME, nx.DiGraph([("cause", "sink")]), UNLABELLED, UNLABELLED, FRAME, RATES)
KINDS = np.array(
    [
        ["measurement"] * 3 + ["mechanistic"] + ["clean"] * 6,
        ["undetermined"] * 2 + ["clean"] * 8,
    ]
).T


def test_rates_are_shares_of_the_kinds():
    assert score(EXPECTED, DATA, Prediction(kinds=KINDS)) == pytest.approx(EXPECTED)


def test_probabilities_come_before_kinds_and_blank_cells_do_not_count():
    errors, changes = np.tile([0.3, 0.1], (10, 1)), np.full((10, 2), 0.1)
    errors[0] = 0.9
    prediction = Prediction(kinds=KINDS[:, ::-1], p_measurement=errors, p_mechanistic=changes)
    data = replace(DATA, frame=FRAME.drop(0).reindex(FRAME.index))
    assert score(EXPECTED, data, prediction) == pytest.approx(EXPECTED)


def test_nothing_to_read_gives_no_line_and_nothing_to_score_an_empty_one():
    assert score(EXPECTED, DATA, Prediction()) == {}
    values = score(EXPECTED, replace(DATA, rates=0 * RATES), Prediction(kinds=KINDS))
    assert [math.isnan(value) for value in values.values()] == [True] * 5
