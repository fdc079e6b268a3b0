import copy
import dataclasses
import datetime as dt
import json
import zipfile
from decimal import Decimal
from itertools import product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LinearRegression

import cali
from cali import CALI, CALIPlus, InputError, Opt
from cali.io.models import archive
from cali.io.models.values import from_json, to_json
from cali.model.paper.kde import TrimmedKDE
from cali.model.paper.regressors import MedianSplineRegressor

# Written by the first release of their format. They are never regenerated.
FORMATS = {version: Path(__file__).parent / f"format_{version}" for version in range(1, 7)}
FORMAT_1 = FORMATS[1]
METHODS = ["cali_plus", "cali", "opt"]


def assert_reloads(model, frame, path):
    model.fit(frame).save(path)
    loaded = cali.load(path)
    before, after = model.explain(frame), loaded.explain(frame)
    for field in dataclasses.fields(before):
        left, right = getattr(before, field.name), getattr(after, field.name)
        if isinstance(left, pd.DataFrame | pd.Series):
            assert left.equals(right), field.name
        elif isinstance(left, np.ndarray):
            np.testing.assert_array_equal(left, right)
    assert type(loaded) is type(model)
    assert before.graph_learned == after.graph_learned
    assert list(before.graph.edges) == list(after.graph.edges)
    pd.testing.assert_frame_equal(model.rates_, loaded.rates_, check_exact=True)
    loaded.save(again := path.with_suffix(".again"))
    assert again.read_bytes() == path.read_bytes()
    return loaded


@pytest.mark.parametrize(
    "model",
    [
        CALIPlus(order=["a", "b"], forbidden_edges=[("a", "d")], without={"widening"}, n_jobs=1),
        CALI(regressor=MedianSplineRegressor(n_knots=4), noise_model=TrimmedKDE(trim=0.02)),
        Opt([("a", "b"), ("b", "c")], rates=0.02, n_samples=10, random_state=None),
    ],
)
def test_results_and_settings_come_back_exactly(model, chain, tmp_path):
    loaded = assert_reloads(model, chain[list("cadb")], tmp_path / "m.cali")
    assert repr(loaded.get_params()) == repr(model.get_params())


def test_real_columns_with_names_that_are_not_text(tmp_path):
    rng = np.random.default_rng(1000)
    size, day = rng.lognormal(size=400), rng.integers(3, size=400)
    columns = {
        7: size,
        ("day", 1): pd.Categorical(pd.date_range("2024-03-30", periods=3, tz="Europe/Rome")[day]),
        "7": size * (1 + day) * rng.lognormal(0, 0.1, 400),
        2.5: np.where(rng.random(400) < 0.4, 0, size + rng.random(400)),
        "band": pd.cut(size, [0, 1, 2, np.inf]),
        "big": size + rng.normal(size=400) > 1,
        "constant": np.ones(400),
    }
    frame = pd.DataFrame(columns)
    frame.iloc[::17, 0], frame.iloc[5, 2] = np.nan, 1e4
    edges = [(7, "7"), (("day", 1), "7"), (7, 2.5), (7, "band"), (7, "big"), ("constant", 2.5)]
    loaded = assert_reloads(CALIPlus(iter(edges)), frame, tmp_path / "m.cali")
    assert loaded.columns_ == list(columns)
    assert set(loaded.graph.edges) == set(edges)


def test_graph_and_rate_arguments_keep_their_form(chain, chain_edges, tmp_path):
    rates = pd.DataFrame(0.02, list("abcd"), ["measurement", "mechanistic"])
    adjacency = nx.to_pandas_adjacency(nx.DiGraph(chain_edges))
    loaded = assert_reloads(Opt(adjacency, rates=rates), chain[:40], tmp_path / "m.cali")
    pd.testing.assert_frame_equal(loaded.rates, rates)
    pd.testing.assert_frame_equal(loaded.graph, adjacency)

    (source := tmp_path / "graph.txt").write_text("a -> b")
    CALI(source).fit(chain).save(tmp_path / "m.cali")
    source.unlink()
    loaded = cali.load(tmp_path / "m.cali")
    assert (loaded.graph, list(loaded.graph_.edges)) == (source, [("a", "b")])


@pytest.mark.parametrize(
    "value",
    [
        *("1", "\ud800", True, 1, 2**70, 1.0, -np.inf, None, b"x", Decimal("1.10"), (1, ("a",))),
        *(dt.date(2024, 1, 2), dt.time(3, 4), dt.datetime(2024, 1, 2, 3), dt.timedelta(1, 2)),
        pd.Timestamp("2024-01-02 03:04:05.000000006"),
        pd.Timestamp("2024-07-02", tz="America/New_York"),
        *(pd.Timedelta("1.5s"), pd.Period("2024Q1"), pd.Interval(0.5, np.inf, "left")),
    ],
    ids=ascii,
)
def test_a_name_or_level_keeps_its_type(value):
    again = from_json(json.loads(json.dumps(to_json(value), allow_nan=False)))
    assert (again, repr(again)) == (value, repr(value))


class OwnNoise(TrimmedKDE):
    pass


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"regressor": LinearRegression()}, "regressor is a LinearRegression"),
        ({"noise_model": OwnNoise()}, "noise_model is a OwnNoise"),
        ({"random_state": np.random.default_rng(0)}, "random_state holds a Generator"),
    ],
)
def test_what_cannot_be_stored_is_refused_before_writing(chain, tmp_path, settings, message):
    model = CALI([("a", "b")], **settings)
    with pytest.raises(NotFittedError):
        model.save(tmp_path / "m.cali")
    with pytest.raises(InputError, match=message):
        model.fit(chain[:50]).save(tmp_path / "m.cali")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("method", "version"), [*product(METHODS, FORMATS), ("cali_time", 5)])
def test_files_of_every_format_still_give_their_results(method, version, tmp_path):
    expected = json.loads((FORMATS[version] / f"{method}.json").read_text())
    model = cali.load(FORMATS[version] / f"{method}.cali")
    model.save(tmp_path / "upgraded.cali")
    for loaded in (model, cali.load(tmp_path / "upgraded.cali")):
        result = loaded.explain(pd.DataFrame(expected["rows"]))
        assert result.kinds.to_dict("list") == expected["kinds"]
        scores, stored = result.scores.to_numpy(), pd.DataFrame(expected["scores"]).to_numpy()
        if method == "cali_plus":  # its integrals are numerical, and unlikely ones are estimated
            np.testing.assert_allclose(expit(scores), expit(stored), atol=0.01)
            np.testing.assert_allclose(scores[stored > 0], stored[stored > 0], rtol=0.15)
        else:
            np.testing.assert_allclose(scores, stored, 1e-6, 1e-6)


@pytest.mark.parametrize(
    ("name", "version"), [*product(["cali_time"], [2, 3, 4]), *product(["given", "learned"], [2])]
)
def test_an_older_log_model_keeps_its_clear_episodes(name, version, tmp_path):
    path = FORMATS[version] / (name if name == "cali_time" else f"cali_time_{name}")
    expected = json.loads(path.with_suffix(".json").read_text())
    model, rows = cali.load(path.with_suffix(".cali")), pd.DataFrame(expected["rows"])
    result = model.explain(rows)
    if "kinds" in expected:
        assert result.kinds.to_dict("list") == expected["kinds"]
    else:
        found = result.episodes.sort_values("start")
        assert found["column"].tolist() == expected["episodes"]["column"]
        assert found["kind"].tolist() == expected["episodes"]["kind"]
        for end in ("start", "end"):
            np.testing.assert_allclose(found[end], expected["episodes"][end], atol=4)
    model.save(tmp_path / "upgraded.cali")
    assert cali.load(tmp_path / "upgraded.cali").explain(rows).scores.equals(result.scores)
    assert (model.healthy, model.false_alarms) == (False, 1)


def test_what_format_2_added_comes_back():
    model = cali.load(FORMATS[2] / "cali_plus.cali")
    assert (model.trusted, model.repair_from) == (["wait"], 0.8)
    assert model.missing_codes_["water"] == (-999,)
    assert model.encodings_[model.dag_.names.index("heading")].period == 360
    assert model.graph_.nodes["heading"]["may_be_sink"] and model.regimes_.weight > 0
    assert {firm for *_, firm in model.graph_.edges(data="firm")} == {True, False}


def test_what_format_3_added_comes_back():
    model = cali.load(FORMATS[3] / "cali_plus.cali")
    mechanisms = dict(zip(model.dag_.names, model.scm_.mechanisms, strict=True))
    assert any(axis.gap is not None for axis in mechanisms["price"].axes)
    assert mechanisms["asked"].marginal.weight > 0.1
    assert not model.regimes_.from_format_2
    assert cali.load(FORMATS[2] / "cali_plus.cali").regimes_.from_format_2


def test_what_format_4_added_comes_back():
    model = cali.load(FORMATS[4] / "cali_plus.cali")
    rows = pd.DataFrame(json.loads((FORMATS[4] / "cali_plus.json").read_text())["rows"])
    assert {"net = units × price", "depot settles region"} <= set(model.relations_)
    hows = {"power_of_ten", "misspelling", "day_and_month", "unit"}
    assert set(model.explain(rows).repairs.how) == hows


def test_what_format_5_added_comes_back():
    loaded = cali.load(FORMATS[5] / "cali_time.cali")
    model, at = loaded.plant_.model, loaded.columns_.index
    assert (loaded.healthy, loaded.false_alarms) == (True, 0.5)
    assert list(model.signals.counters) == [at("total")]
    assert model.signals.flags[at("flow_quality")][0] == at("flow")
    assert model.dwells[at("valve")].parents == (at("command"),)
    assert model.follows_calendar and model.predictors.table["n_components"].max() > 1


def test_what_format_6_added_comes_back():
    assert max(FORMATS) == archive.VERSION
    rows = pd.DataFrame(json.loads((FORMATS[6] / "cali_plus.json").read_text())["rows"])
    result = cali.load(FORMATS[6] / "cali_plus.cali").explain(rows)
    assert (result.repaired["goods"][0], result.repaired["grams"][3]) == ("Hardware", 297)
    assert not result.flagged["outside"].any()


def test_the_verdicts_of_a_log_model_come_back():
    rows = pd.DataFrame(json.loads((FORMATS[6] / "cali_time.json").read_text())["rows"])
    before, model = (cali.load(FORMATS[version] / "cali_time.cali") for version in (5, 6))
    result = model.explain(rows)
    assert (result.repaired["flow"][40], result.kinds["batch"][50]) == (9.5, "mechanistic")
    rows["level"] += 0.001  # no longer the judged readings, but like them
    assert before.explain(rows).flagged["level"].any()
    assert not model.explain(rows).flagged["level"].any()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_older_model_still_only_carries_dates_and_labels(version):
    rows = pd.DataFrame(json.loads((FORMATS[version] / "cali_plus.json").read_text())["rows"])
    days = pd.date_range("2024-01-01", periods=len(rows))
    rows = rows.assign(ordered=days, shipped=days[::-1], label="Furnitrue")
    result = cali.load(FORMATS[version] / "cali_plus.cali").explain(rows)
    assert set(result.carried) == {"ordered", "shipped", "label"}
    assert set(result.repairs.how) <= {"estimate"}


def parts(method, version=1):
    with zipfile.ZipFile(FORMATS[version] / f"{method}.cali") as saved:
        return json.loads(saved.read("model.json")), saved.read("numbers.f64")


def load_parts(path, document, numbers):
    with zipfile.ZipFile(path, "w") as saved:
        saved.writestr("model.json", json.dumps(document))
        saved.writestr("numbers.f64", numbers)
    return cali.load(path)


def test_truncation_and_flipped_bits_never_give_another_model(tmp_path):
    whole, path = (FORMAT_1 / "opt.cali").read_bytes(), tmp_path / "m.cali"
    for length in range(2, len(whole), 499):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="damaged"):
            cali.load(path)
    for at in [*range(60), *range(60, len(whole), 199), *range(len(whole) - 140, len(whole))]:
        path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
        try:
            cali.load(path).save(path)
        except InputError:
            continue
        with zipfile.ZipFile(path) as saved:  # the bit was in a date or the like
            document = json.loads(saved.read("model.json")) | {"version": 1}
            assert (document, saved.read("numbers.f64")) == parts("opt")


def test_foreign_newer_missing_and_oversized_files(tmp_path, monkeypatch):
    (document, numbers), path = parts("cali"), tmp_path / "m.cali"
    with pytest.raises(InputError, match="Cannot read"):
        cali.load(path)
    pd.DataFrame().to_pickle(path)
    with pytest.raises(InputError, match="not a saved model"):
        cali.load(path)
    with pytest.raises(InputError, match="not a saved model"):
        load_parts(path, [], numbers)
    with pytest.raises(InputError, match=r"newer release.*upgrade"):
        load_parts(path, {"format": "cali-model", "version": archive.VERSION + 1}, b"")
    with pytest.raises(InputError, match="not finite"):
        load_parts(path, document, np.full(len(numbers) // 8, np.nan).tobytes())
    monkeypatch.setitem(archive.MAX_BYTES, "numbers.f64", len(numbers) - 1)
    with pytest.raises(InputError, match="unzips to more than"):
        load_parts(path, document, numbers)


def places(item, trail=()):
    if isinstance(item, dict | list):
        for key, child in item.items() if isinstance(item, dict) else enumerate(item):
            yield (*trail, key), child
            yield from places(child, (*trail, key))


def changed(document, trail, value):
    document = item = copy.deepcopy(document)
    for key in trail[:-1]:
        item = item[key]
    item[trail[-1]] = value
    return document


@pytest.mark.parametrize(("method", "version"), [*product(["cali_plus"], FORMATS), ("cali", 1)])
def test_every_shape_and_index_is_checked(method, version, tmp_path):
    document, numbers = parts(method, version)
    faults = []
    for trail, value in places(document):
        if trail[-2:-1] == ("shape",) and not {"sample_levels", "missing_codes"} & set(trail):
            faults.append((trail, value - 1))
        elif trail[-2:-1] in [("parents",), ("inputs",), ("table_order",)]:
            faults += [(trail, -1), (trail, len(document["names"]))]
        elif trail[-1] == "start" and "circle" not in trail:
            faults.append((trail, len(numbers)))
        elif trail[-1] in ("logits", "curves", "nodes", "noise") and value:
            faults.append((trail, value * 17 if isinstance(value, list) else None))
    assert len(faults) > 40
    for trail, value in faults:
        with pytest.raises(InputError, match="damaged"):
            load_parts(tmp_path / "m.cali", changed(document, trail, value), numbers)


@pytest.mark.parametrize(
    ("method", "version"),
    [*product(["cali_plus"], FORMATS), ("cali", 1), *product(["cali_time"], [2, 5, 6])],
)
def test_a_field_of_the_wrong_type_is_an_input_error(method, version, tmp_path):
    document, numbers = parts(method, version)
    by_field = {
        tuple(key for key in trail if isinstance(key, str)): trail for trail, _ in places(document)
    }
    for trail in by_field.values():
        with pytest.raises(InputError):
            load_parts(tmp_path / "m.cali", changed(document, trail, {"x": []}), numbers)


def load_with_number(path, version, trail, value, at=0):
    document, packed = parts("cali_time", version)
    numbers = np.frombuffer(packed).copy()
    numbers[dict(places(document))[(*trail, "start")] + at] = value
    return load_parts(path, document, numbers.tobytes())


@pytest.mark.parametrize(
    ("version", "trail"),
    [
        *product([2], [("lists",), *product(["terms"], ["signal", "lag"])]),
        *product([2], product(["models"], ["first", "stop"])),
        *product([5], product(["terms"], ["signal", "lag", "width", "table", "squared"])),
        *product([5], product(["predictors"], ["first", "n_terms", "offset", "n_components"])),
    ],
)
@pytest.mark.parametrize("index", [-1, 0.5, 1e6])
def test_every_index_of_a_log_model_is_checked(version, trail, index, tmp_path):
    with pytest.raises(InputError, match="out of range"):
        load_with_number(tmp_path / "m.cali", version, trail, index)


def test_no_part_of_a_log_model_may_reach_past_the_end_of_an_array(tmp_path):
    predictors = cali.load(FORMATS[5] / "cali_time.cali").plant_.model.predictors
    line = int(predictors.table["n_terms"].argmax())
    profile = int(predictors.terms["table"].argmax())
    for trail, value, at in [
        (("predictors", "first"), len(predictors.terms), line),
        (("predictors", "offset"), len(predictors.numbers) - 1, line),
        (("predictors", "scale"), 0, line),
        (("predictors", "leverage"), -1, line),
        (("terms", "table"), len(predictors.profiles), profile),
        (("terms", "width"), 0, profile),
        (("terms", "signal"), 0, profile),  # only a phase stays within a profile
        (("limits",), 0, 0),
        (("spreads",), 0, 0),
        (("memories",), 1, 0),
    ]:
        with pytest.raises(InputError, match="damaged"):
            load_with_number(tmp_path / "m.cali", 5, trail, value, at)


def test_every_shape_and_column_of_a_log_model_is_checked(tmp_path):
    document, numbers = parts("cali_time", 5)
    faults, any_length = [], {"encoding", "resting", "profiles"}
    for trail, value in places(document):
        if trail[-2:-1] == ("shape",) and value and not any_length & set(trail):
            faults.append((trail, value - 1))
        elif trail[-2:-1] in [("cause",), ("effect",), ("flag_of",), ("parent_states",)]:
            faults += [(trail, -1), (trail, len(document["names"]))]
    assert len(faults) > 40
    for trail, value in faults:
        with pytest.raises(InputError, match="damaged"):
            load_parts(tmp_path / "m.cali", changed(document, trail, value), numbers)
