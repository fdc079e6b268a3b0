"""Trying every assignment: for the most likely one (Opt*), or for the exact posterior."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats, Mask
from cali.inference.costs import Costs
from cali.inference.likelihood import Assignment, Likelihood
from cali.inputs.dag import DAG

MAX_COLUMNS = 6


def all_assignments(dag: DAG) -> Iterator[tuple[Mask, Mask]]:
    """Every (measurement, mechanistic) pattern of a row, with one indicator at each sink."""
    states = [[(0, 0), (0, 1)] + ([] if sink else [(1, 0), (1, 1)]) for sink in dag.sinks]
    for pattern in product(*states):
        measurement, mechanistic = np.array(pattern, dtype=bool).T
        yield measurement, mechanistic


def best_assignment(likelihood: Likelihood, costs: Costs) -> Assignment:
    shape = likelihood.values.shape
    rows = np.arange(shape[0])
    best, highest = Assignment.clean(shape), np.full(shape[0], -np.inf)
    for measurement, mechanistic in all_assignments(likelihood.scm.dag):
        trial = Assignment(np.broadcast_to(measurement, shape), np.broadcast_to(mechanistic, shape))
        objective = likelihood(rows, trial) - costs.of(measurement, mechanistic)
        better = objective > highest
        highest[better] = objective[better]
        best.measurement[better], best.mechanistic[better] = measurement, mechanistic
    return best


def posterior_by_enumeration(
    likelihood: Likelihood, costs: Costs, missing: Mask
) -> tuple[Floats, Floats]:
    """Each cell's probability of a measurement error, and of a mechanistic anomaly without one.

    This is the definition that the compiled posterior is tested against. The columns marked
    `missing` are integrated out like measurement errors; the values in them do not matter.
    """
    shape = likelihood.values.shape
    rows, log_weights, patterns = np.arange(shape[0]), [], []
    for measurement, mechanistic in all_assignments(likelihood.scm.dag):
        if not (measurement & missing).any():
            latent = np.broadcast_to(measurement | missing, shape)
            trial = Assignment(latent, np.broadcast_to(mechanistic, shape))
            log_weights.append(likelihood(rows, trial) - costs.of(measurement, mechanistic))
            patterns.append([measurement, mechanistic & ~measurement & ~missing])
    probabilities = np.einsum("ai,akj->kij", softmax(log_weights, axis=0), np.array(patterns))
    return probabilities[0], probabilities[1]
