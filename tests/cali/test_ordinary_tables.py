"""What ordinary tables hold must neither flood the findings nor hide an error."""

import numpy as np
import pandas as pd
import pytest

import cali

N = 1200


@pytest.fixture
def rng():
    return np.random.default_rng(1000)


def found(result):
    return set(zip(result.findings["row"], result.findings["column"], strict=True))


def warned(result, code):
    return {name for w in result.warnings if w.code == code for name in w.columns}


def test_a_gap_that_means_there_is_none_is_read_as_a_level(rng):
    """Flats have no garden, and cost less than any house would with a garden of any size."""
    is_house = rng.random(N) < 0.6
    garden = np.where(is_house, rng.uniform(100, 400, N), np.nan)
    price = np.where(is_house, 300 + garden / 2, 150) + rng.normal(0, 5, N)
    frame = pd.DataFrame({"house": is_house, "garden": garden, "price": price})
    flat = int(np.flatnonzero(~is_house)[0])
    frame.loc[flat, "price"] = 400
    edges = [("house", "garden"), ("garden", "price")]
    assert found(cali.explain(frame, edges, without=["regimes"])) == {(flat, "price")}
    assert len(cali.explain(frame, edges, without=["regimes", "gaps"]).findings) > 50


def test_gaps_at_random_are_still_estimated_from_the_children(rng):
    a = rng.normal(size=N)
    frame = pd.DataFrame({"a": a, "b": a + rng.normal(0, 0.1, N)})
    frame.loc[::5, "a"] = np.nan
    expected = cali.explain(frame, [("a", "b")]).expected["a"]
    assert np.abs(expected - a)[::5].mean() < 0.15


def test_parents_that_add_up_to_another_raise_no_alarm(rng):
    day = rng.gamma(6, 50, N).round()
    night = (rng.uniform(5, 300, N) * (rng.random(N) < 0.35)).round()
    frame = pd.DataFrame({"day": day, "night": night, "both": day + night})
    frame["bill"] = (20 + frame["both"] / 4 + rng.normal(0, 8, N)).round()
    edges = [(part, "bill") for part in ("day", "night", "both")]
    assert cali.explain(frame, edges, without=["regimes"]).flagged.any(axis=1).mean() < 0.01


def test_an_amount_that_few_rows_have_is_normal_until_it_is_huge(rng):
    pool = np.where(rng.random(N) < 0.015, rng.integers(20, 90, N), 0)
    frame = pd.DataFrame({"pool": pool, "plot": rng.normal(500, 50, N)})
    frame.loc[3, "pool"] = 50_000
    findings = cali.explain(frame).findings
    assert tuple(findings.iloc[0][["row", "column"]]) == (3, "pool")
    assert len(findings) <= 4


def test_each_of_many_levels_has_its_own_mean(rng):
    town, usual = rng.integers(0, 120, N), rng.normal(800, 150, 120)
    rent = usual[town] + rng.normal(0, 10, N)
    frame = pd.DataFrame({"town": [f"T{k}" for k in town], "rent": rent})
    row = int(np.abs(rent - 700).argmin())
    frame.loc[row, "rent"] = 900
    result = cali.explain(frame)
    assert list(result.graph.edges) == [("town", "rent")]
    assert {row for row, _ in found(result)} == {row}


def test_levels_seen_once_are_normal_where_there_are_many(rng):
    brand = [f"B{k}" for k in rng.zipf(1.6, N) % 200]
    frame = pd.DataFrame({"brand": brand, "size": rng.normal(size=N)})
    assert (frame["brand"].value_counts() == 1).sum() > 20
    assert not cali.explain(frame).flagged["brand"].any()


def test_a_small_value_is_judged_on_its_own_scale_among_huge_ones(rng):
    people = 10 ** rng.uniform(1, 9, N)
    frame = pd.DataFrame({"people": people, "homes": 0.4 * people * rng.lognormal(0, 0.05, N)})
    row = int(np.abs(people - 1000).argmin())
    frame.loc[row, "homes"] *= 20
    assert {row for row, _ in found(cali.explain(frame, [("people", "homes")]))} == {row}


def test_a_design_of_years_and_blocks_is_clean(rng):
    frame = pd.MultiIndex.from_product(
        [range(1990, 2020), range(1, 9), range(1, 5)], names=["year", "block", "wave"]
    ).to_frame(index=False)
    frame["crop"] = frame["year"] / 10 + frame["block"] % 3 + rng.normal(0, 0.3, len(frame))
    assert cali.explain(frame).flagged.any(axis=1).mean() < 0.005


def test_a_mechanism_that_misfits_falls_back_and_says_so(rng):
    """The asking price follows the value in most rows, and is anyone's in the others."""
    value = rng.normal(300, 50, N)
    asked = np.where(rng.random(N) < 0.3, rng.permutation(value), value + rng.normal(0, 1, N))
    frame = pd.DataFrame({"value": value, "asked": asked})
    frame.loc[5, "asked"] = 3000
    edges, plain = [("value", "asked")], ["regimes", "mixtures"]
    result = cali.explain(frame, edges, without=plain)
    assert (5, "asked") in found(result) and len(result.findings) < 0.02 * N
    assert warned(result, "widened") == {"asked"}
    assert len(cali.explain(frame, edges, without=[*plain, "fallback"]).findings) > 0.1 * N


@pytest.mark.parametrize(("centre", "code"), [(60, "missing_code"), (28, "doubtful_zeros")])
def test_zeros_apart_from_the_rest_are_named(rng, centre, code):
    measure = rng.normal(centre, 9, N).round().clip(6)
    frame = pd.DataFrame({"age": rng.integers(20, 70, N), "fold": measure * (rng.random(N) > 0.2)})
    assert warned(cali.explain(frame), code) == {"fold"}
