"""Which directions of a learned graph the data leave open."""

from collections.abc import Hashable

import networkx as nx

HOW_TO_SETTLE = "a fit with --graph, --require or --order"


def edge_firmness(graph: nx.DiGraph) -> dict[tuple[Hashable, Hashable], bool]:
    """Whether the data settle each edge's direction. Empty unless CALI+ learned the graph."""
    return {edge: bool(firm) for edge, firm in nx.get_edge_attributes(graph, "firm").items()}


def unsettled_columns(graph: nx.DiGraph) -> set[Hashable]:
    """The columns of which the data do not settle whether any other depends on them."""
    # A sink of this graph would have a child if an open edge into it were turned round.
    ends = {effect for (_, effect), firm in edge_firmness(graph).items() if not firm}
    return {
        name
        for name, may_be_sink in graph.nodes(data="may_be_sink")
        if (may_be_sink if graph.out_degree(name) else name in ends)
    }
