"""A structural causal model with additive noise."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from data_gen.scm.mechanisms import Mechanism, MechanismFamily, Rescaled, zero
from data_gen.scm.noise import Noise


@dataclass(frozen=True)
class SCM:
    """x_j = mechanism_j(parents of j, sorted by name) + noise_j."""

    graph: nx.DiGraph
    mechanisms: Mapping[str, Mechanism]
    noise: Mapping[str, Noise]

    def sample(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        """Draw clean rows."""
        return self.propagate(draw_noise(self.noise, n_rows, rng))

    def propagate(self, noise: pd.DataFrame, forced: pd.DataFrame | None = None) -> pd.DataFrame:
        """The values that follow from `noise`; cells of `forced` other than NaN are imposed."""
        values = noise.copy()
        for node in nx.topological_sort(self.graph):
            values[node] += self.mechanisms[node](values[parents(self.graph, node)].to_numpy())
            if forced is not None:
                values[node] = forced[node].fillna(values[node])
        return values


def parents(graph: nx.DiGraph, node: str) -> list[str]:
    return sorted(graph.predecessors(node))


def draw_noise(noise: Mapping[str, Noise], n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
    return pd.DataFrame({node: law.sample(n_rows, rng) for node, law in noise.items()})


def draw_mechanisms(
    graph: nx.DiGraph,
    family: MechanismFamily,
    noise: pd.DataFrame,
    rng: np.random.Generator,
    *,
    padding: float,
    bound: float,
) -> dict[str, Mechanism]:
    """Draw each node's mechanism and rescale it on the clean rows that `noise` gives rise to."""
    clean = noise.copy()
    mechanisms: dict[str, Mechanism] = dict.fromkeys(graph, zero)
    for node in nx.topological_sort(graph):
        if graph.in_degree(node):
            inputs = clean[parents(graph, node)].to_numpy()
            mechanisms[node] = Rescaled.on(family(inputs.shape[1], rng), inputs, padding, bound)
            clean[node] += mechanisms[node](inputs)
    return mechanisms
