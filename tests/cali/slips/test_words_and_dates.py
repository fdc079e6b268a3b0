"""Misspellings, one column that settles another, and dates out of step."""

import numpy as np
import pandas as pd
import pytest

import cali


def with_cell(frame, column, value):
    frame = frame.copy()
    frame.loc[0, column] = value
    return frame


@pytest.mark.parametrize(
    ("wrong", "how"),
    [
        *((word, "misspelling") for word in ("Furnitrue", "Furnture", "Furnixure")),
        *((word, "case_or_spaces") for word in ("FURNITURE", " Furniture")),
    ],
)
@pytest.mark.parametrize("dtype", [object, "category"])
def test_a_word_is_respelled(orders, wrong, how, dtype):
    result = cali.explain(with_cell(orders, "goods", wrong).astype({"goods": dtype}))
    assert result.repaired.goods.tolist() == orders.goods.tolist()
    assert result.repairs.how.tolist() == [how]


def test_a_misspelling_that_the_fit_never_saw_is_restored(orders):
    result = cali.CALIPlus().fit(orders).explain(with_cell(orders, "goods", "Furnitura")[:1])
    assert result.repaired.goods.tolist() == ["Furniture"]


def test_rare_levels_that_only_look_alike_stay():
    rng = np.random.default_rng(1000)
    weights = {"Bolt M10": 9, "Bolt M16": 30, "Bracket": 55, "Brackets": 220, "Glove L": 14}
    part = rng.choice(list(weights), 900, p=[0.35, 0.006, 0.35, 0.006, 0.288])
    frame = pd.DataFrame({"part": part})
    frame["grams"] = (frame.part.map(weights) * rng.normal(1, 0.02, 900)).round(1)
    assert cali.explain(frame).repaired.equals(frame)


def test_where_either_word_could_be_wrong_neither_is_overwritten(orders):
    dirty = with_cell(orders, "region", "South")
    result = cali.explain(dirty)
    assert set(result.findings.row) == {0}
    assert set(result.findings.column) == {"depot", "region"}
    assert result.repaired.equals(dirty)


def test_a_trusted_column_settles_which_word_is_wrong(orders):
    result = cali.explain(with_cell(orders, "region", "South"), trusted=["depot"])
    assert result.repaired.equals(orders)


def test_a_dependency_among_a_thousand_levels():
    rng = np.random.default_rng(1000)
    article = np.r_[np.full(10, 3), rng.integers(0, 1000, 7990)]
    frame = pd.DataFrame({"article": [f"A-{k:04}" for k in article]})
    frame["maker"] = [f"Maker {k // 5}" for k in article]
    frame["price"] = (20 + article // 5 + rng.normal(0, 3, 8000)).round(1)
    model = cali.CALIPlus().fit(dirty := with_cell(frame, "maker", "Maker 150"))
    assert "article settles maker" in model.relations_
    assert model.explain(dirty).repaired.maker.equals(frame.maker)


@pytest.mark.parametrize(
    ("wrong", "how"), [("2023-09-03", "day_and_month"), ("2013-03-09", "year")]
)
@pytest.mark.parametrize("layout", [None, "%Y-%m-%d", "%d/%m/%Y"])
def test_a_slipped_date_is_restored_as_the_column_spells_it(orders, wrong, how, layout):
    frames = [orders, with_cell(orders, "sent", pd.Timestamp(wrong))]
    if layout:
        dates = ["placed", "sent"]
        frames = [it.assign(**{d: it[d].dt.strftime(layout) for d in dates}) for it in frames]
    result = cali.explain(frames[1])
    assert result.repaired.equals(frames[0])
    assert result.repairs[["lower", "upper"]].isna().all(axis=None)
    assert result.repairs.how.tolist() == [how]


def test_a_date_out_of_order_is_found_and_left(orders):
    dirty = orders.copy()
    dirty.loc[0, ["placed", "sent"]] = pd.to_datetime(["2023-10-25", "2023-04-19"])
    result = cali.explain(dirty)
    assert set(result.findings.row) == {0}
    assert set(result.how) == {"date_distance"}
    assert result.repaired.equals(dirty)


def test_a_date_that_stands_alone_is_only_carried(orders):
    assert cali.explain(orders.drop(columns="sent")).carried == {"placed": "dates or times"}
