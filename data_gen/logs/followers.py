"""Columns that follow one other column and affect none: counters, and states of a command."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from data_gen.logs.dynamics import delayed
from data_gen.logs.faults import Signal
from data_gen.logs.plant_model import PlantModel

STATE_LAGS = (1, 2, 3)


@dataclass(frozen=True)
class Follower:
    name: str
    leader: str
    lag: int
    counts: bool

    def values(self, signals: Mapping[str, Signal], times: pd.DatetimeIndex) -> Signal:
        followed = delayed(signals[self.leader], self.lag)
        return daily_total(followed, times) if self.counts else followed


def draw_followers(
    plant: PlantModel, n_counters: int, n_states: int, rng: np.random.Generator
) -> list[Follower]:
    """Their names go on from the plant's. The switches take turns as the states' commands."""
    counter_rng, state_rng = rng.spawn(2)
    roles = [(str(counter_rng.choice(list(plant.loops))), 0, True) for _ in range(n_counters)]
    for turn in range(n_states):
        command = plant.switches[turn % len(plant.switches)]
        roles.append((command, int(state_rng.choice(STATE_LAGS)), False))
    return [Follower(f"x{number}", *role) for number, role in enumerate(roles, len(plant.graph))]


def with_followers(graph: nx.DiGraph, followers: list[Follower]) -> nx.DiGraph:
    graph = graph.copy()
    graph.add_weighted_edges_from([(it.leader, it.name, it.lag) for it in followers], weight="lag")
    return graph


def daily_total(signal: Signal, times: pd.DatetimeIndex) -> Signal:
    """A meter that restarts at local midnight. Its increments are the signal's softplus."""
    increments = pd.Series(np.logaddexp(0, signal))
    return increments.groupby(times.tz_localize(None).normalize()).cumsum().to_numpy()
