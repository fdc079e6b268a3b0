"""The slips that might explain the suspect numbers of some rows, and the evidence for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, log_expit

from cali.arrays import Floats, Ints, Mask
from cali.inference.decisions import Decisions
from cali.inference.kinds import CLEAN, MECHANISTIC
from cali.inference.posterior import Posterior
from cali.inference.repairs import pool_repairs, repair_from_parents
from cali.slips.channels import CHANGED, DROPPED, HOWS, SWAP, UNIT, Candidates, candidates
from cali.slips.grid import Grid
from cali.slips.prediction import Prediction
from cali.slips.units import Unit

SUSPECT_FROM = -4.0  # log odds of an error; below these, the posterior has no true value
MOST_SUSPECTS = 4  # in a row, which bounds the work on it


@dataclass(frozen=True)
class Hypotheses:
    """For the suspect cells of one column.

    Attributes
    ----------
    values, ratios : cells × candidates
        Each true value, and the likelihood of its slip over that of any other error.
    channels : candidates
    partners : cells
        The column with which the cell might have been swapped.
    """

    rows: Ints
    prediction: Prediction
    values: Floats
    ratios: Floats
    channels: Ints
    partners: Ints

    def by_channel(self) -> Floats:
        return np.asarray(self.ratios @ (self.channels[:, None] == np.arange(len(HOWS))))

    def adding(self, channel: int, values: Floats, ratios: Floats) -> Hypotheses:
        return replace(
            self,
            values=np.column_stack([self.values, values]),
            ratios=np.column_stack([self.ratios, ratios]),
            channels=np.r_[self.channels, channel],
        )

    def in_unit(self, unit: Unit | None) -> Hypotheses:
        if unit is None:
            return self
        values = unit.undone(self.prediction.recorded)[:, None]
        return self.adding(UNIT, values, self.prediction.ratios(values, unit.factor))


def suspects_of(scores: Floats, error_shares: Floats, eligible: Mask) -> Mask:
    odds = np.where(eligible, scores + np.log(error_shares + 1e-300), -np.inf)
    suspects = odds > SUSPECT_FROM
    if (crowded := np.flatnonzero(suspects.sum(axis=1) > MOST_SUSPECTS)).size:
        suspects[crowded] &= np.argsort(np.argsort(-odds[crowded], axis=1), axis=1) < MOST_SUSPECTS
    return np.asarray(suspects)


def true_values(decisions: Decisions, found: Posterior, values: Floats, cells: Mask) -> Floats:
    """3 × rows × columns, in standard units: the interval and the median of these cells, if they
    are errors."""
    kinds, lacking = found.kinds(), cells & np.isnan(found.repairs)
    if lacking.any():
        found = repair_from_parents(found, decisions.scm, values, lacking)
    estimates = np.array([found.lower, found.repairs, found.upper])
    rows, columns = np.nonzero(cells & (lacking | (kinds == CLEAN) | (kinds == MECHANISTIC)))
    if decisions.regimes and len(rows):
        # One at a time, since they are rivals.
        own = np.arange(len(rows)), columns
        wanted = found.scores[rows] + found.scores[rows, columns, None] > 0
        wanted[own] = True
        atoms = [column.atoms for column in decisions.columns]
        pooled = pool_repairs(found.take(rows), decisions.regimes, values[rows], atoms, wanted)
        estimates[:, rows, columns] = pooled.lower[own], pooled.repairs[own], pooled.upper[own]
    return estimates


def hypotheses_of(
    decisions: Decisions,
    grids: Sequence[Grid],
    recorded: Floats,
    scores: Floats,
    quantiles: Floats,
    exact: Mask,
    cells: Mask,
    n_anomalies: float,
) -> dict[int, Hypotheses]:
    """By column. `recorded` and `quantiles` are in the columns' own units."""
    found = {}
    for j in np.flatnonzero(cells.any(axis=0)).tolist():
        rows, q = np.flatnonzero(cells[:, j]), decisions.scm.replacements[j].held_out(n_anomalies)
        prediction = Prediction(
            decisions.columns[j],
            grids[j],
            q,
            recorded[rows, j],
            quantiles[:, rows, j],
            exact[rows, j],
        )
        tried = candidates(prediction.recorded, grids[j])
        ratios = _sharpest(tried, tried.chances * prediction.ratios(tried.values))
        none = np.full(len(rows), -1)
        found[j] = Hypotheses(rows, prediction, tried.values, ratios, tried.channels, none)
    rates = decisions.rates.measurement + decisions.rates.mechanistic
    return _with_swaps(found, recorded, scores, cells, rates)


def _sharpest(tried: Candidates, ratios: Floats) -> Floats:
    """Each slip counts by its best candidate alone. One that many would suit says only that the
    value is too large or too small, as a real change would make it."""
    for channel in (CHANGED, DROPPED):
        its = tried.channels == channel
        if its.any():
            values, best = tried.values[:, its], ratios[:, its].argmax(axis=1, keepdims=True)
            ratios[:, its] *= np.isclose(values, np.take_along_axis(values, best, 1), 1e-9, 0)
    return ratios


def _with_swaps(
    found: dict[int, Hypotheses], recorded: Floats, scores: Floats, cells: Mask, rates: Floats
) -> dict[int, Hypotheses]:
    """One swap takes the place of two errors, in the two likeliest cells of the row."""
    rows = np.flatnonzero(cells.sum(axis=1) > 1)
    if len(rows) == 0:
        return found
    first, second = np.argsort(-np.where(cells, scores, -np.inf)[rows], axis=1)[:, :2].T
    partners, fits = np.full(cells.shape, -1), np.zeros(cells.shape)
    partners[rows, first], partners[rows, second] = second, first
    for j, its in found.items():
        if (partners[its.rows, j] >= 0).any():
            theirs = recorded[its.rows, partners[its.rows, j]]
            theirs = np.where(partners[its.rows, j] >= 0, theirs, its.prediction.recorded)
            ratios = its.prediction.ratios(theirs[:, None], 1.0)[:, 0]
            fits[its.rows, j] = ratios * its.prediction.grid.holds(theirs)
    both = np.maximum(expit(scores[rows, first]) - expit(-scores[rows, second]), 0)
    joint = np.zeros(len(cells))
    joint[rows] = both * np.minimum(fits[rows, first], 1e50) * np.minimum(fits[rows, second], 1e50)
    joint[rows] /= (cells.shape[1] - 1) * np.maximum(rates[first], rates[second]) + 1e-9
    for j, its in found.items():
        if (ratios := joint[its.rows] * (partners[its.rows, j] >= 0)).any():
            ratios /= np.exp(log_expit(scores[its.rows, j]))
            theirs = np.nan_to_num(recorded[its.rows, partners[its.rows, j]])
            found[j] = replace(its.adding(SWAP, theirs, ratios), partners=partners[its.rows, j])
    return found
