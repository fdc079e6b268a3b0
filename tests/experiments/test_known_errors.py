import os

import numpy as np
import pandas as pd
import pytest

from baselines.base import Task
from data_gen.dataset import LabelledDataset
from data_gen.known_errors import KnownErrors
from experiments.pictures.known_errors import Cleaned, Command, fate, repair_scores

needs_data = pytest.mark.skipif(not os.environ.get("CALI_DATA_DIR"), reason="set CALI_DATA_DIR")


def test_only_an_exact_repair_counts():
    frame, true, repaired = (
        pd.DataFrame({"x": list(digits)}) for digits in ("99934", "12534", "18937")
    )
    wrong = frame.ne(true).to_numpy()
    rates = pd.DataFrame({"measurement": 0.6, "mechanistic": 0.0}, ["x"])
    data = LabelledDataset(frame, None, wrong, np.zeros_like(wrong), true, rates)
    answer = Cleaned(repaired, [(4, "x"), (1, "x"), (0, "x")])
    assert repair_scores(data, answer) == {"wrong": 3, "repairs": 3, "right": 1, "f1": 1 / 3}
    counts = fate([(0, "x", 1.0), (1, "x", 2.0), (2, "x", 5.0)], data, answer)
    assert [*counts.values()] == [3, 2, 2, 2, 1, 0.6, 0.6]


@needs_data
def test_hospital_is_cleaned_without_labels():
    data = KnownErrors("hospital").generate(0)
    assert repair_scores(data, Command().run(Task(data.frame, 0)))["f1"] > 0.85


@needs_data
def test_the_swap_in_davis_is_undone():
    data = KnownErrors("carData.Davis").generate(0)
    assert np.argwhere(data.measurement)[:, 0].tolist() == [11, 11]
    assert Command().run(Task(data.frame, 0)).repaired.loc[11].equals(data.true_values.loc[11])
