"""A layered drawing of the graph, with causes on the left.

The layered layouts of the Python libraries call Graphviz, which a user may not have.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

BOX_WIDTH, BOX_HEIGHT = 136, 48
BOX_GAP, EDGE_LANE, OUTER_MARGIN = (
    14,
    12,
    8,
)  # between boxes, taken by a passing edge, and around it all
MOST_WAYPOINTS = 1500  # beyond them, edges run straight behind the boxes
SWEEPS = 8
Point = tuple[float, float]


@dataclass(frozen=True)
class Layout:
    """`corners` are the boxes' top left. A route is a start and then cubic Bézier triples."""

    width: float
    height: float
    corners: list[Point]
    routes: dict[tuple[int, int], list[Point]]


def lay_out(parents: Sequence[Sequence[int]], box_height: int = BOX_HEIGHT) -> Layout:
    """Nodes must be in topological order. Those without edges go in a grid below the rest."""
    edges = [(k, j) for j, ks in enumerate(parents) for k in ks]
    depths = _depths(len(parents), edges)
    routed = sum(depths[j] - depths[k] - 1 for k, j in edges) <= MOST_WAYPOINTS
    chains = {}
    for k, j in edges:
        between = range(depths[k] + 1, depths[j]) if routed else range(0)
        chains[k, j] = [k, *range(len(depths), len(depths) + len(between)), j]
        depths += between
    linked = sorted({node for chain in chains.values() for node in chain})
    layers = [[n for n in linked if depths[n] == d] for d in range(max(depths) + 1) if linked]
    heights = np.where(np.arange(len(depths)) < len(parents), box_height + BOX_GAP, EDGE_LANE)
    ys = _centres(layers, list(chains.values()), heights)
    step = BOX_WIDTH + float(np.clip(700 / max(len(layers), 1) - 80, 40, 260))
    xs = OUTER_MARGIN + step * np.array(depths, float)

    top = max((ys[n] + heights[n] / 2 for n in linked), default=OUTER_MARGIN)
    lone = sorted(set(range(len(parents))) - set(linked))
    across = max(int((xs.max() + BOX_WIDTH) // (BOX_WIDTH + BOX_GAP)), 4 if len(lone) < 17 else 7)
    for place, node in enumerate(lone):
        xs[node] = OUTER_MARGIN + place % across * (BOX_WIDTH + BOX_GAP)
        ys[node] = top + (place // across + 0.5) * (box_height + BOX_GAP)

    ports = _ports(chains, ys)
    return Layout(
        width=float(xs.max() + BOX_WIDTH + OUTER_MARGIN),
        height=float((ys + heights / 2).max() + OUTER_MARGIN),
        corners=[(float(xs[j]), float(ys[j] - box_height / 2)) for j in range(len(parents))],
        routes={edge: _route(xs[c], ys[c], ports[edge]) for edge, c in chains.items()},
    )


def _depths(n_nodes: int, edges: list[tuple[int, int]]) -> list[int]:
    """The longest path to each node, except that a root sits just before its first child."""
    depths = [0] * n_nodes
    for k, j in edges:
        depths[j] = max(depths[j], depths[k] + 1)
    for root in {k for k, _ in edges} - {j for _, j in edges}:
        depths[root] = min(depths[j] for k, j in edges if k == root) - 1
    return depths


def _centres(layers: list[list[int]], chains: list[list[int]], heights: np.ndarray) -> np.ndarray:
    """Move each node towards its neighbours' mean height, as far as its layer has room."""
    before: list[list[int]] = [[] for _ in heights]
    after: list[list[int]] = [[] for _ in heights]
    for left, right in (pair for chain in chains for pair in pairwise(chain)):
        before[right].append(left)
        after[left].append(right)
    both = [left + right for left, right in zip(before, after, strict=True)]
    ys = np.zeros(len(heights))
    sweeps = [(layers, before), (layers[::-1], after)] * (SWEEPS // 2) + [(layers, both)] * 2
    for ordered, neighbours in sweeps:
        for layer in ordered:
            wishes = np.array([ys[neighbours[n] or [n]].mean() for n in layer])
            order = np.argsort(wishes, kind="stable")
            nodes = np.array(layer)[order]
            stacked = heights[nodes].cumsum() - heights[nodes] / 2
            ys[nodes] = stacked + _nearest_rising(wishes[order] - stacked)
    return ys + OUTER_MARGIN - min((ys[n] - heights[n] / 2 for ns in layers for n in ns), default=0)


def _nearest_rising(values: np.ndarray) -> np.ndarray:
    """Isotonic regression. scipy's takes longer to import than the whole page to make."""
    sums: list[float] = []
    counts: list[int] = []
    for total in values.tolist():
        count = 1
        while sums and sums[-1] / counts[-1] > total / count:
            total, count = total + sums.pop(), count + counts.pop()
        sums.append(total)
        counts.append(count)
    return np.repeat(np.divide(sums, counts), counts)


def _ports(
    chains: dict[tuple[int, int], list[int]], ys: np.ndarray
) -> dict[tuple[int, int], float]:
    """How far from the middle of its box each edge arrives, so that arrowheads stay apart."""
    arriving: dict[int, list[tuple[int, int]]] = {}
    for edge in sorted(chains, key=lambda edge: ys[chains[edge][-2]]):
        arriving.setdefault(edge[1], []).append(edge)
    return {
        edge: (place - (len(edges) - 1) / 2) * min(10, (BOX_HEIGHT - 8) / len(edges))
        for edges in arriving.values()
        for place, edge in enumerate(edges)
    }


def _route(xs: np.ndarray, ys: np.ndarray, port: float) -> list[Point]:
    stops = [(x + side, y) for x, y in zip(xs, ys, strict=True) for side in (0, BOX_WIDTH)][1:-1]
    stops[-1] = (stops[-1][0] - 7, stops[-1][1] + port)  # the arrowhead takes the rest
    route = [stops[0]]
    for (x0, y0), (x1, y1) in pairwise(stops):
        route += [((x0 + x1) / 2, y0), ((x0 + x1) / 2, y1), (x1, y1)]
    return [(round(float(x), 1), round(float(y), 1)) for x, y in route]
