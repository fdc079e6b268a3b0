"""What every method with a file in conf/method or conf/wrapper must do."""

import os
import pickle
import random
from dataclasses import fields, replace
from functools import cache
from importlib.resources import files

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import torch
from omegaconf import OmegaConf

from baselines.base import Need, Prediction, Task
from baselines.classification.row_classes import ROW_CLASSES
from cali import InputError
from data_gen.scm.anomalies import AnomalyLaw
from data_gen.scm.mechanisms import zero
from data_gen.scm.model import SCM
from data_gen.scm.noise import Gaussian
from data_gen.scm.world import World
from experiments.planning.build import build as build_part

CONF = files("conf")
CONFIGS = {
    path.name.removesuffix(".yaml"): OmegaConf.create(path.read_text())
    for path in (CONF / "method").iterdir()
    if path.name.endswith(".yaml")
}
WRAPPED = {"realistic": "ae_shap", "row_classes": "cali_star"}
METHODS = sorted(CONFIGS | WRAPPED)
SHORTENED = {"m2oe": {"epochs": 40}, "deep_svdd": {"epochs": 20}}
N_ROWS = 300
PLANTED_ROWS = np.arange(12)
PLANTED_COLUMNS = PLANTED_ROWS % 4
GRAPH = nx.DiGraph([("a", "b"), ("b", "c"), ("a", "d")])
MECHANISMS = {
    "a": zero,
    "b": lambda a: np.sin(a[:, 0]),
    "c": lambda b: b[:, 0] ** 2,
    "d": lambda a: np.tanh(a[:, 0]),
}
NOISE = {"a": Gaussian(1.0)} | dict.fromkeys("bcd", Gaussian(0.3))
SHIFTS = 8 * pd.Series({"a": 1.0, "b": 0.7, "c": 0.6, "d": 0.7})
REPAIR_FIELDS = ("repairs", "lower", "upper")


def config_of(name):
    if name in WRAPPED:
        wrapper = OmegaConf.create((CONF / "wrapper" / f"{name}.yaml").read_text())
        del wrapper["defaults"]
        return OmegaConf.merge(wrapper, {"localizer": CONFIGS[WRAPPED[name]]})
    return OmegaConf.merge(CONFIGS[name], SHORTENED.get(name, {}))


def build(name):
    root = OmegaConf.create(
        {
            "method": config_of(name),
            "graph": OmegaConf.create((CONF / "graph" / "nogam.yaml").read_text()),
            "detector": {"_target_": "baselines.detection.autoencoder.Autoencoder"},
        }
    )
    return build_part(OmegaConf.to_container(root.method, resolve=True), name)


def planted_frame() -> pd.DataFrame:
    """Rows from GRAPH, the first few with one large measurement error each."""
    noise = np.random.default_rng(0).normal(size=(4, N_ROWS))
    a = noise[0]
    b = np.sin(a) + 0.3 * noise[1]
    values = np.column_stack([a, b, b**2 + 0.3 * noise[2], np.tanh(a) + 0.3 * noise[3]])
    values[PLANTED_ROWS, PLANTED_COLUMNS] += 8 * values.std(axis=0)[PLANTED_COLUMNS]
    return pd.DataFrame(values, index=np.arange(N_ROWS)[::-1], columns=list("abcd"))


def predict(name, frame, store=None) -> Prediction:
    """Run a method as the runner does: each step gets what it declared, and is pickled."""
    method, store = build(name), {} if store is None else store
    if reason := getattr(method, "why_unavailable", lambda: None)():
        pytest.skip(reason)
    truth = {
        Need.GRAPH: GRAPH,
        Need.CONTAMINATION: len(PLANTED_ROWS) / N_ROWS,
        Need.CAUSES_PER_ROW: 1.0,
        Need.ROWS: PLANTED_ROWS,
        Need.RATES: pd.DataFrame(0.005, frame.columns, ["measurement", "mechanistic"]),
        Need.WORLD: World(SCM(GRAPH, MECHANISMS, NOISE), AnomalyLaw(0.005, SHIFTS, False), 1e6),
    }

    def run(step, allowed):
        assert step.needs <= allowed
        if step not in store:
            granted = {need: truth[need] for need in step.needs}
            task = Task(frame, 2**40, granted, lambda inner: run(inner, step.needs))
            store[step] = pickle.dumps(step.run(task))
        return pickle.loads(store[step])

    return run(method, set(Need))


@cache
def store_for(table: str) -> dict:
    """The results on one table, so that the methods train their detector once between them."""
    return {}


def reference_prediction(name) -> Prediction:
    return predict(name, planted_frame(), store_for("planted"))


def arrays(prediction) -> dict[str, np.ndarray]:
    offered = {field.name: getattr(prediction, field.name) for field in fields(prediction)}
    return {name: value for name, value in offered.items() if isinstance(value, np.ndarray)}


def assert_well_formed(prediction):
    assert arrays(prediction)
    for name, array in arrays(prediction).items():
        assert array.shape == ((N_ROWS,) if name.startswith("row_") else (N_ROWS, 4))
        if name in REPAIR_FIELDS:
            np.testing.assert_array_equal(np.isfinite(array), ~np.isnan(prediction.repairs))
        else:
            assert name in ("kinds", "row_classes") or np.isfinite(array).all()
    if prediction.kinds is not None:
        assert set(prediction.kinds.flat) <= {"clean", "measurement", "mechanistic", "undetermined"}
        np.testing.assert_array_equal(prediction.kinds != "clean", prediction.flagged)
    if prediction.row_classes is not None:
        assert set(prediction.row_classes) <= set(ROW_CLASSES)
    if prediction.graph is not None:
        assert set(prediction.graph) == set("abcd")
        assert nx.is_directed_acyclic_graph(prediction.graph)


def global_state():
    generators = random.getstate(), np.random.get_state(), torch.get_rng_state().numpy()  # noqa: NPY002
    return pickle.dumps(generators), os.environ.get("PYTHONHASHSEED")


@pytest.mark.parametrize("name", METHODS)
def test_prediction_is_well_formed(name):
    assert_well_formed(reference_prediction(name))


@pytest.mark.parametrize("name", METHODS)
def test_repeats_exactly_and_leaves_no_trace(name, capfd):
    expected, frame, state = reference_prediction(name), planted_frame(), global_state()
    np.testing.assert_equal(arrays(predict(name, frame, store_for("again"))), arrays(expected))
    pd.testing.assert_frame_equal(frame, planted_frame())
    assert global_state() == state
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("name", METHODS)
def test_column_order_changes_nothing(name):
    order = [2, 0, 3, 1]
    shuffled = arrays(predict(name, planted_frame().iloc[:, order], store_for("shuffled")))
    for key, array in arrays(reference_prediction(name)).items():
        expected = array[:, order] if array.ndim == 2 else array
        if array.dtype.kind == "f":
            np.testing.assert_allclose(shuffled[key], expected, rtol=1e-6, atol=1e-9)
        else:
            np.testing.assert_array_equal(shuffled[key], expected)


@pytest.mark.parametrize("name", [name for name in METHODS if name != "chance"])
def test_beats_chance_on_planted_causes(name):
    offered = arrays(reference_prediction(name))
    for key in offered.keys() & {"scores", "flagged"}:
        cells = offered[key][PLANTED_ROWS]
        best = cells == cells.max(axis=1, keepdims=True)
        assert np.mean(best[PLANTED_ROWS, PLANTED_COLUMNS] / best.sum(axis=1)) > 0.5  # chance: 0.25
    if "row_scores" in offered:
        planted, others = np.split(offered["row_scores"], [len(PLANTED_ROWS)])
        assert np.mean(planted[:, None] > others) > 0.75  # chance: 0.5
    if "repairs" in offered:
        planted = PLANTED_ROWS, PLANTED_COLUMNS
        undone = planted_frame().to_numpy()[planted] - offered["repairs"][planted]
        assert np.nanmedian(undone / SHIFTS.to_numpy()[PLANTED_COLUMNS]) > 0.5  # all of it: 1
    if "row_classes" in offered:
        planted, others = np.split(offered["row_classes"] != "normal", [len(PLANTED_ROWS)])
        assert planted.mean() - others.mean() > 0.5  # chance: 0
    assert offered.keys() & {"scores", "flagged", "row_scores", "repairs", "row_classes"}


@pytest.mark.parametrize("name", METHODS)
def test_survives_saturated_values(name):
    frame = planted_frame()
    frame.iloc[PLANTED_ROWS, 2] = 1e6
    assert_well_formed(predict(name, frame, store_for("saturated")))


@pytest.mark.parametrize("name", METHODS)
def test_a_mistyped_value_is_refused_before_any_work(name):
    method = build(name)
    for field in fields(method):
        if isinstance(getattr(method, field.name), str | int | float):
            with pytest.raises(InputError, match=field.name):
                replace(method, **{field.name: "mistyped"})


@pytest.mark.parametrize("name", sorted(CONFIGS))
def test_the_star_marks_the_true_graph(name):
    assert CONFIGS[name].label.endswith("*") == (Need.GRAPH in build(name).needs)


@pytest.mark.parametrize("key", ["label", "colour"])
def test_each_method_can_be_told_apart(key):
    assert len({config[key] for config in CONFIGS.values()}) == len(CONFIGS)
