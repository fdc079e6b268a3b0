"""A structural causal model with additive noise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import pandas as pd

from data_gen.scm.mechanisms import (
    Mechanism,
    MechanismFamily,
    Rescaled,
    Standardised,
    spread_of,
    zero,
)
from data_gen.scm.noise import Noise, Spread


@dataclass(frozen=True)
class SCM:
    """x_j = mechanism_j(parents of j, sorted by name) + noise_j, times its spread if it has one."""

    graph: nx.DiGraph
    mechanisms: Mapping[str, Mechanism]
    noise: Mapping[str, Noise]

    def sample(self, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        """Draw clean rows."""
        return self.propagate(draw_noise(self.noise, n_rows, rng))

    def propagate(self, noise: pd.DataFrame, forced: pd.DataFrame | None = None) -> pd.DataFrame:
        """The values that follow from `noise`; cells of `forced` other than NaN are imposed."""
        values = {node: column.to_numpy() for node, column in noise.items()}
        for node in nx.topological_sort(self.graph):
            columns = [values[parent] for parent in parents(self.graph, node)]
            inputs = np.reshape(columns, (len(columns), len(noise))).T
            values[node] = _outcome(self.mechanisms[node], inputs, values[node])
            if forced is not None:
                imposed = forced[node].to_numpy(float)
                values[node] = np.where(np.isnan(imposed), values[node], imposed)
        return pd.DataFrame(values, noise.index, copy=False)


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
    standardise: bool = False,
    heteroscedasticity: float = 0.0,
) -> dict[str, Mechanism]:
    """Draw each node's mechanism and rescale it on the clean rows that `noise` gives rise to."""
    clean = noise.copy()
    mechanisms: dict[str, Mechanism] = dict.fromkeys(graph, zero)
    for node in nx.topological_sort(graph):
        if graph.in_degree(node):
            inputs = clean[parents(graph, node)].to_numpy()
            raw = family(inputs.shape[1], rng)
            if standardise:
                raw = Standardised(raw, inputs.mean(axis=0), inputs.std(axis=0))
            scaled = Rescaled.on(raw, inputs, padding, bound)
            if heteroscedasticity:
                scaled = replace(scaled, spread=Spread.on(scaled(inputs), heteroscedasticity))
            mechanisms[node], clean[node] = scaled, _outcome(scaled, inputs, noise[node].to_numpy())
    return mechanisms


def _outcome(mechanism: Mechanism, inputs: np.ndarray, noise: np.ndarray) -> np.ndarray:
    signal, spread = mechanism(inputs), spread_of(mechanism)
    return (noise if spread is None else noise * spread(signal)) + signal
