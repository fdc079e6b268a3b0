"""Joining the posteriors of the causal model and of the row mixtures: a logarithmic pool."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.special import expit, log_expit, logit

from cali.arrays import Floats
from cali.inference.posterior import FLAG_FROM, Posterior
from cali.inference.rates import Rates
from cali.inference.regime_posterior import RegimePosterior, regime_posterior
from cali.model.row_mixtures.regimes import Regimes

# Log odds from which a model's grow only as their logarithm. Real tables hold more oddities than
# either expects, and ever more so far out. Chosen on the tuning half of the corpus.
TEMPERING_KNEE = 3.5
# The pool's log odds, and by how much they were too high there on the same tables.
OVERCONFIDENCE = [FLAG_FROM, 1.0], [0.0, 1.0]
EVEN_WEIGHT, HALF_WEIGHT_SHARE = 0.5, 0.1
MOST_SHARED = 0.9  # evidence on the row alone must not get a cell overwritten


def pool_weight(share: float, rates: Rates) -> float:
    """From the `share` of held-out rows that the mixtures explain better than the graph.

    One exact relation wins the graph every row, however blind it is to the other columns. So the
    weight starts even. It rises as far as the anomalies are errors, which the mixtures can place.
    """
    total = (rates.measurement + rates.mechanistic)[rates.measurement > 0].sum()
    errors = rates.measurement.sum() / total if total else 1.0
    return max(
        float(EVEN_WEIGHT + (1 - EVEN_WEIGHT) * errors**2 * share / (share + HALF_WEIGHT_SHARE)),
        share,
    )


def pool(found: Posterior, regimes: Regimes, values: Floats, rates: Rates) -> Posterior:
    """Weighted means of the two models' calibrated log odds: of each cell, its kind and row."""
    covered, mixed = regimes.layout.columns, rival_posterior(found, regimes, values, rates)
    scores, ratios = calibrated(found.scores), found.kind_ratios.copy()
    causal, causal_ratios = scores[:, covered], ratios[:, covered]
    # What follows from a real change lies where only the graph can extrapolate.
    changes = expit(scores) * expit(-np.nan_to_num(ratios, nan=np.inf))
    changed = changes.max(axis=1) * expit(mixed.row_scores) ** regimes.weight
    weights = regimes.weight * (1 - changed[:, None]) * ~np.isnan(values[:, covered])
    weights *= regimes.layout.numeric  # they draw the borders of classes too coarsely to judge them
    scores[:, covered] += weights * (calibrated(mixed.scores) - causal)
    ratios[:, covered] += weights * (mixed.kind_ratios - causal_ratios)
    rows, numeric = calibrated(found.row_scores), covered[regimes.layout.numeric]
    rows += regimes.weight * (1 - changed) * (calibrated(mixed.row_scores) - rows)
    among_numbers = expit(found.scores[:, numeric]).sum(axis=1).clip(max=1)
    scores[:, numeric] = _sharing(scores[:, numeric], among_numbers * expit(rows))
    scores -= np.interp(scores, *OVERCONFIDENCE)
    surprise = -log_expit(-scores).sum(axis=1)
    row_scores = surprise + np.log(-np.expm1(-np.maximum(surprise, 1e-15)))
    return replace(found, scores=scores, kind_ratios=ratios, row_scores=row_scores)


def _sharing(scores: Floats, row_chances: Floats) -> Floats:
    """Cells that compete for the blame have low odds each, however sure a model is of their row.
    So together they get at least the row's pooled probability."""
    chances = expit(scores)
    factors = np.minimum(row_chances, MOST_SHARED) / (chances.sum(axis=1) + 1e-300)
    lifted = (factors[:, None] > 1) & (chances > 0)
    return np.where(lifted, logit(chances * factors[:, None] * lifted), scores)


def rival_posterior(
    found: Posterior, regimes: Regimes, values: Floats, rates: Rates
) -> RegimePosterior:
    """That of the mixtures, with the causal model's split between the kinds."""
    covered = regimes.layout.columns
    split = rates.measurement / (rates.measurement + rates.mechanistic + 1e-300)
    # A cell without a witness is one hypothesis, of both kinds at once.
    shares = np.where(np.isnan(found.kind_ratios), 1.0, split)
    return regime_posterior(regimes, values[:, covered], shares[:, covered], found.row_scores > 0)


def calibrated(log_odds: Floats) -> Floats:
    return np.asarray(
        np.where(log_odds > 0, TEMPERING_KNEE * np.arcsinh(log_odds / TEMPERING_KNEE), log_odds)
    )
