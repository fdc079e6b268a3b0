"""Numbers that slipped, or break an exact relation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali.example import SLIPS, plant
from cali.slips.channels import HOWS, candidates
from cali.slips.grid import Grid
from cali.slips.relation_search import find_relations
from cali.slips.relations import Relation

quick = settings(max_examples=60, derandomize=True, deadline=None)
CENTS = Grid(0.01)


def assert_restored(result, true):
    pd.testing.assert_frame_equal(result.repaired, true, check_exact=True)


@pytest.mark.parametrize(
    ("column", "wrong", "how"),
    [
        ("price", 274.5, "power_of_ten"),
        ("price", 72.45, "digits_transposed"),
        ("net", 10980.0, "power_of_ten"),
        ("net", -109.8, "sign"),
        ("net", 1009.8, "digit_doubled"),
    ],
)
def test_a_slip_in_a_product_is_undone_exactly(orders, column, wrong, how):
    dirty = orders.copy()
    dirty.loc[0, column] = wrong
    result = cali.explain(dirty)
    assert_restored(result, orders)
    assert result.repairs.how.tolist() == [how]
    assert "exactly" in result.reason_at(0, dirty.columns.get_loc(column)).evidence


def test_of_two_slips_that_would_each_mend_the_row_one_is_undone(orders):
    orders.loc[0, ["price", "units", "net"]] = 22.5, 3, 67.5
    dirty = orders.copy()
    dirty.loc[0, "price"] = 225
    assert_restored(cali.explain(dirty), orders)


def test_a_relation_that_is_off_by_little_is_found_and_neither_part_is_overwritten():
    rng = np.random.default_rng(1000)
    frame = pd.DataFrame(rng.uniform(100, 900, (500, 2)).round(2), columns=["goods", "freight"])
    frame["due"] = frame.sum(axis=1).round(2)
    frame.loc[5, "due"] = round(frame.due[5] + 0.37, 2)
    model = cali.CALIPlus().fit(frame)
    result = model.explain(frame)
    assert len(model.relations_) == 1
    assert set(result.findings.row) == {5}
    assert set(result.how) == {"relation"}
    assert_restored(result, frame)


def test_swapped_cells_are_swapped_back():
    rng = np.random.default_rng(1000)
    length = rng.normal(180, 12, 300).round()
    width = (0.4 * length + rng.normal(0, 4, 300)).round()
    true = pd.DataFrame({"length": length, "width": width})
    true["crate_length"] = (length + rng.normal(6, 2, 300)).round()
    true["crate_width"] = (width + rng.normal(6, 2, 300)).round()
    dirty = true.copy()
    dirty.loc[4, ["length", "width"]] = width[4], length[4]
    result = cali.explain(dirty)
    assert_restored(result, true)
    assert set(result.repairs.how) == {"cells_swapped"}


@pytest.mark.parametrize(("factor", "offset"), [(1.8, 32), (2.20462, 0)])
def test_a_group_in_another_unit_is_converted(factor, offset):
    rng = np.random.default_rng(1000)
    true = rng.normal(40, 6, 900).round(1)
    frame = pd.DataFrame({"x": true, "y": (0.8 * true + rng.normal(0, 0.6, 900)).round(1)})
    frame["z"] = (90 - true + rng.normal(0, 1.5, 900)).round(1)
    frame.loc[:11, "x"] = (factor * true[:12] + offset).round(1)
    result = cali.explain(frame)
    assert np.abs(result.repaired.x - true).max() < 0.11
    assert result.groups.iloc[0][["column", "how", "findings"]].tolist() == ["x", "unit", 12]


def test_the_examples_slips_are_undone_also_at_a_sink_and_its_real_changes_stay():
    example = plant()
    frame, planted = example.frame[list(example.graph)], example.planted
    repaired = cali.explain(frame, example.graph).repaired
    for it in planted.tail(len(SLIPS)).itertuples():
        assert repaired.at[it.row, it.column] == it.true_value
    for it in planted.query("kind == 'mechanistic'").itertuples():
        assert repaired.at[it.row, it.column] == frame.at[it.row, it.column]


def test_an_estimate_is_a_value_that_the_column_could_hold(chain, chain_edges):
    frame = (chain * 40 / 5).round() * 5 / 100
    repairs = cali.explain(frame, chain_edges).repairs
    assert len(repairs) > 0
    assert repairs.repaired.tolist() == ((repairs.repaired * 20).round() / 20).tolist()


@quick
@given(cents=st.integers(1000, 999_999), place=st.integers(0, 2), digit=st.integers(1, 9))
def test_the_truth_is_among_the_candidates_of_every_slip(cents, place, digit):
    text = str(cents)
    before, at, after = text[:place], text[place], text[place + 1 :]
    typed = {
        "power_of_ten": text + "00",
        "sign": "-" + text,
        "digits_transposed": before + after[0] + at + after[1:],
        "digit_changed": before + str(digit) + after,
        "digit_doubled": text[0] + text,
    }
    for how, slipped in typed.items():
        if slipped != text and slipped[0] != "0":
            found = candidates(np.array([int(slipped) / 100]), CENTS)
            right = np.isclose(found.values[0], cents / 100, 1e-12) & (found.chances[0] > 0)
            assert how in {HOWS[channel] for channel in found.channels[right]}, slipped


@quick
@given(step=st.sampled_from([0.001, 0.05, 0.25, 1, 2, 10, 500]), seed=st.integers(0, 99))
def test_a_grid_is_found_and_rounds_as_the_decimal_text_would(step, seed):
    rng = np.random.default_rng(seed)
    values = np.array([float(f"{k * step:.3f}") for k in rng.integers(-3000, 3000, 200)])
    grid = Grid.of(values)
    assert grid.step == step
    assert grid.nearest(values + rng.uniform(-0.45, 0.45, 200) * step).tolist() == values.tolist()


@pytest.mark.parametrize(
    ("is_product", "weights", "constant", "formula"),
    [(False, [1, -2], 3, "b + 3 − 2 × c"), (True, [1, -2], 100, "100 × b / c²")],
)
def test_a_relation_implies_each_of_its_members(is_product, weights, constant, formula):
    b, c = np.random.default_rng(0).uniform(1, 9, (2, 50))
    values = np.column_stack([100 * b / c**2 if is_product else b + 3 - 2 * c, b, c])
    relation, grids = (
        Relation((0, 1, 2), np.array(weights, float), constant, is_product),
        [Grid()] * 3,
    )
    assert relation.formula("abc") == formula
    for j in range(3):
        moved = values + 0.001 * (np.arange(3) == j)
        assert relation.broken(moved, grids).all()
        np.testing.assert_allclose(relation.implied(j, moved, grids)[1], values[:, j])
    assert not relation.broken(values, grids).any()


def test_a_close_fit_is_no_exact_relation():
    rng = np.random.default_rng(1000)
    a, b = rng.uniform(10, 99, (2, 600))
    for noise, count in ((0, 1), (0.1, 0)):
        values = np.column_stack([a, b, a / b * 50 + rng.normal(0, noise, 600)]).round(2)
        assert len(find_relations(values, [CENTS] * 3)) == count


def test_a_value_that_would_mend_a_relation_but_is_impossible_is_not_written(orders):
    orders.loc[0, ["price", "net"]] = 913.77, 40_001.0
    result = cali.explain(orders)
    assert set(result.findings.row) == {0}
    assert_restored(result, orders)
