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

PROBE_SHARE, LEADING_SHARE = 0.05, 0.1  # of the rows, which the mixtures explain better
IRREGULAR_SHARE = 0.3  # of the mechanisms
SUSPICION_HEEDED = 0.6  # at first: a row that the causal model flags may belong to a regime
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
    # The causal model's density of each row, whether it is clean or not.
    rival = (scm.log_conditionals(filled[rows]) * ~np.isnan(seen[rows]))[:, covered].sum(axis=1)
    rival += np.logaddexp(0, found.row_scores) * ~gross[rows].any(axis=1)
    clean = 1 - SUSPICION_HEEDED * expit(found.row_scores)

    if np.mean([_is_irregular(scm.mechanisms[j]) for j in covered]) < IRREGULAR_SHARE:
        held_out = folds_of(fit.recorded) == 0
        share = claimed_share(
            fit.probe(clean), fit.columns, fit.recorded[held_out], rival[held_out]
        )
        if share < PROBE_SHARE:
            return None

    given = ~np.isnan(known).all(axis=0)[covered]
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
        its_rates = np.where(given, totals, learned.mechanistic)
    share = claimed_share(charts, fit.columns, fit.recorded, rival)
    return replace(regimes, rates=its_rates, leads=share > LEADING_SHARE)


def _is_irregular(mechanism: FlexibleMechanism) -> bool:
    """Whether it is more than a curve plus Gaussian noise, as a mechanism that misfits is too."""
    return bool(mechanism.log_scale.terms or mechanism.logits or not mechanism.noise.is_gaussian)


def claimed_share(
    charts: Sequence[Chart], columns: Sequence[Column], z: Floats, rival: Floats
) -> float:
    """The mixtures' weight in the likeliest blend of their density with the rival one."""
    if len(z) == 0:
        return 0.0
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
    return share
