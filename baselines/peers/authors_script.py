"""Runs in the interpreter of the authors' package, where `cali` is theirs. Sets no option."""

import runpy
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

KINDS = {"measurement": "measurement", "mechanistic": "mechanistic", "uncertain": "undetermined"}


def explain(request: dict[str, Any]) -> dict[str, Any]:
    from measurement_mechanistic_rca import MeasurementMechanisticRCA

    values = np.array(request["values"])
    graph = nx.DiGraph()
    graph.add_nodes_from(range(values.shape[1]))
    # The package fits with parents in the graph's order, and predicts with them in sorted order.
    graph.add_edges_from(sorted(request["edges"]))
    np.random.seed(request["seed"])  # noqa: NPY002 (it samples from the global generator)
    result = MeasurementMechanisticRCA().fit_explain(values, graph)
    kinds = np.full(values.shape, "clean", dtype=object)
    for row, groups in result.assignment.items():
        for group, kind in KINDS.items():
            kinds[row, list(groups.get(group, ()))] = kind
    return {"scores": result.feature_scores.tolist(), "kinds": kinds.tolist()}


def discover(request: dict[str, Any]) -> dict[str, Any]:
    from dodiscover import make_context, toporder

    table = pd.DataFrame(request["values"])
    learner = getattr(toporder, request["algorithm"])()
    learner.learn_graph(table, make_context().variables(data=table).build())
    return {
        "order": [int(column) for column in learner.order_],
        "edges": [[int(cause), int(effect)] for cause, effect in learner.graph_.edges],
    }


def answer(request: dict[str, Any]) -> dict[str, Any]:
    return discover(request) if "algorithm" in request else explain(request)


if __name__ == "__main__":
    # By path, since this interpreter cannot import the project.
    runpy.run_path(str(Path(__file__).with_name("serving.py")))["serve"](answer)
