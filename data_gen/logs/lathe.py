"""causRCA (Mehling, Pieper and Lüke, 2025): a lathe's controller, and faults from its twin."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from data_gen.dataset import LabelledDataset
from data_gen.logs.labelling import joined, labelled_log
from data_gen.logs.petshop import among
from data_gen.logs.published import fetch, names_in
from data_gen.settings import check_choice

PARTS = ("probe", "coolant", "hydraulics")
HEALTHY_SECONDS = 60  # of a hydraulic run: only those record the pressure
PAUSE = 3600  # seconds between two runs of the reference


@dataclass(frozen=True)
class Lathe:
    """Each faulty run of one `part` up to its diagnosis, on a grid of seconds.

    The reference is every second healthy run, and the first minute of every second hydraulic one.
    All cells of a manipulated variable are labelled mechanistic. Columns of text are left out.
    """

    part: str = "probe"

    def __post_init__(self) -> None:
        check_choice("part", self.part, PARTS)

    def check(self) -> None:
        for name in names_in("causrca"):
            fetch(name)

    def generate(self, seed: int) -> LabelledDataset:
        nodes = pd.read_csv(fetch("causrca/expert_graph/all_nodes.csv"))
        alarms = sorted(nodes.label[nodes.type == "Alarm"])
        runs = [_on_grid(fetch(name)) for name in names_in("causrca/real_op")]
        runs += [_on_grid(fetch(name))[:HEALTHY_SECONDS] for name in _runs("hydraulics")[::2]]
        stacked = pd.concat(run.set_axis(run.index + PAUSE * k) for k, run in enumerate(runs))
        columns = sorted({*stacked, *alarms})

        def whole(table: pd.DataFrame) -> pd.DataFrame:
            return table.reindex(columns=columns).fillna(dict.fromkeys(alarms, 0.0))

        edges = pd.read_csv(fetch("causrca/expert_graph/all_edges.csv"))
        graph = nx.DiGraph(list(zip(edges.source_label, edges.target_label, strict=True)))
        graph.add_nodes_from(columns)
        known: dict[str, Any] = {
            "reference": whole(stacked).reset_index(drop=True),
            "reference_times": pd.to_timedelta(stacked.index, unit="s"),
            "graph": among(graph, columns),
        }
        logs = []
        for name in _runs(self.part):
            experiment, run, _ = name.rsplit("/", 2)
            (description,) = (it for it in names_in(experiment) if it.endswith("description.json"))
            causes = _json(description)["manipulatedVars"]
            end = _json(f"{experiment}/{run}/causes.json")["diagnosis_at"]
            frame = whole(_on_grid(fetch(name), end))
            logs.append(
                labelled_log(
                    frame,
                    mechanistic=np.tile(frame.columns.isin(causes), (len(frame), 1)),
                    times=pd.to_timedelta(frame.index, unit="s"),
                    healthy=True,
                    alarms=tuple(alarms),
                    **known,
                )
            )
        return joined(logs)


def _runs(part: str) -> list[str]:
    return [name for name in names_in(f"causrca/dig_twin/exp_{part}") if name.endswith(".csv")]


def _json(name: str) -> Any:
    return json.loads(fetch(name).read_text(encoding="utf-8"))


@cache  # every method asks for the data anew
def _on_grid(path: Path, end: float = np.inf) -> pd.DataFrame:
    """The file has a line for each change, and a value holds until the next."""
    changes = pd.read_csv(path, dtype={"value": str}).query("type != 'Categorical'")
    changes = changes[changes.time_s <= end]
    values = pd.to_numeric(changes.value.replace({"True": "1", "False": "0"}), errors="coerce")
    seconds = np.ceil(changes.time_s).astype(int)
    table = values.astype(float).groupby([seconds, changes.node]).last().unstack()
    last = seconds.max() if np.isinf(end) else int(np.ceil(end))
    return table.reindex(range(last + 1)).ffill().rename_axis(index=None, columns=None)
