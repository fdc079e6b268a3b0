"""In the saved format: the rates that were given, and how firm a learned graph is."""

from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from cali.arrays import Floats
from cali.inputs.dag import DAG
from cali.inputs.priors import ANOMALY_KINDS
from cali.io.models.archive import Record


def write_knowledge(dag: DAG, graph: nx.DiGraph, known: Floats) -> list[dict[str, Any]]:
    return [
        {
            "known_rates": {
                kind: None if np.isnan(rate) else float(rate)
                for kind, rate in zip(ANOMALY_KINDS, known[:, j], strict=True)
            },
            "directions": _write_directions(dag, graph, j),
        }
        for j in range(len(dag))
    ]


def read_knowledge(dag: DAG, nodes: Sequence[Record]) -> tuple[nx.DiGraph, Floats]:
    graph, known = dag.to_networkx(), np.full((len(ANOMALY_KINDS), len(dag)), np.nan)
    for j, (name, node) in enumerate(zip(dag.names, nodes, strict=True)):
        rates = node.record("known_rates")
        known[:, j] = [
            rates.number(kind, 0, 1) if rates.has(kind) else np.nan for kind in ANOMALY_KINDS
        ]
        if node.has("directions"):
            directions = node.record("directions")
            firm = directions.positions("firm_parents", below=j)
            graph.nodes[name]["sink_share"] = directions.number("sink_share", 0, 1)
            graph.nodes[name]["may_be_sink"] = directions.get("may_be_sink", bool)
            for parent in dag.parents[j]:
                graph.edges[dag.names[parent], name]["firm"] = parent in firm
    return graph, known


def _write_directions(dag: DAG, graph: nx.DiGraph, j: int) -> dict[str, Any] | None:
    name = dag.names[j]
    if "sink_share" not in (node := graph.nodes[name]):
        return None
    return {
        "sink_share": node["sink_share"],
        "may_be_sink": node["may_be_sink"],
        "firm_parents": [k for k in dag.parents[j] if graph.edges[dag.names[k], name]["firm"]],
    }
