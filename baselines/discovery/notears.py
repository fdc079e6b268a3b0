"""NOTEARS-MLP (Zheng et al., 2020). Importing its reference, gCastle, changes torch's dtype."""

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds, minimize

from baselines.discovery.anonymous import search_shuffled
from baselines.discovery.notears_objective import Objective
from baselines.settings import check_between
from cali.inputs.settings import check_count

ACYCLIC = 1e-8
MAX_RHO = 1e16
MAX_ROUNDS = 100


@dataclass(frozen=True)
class NotearsMLP:
    """Fits a network to each column, under a growing penalty on cycles among their inputs.

    Parameters
    ----------
    n_hidden : int
        Units in each network.
    l1, l2 : float
        Penalties on the first layer's absolute weights, and on both layers' squared weights.
    threshold : float
        An edge needs first-layer weights with a norm above this.
    """

    n_hidden: int = 10
    l1: float = 0.01
    l2: float = 0.01
    threshold: float = 0.3

    def __post_init__(self) -> None:
        check_count("n_hidden", self.n_hidden, least=1)
        for name in ("l1", "l2", "threshold"):
            check_between(name, getattr(self, name), 0, math.inf)

    def learn(self, values: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.bool_]:
        return search_shuffled(
            lambda part: strongest_dag(self.strengths(part, rng), self.threshold), values, rng
        )

    def strengths(
        self, values: NDArray[np.float64], rng: np.random.Generator
    ) -> NDArray[np.float64]:
        """The strength of each edge, by the method of the augmented Lagrangian."""
        objective = Objective(values.astype(np.float32), self.n_hidden, self.l1, self.l2)
        parameters = objective.initial(rng)
        bounds = Bounds(np.where(np.arange(len(parameters)) < objective.n_bounded, 0, -np.inf))
        multiplier, rho, previous = 0.0, 1.0, math.inf
        for _ in range(MAX_ROUNDS):
            while rho < MAX_RHO:
                parameters = minimize(
                    objective, parameters, (multiplier, rho), "L-BFGS-B", jac=True, bounds=bounds
                ).x
                cycles = objective.cyclicity(parameters)
                if cycles <= previous / 4:
                    break
                rho *= 10
            multiplier, previous = multiplier + rho * cycles, cycles
            if cycles <= ACYCLIC or rho >= MAX_RHO:
                break
        return objective.strengths(parameters)


def strongest_dag(strengths: NDArray[np.float64], threshold: float) -> NDArray[np.bool_]:
    """The edges above the threshold, less those that would close a cycle of stronger ones."""
    graph = nx.empty_graph(len(strengths), nx.DiGraph)
    edges = np.argwhere(strengths > threshold).tolist()
    for source, node in sorted(edges, key=lambda edge: -strengths[*edge]):
        if not nx.has_path(graph, node, source):
            graph.add_edge(source, node)
    return np.asarray(nx.to_numpy_array(graph) > 0)
