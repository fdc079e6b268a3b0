"""Deciding whether a table needs the row mixtures, and fitting them beside the causal model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from cali.arrays import Floats, Mask
from cali.inference.kernels.packing import FlexibleSCM
from cali.inference.pooling import pool
from cali.inference.posterior import Posterior
from cali.inference.rates import START_RATE, Rates
from cali.model.columns import Column
from cali.model.flexible import FlexibleMechanism
from cali.model.regime_fitting import RegimeFit
from cali.model.regimes import WHOLE, Chart, Regimes, folds_of, log_marginal
from cali.model.robust import quantiles

# The share of the rows that the mixtures explain better, and the nats a row that they gain.
WORTH_FITTING, WORTH_LEADING = (0.05, 0.02), (0.1, 0.05)
IRREGULAR_SHARE = 0.3  # of the mechanisms
SUSPICION_HEEDED = 0.6
FAR_SPANS, FAR_INTERVALS = 0.8, 8.0  # of the column's central 96%, and of the repair's interval
LOWEST_RATE = 0.002  # the mixtures are blurred, and would miss new errors after a clean fit
N_ROUNDS = 2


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
    fit = RegimeFit(columns, seen, filled, rng)
    if not fit.possible:
        return None
    rows, covered = fit.rows, fit.layout.columns
    found, values = found.take(rows), values[rows]

    def rival(chosen: Mask | slice) -> Floats:
        """The causal model's density of each row, whether it is clean or not."""
        at = rows[chosen]
        logs = (scm.log_conditionals(filled[at]) * ~np.isnan(seen[at]))[:, covered].sum(axis=1)
        return np.asarray(logs + np.logaddexp(0, found.row_scores[chosen]) * ~gross[at].any(axis=1))

    # A row that the causal model flags may belong to a regime, unless one value is far off.
    misses = np.abs(values - estimates[rows])
    spans = np.diff([quantiles(z, [0.02, 0.98]) for z in filled.T]).T
    reach = np.fmin(FAR_SPANS * spans, FAR_INTERVALS * (found.upper - found.lower))
    far_off = (found.scores > 0) & ~(found.kind_ratios < 0) & (misses > reach)
    heeded = np.where(far_off.any(axis=1), 1.0, SUSPICION_HEEDED)
    clean = 1 - heeded * expit(found.row_scores)

    if np.mean([_is_irregular(scm.mechanisms[j]) for j in covered]) < IRREGULAR_SHARE:
        held_out = folds_of(fit.recorded) == 0
        z = fit.recorded[held_out]
        if not _claims(fit.probe(clean), fit.columns, z, rival(held_out), WORTH_FITTING):
            return None

    given = ~np.isnan(known[:, covered]).all(axis=0)
    totals, n_observed = (
        (rates.measurement + rates.mechanistic)[covered],
        (~np.isnan(values)).sum(0),
    )
    its_rates, sinks = np.where(given, totals, 2 * START_RATE), np.ones(len(covered), bool)
    for _ in range(N_ROUNDS):
        charts = fit.refit(clean)
        regimes = Regimes(charts, fit.marginals(charts), its_rates, leads=True)
        pooled = pool(found, regimes, values, rates)
        # Sharply, or the errors of one column would keep a component of their own alive.
        clean = expit(-3 * pooled.row_scores - 1.5)
        counts = expit(pooled.scores[:, covered]).sum(axis=0)
        learned = Rates.from_counts(np.array([0 * counts, counts]), n_observed[covered], sinks)
        its_rates = np.where(given, totals, np.maximum(learned.mechanistic, LOWEST_RATE))
    leads = _claims(charts, fit.columns, fit.recorded, rival(slice(None)), WORTH_LEADING)
    return replace(regimes, rates=its_rates, leads=leads)


def _is_irregular(mechanism: FlexibleMechanism) -> bool:
    """Whether it is more than a curve plus Gaussian noise, as a mechanism that misfits is too."""
    return bool(mechanism.log_scale.terms or mechanism.logits or not mechanism.noise.is_gaussian)


def _claims(
    charts: Sequence[Chart],
    columns: Sequence[Column],
    z: Floats,
    rival: Floats,
    least: tuple[float, float],
) -> bool:
    """Whether the mixtures have this weight and gain in the likeliest blend with the rival."""
    if len(z) == 0:
        return False
    folds = folds_of(z)
    by_chart = [c.judge(z, folds, WHOLE)[:, 0] + np.nansum(c.log_slopes(z), axis=1) for c in charts]
    logs = np.logaddexp.reduce(by_chart) - np.log(len(charts))
    # The causal model gives a point mass a probability, where the mixtures give a density.
    for j, column in enumerate(columns):
        if column.continuous and len(column.atoms):
            blurred = log_marginal(charts, j, column.atoms)
            for atom, log_density in zip(column.atoms, blurred, strict=True):
                on_it = z[:, j] == atom
                logs[on_it] += np.log(on_it.mean() + 1e-9) - log_density
    share = 0.5
    for _ in range(30):
        share = float(np.clip(expit(logs - rival + logit(share)).mean(), 1e-6, 0.999))
    gains = np.logaddexp(np.log(1 - share), np.log(share) + np.minimum(logs - rival, 10))
    return bool(share > least[0] and gains.mean() > least[1])
