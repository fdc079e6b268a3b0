"""A made-up chemical plant, with anomalies whose causes are known."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats

N_BATCHES = 1_000
ANOMALIES_PER_KIND = 4  # in each column that has both a cause and an effect
EDGES = [
    ("feed_rate", "temperature"),
    ("coolant_flow", "temperature"),
    ("temperature", "pressure"),
    ("temperature", "energy_use"),
    ("pressure", "output"),
    ("catalyst_age", "output"),
    ("output", "tank_level"),
]


@dataclass(frozen=True)
class Example:
    """A table, its graph, and the planted anomalies: row, column, kind and true value."""

    frame: pd.DataFrame
    graph: nx.DiGraph
    planted: pd.DataFrame


def plant(seed: int = 0) -> Example:
    """One row a batch. A process change carries on to the effects; a recording error does not."""
    rng = np.random.default_rng(seed)
    unused_rows = iter(rng.permutation(N_BATCHES).reshape(-1, ANOMALIES_PER_KIND))
    recorded: dict[str, Floats] = {}
    planted: list[tuple[int, str, str, float]] = []

    def measure(name: str, typical: Floats | float, noise: float, fault: float = 0.0) -> Floats:
        true = typical + noise * rng.normal(size=N_BATCHES)
        error = np.zeros(N_BATCHES)
        for kind, shifted in (("mechanistic", true), ("measurement", error)) if fault else ():
            rows = next(unused_rows)
            shifted[rows] += fault * rng.uniform(1, 2, len(rows)) * rng.choice([-1, 1], len(rows))
            planted.extend((int(row), name, kind, true[row]) for row in rows)
        recorded[name] = (true + error).round(1)
        return true

    age = measure("catalyst_age", 30.0, 7)
    feed = measure("feed_rate", 120.0, 12)
    coolant = measure("coolant_flow", 40.0, 5)
    temperature = measure("temperature", 130 + 0.6 * feed - 50 * np.log(coolant / 40), 2, fault=20)
    pressure = measure("pressure", 60 * np.exp((temperature - 200) / 90), 1.2, fault=12)
    output = measure("output", 60 * np.sqrt(pressure) - 1.5 * age, 4, fault=40)
    measure("tank_level", 0.15 * output, 0.6)
    measure("energy_use", 2.5 * temperature - 150, 6)

    started = pd.date_range("2025-03-03 06:00", periods=N_BATCHES, freq="4h")
    labels = {
        "batch": [f"B{number:04d}" for number in range(1, N_BATCHES + 1)],
        "started": started.strftime("%Y-%m-%d %H:%M"),
        "shift": np.where((started.hour >= 6) & (started.hour < 18), "day", "night"),
    }
    truth = pd.DataFrame(planted, columns=["row", "column", "kind", "true_value"])
    return Example(pd.DataFrame(labels | recorded), nx.DiGraph(EDGES), truth)
