"""Deciding whether a table needs the row mixtures, and fitting them beside the causal model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from cali.arrays import Floats, Mask
from cali.inference.kernels.packing import FlexibleSCM
from cali.inference.pooling import EVEN_WEIGHT, pool_weight, rival_posterior
from cali.inference.posterior import Posterior
from cali.inference.rates import START_RATE, Rates
from cali.model.encodings.columns import Column
from cali.model.mechanisms.flexible import FlexibleMechanism, gap_places
from cali.model.robust import bulk_range
from cali.model.row_mixtures.fitting import RegimeFit
from cali.model.row_mixtures.regimes import WHOLE, Chart, Regimes, folds_of, log_marginal

# The share of the rows that the mixtures explain better, and the nats a row that they gain.
LEAST_SHARE, LEAST_GAIN = 0.05, 0.02
IRREGULAR_SHARE = 0.3  # of the mechanisms
SUSPICION_HEEDED = 0.9
OUTLIER_SPANS = 0.5  # spans beyond the central 96% of a column
LOWEST_MIXTURE_RATE = 0.002  # the mixtures are blurred, and would miss new errors after a clean fit
N_MIXTURE_ROUNDS = 2


def learn_regimes(
    scm: FlexibleSCM,
    rates: Rates,
    found: Posterior,
    columns: Sequence[Column],
    values: Floats,
    gross: Mask,
    known: Floats,
    rng: np.random.Generator,
) -> Regimes | None:
    """None if the causal model, whose posterior is `found`, describes the table well."""
    seen = np.where(gross, np.nan, values)
    estimates = np.where(np.isnan(found.repairs), found.expected, found.repairs)
    held = np.nan_to_num(seen)
    filled = np.where(np.isnan(seen), estimates.clip(held.min(axis=0), held.max(axis=0)), seen)
    gaps = gap_places(scm)
    fit = RegimeFit(columns, seen, filled, rng, ~np.isnan(gaps))
    if not fit.possible:
        return None
    rows, covered = fit.rows, fit.layout.columns
    found, values = found.take(rows), values[rows]

    def rival(chosen: Mask | slice) -> Floats:
        """The causal model's density of each row, whether it is clean or not."""
        at = rows[chosen]
        read = np.where(np.isnan(values[chosen]) & ~np.isnan(gaps), gaps, filled[at])
        logs = (scm.log_conditionals(read) * ~np.isnan(seen[at]))[:, covered].sum(axis=1)
        return np.asarray(logs + np.logaddexp(0, found.row_scores[chosen]) * ~gross[at].any(axis=1))

    # A row that the causal model flags may belong to a regime that it does not know, unless the
    # value is wild: a few alike would get a component to themselves.
    low, high = np.array([bulk_range(z, OUTLIER_SPANS) for z in filled.T]).T
    tame = ~((found.scores > 0) & ((values < low) | (values > high))).any(axis=1)
    clean = tame * (1 - SUSPICION_HEEDED * expit(found.row_scores))

    if np.mean([_is_irregular(scm.mechanisms[j]) for j in covered]) < IRREGULAR_SHARE:
        held_out = folds_of(fit.recorded) == 0
        z = fit.recorded[held_out]
        share, gain = _stacked(fit.probe(clean), fit.columns, z, rival(held_out))
        if share <= LEAST_SHARE or gain <= LEAST_GAIN:
            return None

    given = ~np.isnan(known[:, covered]).all(axis=0)
    totals, n_observed = (
        (rates.measurement + rates.mechanistic)[covered],
        (~np.isnan(values)).sum(0),
    )
    its_rates, sinks = np.where(given, totals, 2 * START_RATE), np.ones(len(covered), bool)
    for _ in range(N_MIXTURE_ROUNDS):
        charts = fit.refit(clean)
        regimes = Regimes(charts, fit.marginals(charts), its_rates, EVEN_WEIGHT)
        own = rival_posterior(found, regimes, values, rates)
        # Sharply, or the errors of one column would keep a component of their own alive.
        clean = tame * expit(-3 * own.row_scores - 1.5)
        counts = expit(own.scores).sum(axis=0)
        learned = Rates.from_counts(np.array([0 * counts, counts]), n_observed[covered], sinks)
        its_rates = np.where(given, totals, np.maximum(learned.mechanistic, LOWEST_MIXTURE_RATE))
    share, _ = _stacked(charts, fit.columns, fit.recorded, rival(slice(None)))
    return replace(regimes, rates=its_rates, weight=pool_weight(share, rates))


def _is_irregular(mechanism: FlexibleMechanism) -> bool:
    """Whether it is more than a curve plus Gaussian noise, as a mechanism that misfits is too."""
    parts = mechanism.log_scale.terms or mechanism.logits or mechanism.marginal
    return bool(parts or not mechanism.noise.is_gaussian)


def _stacked(
    charts: Sequence[Chart],
    columns: Sequence[Column],
    z: Floats,
    rival: Floats,
) -> tuple[float, float]:
    """The mixtures' share in the likeliest blend with the rival, and the nats a row that it gains.

    They judge only rows that they were not fitted on.
    """
    if len(z) == 0:
        return 0.0, 0.0
    folds = folds_of(z)
    by_chart = [c.judge(z, folds, WHOLE)[:, 0] + np.nansum(c.log_slopes(z), axis=1) for c in charts]
    logs = np.logaddexp.reduce(by_chart) - np.log(len(charts))
    # The causal model gives a point mass a probability, where the mixtures give a density.
    for j, column in enumerate(columns):
        if charts[0].layout.numeric[j] and len(column.atoms):
            blurred = log_marginal(charts, j, column.atoms)
            for atom, log_density in zip(column.atoms, blurred, strict=True):
                on_it = z[:, j] == atom
                logs[on_it] += np.log(on_it.mean() + 1e-9) - log_density
    share = 0.5
    for _ in range(30):
        share = float(np.clip(expit(logs - rival + logit(share)).mean(), 1e-6, 0.999))
    gains = np.logaddexp(np.log(1 - share), np.log(share) + np.minimum(logs - rival, 10))
    return share, float(gains.mean())
