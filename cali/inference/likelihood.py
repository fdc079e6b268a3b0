"""The density of a row under an assignment of anomalies to its cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.inputs.dag import any_shared
from cali.model.scm import SCM

SAMPLES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Assignment:
    """Which cells (rows × columns) hold an anomaly of each kind."""

    measurement: Mask
    mechanistic: Mask

    @classmethod
    def clean(cls, shape: tuple[int, ...]) -> Assignment:
        return cls(np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool))

    @property
    def flagged(self) -> Mask:
        return self.measurement | self.mechanistic


def stratified_levels(n_samples: int, n_columns: int, rng: np.random.Generator) -> Floats:
    """Quantile levels (columns × samples) that all rows share, so none depends on its batch."""
    midpoints = (np.arange(n_samples) + 0.5) / n_samples
    return rng.permuted(np.tile(midpoints, (n_columns, 1)), axis=1)


class Likelihood:
    """log p(x; assignment) for the rows of one table.

    The true value behind a measurement error is integrated out by Monte Carlo. Errors that share
    a factor are sampled jointly; the others have separate integrals, which multiply.
    """

    def __init__(self, scm: SCM, values: Floats, levels: Floats) -> None:
        self.scm = scm
        self.values = values
        self.levels = levels
        self.log_p = scm.log_conditionals(values)
        self.log_q = scm.log_replacements(values)

    def __call__(self, rows: Ints, assignment: Assignment) -> Floats:
        """One log density for each of `rows`; `assignment` has one line for each."""
        everything = np.ones_like(assignment.measurement)
        return self._log_density(rows, assignment.measurement, assignment.mechanistic, everything)

    def with_cell(
        self, rows: Ints, columns: Ints, assignment: Assignment, kind: str | None
    ) -> Floats:
        """Log density with one cell of each row set to a kind, or to clean by None.

        `assignment` covers the whole table. Factors that the cell cannot affect are left out, so
        only differences between kinds mean anything; they stay exact beside a huge residual.
        """
        cell = np.arange(len(rows)), columns
        measurement, mechanistic = assignment.measurement[rows], assignment.mechanistic[rows]
        measurement[cell] = True
        measurement = self._group_of(columns, measurement)
        factors = any_shared(measurement, self.scm.dag.families)
        measurement[cell], mechanistic[cell] = kind == "measurement", kind == "mechanistic"
        return self._log_density(rows, measurement, mechanistic, factors)

    def _log_density(self, rows: Ints, latent: Mask, mechanistic: Mask, factors: Mask) -> Floats:
        plain = factors & ~any_shared(latent, self.scm.dag.families)
        log_q = self.log_q[rows]
        total = np.where(mechanistic, log_q, self.log_p[rows]).sum(axis=1, where=plain)
        total += log_q.sum(axis=1, where=latent)
        remaining = latent.copy()
        batch = max(SAMPLES_AT_ONCE // self.levels.shape[1], 1)
        while len(lines := np.flatnonzero(remaining.any(axis=1))[:batch]):
            group = self._group_of(remaining[lines].argmax(axis=1), remaining[lines])
            total[lines] += self._log_integral(rows[lines], group, mechanistic[lines])
            remaining[lines] &= ~group
        return np.asarray(total)

    def _group_of(self, columns: Ints, latent: Mask) -> Mask:
        """The latent cells of each line that shared factors link to the given one."""
        group = np.zeros_like(latent)
        group[np.arange(len(columns)), columns] = True
        while True:
            grown = any_shared(group, self.scm.dag.overlaps) & latent
            if np.array_equal(grown, group):
                return group
            group = grown

    def _log_integral(self, rows: Ints, latent: Mask, mechanistic: Mask) -> Floats:
        """Draw the latent values in causal order, and average the density of their children."""
        dag, n_samples = self.scm.dag, self.levels.shape[1]
        involved = any_shared(latent, dag.families)
        slot = np.cumsum(latent).reshape(latent.shape) - 1
        draws = np.empty((latent.sum(), n_samples))
        log_weights = np.zeros((len(rows), n_samples))

        def parent_samples(j: int, lines: Ints) -> Floats:
            samples = np.empty((len(dag.parents[j]), len(lines), n_samples))
            for sample, parent in zip(samples, dag.parents[j], strict=True):
                sample[:] = self.values[rows[lines], parent, None]
                drawn = latent[lines, parent]
                sample[drawn] = draws[slot[lines[drawn], parent]]
            return samples.reshape(len(samples), len(lines) * n_samples).T

        for j in map(int, np.flatnonzero(involved.any(axis=0))):
            mechanism, shifted = self.scm.mechanisms[j], mechanistic[:, j]
            if len(lines := np.flatnonzero(latent[:, j] & shifted)):
                draws[slot[lines, j]] = self.scm.replacements[j].quantile(self.levels[j])
            if len(lines := np.flatnonzero(latent[:, j] & ~shifted)):
                levels = np.tile(self.levels[j], len(lines))
                drawn = mechanism.quantile(levels, parent_samples(j, lines))
                draws[slot[lines, j]] = drawn.reshape(-1, n_samples)
            observed = involved[:, j] & ~latent[:, j]
            log_weights[observed & shifted] += self.log_q[rows[observed & shifted], j, None]
            if len(lines := np.flatnonzero(observed & ~shifted)):
                x = np.repeat(self.values[rows[lines], j], n_samples)
                log_p = mechanism.log_density(x, parent_samples(j, lines))
                log_weights[lines] += log_p.reshape(-1, n_samples)
        peak = log_weights.max(axis=1)
        return np.asarray(peak + np.log(np.exp(log_weights - peak[:, None]).mean(axis=1)))
