"""Joining the posterior of the causal model with what the row mixtures say.

The mixtures know the same two hypotheses. A cell is a measurement error if the row is normal
without it, and a mechanistic anomaly if it is odd given the cells before it in causal order.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import expit, log_expit

from cali.arrays import Floats
from cali.inference.posterior import Posterior
from cali.inference.rates import Rates
from cali.model.regimes import LEADING_WEIGHT, UP_TO_EACH, WITHOUT_EACH, Regimes, folds_of
from cali.model.replacement import prior_density

NEVER = -700.0
SUSPECT = -3.0  # log odds from which a row is looked at closely
MOST_ERRORS = 3
OUTSPOKEN = 5.0  # beyond these log odds, a model that misfits is not taken at its word
USUAL_SHARE, PRIOR_WIDTH = 0.25, 0.6
UNSURE_SLOPE = 0.05  # keeps the order of findings that advice has made a coin toss


def pool(found: Posterior, regimes: Regimes, values: Floats, rates: Rates) -> Posterior:
    """Weighted means of the two models' log odds, of each cell and of its kind."""
    covered, weight = regimes.layout.columns, regimes.weight
    z = values[:, covered]
    causal, ratios = found.scores[:, covered], found.kind_ratios[:, covered]
    # A cell without a witness is one hypothesis, of both kinds at once.
    blind = np.isnan(ratios)
    b, a = rates.measurement[covered], rates.mechanistic[covered]
    b, a = np.array([b, a]) / (a + b + 1e-300) * regimes.rates
    with np.errstate(divide="ignore"):
        log_rates = np.log([np.where(blind, a + b, b), np.where(blind, 0, a)]).clip(NEVER)
    causal_shift = np.where(blind, NEVER, causal + log_expit(-np.nan_to_num(ratios)))
    error, shift, leaning = _by_rows(regimes, z, log_rates, causal_shift)

    # The mixtures extrapolate badly. So they may doubt a real change but not place one, and
    # once they confirm it, they may blame nothing else in its row.
    shift = np.minimum(shift, causal_shift)
    mixed = np.logaddexp(error, shift)
    changed = (
        expit(shift.max(axis=1, keepdims=True))
        * (1 - expit(leaning))[np.arange(len(z)), shift.argmax(axis=1), None]
    )
    mixed -= changed * np.maximum(mixed - causal, 0)
    tempered = np.where(causal > 0, OUTSPOKEN * np.arcsinh(causal / OUTSPOKEN), causal)
    scores, kind_ratios = found.scores.copy(), found.kind_ratios.copy()
    pooled = tempered + LEADING_WEIGHT * (mixed - tempered)
    if not regimes.leads:
        pooled = np.clip(pooled, np.minimum(causal, UNSURE_SLOPE * tempered), None)
        pooled = np.where(causal > 0, pooled, causal)
    scores[:, covered] = np.where(np.isnan(z), causal, pooled)
    kind_ratios[:, covered] = (1 - weight) * ratios + weight * leaning
    surprise = -log_expit(-scores).sum(axis=1)
    row_scores = surprise + np.log(-np.expm1(-np.maximum(surprise, 1e-15)))
    if not regimes.leads:
        row_scores = found.row_scores
    return replace(found, scores=scores, kind_ratios=kind_ratios, row_scores=row_scores)


def _by_rows(
    regimes: Regimes, z: Floats, log_rates: Floats, causal_shift: Floats
) -> tuple[Floats, Floats, Floats]:
    """By the mixtures alone: the log odds of an error, of a change, and of one against the other."""
    folds, priors = folds_of(z), log_rates + _log_replacements(regimes, z)
    error = np.nan_to_num(
        priors[0] - regimes.log_conditionals(z, folds, WITHOUT_EACH)[0], nan=NEVER
    )
    shift, leaning = causal_shift.copy(), log_rates[0] - log_rates[1]
    rows = np.flatnonzero(np.maximum(error, causal_shift).max(axis=1) > SUSPECT)
    rest, reached = z[rows], np.ones(len(rows))
    for n_errors in range(MOST_ERRORS):
        given = regimes.log_conditionals(rest, folds[rows], UP_TO_EACH)
        odds = np.nan_to_num(priors[:, rows] - given, nan=NEVER)
        shared = odds[0] - _log_rivals(np.logaddexp(*odds))
        # What holds beside an earlier error counts as far as that error is sure.
        if n_errors:
            shared = np.logaddexp(error[rows], shared + np.log(reached)[:, None])
        judged = ~np.isnan(rest)
        error[rows] = np.where(judged, shared, error[rows])
        shift[rows] = np.where(judged, odds[1], shift[rows])
        leaning[rows] = np.where(judged, odds[0] - odds[1], leaning[rows])
        top = np.where(judged, shared, NEVER).argmax(axis=1)
        each = np.arange(len(rows))
        further = judged[each, top] & (shared[each, top] > 0) & (leaning[rows, top] > 0)
        rest[each, top], reached = np.nan, reached * expit(shared[each, top])
        rows, rest, reached = rows[further], rest[further], reached[further]
    return error, shift, leaning


def _log_rivals(odds: Floats) -> Floats:
    """log(1 + the odds of all other cells of the row), without cancellation."""
    padded = np.pad(odds, ((0, 0), (1, 1)), constant_values=((0, 0), (0.0, -np.inf)))
    before = np.logaddexp.accumulate(padded, axis=1)[:, :-2]
    after = np.logaddexp.accumulate(padded[:, ::-1], axis=1)[:, ::-1][:, 2:]
    return np.asarray(np.logaddexp(before, after))


def _log_replacements(regimes: Regimes, z: Floats) -> Floats:
    """Some wrong values could be any row's, and the others could be anything."""
    logs, z = np.empty(z.shape), np.nan_to_num(z)
    for j, (grid, log_densities) in enumerate(regimes.marginals):
        usual = np.interp(z[:, j], grid, log_densities, left=NEVER, right=NEVER)
        if regimes.layout.numeric[j]:
            anything = prior_density(z[:, j] / PRIOR_WIDTH) / PRIOR_WIDTH
            logs[:, j] = np.log(USUAL_SHARE * np.exp(usual) + (1 - USUAL_SHARE) * anything)
        else:
            logs[:, j] = -np.log(len(grid) + 1)
    return logs
