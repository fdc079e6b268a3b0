"""MLE-Assign: the paper's greedy search for the most likely assignment."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.inference.costs import Costs, assignment_cost
from cali.inference.likelihood import Assignment, Likelihood
from cali.inputs.dag import any_shared


def mle_assign(
    likelihood: Likelihood, log_peaks: Floats, costs: Costs | None = None
) -> tuple[Assignment, Costs]:
    """Assign measurement errors, then mechanistic anomalies, until no candidate gains.

    Parameters
    ----------
    log_peaks : columns
        Each mechanism's highest log density, which bounds what a measurement error can gain.
    costs : optional
        Fixed costs, under which each row is decided on its own. Without them the costs adapt to
        the anomalies found so far.

    Returns the assignment, and the costs at the end of the search.
    """
    search = _Search(likelihood, log_peaks, costs)
    for kind in ("measurement", "mechanistic"):
        search.run_pass(kind)
    return search.assignment, search.costs


class _Search:
    """Each round evaluates its candidates in one batch, and accepts at most one in each row."""

    def __init__(self, likelihood: Likelihood, log_peaks: Floats, costs: Costs | None) -> None:
        self.likelihood = likelihood
        self.dag = likelihood.scm.dag
        self.n_rows, n_columns = shape = likelihood.values.shape
        self.adaptive = costs is None
        self.costs = costs or Costs(*np.full((2, n_columns), assignment_cost(0, self.n_rows)))
        self.assignment = Assignment.clean(shape)
        self.log_peaks = log_peaks
        self.shortfall = np.maximum(log_peaks - likelihood.log_p, 0)
        # Likelihood gains before costs; NaN until needed, and again once their row has changed.
        self.gains = {
            "measurement": np.full(shape, np.nan),
            "mechanistic": likelihood.log_q - likelihood.log_p,
        }

    def run_pass(self, kind: str) -> None:
        flags, costs = getattr(self.assignment, kind), getattr(self.costs, kind)
        counts = np.zeros(len(costs), dtype=int)
        active = np.arange(self.n_rows)
        while len(active):
            rows, columns, margins = self._candidates(kind, active)
            changed: set[int] = set()
            for i, j, margin in zip(rows.tolist(), columns.tolist(), margins.tolist(), strict=True):
                if i not in changed and margin > costs[j]:
                    flags[i, j] = True
                    changed.add(i)
                    counts[j] += 1
                    if self.adaptive:
                        costs[j] = assignment_cost(counts[j], self.n_rows)
            active = np.array(sorted(changed), dtype=int)
            self._forget_gains(active)
            if self.adaptive and changed:
                active = np.arange(self.n_rows)  # lower costs reopen every row

    def _candidates(self, kind: str, active: Ints) -> tuple[Ints, Ints, Floats]:
        """Cells in the order they are tried, each with the gain that must exceed its cost."""
        free = ~self.assignment.flagged[active]
        if kind == "mechanistic":
            promise = self._gains(kind, active, free) - self.costs.mechanistic
        else:
            free &= ~self.dag.sinks
            # Optimistic: the cell's children come to fit perfectly. Its own density integrates
            # to one, so it gains no peak as they do.
            unexplained = self.shortfall[active] * ~self.assignment.measurement[active]
            promise = unexplained @ self.dag.families.T + self.likelihood.log_q[active]
            promise -= self.log_peaks + self.costs.measurement
        hopeful = free & (promise > 0)
        margins = self._gains(kind, active, hopeful)
        if kind == "measurement":
            margins = margins - self._mechanistic_alternative(active, hopeful)
        lines, columns = np.nonzero(hopeful)
        best_first = np.argsort(-promise[lines, columns], kind="stable")
        lines, columns = lines[best_first], columns[best_first]
        return active[lines], columns, margins[lines, columns]

    def _mechanistic_alternative(self, active: Ints, hopeful: Mask) -> Floats:
        """What each cell's family would gain from mechanistic anomalies instead."""
        rivals = any_shared(hopeful, self.dag.families) & ~self.assignment.flagged[active]
        gains = self._gains("mechanistic", active, rivals) - self.costs.mechanistic
        return np.asarray(np.where(rivals & (gains > 0), gains, 0) @ self.dag.families.T)

    def _gains(self, kind: str, active: Ints, wanted: Mask) -> Floats:
        gains = self.gains[kind]
        lines, columns = np.nonzero(wanted & np.isnan(gains[active]))
        cells = active[lines], columns
        flagged = self.likelihood.with_cell(*cells, self.assignment, kind)
        gains[cells] = flagged - self.likelihood.with_cell(*cells, self.assignment, None)
        return gains[active]

    def _forget_gains(self, rows: Ints) -> None:
        """Gains change only among the factors that the row's measurement errors reach."""
        errors = self.assignment.measurement[rows]
        for kind, reach in (("measurement", self.dag.overlaps), ("mechanistic", self.dag.families)):
            gains = self.gains[kind]
            gains[rows] = np.where(any_shared(errors, reach), np.nan, gains[rows])
