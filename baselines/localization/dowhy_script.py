"""Runs in DoWhy's interpreter, without this project: answers each line of JSON with another."""

import json
import os
import sys
import traceback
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
    # Only answers may reach the pipe, and DoWhy's workers must not hold it open if we die.
    with os.fdopen(os.dup(sys.stdout.fileno()), "w") as answers:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        for line in sys.stdin:
            answer: dict[str, Any]
            try:
                answer = {"scores": anomaly_scores(json.loads(line))}
            except Exception:
                answer = {"error": traceback.format_exc()}
            answers.write(json.dumps(answer) + "\n")
            answers.flush()


if __name__ == "__main__":
    serve()
