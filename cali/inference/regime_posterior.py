"""The posterior under the row mixtures alone.

They know the causal model's two hypotheses. A cell is a measurement error if the row is normal
without it, and a mechanistic anomaly if it is odd given the cells before it in causal order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.densities.replacement import prior_density
from cali.model.row_mixtures.regimes import UP_TO_EACH, WITHOUT_EACH, Regimes, folds_of

LOG_ZERO = -700.0
PLAINLY_NORMAL = -3.0  # log odds
MOST_ERRORS = 3
USUAL_SHARE = 0.25


@dataclass(frozen=True)
class RegimePosterior:
    """Log odds, named as in `Posterior`, over the columns that the mixtures cover."""

    row_scores: Floats
    scores: Floats
    kind_ratios: Floats


def regime_posterior(
    regimes: Regimes, z: Floats, error_shares: Floats, suspects: Mask
) -> RegimePosterior:
    """`error_shares` are the chances that an anomaly in each cell is a measurement error.

    Two errors can hide each other, so the rows that are `suspects` get a search in any case.
    """
    rates = regimes.rates * np.array([error_shares, 1 - error_shares])
    priors = np.log(rates + np.exp(LOG_ZERO)) + log_replacements(regimes, z)
    folds = folds_of(z)
    # In a row that is plainly normal, a cell is about as odd given those before it as given all.
    given = regimes.log_conditionals(z, folds, WITHOUT_EACH)[0]
    scores = np.nan_to_num(np.logaddexp(*priors) - given, nan=LOG_ZERO)
    row_scores, ratios = np.logaddexp.reduce(scores, axis=1), priors[0] - priors[1]
    rows = np.flatnonzero(suspects | (scores.max(axis=1) > PLAINLY_NORMAL))
    closer = _search(regimes, z[rows], folds[rows], priors[:, rows], MOST_ERRORS, suspects[rows])
    row_scores[rows], scores[rows] = closer.row_scores, closer.scores
    ratios[rows] = closer.kind_ratios
    return RegimePosterior(row_scores, scores, ratios)


def _search(
    regimes: Regimes,
    z: Floats,
    folds: Ints,
    priors: Floats,
    n_errors: int,
    suspects: Mask | bool = False,
) -> RegimePosterior:
    """Further anomalies are sought beside the likeliest error, with that left out."""
    given = regimes.log_conditionals(z, folds, UP_TO_EACH)
    error, change = np.nan_to_num(priors - given, nan=LOG_ZERO)
    rows = np.flatnonzero(((error.max(axis=1) > 0) | suspects) & (n_errors > 1))
    tops, rest = (rows, error[rows].argmax(axis=1)), z[rows]
    if len(rows):
        rest[np.arange(len(rows)), tops[1]] = np.nan
        beside = _search(regimes, rest, folds[rows], priors[:, rows], n_errors - 1)
        error[tops] += np.logaddexp(0, beside.row_scores)
    either, ratios = np.logaddexp(error, change), error - change
    scores = either - log_rivals(either)
    if len(rows):
        # What holds beside an error counts as far as that error is sure.
        first = (error - np.logaddexp(change, log_rivals(either)))[tops][:, None]
        both = both_odds(first, beside.scores)
        ratios[rows] = np.where(both > scores[rows], beside.kind_ratios, ratios[rows])
        scores[rows] = np.logaddexp(scores[rows], both)
    return RegimePosterior(np.logaddexp.reduce(either, axis=1), scores, ratios)


def both_odds(first: Floats, second: Floats) -> Floats:
    """The log odds of two independent events together, from those of each."""
    return np.asarray(-np.logaddexp(np.logaddexp(-first, -second), -first - second))


def log_rivals(odds: Floats) -> Floats:
    """log(1 + the odds of all other cells of the row), without cancellation."""
    padded = np.pad(odds, ((0, 0), (1, 1)), constant_values=((0, 0), (0.0, -np.inf)))
    before = np.logaddexp.accumulate(padded, axis=1)[:, :-2]
    after = np.logaddexp.accumulate(padded[:, ::-1], axis=1)[:, ::-1][:, 2:]
    return np.asarray(np.logaddexp(before, after))


def log_replacements(regimes: Regimes, z: Floats, width: float = 1.0) -> Floats:
    """Some wrong values could be any row's, and the others could be anything."""
    logs, z = np.empty(z.shape), np.nan_to_num(z)
    for j, (grid, log_densities) in enumerate(regimes.marginals):
        usual = np.interp(z[:, j], grid, log_densities, left=LOG_ZERO, right=LOG_ZERO)
        if regimes.layout.numeric[j]:
            anything = prior_density(z[:, j] / width) / width
            logs[:, j] = np.log(USUAL_SHARE * np.exp(usual) + (1 - USUAL_SHARE) * anything)
        else:
            logs[:, j] = -np.log(len(grid) + 1)
    return logs
