"""What every graph source with a file in conf/graph must do."""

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

from baselines.base import Need, Task
from cali import InputError
from experiments.planning.build import build

SOURCES = {
    path.name.removesuffix(".yaml"): build(
        OmegaConf.to_container(OmegaConf.create(path.read_text())), path.name
    )
    for path in (files("conf") / "graph").iterdir()
    if path.name.endswith(".yaml")
}
LEARNERS = {name: s.learner for name, s in sorted(SOURCES.items()) if hasattr(s, "learner")}
CHAIN = [("c", "a"), ("a", "b")]

every_source = pytest.mark.parametrize("name", sorted(SOURCES))


def chain_frame():
    """Curved enough for the additive learners, and straight enough for the linear ones."""
    c, *noise = np.random.default_rng(0).normal(size=(3, 300))
    a = 2 * np.tanh(2 * c) + 0.6 * noise[0]
    return pd.DataFrame({"c": c, "a": a, "b": a + 0.1 * a**2 + 0.6 * noise[1]})


def learn(source, frame):
    truth = nx.DiGraph(CHAIN)
    truth.add_nodes_from(frame)
    return source.run(Task(frame, 2**40, dict.fromkeys(source.needs & {Need.GRAPH}, truth)))


def global_state():
    numpy_state = np.random.get_state()  # noqa: NPY002
    torch_state = torch.get_rng_state().numpy(), torch.get_default_dtype()
    return pickle.dumps([random.getstate(), numpy_state, torch_state, np.geterr()])


@cache
def first_run(name):
    before = global_state()
    return learn(SOURCES[name], chain_frame()), before == global_state()


def assert_dag_over(graph, frame):
    assert set(graph) == set(frame.columns)
    assert nx.is_directed_acyclic_graph(graph)


@every_source
def test_gives_a_dag_and_leaves_global_state_alone(name):
    graph, state_kept = first_run(name)
    assert_dag_over(graph, chain_frame())
    assert state_kept


@every_source
def test_repeats_itself_whatever_the_column_order(name):
    again = learn(SOURCES[name], chain_frame()[["b", "c", "a"]])
    assert set(again.edges) == set(first_run(name)[0].edges)


@pytest.mark.parametrize("name", sorted(set(SOURCES) - {"spoiled"}))
def test_finds_the_skeleton_of_a_chain(name):
    skeleton = set(map(frozenset, first_run(name)[0].edges))
    if name == "notears":  # it fits this chain backwards, which takes a shortcut between the ends
        skeleton.discard(frozenset("cb"))
    assert skeleton == set(map(frozenset, CHAIN))


@every_source
def test_survives_huge_values_and_a_constant_column(name):
    source, frame = SOURCES[name], chain_frame().assign(flat=7.0)
    frame.loc[0, "a"], frame.loc[1, ["a", "b"]] = 1e6, -1e6
    graph = learn(replace(source, prefilter=None) if name in LEARNERS else source, frame)
    assert_dag_over(graph, frame)
    assert Need.GRAPH in source.needs or graph.degree("flat") == 0


@pytest.mark.parametrize("name", LEARNERS)
def test_one_column_has_no_edge(name):
    values = chain_frame()[["a"]].to_numpy()
    assert LEARNERS[name].learn(values, np.random.default_rng(0)).tolist() == [[False]]


@pytest.mark.parametrize(
    ("name", "setting"), [(name, f.name) for name in LEARNERS for f in fields(LEARNERS[name])]
)
@pytest.mark.parametrize("value", ["high", -1])
def test_refuses_a_bad_setting_by_name(name, setting, value):
    with pytest.raises(InputError, match=setting):
        replace(LEARNERS[name], **{setting: value})
