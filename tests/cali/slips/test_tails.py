"""Real values that only look like slips: round ones, and those in a long tail."""

import numpy as np
import pandas as pd
import pytest

import cali
from cali.slips.grid import Grid

CHAIN = [("area", "lot"), ("lot", "tax")]


def test_a_column_learns_how_often_its_values_are_round():
    cents = np.random.default_rng(100).uniform(10, 900, 2000).round(2)
    values, grid = np.array([804.0, 804.7, 80.47]), Grid(0.01)
    assert grid.popularity(values) == pytest.approx(1)
    assert grid.with_zeros_of(cents).popularity(values) == pytest.approx(1, abs=0.4)
    mixed = grid.with_zeros_of(np.r_[cents[:1000], cents[1000:].round()])
    assert mixed.popularity(values) == pytest.approx([50, 0.5, 0.5], rel=0.3)


@pytest.fixture(scope="module")
def lots():
    """One lot in a hundred is a field, and is taxed only for its garden."""
    rng, n = np.random.default_rng(100), 4000
    area = rng.normal(size=n)
    garden = np.exp(9 + 0.5 * area + 0.4 * rng.normal(size=n))
    lot = garden * np.where(rng.random(n) < 0.01, np.exp(rng.uniform(1.8, 3.5, n)), 1)
    tax = np.log(garden) + 0.2 * rng.normal(size=n)
    return pd.DataFrame({"area": area.round(2), "lot": lot.round(), "tax": tax.round(2)}), garden


def test_a_long_tail_is_flagged_but_seldom_overwritten(lots):
    frame, garden = lots
    fields, result = frame.lot > 2 * garden, cali.explain(frame, CHAIN)
    assert result.flagged.lot[fields].mean() > 0.8
    assert result.applied.lot[fields].mean() < 0.3


def test_extra_zeros_of_the_same_size_are_still_undone(lots):
    true = lots[0].assign(lot=lots[1].round())
    dirty = true.copy()
    dirty.loc[:39, "lot"] *= 10
    assert (cali.explain(dirty, CHAIN).repaired.lot == true.lot)[:40].mean() > 0.8


def test_a_saved_model_keeps_its_tails_and_round_values(lots, tmp_path):
    frame = lots[0].assign(tax=lots[0].tax.where(lots[0].index % 2 == 0, lots[0].tax.round(1)))
    model = cali.CALIPlus(CHAIN).fit(frame)
    model.save(tmp_path / "m.cali")
    loaded = cali.load(tmp_path / "m.cali")
    assert loaded.recording_.numbers.grids == model.recording_.numbers.grids
    assert loaded.explain(frame).p_measurement.equals(model.explain(frame).p_measurement)
