"""Runs in DoWhy's interpreter, without this project: answers each line of JSON with another."""

import runpy
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd


def anomaly_scores(request: dict[str, Any]) -> list[list[float]]:
    """DoWhy's three calls, with its default settings. One list of scores a column."""
    from dowhy import gcm

    gcm.config.disable_progress_bars()
    gcm.config.set_default_n_jobs(request["n_jobs"])
    gcm.util.general.set_random_seed(request["seed"])
    columns = request["columns"]
    normal, asked = (pd.DataFrame(request[part], columns=columns) for part in ("normal", "asked"))
    graph = nx.DiGraph()
    graph.add_nodes_from(columns)
    graph.add_edges_from(request["edges"])

    model = gcm.StructuralCausalModel(graph)
    gcm.auto.assign_causal_mechanisms(model, normal)
    gcm.fit(model, normal)
    scores = gcm.anomaly_scores(model, asked)
    return [scores[column].ravel().tolist() for column in columns]


def serve() -> None:
    # By path, since this interpreter cannot import the project.
    runpy.run_path(str(Path(__file__).parents[1] / "peers" / "serving.py"))["serve"](anomaly_scores)


if __name__ == "__main__":
    serve()
