"""A drawing of a log's graph, which may have feedback loops."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import networkx as nx

from cali.io.graphs.lags import lags_of
from cali.report import layout
from cali.report.names import distinct_labels, wrapped
from cali.results.directions import edge_firmness
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS

MOST_NODES = 24
BOX_CHARACTERS, LEADING = 17, 12  # characters across a box, and the height of a line of them


def lay_out_graph(explanation: LogExplanation) -> dict[str, Any]:
    """An edge that closes a loop is laid out as if it ran forwards, with its head on the left."""
    graph, firm = explanation.graph, edge_firmness(explanation.graph)
    names = _causes_first(graph, _shown(explanation))
    edges = {
        (k, j): (cause, effect)
        for k, cause in enumerate(names)
        for j, effect in enumerate(names)
        if k != j and graph.has_edge(cause, effect)
    }
    parents = [
        [k for k in range(j) if (k, j) in edges or (j, k) in edges] for j in range(len(names))
    ]
    labels = distinct_labels(explanation.scores.columns)
    lines = {name: wrapped(labels[name], BOX_CHARACTERS) for name in names}
    height = layout.BOX_HEIGHT + LEADING * max(max(map(len, lines.values())) - 2, 0)
    drawing = layout.lay_out(parents, height)
    counts = explanation.episodes.groupby(["column", "kind"], observed=True, sort=False).size()
    tally = counts.to_dict()
    return {
        "width": round(drawing.width),
        "height": round(drawing.height),
        "box": (layout.BOX_WIDTH, height),
        "nodes": [
            {
                "name": labels[name],
                "lines": lines[name],
                "corner": corner,
                "counts": [tally.get((name, kind.name), 0) for kind in SHOWN_KINDS],
                "loop": graph.has_edge(name, name),
            }
            for name, corner in zip(names, drawing.corners, strict=True)
        ],
        "edges": [
            {
                "ends": (k, j),
                "names": (labels[edge[0]], labels[edge[1]]),
                "route": _route(drawing, k, j),
                "lags": ", ".join(map(str, lags_of(graph, *edge))),
                "firm": firm.get(edge),
            }
            for (k, j), edge in edges.items()
        ],
    }


def _route(drawing: layout.Layout, k: int, j: int) -> list[layout.Point]:
    """From the cause to the base of the arrowhead."""
    if k < j:
        return drawing.routes[k, j]
    # Lowered, so that it stays apart from an edge that runs the other way.
    start, *middle, end = [(x, round(y + 9, 1)) for x, y in drawing.routes[j, k]]
    return [(end[0] + 7, end[1]), *middle[::-1], (start[0] + 7, start[1])]


def _shown(explanation: LogExplanation) -> list[Hashable]:
    """All columns, or else those of the worst episodes and their neighbours."""
    names, graph = list(explanation.scores.columns), explanation.graph
    if len(names) <= MOST_NODES:
        return names
    worst = list(dict.fromkeys(explanation.episodes["column"]))[: MOST_NODES // 2]
    near = [other for name in worst if name in graph for other in nx.all_neighbors(graph, name)]
    return list(dict.fromkeys([*worst, *near] or names))[:MOST_NODES]


def _causes_first(graph: nx.DiGraph, names: list[Hashable]) -> list[Hashable]:
    """A topological order if there is one. A loop is cut where the fewest edges turn back."""
    rest = nx.DiGraph()
    rest.add_nodes_from(names)
    rest.add_edges_from((a, b) for a, b in graph.subgraph(names).edges if a != b)
    order = []
    while rest:
        order.append(min(rest, key=lambda name: (rest.in_degree(name), -rest.out_degree(name))))
        rest.remove_node(order[-1])
    return order
