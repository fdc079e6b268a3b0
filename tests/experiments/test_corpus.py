"""The corpus's scores, and a dozen of its tables against the limits that hold for all."""

import os

import numpy as np
import pandas as pd
import pytest

from baselines.base import Task
from data_gen.corpus.table import CorpusTable
from experiments.pictures.corpus import scores
from experiments.pictures.corpus.drawing import HARMS
from experiments.pictures.corpus.methods import Answer, Defaults

DOZEN = (
    *("HistData.GaltonFamilies", "ISLR.Auto", "KMsurv.pneumon", "dslabs.olive", "geepack.dietox"),
    *("gapminder.gapminder", "mi.nlsyV", "nlme.Quinidine", "palmerpenguins.penguins"),
    *("pscl.AustralianElectionPolling", "stevedata.CFT15", "tidyr.world_bank_pop"),
)


@pytest.mark.skipif(not os.environ.get("CALI_DATA_DIR"), reason="set CALI_DATA_DIR")
@pytest.mark.parametrize("table", DOZEN)
def test_a_real_table_is_not_harmed_and_gives_up_its_slips(table):
    clean, dirty, slips = CorpusTable(table).planted(1000)
    as_it_is, answer = (Defaults().run(Task(frame, 0)) for frame in (clean, dirty))
    assert all(share <= HARMS[name] for name, share in scores.harm(as_it_is).items())
    assert scores.average_precision(answer.scores, slips, clean) > 0.5


def test_scores_count_the_right_cells():
    clean = pd.DataFrame({"x": [1.0, 2.0, 3.0, np.nan], "word": list("abcd")})
    slips = np.array([["scale", ""], ["", "typo"], ["sign", ""], ["", ""]], object)
    stated = np.array([[0.9, 0.01], [0.95, 0.3], [0.1, 0.0], [1.0, 0.0]])
    applied = np.array([[1, 0], [1, 0], [0, 0], [0, 0]], bool)
    answer = Answer(stated, stated, stated > 0.35, applied, clean.assign(x=[1, 5, -3, np.nan]))
    assert scores.average_precision(stated, slips, clean) == pytest.approx((1 / 2 + 2 / 3) / 2)
    counts = scores.repair_counts(answer, slips, clean)
    assert (counts["overwrites"], counts["overwritten_slips"]) == (2, 1)
    assert (counts["restored_scale"], counts["restored_sign"], counts["planted_sign"]) == (1, 0, 1)
    as_it_is = Answer(stated, stated, stated > 0.92, applied, clean)
    bins = scores.reliability_bins(answer, as_it_is, slips)
    assert bins.to_numpy().tolist() == [[1, 1, 0.1, 1], [2, 1, 0.3, 1], [5, 1, 0.9, 1]]
