"""Graphs as programs hold them, and how their names find the columns."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import cali
from cali import InputError
from cali.io.graphs import resolve_graph

ABC = list("abc")
CHAIN = [("a", "b"), ("b", "c")]
MATRIX = np.array([[0, 1, 0], [0, 0, 1], [0, 0, 0]])
CODES = MATRIX.T - MATRIX
EDGE_TABLE = pd.DataFrame(CHAIN, columns=["source", "target"])
ADJACENCY = pd.DataFrame(MATRIX, ABC, ABC)
FORMS = {
    "children": {"a": ["b"], "b": {"c"}, "c": None},
    "one child": {"a": "b", "b": "c"},
    "keyed by pairs": dict.fromkeys(CHAIN, 0.5),
    "dict of dicts": nx.to_dict_of_dicts(nx.DiGraph(CHAIN)),
    "DOT": "digraph { a -> b -> c }",
    "long DOT": "digraph { a -> b -> c /*" + "-" * 5000 + "*/ }",
    "DAGitty": "\n  dag { a -> U -> b\n c <- b\n U [latent] }\n",
    "arrows": "a -> b -> c",
    "edge table": EDGE_TABLE,
    "categories": EDGE_TABLE.astype("category").set_axis([7, 3]),
    "wide edge table": pd.DataFrame({"w": [1, 2, None], "To": [*"bc", None], "From": [*"ab", ""]}),
    "pairs in a table": pd.DataFrame(CHAIN),
    "pairs in an array": np.array(CHAIN),
    "dict of columns": EDGE_TABLE.to_dict("list"),
    "records": EDGE_TABLE.to_dict("records"),
    "matrix": MATRIX,
    "weights": MATRIX * -1.0,
    "mask": MATRIX > 0,
    "nested lists": MATRIX.tolist(),
    "sparse": sparse.csr_array(MATRIX),
    "bare table": pd.DataFrame(MATRIX),
    "no row labels": ADJACENCY.reset_index(drop=True),
    "row labels in a column": ADJACENCY[::-1].reset_index(),
    "other case": [("A", " B"), (" B", "C")],
    "other case in a table": ADJACENCY.rename(index=str.upper, columns=str.upper),
    "other case in labels": 'digraph { p [label=A]; q [label=B]; r [label="C"]; p -> q -> r }',
    "mixed case in a list": "Cause,Effect\nA,b\nB,c\n",
    "mixed case in arrows": "A -> b; B -> c",
    "headings in another case": ADJACENCY.rename(columns=str.upper).to_csv(),
    "title of two cells": "Plant 2,May\ncause,effect\na,b\nb,c\n",
    "title above a matrix": "Plant 2,May\n" + ADJACENCY.to_csv(),
    "other case in a list": "A,B\nB,C\n",
}


@pytest.mark.parametrize("lagged", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_graph(form, lagged):
    graph = resolve_graph(FORMS[form], ABC, lagged=lagged)
    assert (set(graph), set(graph.edges)) == (set(ABC), set(CHAIN))


@pytest.mark.parametrize(("library", "build"), [("polars", "DataFrame"), ("pyarrow", "table")])
def test_tables_of_other_libraries(library, build):
    build = getattr(pytest.importorskip(library), build)
    for table in (EDGE_TABLE, ADJACENCY):
        assert list(resolve_graph(build(table.to_dict("list")), list("cba")).edges) == CHAIN


@pytest.mark.parametrize(
    ("graph", "columns", "edges"),
    [
        (MATRIX, list("cab"), {("c", "a"), ("a", "b")}),
        ([[0, 1], [1, 2]], [0, 1, 2], {(0, 1), (1, 2)}),
        ([[0, 0], [1, 0]], [0, 1], {(1, 0)}),
        (pd.DataFrame({"from": [0, 1], "to": [1, None]}), ["0", "1"], {("0", "1")}),
        (pd.DataFrame({"from": [0, 1], "to": [1, 2]}), [0, 1, 2], {(0, 1), (1, 2)}),
        (pd.DataFrame({"from": [0, 0], "to": [1, 0]}), ["from", "to"], {("from", "to")}),
        ({"from": ["to"], "to": ["x"]}, ["from", "to", "x"], {("from", "to"), ("to", "x")}),
        ({("a", 1): [("b", 1)]}, [("a", 1), ("b", 1)], {(("a", 1), ("b", 1))}),
        ([("X", "x")], ["x", "X"], {("X", "x")}),
        ([("AirTemp", "STRASSE")], ["air temp", "Straße"], {("air temp", "Straße")}),
        ("Source,Target\nsource,target", ["source", "target"], {("source", "target")}),
        ("Von,Nach,Wert\nsource,target,1", ["source", "target"], {("source", "target")}),
        ("dag { U [latent] a -> U -> b }", list("abu"), {("a", "b")}),
        ("digraph { 0 [label=X1]; 1 [label=X2]; 0 -> 1 }", ["x2", "x1"], {("x2", "x1")}),
    ],
)
def test_look_alikes_are_told_apart(graph, columns, edges):
    assert set(resolve_graph(graph, columns).edges) == edges


@pytest.mark.parametrize(
    "graph",
    [
        pd.DataFrame({"cause": [*"AAb"], "effect": [*"bbc"], "Lag": [3, 0, None]}),
        {"A": {"b": {"lag": (0, 3)}}, "b": ["c"]},
        nx.DiGraph([("A", "b", {"time_lag": [3, 0]}), ("b", "c")]),
        "cause,effect,lag\nA,b,3.0e+00\na,b,\uff10\nb,c,",
        "digraph { A -> b [lag=3]; A -> b [lag=0]; b -> c }",
    ],
)
def test_lags_are_kept(graph):
    edges = resolve_graph(graph, ABC, lagged=True).edges(data="lag")
    assert list(edges) == [("a", "b", (0, 3)), ("b", "c", None)]


@pytest.mark.parametrize("lagged", [False, True])
@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (MATRIX[:2], r"shape \(2, 3\).*square"),
        (np.zeros(3), r"shape \(3,\)"),
        (np.zeros((4, 4)), "4 x 4 matrix.*3 columns"),
        (MATRIX * np.nan, "only numbers"),
        (CODES, "endpoint codes.*result.G"),
        (2 * abs(CODES), "endpoint codes"),
        (pd.DataFrame(CODES, ABC, ABC), "endpoint codes"),
        (pd.DataFrame(CODES, ABC, ABC).to_csv(), "endpoint codes"),
        ("0 -1 0\n1 0 -1\n0 1 0", "endpoint codes"),
        (EDGE_TABLE.set_axis(["x", "y"], axis=1), "'x', 'y'. An edge table needs"),
        (EDGE_TABLE.assign(type="Undirected"), "a -- b is undirected"),
        (ADJACENCY.to_dict(), "children of 'a' are a dict"),
        ({"a": [["b"]]}, "not a .cause, effect. pair"),
        ("digraph { a -> b", "graph's text: Line 1"),
        ("dag { u [latent] u <-> a }", "u <-> a is bidirected"),
        ("A -> a", "both fit the column 'a'"),
        ("digraph { a -> b; A -> c }", "both fit the column 'a'"),
        ("My plant\na -> b", "'My plant', in line 1.*If it is a title"),
        ("My plant,\na,b", "'My plant', in line 1.*If it is a title"),
        ("plant--old.dot", "Cannot read the graph"),
        ([("a", "b"), ("A", "c")], "'a' and 'A' both fit the column 'a'"),
    ],
)
def test_a_faulty_graph_is_refused_with_the_cause(graph, message, lagged):
    with pytest.raises(InputError, match=message):
        resolve_graph(graph, ABC, lagged=lagged)


@pytest.mark.parametrize("graph", ["FLOW -> b", [("FLOW", "b")]])
def test_a_name_that_fits_two_columns_is_refused(graph):
    with pytest.raises(InputError, match="'FLOW' could be any of the columns 'flow', 'Flow'"):
        resolve_graph(graph, ["flow", "Flow", "b"])


@pytest.mark.parametrize("estimator", [cali.CALIPlus, cali.CALI, cali.CALITime])
def test_estimators_take_them_and_can_be_saved(estimator, chain, tmp_path):
    for graph in (MATRIX, {"A": "B", "B": "C"}, FORMS["DOT"], EDGE_TABLE):
        estimator(graph).fit(chain[ABC][:100]).save(tmp_path / "model.cali")
        assert set(cali.load(tmp_path / "model.cali").graph_.edges) == set(CHAIN)


def test_the_command_finds_columns_in_another_case(chain, tmp_path):
    chain[:100].to_csv(tmp_path / "t.csv", index=False)
    (tmp_path / "g.txt").write_text("A -> B -> C")
    words = ["explain", tmp_path / "t.csv", "--graph", tmp_path / "g.txt", "--out", tmp_path / "r"]
    subprocess.run([sys.executable, "-m", "cali", *words], check=True, capture_output=True)
    assert list(resolve_graph(tmp_path / "r" / "graph.dot").edges) == CHAIN
