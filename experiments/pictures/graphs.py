"""The causal graphs of the real data sets."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
from hydra.utils import get_method
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path

from experiments.pictures.base import Bench, Drawn, Styles, Tables

INCHES = 0.006  # in one unit of the layout
MARGIN = 8
ARROWHEAD = [(0, -3.5), (8, 0), (0, 3.5)]
INK = "0.35"


@dataclass(frozen=True)
class DataGraphs:
    """`graphs` maps a figure's name to the dotted name of a function that returns its graph."""

    graphs: dict[str, str]

    quick_to_check = True

    def tabulate(self, bench: Bench) -> Tables:
        """Each node's box, and the points of each edge's Bézier curves."""
        from cali.report.layout import BOX_HEIGHT, BOX_WIDTH, lay_out  # brings in the estimators

        boxes, curves = [], []
        for name, function in self.graphs.items():
            graph = get_method(function)()
            nodes = list(nx.lexicographical_topological_sort(graph))
            layout = lay_out([sorted(map(nodes.index, graph.pred[node])) for node in nodes])
            for node, corner in zip(nodes, layout.corners, strict=True):
                boxes.append((name, node, *corner, BOX_WIDTH, BOX_HEIGHT))
            for (cause, effect), route in layout.routes.items():
                curves += [(name, nodes[cause], nodes[effect], *point) for point in route]
        return {
            "nodes": pd.DataFrame(boxes, columns=["graph", "node", "x", "y", "width", "height"]),
            "edges": pd.DataFrame(curves, columns=["graph", "cause", "effect", "x", "y"]),
        }

    @staticmethod
    def draw(tables: Tables, styles: Styles) -> Drawn:
        edges = tables["edges"]
        return {
            name: _draw_graph(nodes, edges[edges.graph == name])
            for name, nodes in tables["nodes"].groupby("graph")
        }


def _draw_graph(nodes: pd.DataFrame, edges: pd.DataFrame) -> Canvas:
    width = (nodes.x + nodes.width).max() + MARGIN
    height = max((nodes.y + nodes.height).max(), edges.y.max()) + MARGIN
    canvas = Canvas(figsize=(width * INCHES, height * INCHES))
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    for _, points in edges.groupby(["cause", "effect"]):
        route = points[["x", "y"]].to_numpy()
        curve = Path(route, [Path.MOVETO] + [Path.CURVE4] * (len(route) - 1))
        axes.add_artist(PathPatch(curve, fill=False, edgecolor=INK, linewidth=0.6))
        axes.add_artist(Polygon(np.add(route[-1], ARROWHEAD), facecolor=INK))
    for box in nodes.itertuples():
        shape = (box.x, box.y), box.width, box.height, "round,pad=0,rounding_size=7"
        axes.add_artist(FancyBboxPatch(*shape, facecolor="white", edgecolor=INK, linewidth=0.6))
        axes.text(box.x + box.width / 2, box.y + box.height / 2, box.node, ha="center", va="center")
    return canvas
