"""CALI+ on the columns that real tables have. Each world is a -> b -> c, with b under test."""

import numpy as np
import pandas as pd
import pytest

from cali import CALIPlus, InputError, explain

N = 2000
EDGES = [("a", "b"), ("other", "b"), ("b", "c")]


def labels(codes):
    return np.array(["low", "mid", "high"])[codes]


WORLDS = {
    "skewed": lambda a, o, rng: a + rng.exponential(0.5, N),
    "heavy_tailed": lambda a, o, rng: a + 0.3 * rng.standard_t(3, N),
    "bounded": lambda a, o, rng: a + rng.uniform(-1, 1, N),
    "two_modes": lambda a, o, rng: a + 2 * (rng.random(N) < 0.2) + 0.1 * rng.normal(size=N),
    "lognormal": lambda a, o, rng: np.exp(a + 0.3 * rng.normal(size=N)),
    "spread_follows_location": lambda a, o, rng: (a + 4) * (1 + 0.1 * rng.normal(size=N)),
    "spread_follows_parent": lambda a, o, rng: a + 0.2 * np.exp(0.7 * o) * rng.normal(size=N),
    "product": lambda a, o, rng: a * o + 0.1 * rng.normal(size=N),
    "wave": lambda a, o, rng: np.sin(3 * a) + 0.1 * rng.normal(size=N),
    "counts": lambda a, o, rng: rng.poisson(np.exp(1 + 0.7 * a)),
    "rare_counts": lambda a, o, rng: rng.poisson(np.exp(-1 + 0.3 * a)),
    "rounded": lambda a, o, rng: np.round(2 * a + 0.1 * rng.normal(size=N)),
    "zeros": lambda a, o, rng: (a + 5 + 0.3 * rng.normal(size=N)) * (rng.random(N) < 0.6),
    "clipped": lambda a, o, rng: np.clip(a + 0.2 * rng.normal(size=N), -1, 1),
    "exact_sum": lambda a, o, rng: a + o,
    "near_exact_sum": lambda a, o, rng: np.round(a + o, 2),
    "constant": lambda a, o, rng: np.full(N, 3.5),
}


def world(name, seed=0):
    rng = np.random.default_rng(seed)
    a, other = rng.normal(size=(2, N))
    b = WORLDS[name](a, other, rng)
    c = b + 0.2 * (b.std() or 1) * rng.normal(size=N)
    return pd.DataFrame({"a": a, "other": other, "b": b, "c": c})


@pytest.mark.parametrize("name", WORLDS)
def test_clean_rows_pass_and_planted_errors_are_repaired(name):
    truth = world(name)
    model = CALIPlus(EDGES).fit(truth)
    for clean in (truth, world(name, seed=1)):
        assert model.explain(clean).flagged.any(axis=1).mean() <= 0.005

    frame, sd = truth.astype(float), truth["b"].std() or 1
    frame.loc[:19, "b"] += np.linspace(5.5, 6.5, 20) * sd
    result = explain(frame, EDGES, repair_from=0 if name == "constant" else 0.9)  # no witness there
    assert (result.kinds.loc[:19, "b"] == "measurement").mean() >= 0.85
    assert result.flagged.sum().sum() <= 30
    assert (result.repaired["b"] - truth["b"]).loc[:19].abs().median() < 0.3 * sd


@pytest.mark.parametrize("name", ["lognormal", "zeros", "counts"])
def test_units_and_offsets_do_not_matter(name):
    frame = world(name).astype(float)
    frame.loc[:9, "b"] += 20
    frames = frame, frame * [1e-9, 3, 1024, 1e12] + [0, -50, 2**20, 0]
    pd.testing.assert_frame_equal(*(explain(it, EDGES).kinds for it in frames))
    # A slip is one of digits, and so has to do with the unit.
    expected, result = (explain(it, EDGES, without=["slips"]) for it in frames)
    np.testing.assert_allclose(result.p_measurement, expected.p_measurement, atol=0.02)


@pytest.mark.parametrize(("value", "count"), [(1e12, 3), (-5432.1, 60), (1e300, 2)])
def test_wild_values_are_repaired_and_harm_nothing(value, count):
    truth = world("product")
    frame = truth.copy()
    frame.loc[: count - 1, "a"] = frame.loc[100 : 99 + count, "b"] = value
    result = explain(frame, EDGES)
    wild = frame == value
    assert result.flagged[wild].sum().sum() == 2 * count
    assert result.flagged[~wild].sum().sum() <= 5
    assert (result.kinds.loc[100 : 99 + count, "b"] == "measurement").all()
    assert (result.repaired["b"] - truth["b"]).abs().max() < 0.5
    assert np.isfinite(result.scores).all(axis=None)


@pytest.mark.parametrize("shift", [8, 50, 1e4])
@pytest.mark.parametrize("mechanism", [lambda x: x + 0.3 * x**3, lambda x: 2 * x, np.tanh])
def test_a_far_shift_is_blamed_on_its_source_alone(shift, mechanism):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(0.2 * rng.normal(size=(N, 3)), columns=list("abc"))
    frame["a"] *= 5
    frame.loc[:4, "a"] += shift
    frame["b"] += mechanism(frame["a"])
    frame["c"] += mechanism(frame["b"])
    flagged = explain(frame, [("a", "b"), ("b", "c")]).flagged
    assert flagged.loc[:4].to_numpy().tolist() == [[True, False, False]] * 5


@pytest.fixture
def mixed():
    rng = np.random.default_rng(0)
    load = rng.normal(size=N)
    gear = np.digitize(load + 0.1 * rng.normal(size=N), [-0.5, 0.5])
    speed = 3.0 * gear + (gear - 1) * load + 0.2 * rng.normal(size=N)
    fast = speed + 0.3 * rng.normal(size=N) > 4
    count = np.round(40 + 10 * speed + rng.normal(size=N)).astype(np.uint8)
    fuel = 0.1 * count + 2 * fast + 0.2 * rng.normal(size=N)
    columns = {"load": load, "gear": labels(gear), "speed": speed, "fast": fast}
    edges = [("load", "gear"), ("load", "speed"), ("gear", "speed"), ("speed", "fast")]
    edges += [("speed", "count"), ("count", "fuel"), ("fast", "fuel")]
    return pd.DataFrame({**columns, "count": count, "fuel": fuel}), edges


@pytest.mark.parametrize("dtype", [object, "category", "string"])
def test_categories_booleans_and_integers_are_repaired_in_their_own_type(mixed, dtype):
    truth, edges = mixed
    truth = truth.astype({"gear": dtype})
    frame = truth.copy()
    low = truth.index[truth["load"] < -1]
    frame.loc[low[:5], "gear"] = "high"
    frame.loc[low[5:10], "fast"] = True
    frame.loc[low[10:15], "count"] = 200
    result = explain(frame, edges)
    assert 15 <= len(result.findings) <= 19
    assert result.repaired.dtypes.equals(frame.dtypes)
    planted = result.repaired.loc[low[:15]]
    pd.testing.assert_frame_equal(planted[["gear", "fast"]], truth.loc[low[:15], ["gear", "fast"]])
    assert (planted["count"].astype(int) - truth.loc[low[:15], "count"]).abs().max() <= 3
    assert result.repairs.query("column == 'gear'")["lower"].isna().all()


def test_an_unseen_category_is_flagged_and_repaired(mixed):
    frame, edges = mixed
    new = frame.head(20).assign(gear=pd.Categorical(["hihg"] * 20))
    result = CALIPlus(edges, repair_from=0).fit(frame).explain(new)
    assert result.flagged.sum().to_dict() == dict.fromkeys(frame, 0) | {"gear": 20}
    assert (result.repaired["gear"].astype(str) == frame["gear"].head(20)).mean() > 0.9


@pytest.mark.parametrize("share", [0.1, 0.4])
def test_missing_values_are_never_flagged_filled_or_dropped(mixed, share):
    truth, edges = mixed
    frame = truth.mask(np.random.default_rng(1).random(truth.shape) < share)
    frame.loc[0] = np.nan
    errors = frame.dropna().index[:5]
    frame.loc[errors, "speed"] += 20
    result = explain(frame, edges)
    missing = frame.isna().to_numpy()
    assert not result.flagged.to_numpy()[missing].any()
    assert not (result.p_measurement + result.p_mechanistic).to_numpy()[missing].any()
    assert result.repaired.isna().equals(frame.isna())
    assert (result.kinds.loc[errors, "speed"] == "measurement").all()
    assert len(result.findings) <= 15
    assert (result.expected["speed"] - truth["speed"])[frame["speed"].isna()].abs().median() < 0.2


def test_a_cell_whose_children_are_missing_has_no_kind(chain, chain_edges):
    chain.loc[10, ["c", "d"]] = np.nan
    assert explain(chain, chain_edges).kinds.loc[10, "b"] == "undetermined"


def test_an_empty_parent_is_ignored_with_a_warning(chain, chain_edges):
    with pytest.warns(UserWarning, match="the effect of 'e' on it is ignored"):
        result = explain(chain.assign(e=np.nan), [*chain_edges, ("e", "c")])
    assert result.kinds.loc[10].tolist() == ["clean", "measurement", "clean", "clean", "clean"]


def test_refuses_a_stray_word_and_free_text_in_the_graph(chain, chain_edges):
    with pytest.raises(InputError, match="looks like an id or free text"):
        explain(chain.assign(e=[f"note {i}" for i in chain.index]), [*chain_edges, ("a", "e")])
    chain = chain.astype(object)
    chain.loc[4, "c"] = "oops"
    with pytest.raises(InputError, match="'oops' in column 'c', row 4, is not numeric"):
        explain(chain, chain_edges)
