"""Opt*: the most likely assignment, by trying every one."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from cali.arrays import Mask
from cali.dag import DAG
from cali.inference.costs import Costs
from cali.inference.likelihood import Assignment, Likelihood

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
        cost = costs.measurement @ measurement + costs.mechanistic @ mechanistic
        objective = likelihood(rows, trial) - cost
        better = objective > highest
        highest[better] = objective[better]
        best.measurement[better], best.mechanistic[better] = measurement, mechanistic
    return best
