import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from baselines.base import Need, Task
from baselines.discovery.row_filters import RobustZ
from baselines.discovery.spoiled_graph import EDITS, SpoiledGraph
from baselines.localization.smooth_traversal import SmoothTraversal
from cali import InputError
from data_gen.synthetic import Synthetic
from experiments.running.store import Store
from experiments.running.units import Unit, run_unit


@pytest.mark.parametrize("edit", EDITS)
@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 1000), n_edges=st.integers(0, 25))
def test_makes_the_edits_asked_for_or_all_that_are_possible(edit, seed, n_edges):
    truth = nx.empty_graph(7, nx.DiGraph)
    truth.add_edges_from(map(sorted, nx.gnp_random_graph(7, 0.5, seed).edges))
    before = set(truth.edges)
    graph = SpoiledGraph(edit, n_edges).run(Task(None, seed, {Need.GRAPH: truth}))
    gained, lost = graph.edges - before, before - graph.edges
    made = min(n_edges, 21 - len(before) if edit == "add" else len(before))

    assert set(truth.edges) == before
    assert set(graph) == set(truth)
    assert nx.is_directed_acyclic_graph(graph)
    assert (len(gained), len(lost)) == (made * (edit != "remove"), made * (edit != "add"))
    assert edit != "reverse" or gained == {edge[::-1] for edge in lost}


def test_methods_share_one_graph_and_more_edits_continue_fewer(tmp_path):
    def edges(n_edges, scorer):
        method = SmoothTraversal(SpoiledGraph("remove", n_edges), RobustZ(), scorer)
        store = Store(tmp_path / scorer)
        return set(run_unit(Unit(Synthetic(n_rows=100), 1000, method), store).result.graph.edges)

    assert edges(5, "median_cdf") == edges(5, "rescaled_median_cdf")
    assert edges(6, "median_cdf") < edges(5, "median_cdf")


@pytest.mark.parametrize(
    ("edit", "n_edges", "named"), [("flip", 1, "edit"), ("add", -1, "n_edges")]
)
def test_refuses_bad_settings(edit, n_edges, named):
    with pytest.raises(InputError, match=named):
        SpoiledGraph(edit, n_edges)
