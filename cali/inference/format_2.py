"""How a model saved in format 2 joins its two posteriors, so that it gives what it always gave.

No fit makes such a model any more, and nothing here may change. See `pooling` for today's way.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import expit, log_expit

from cali.arrays import Floats, Ints
from cali.inference.kinds import CLEAN
from cali.inference.posterior import Posterior
from cali.inference.rates import Rates
from cali.inference.regime_posterior import LOG_ZERO, both_odds, log_replacements, log_rivals
from cali.model.row_mixtures.regimes import UP_TO_EACH, WITHOUT_EACH, Regimes, folds_of

LEADING_WEIGHT, ADVISING_WEIGHT = 0.8, 0.3
EXAMINED_FROM = -3.0  # log odds from which a row is looked at closely
ODD_ROW = 3.0
OUT_OF_RANGE = 0.75  # ranges from the middle of a column's range
MOST_ERRORS_IN_FORMAT_2 = 3
PRIOR_WIDTH = 0.6
TEMPERED_FROM = 5.0  # beyond these log odds, a model that misfits is not taken at its word
UNSURE_SLOPE = 0.05  # keeps the order of findings that advice has made a coin toss


def pool_format_2(found: Posterior, regimes: Regimes, values: Floats, rates: Rates) -> Posterior:
    """Weighted means of the two models' log odds, of each cell and of its kind."""
    if regimes.leads:
        return _pool(found, regimes, values, rates)
    rows = np.flatnonzero((found.kinds() != CLEAN).any(axis=1))  # advice concerns findings only
    advised = _pool(found.take(rows), regimes, values[rows], rates)
    scores, kind_ratios = found.scores.copy(), found.kind_ratios.copy()
    scores[rows], kind_ratios[rows] = advised.scores, advised.kind_ratios
    return replace(found, scores=scores, kind_ratios=kind_ratios)


def _pool(found: Posterior, regimes: Regimes, values: Floats, rates: Rates) -> Posterior:
    covered, weight = regimes.layout.columns, regimes.weight
    z = values[:, covered]
    causal, ratios = found.scores[:, covered], found.kind_ratios[:, covered]
    # A cell without a witness is one hypothesis, of both kinds at once.
    blind = np.isnan(ratios)
    b, a = rates.measurement[covered], rates.mechanistic[covered]
    b, a = np.array([b, a]) / (a + b + 1e-300) * regimes.rates
    with np.errstate(divide="ignore"):
        log_rates = np.log([np.where(blind, a + b, b), np.where(blind, 0, a)]).clip(LOG_ZERO)
    causal_shift = np.where(blind, LOG_ZERO, causal + log_expit(-np.nan_to_num(ratios)))
    error, shift, leaning, totals = _by_rows(regimes, z, log_rates, causal_shift)

    # The mixtures extrapolate badly. So they may doubt a real change but not place one, and
    # once they confirm it, they may blame nothing else in its row.
    shift = np.minimum(shift, causal_shift)
    mixed = np.logaddexp(error, shift)
    changed = (
        expit(shift.max(axis=1, keepdims=True))
        * (1 - expit(leaning))[np.arange(len(z)), shift.argmax(axis=1), None]
    )
    mixed -= changed * np.maximum(mixed - causal, 0)
    # Their wide tails must not excuse a value far beyond any that the column has held.
    low, high = np.array([grid[[0, -1]] for grid, _ in regimes.marginals]).T
    unseen = np.abs(z - (low + high) / 2) > OUT_OF_RANGE * (high - low)
    mixed = np.where(unseen, np.maximum(mixed, causal), mixed)
    tempered = np.where(causal > 0, TEMPERED_FROM * np.arcsinh(causal / TEMPERED_FROM), causal)
    scores, kind_ratios = found.scores.copy(), found.kind_ratios.copy()
    pooled = tempered + LEADING_WEIGHT * (mixed - tempered)
    # A row that is odd to both models keeps its findings, though they disagree on the cell.
    unplaced = (totals > ODD_ROW) & (pooled.max(axis=1) < 0)
    pooled[unplaced] = np.maximum(pooled, np.minimum(causal, UNSURE_SLOPE * tempered))[unplaced]
    if not regimes.leads:
        pooled = np.clip(pooled, np.minimum(causal, UNSURE_SLOPE * tempered), None)
        pooled = np.where(causal > 0, pooled, causal)
    # A class is context for the mixtures, but they draw its borders too coarsely to judge it.
    judged = ~np.isnan(z) & regimes.layout.numeric
    scores[:, covered] = np.where(judged, pooled, causal)
    kind_ratios[:, covered] = np.where(judged, ratios + weight * (leaning - ratios), ratios)
    surprise = -log_expit(-scores).sum(axis=1)
    row_scores = surprise + np.log(-np.expm1(-np.maximum(surprise, 1e-15)))
    return replace(found, scores=scores, kind_ratios=kind_ratios, row_scores=row_scores)


def _by_rows(
    regimes: Regimes, z: Floats, log_rates: Floats, causal_shift: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The mixtures' log odds: of an error, of a change, of one against the other, and by row."""
    folds, priors = folds_of(z), log_rates + log_replacements(regimes, z, PRIOR_WIDTH)
    alone = priors[0] - regimes.log_conditionals(z, folds, WITHOUT_EACH)[0]
    error, shift, leaning = (
        np.nan_to_num(alone, nan=LOG_ZERO),
        causal_shift.copy(),
        log_rates[0] - log_rates[1],
    )
    totals = np.zeros(len(z))
    rows = np.flatnonzero(np.maximum(error, causal_shift).max(axis=1) > EXAMINED_FROM)
    error[rows], shift[rows], leaning[rows], totals[rows] = _search(
        regimes, z[rows], folds[rows], priors[:, rows], MOST_ERRORS_IN_FORMAT_2
    )
    return error, shift, leaning, totals


def _search(
    regimes: Regimes, z: Floats, folds: Ints, priors: Floats, n_errors: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """As `_by_rows`. Further errors are sought beside the likeliest one, with that left out."""
    given = regimes.log_conditionals(z, folds, UP_TO_EACH)
    error, shift = np.nan_to_num(priors - given, nan=LOG_ZERO)
    top, beside = error.argmax(axis=1), np.full(z.shape, LOG_ZERO)
    rows = np.flatnonzero((error.max(axis=1) > EXAMINED_FROM) & (n_errors > 1))
    if len(rows):
        tops, rest = (rows, top[rows]), z.copy()
        rest[tops] = np.nan
        beside[rows], shifts, leanings, totals = _search(
            regimes, rest[rows], folds[rows], priors[:, rows], n_errors - 1
        )
        error[tops] += totals
    leaning, either = error - shift, np.logaddexp(error, shift)
    error -= log_rivals(either)
    if len(rows):
        # What holds beside an error counts as far as that error is sure.
        first = error[tops][:, None]
        both = both_odds(first, beside[rows])
        error[rows] = np.logaddexp(error[rows], both)
        anew = (first > 0) & (leaning[tops][:, None] > 0) & ~np.isnan(rest[rows])
        shift[rows] = np.where(anew, shifts, shift[rows])
        leaning[rows] = np.where(anew, leanings, leaning[rows])
    return error, shift, leaning, np.logaddexp(0, np.logaddexp.reduce(either, axis=1))
