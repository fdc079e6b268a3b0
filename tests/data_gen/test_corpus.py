import os

import numpy as np
import pandas as pd
import pytest

from data_gen.corpus.checksums import CORPUS
from data_gen.corpus.files import is_held_out
from data_gen.corpus.slips import plant_slips
from data_gen.corpus.table import CorpusTable


def test_the_halves_are_equal_and_share_no_package():
    halves = [[table for table in CORPUS if is_held_out(table) == it] for it in (False, True)]
    tuning, held_out = ({table.split(".")[0] for table in half} for half in halves)
    assert [*map(len, halves)] == [52, 52] and not tuning & held_out


def test_each_slip_is_what_its_name_says_and_nothing_else_changes():
    rng = np.random.default_rng(0)
    clean = pd.DataFrame(
        {
            "id": rng.permutation(1000),
            "grade": rng.integers(0, 5, 1000),
            "height": rng.integers(120, 199, 1000),
            "town": rng.choice(["Bristol", "Ely"], 1000),
        }
    )
    dirty, slips = plant_slips(clean, 0.1, rng)
    assert ((dirty != clean).to_numpy() == (slips != "")).all()
    assert (dirty.dtypes == clean.dtypes).all() and (slips != "").sum(axis=1).max() == 1
    pairs = {
        name: [(clean.iat[i, j], dirty.iat[i, j]) for i, j in np.argwhere(slips == name)]
        for name in ("another_row", "scale", "sign", "digits", "typo")
    }
    assert [*map(len, pairs.values())] == [20] * 5 and (slips[:, :2] == "").all()
    assert all(abs(new - old) > 2 * clean.height.std() for old, new in pairs["another_row"])
    assert {new / old for old, new in pairs["scale"]} <= {10, 100, 0.1}
    assert all(new == -old for old, new in pairs["sign"])
    assert all(str(new) == f"{str(old)[1]}1{old % 10}" for old, new in pairs["digits"])
    assert all(old == "Bristol" and abs(len(new) - 7) <= 1 for old, new in pairs["typo"])


@pytest.mark.skipif(not os.environ.get("CALI_DATA_DIR"), reason="set CALI_DATA_DIR")
def test_a_seed_gives_one_sample_with_and_without_slips():
    planted, plain = (CorpusTable("ISLR.Auto", 300, share).generate(4) for share in (0.03, 0))
    assert planted.true_values.equals(plain.frame) and planted.measurement.sum() == 9
