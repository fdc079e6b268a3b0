"""Root-cause scores and type confidence of an assignment."""

import numpy as np

from cali.arrays import Floats
from cali.inference.costs import Costs
from cali.inference.likelihood import Assignment, Likelihood


def score_cells(
    likelihood: Likelihood, assignment: Assignment, costs: Costs
) -> tuple[Floats, Floats]:
    """Each cell's best gain from being a root cause, and the gap between its two kinds.

    As in the paper, a row without anomalies gets only the mechanistic gains, which need no
    integral. They stand in for both kinds there, so the cheaper kind's cost applies, averaged
    over the columns: a column's own rests on so few cells that it only disturbs their ranking.
    The confidence of such a row is zero, as is a sink's.
    """
    sinks = likelihood.scm.dag.sinks
    cheaper = np.where(sinks, costs.mechanistic, np.minimum(costs.measurement, costs.mechanistic))
    scores = likelihood.log_q - likelihood.log_p - cheaper.mean()
    confidence = np.zeros_like(scores)
    anomalous = assignment.flagged.any(axis=1, keepdims=True)
    rows, columns = np.nonzero(np.broadcast_to(anomalous, scores.shape))
    clean = likelihood.with_cell(rows, columns, assignment, None)
    mechanistic = likelihood.with_cell(rows, columns, assignment, "mechanistic")
    mechanistic -= costs.mechanistic[columns]

    measurement = mechanistic.copy()
    inner = ~sinks[columns]
    measurement[inner] = likelihood.with_cell(
        rows[inner], columns[inner], assignment, "measurement"
    )
    measurement[inner] -= costs.measurement[columns[inner]]
    scores[rows, columns] = np.maximum(measurement, mechanistic) - clean
    confidence[rows, columns] = np.abs(measurement - mechanistic)
    return scores, confidence
