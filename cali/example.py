"""A made-up chemical plant, by the batch and by the minute, with anomalies of known causes."""

from dataclasses import dataclass
from itertools import accumulate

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
SLIPS = (("energy_use", 10), ("energy_use", 10), ("pressure", 10), ("output", -1))  # factors
N_MINUTES = 2_880
LAGGED_EDGES = [
    ("feed_rate", "temperature", 1),
    ("coolant_flow", "temperature", 1),
    ("temperature", "temperature", 1),
    ("temperature", "pressure", 2),
    ("temperature", "energy_use", 0),
    ("pressure", "output", 1),
    ("pressure", "vent_flow", 0),
    ("output", "tank_level", 4),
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
    for row, (name, factor) in zip(next(unused_rows), SLIPS, strict=True):
        planted.append((int(row), name, "measurement", recorded[name][row]))
        recorded[name][row] = round(factor * recorded[name][row], 1)

    started = pd.date_range("2025-03-03 06:00", periods=N_BATCHES, freq="4h")
    labels = {
        "batch": [f"B{number:04d}" for number in range(1, N_BATCHES + 1)],
        "started": started.strftime("%Y-%m-%d %H:%M"),
        "shift": np.where((started.hour >= 6) & (started.hour < 18), "day", "night"),
    }
    truth = pd.DataFrame(planted, columns=["row", "column", "kind", "true_value"])
    return Example(pd.DataFrame(labels | recorded), nx.DiGraph(EDGES), truth)


def plant_log(seed: int = 0) -> Example:
    """One row a minute for two days, with three sensor faults and one upset of the process."""
    rng = np.random.default_rng(seed)
    offset, frozen, upset, drift = (
        np.arange(start, start + length)
        for start, length in ((500, 120), (1150, 90), (1750, 100), (2350, 180))
    )

    def noise(size: float) -> Floats:
        return size * rng.normal(size=N_MINUTES)

    def lasting(pushes: Floats, memory: float) -> Floats:
        return np.fromiter(accumulate(pushes, lambda past, push: memory * past + push), float)

    def late(values: Floats, lag: int) -> Floats:
        return np.concatenate([np.full(lag, values[0]), values[:-lag]])

    feed, coolant = lasting(noise(1.5), 0.97), lasting(noise(0.8), 0.95)
    heating = 0.3 * late(feed, 1) - 0.5 * late(coolant, 1) + noise(0.4)
    heating[upset] += 5
    temperature = lasting(heating, 0.5)
    pressure = 0.7 * late(temperature, 2) + noise(0.4)
    output = 3 * late(pressure, 1) + noise(1.5)
    true = pd.DataFrame(
        {
            "feed_rate": 120 + feed,
            "coolant_flow": 40 + coolant,
            "temperature": 200 + temperature,
            "pressure": 60 + pressure,
            "output": 420 + output,
            "tank_level": 63 + 0.15 * late(output, 4) + noise(0.25),
            "energy_use": 350 + 2.5 * temperature + noise(1.5),
            "vent_flow": 18 + 0.4 * pressure + noise(0.2),
        }
    )
    frame = true.copy()
    frame.loc[offset, "temperature"] += 8
    frame.loc[frozen, "pressure"] = true["pressure"].iloc[frozen[0] - 1]
    frame.loc[drift, "output"] -= np.linspace(4, 25, len(drift))
    frame = frame.round(2)
    minutes = pd.date_range("2025-03-03", periods=N_MINUTES, freq="min")
    frame.insert(0, "time", minutes.strftime("%Y-%m-%d %H:%M"))

    faults = [
        (offset, "temperature", "measurement"),
        (frozen, "pressure", "measurement"),
        (upset, "temperature", "mechanistic"),
        (drift, "output", "measurement"),
    ]
    planted = pd.concat(
        pd.DataFrame({"row": rows, "column": name, "kind": kind, "true_value": true[name][rows]})
        for rows, name, kind in faults
    )
    graph = nx.DiGraph([(cause, effect, {"lag": lag}) for cause, effect, lag in LAGGED_EDGES])
    return Example(frame, graph, planted.reset_index(drop=True))
