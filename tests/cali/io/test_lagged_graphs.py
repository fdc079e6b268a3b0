"""Graphs of logs: lags, cycles and self-loops."""

import networkx as nx
import pytest

from cali.errors import InputError
from cali.io.graphs import read_graph, resolve_graph, write_graph

LAGS = {("a", "b"): (0, 3), ("b", "b"): 1, ("b", "a"): 2, ("b", "c"): None}
EDGE_LIST = "source,target,time_lag\na,b,3\na,b,0\nb,b,1.0\nb,a,2\nb,c,\n"


def lags(graph):
    return {(a, b): lag for a, b, lag in graph.edges(data="lag")}


@pytest.fixture
def edges(tmp_path):
    (tmp_path / "edges.csv").write_text(EDGE_LIST)
    return tmp_path / "edges.csv"


def test_lags_and_cycles_are_kept_only_for_a_log(edges):
    assert lags(resolve_graph(edges, list("abc"), lagged=True)) == LAGS
    with pytest.raises(InputError, match="cycle"):
        read_graph(edges)


@pytest.mark.parametrize("suffix", ["dot", "csv", "tsv", "gml", "graphml"])
def test_lags_are_written_and_read_back(edges, suffix):
    copy = edges.with_name(f"copy.{suffix}")
    write_graph(read_graph(edges, lagged=True), copy)
    assert lags(read_graph(copy, lagged=True)) == LAGS


def test_lags_in_memory():
    triples = [("a", "b", 3), ("a", "b", 0), ("b", "b", 1), ("b", "a", 2), ("b", "c")]
    multi = nx.MultiDiGraph([(a, b, {"lag": lag}) for a, b, lag in triples[:-1]] + triples[-1:])
    assert lags(resolve_graph(triples, lagged=True)) == LAGS
    assert lags(resolve_graph(multi, lagged=True)) == LAGS


@pytest.mark.parametrize("lag", ["-1", "1.5", "1,5", "5 min"])
def test_a_lag_is_a_whole_number_of_rows(edges, lag):
    edges.write_text(f"cause;effect;lag\na;b;{lag}\n")
    with pytest.raises(InputError, match="lag of a -> b"):
        read_graph(edges, lagged=True)
