"""Fitting CALI+ to contaminated rows: posteriors and refits in turn."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from cali.arrays import Floats, Ints, Mask
from cali.inference.kernels.layout import ROUGH
from cali.inference.kernels.packing import FlexibleSCM, pack
from cali.inference.pooling import pool
from cali.inference.posterior import Posterior, posterior
from cali.inference.rates import Rates
from cali.inference.regime_learning import learn_regimes
from cali.inputs.dag import DAG
from cali.inputs.frames import MIN_ROWS
from cali.model.curves.features import Features
from cali.model.densities.marginal import credible_rate
from cali.model.densities.replacement import (
    PRIOR,
    Sites,
    TabulatedReplacement,
    compression,
    learn_tables,
)
from cali.model.encodings.columns import Column
from cali.model.encodings.gaps import meaningful_gaps
from cali.model.mechanisms.fitting import MechanismFit
from cali.model.mechanisms.flexible import FULL_DOUBT
from cali.model.row_mixtures.regimes import Regimes
from cali.model.scm import SCM
from cali.runtime.progress import FITTING, report
from cali.runtime.threads import map_threads

N_EM_ROUNDS = 3
N_INNER_STEPS = 3
THREADED_FIT_ROWS = 8000
# Below a far-out parent, a surprise is this many times likelier extrapolation than an anomaly.
DOUBT_PER_RATE = 3.0
# Anomalies that look like clean values cannot be told from them, so EM would keep whatever share
# of them it started with. This lets that share fade, unless the data insist on it.
WEIGHT_TAPER = [0.0, 0.03], [0.4, 1.0]  # a cell's probability, and the part of it that counts
DOUBTED_ROW = -2.0  # log odds; below these a row has nearly its full weight in a refit
FEWEST_BLAMED = 6.0  # cells
LEAST_SCORE = -8.0  # cells with lower log odds add next to nothing to the replacement density


@dataclass(frozen=True)
class Fitted:
    """The model; the cells of the fitted rows that it takes to be present and normal; and their
    posterior before the last refit."""

    scm: FlexibleSCM
    rates: Rates
    regimes: Regimes | None
    normal: Mask
    found: Posterior


def fit_posterior_model(
    dag: DAG,
    columns: Sequence[Column],
    values: Floats,
    rng: np.random.Generator,
    without: frozenset[str],
    n_threads: int,
) -> tuple[FlexibleSCM, Rates]:
    """The causal model alone, with every rate learned."""
    known, gross = np.full((2, len(dag)), np.nan), np.zeros(values.shape, bool)
    fitted = fit_model(dag, columns, values, rng, without | {"regimes"}, n_threads, known, gross)
    return fitted.scm, fitted.rates


def fit_model(
    dag: DAG,
    columns: Sequence[Column],
    values: Floats,
    rng: np.random.Generator,
    without: frozenset[str],
    n_threads: int,
    known: Floats,
    gross: Mask,
) -> Fitted:
    """Learn mechanisms, replacement densities, rates and regimes from `values`, in standard units.

    `known` holds the rates that are given (kinds × columns, NaN elsewhere). Nothing learns what
    is normal from the cells in `gross`.
    """
    observed = ~np.isnan(values)
    fits = _start_fits(dag, columns, values, gross, rng, without)
    anomalies = _AnomalyLaw(dag, values, fits, known, gross, "learned_replacement" not in without)
    # On short columns the fit is mostly Python, which threads only slow down.
    fit_threads = n_threads if len(values) >= THREADED_FIT_ROWS else 1
    children = dag.families & ~np.eye(len(dag), dtype=bool)

    def current_scm() -> FlexibleSCM:
        tables = zip(fits, anomalies.tables, strict=True)
        replacements = [TabulatedReplacement(fit.support, table) for fit, table in tables]
        rates = anomalies.rates.measurement + anomalies.rates.mechanistic
        doubts = np.clip(DOUBT_PER_RATE * rates, 0.01, FULL_DOUBT)
        return SCM(dag, list(map(MechanismFit.mechanism, fits, replacements, doubts)), replacements)

    regimes, suspected = None, np.zeros(len(dag), bool)
    for n_done in range(N_EM_ROUNDS):
        report(FITTING, n_done, N_EM_ROUNDS)
        scm = current_scm()
        model = pack(scm, anomalies.rates)
        found = posterior(
            model, values, q_factors=anomalies.q_factors, effort=ROUGH, n_threads=n_threads
        )
        if n_done == N_EM_ROUNDS - 1 and "regimes" not in without:
            regimes = learn_regimes(scm, anomalies.rates, found, columns, values, gross, known, rng)
        cells = anomalies.update(found, observed)
        if regimes:
            rows = np.flatnonzero(found.row_scores > DOUBTED_ROW)
            doubted = found.take(rows)
            cells.acquit(rows, doubted, pool(doubted, regimes, values[rows], anomalies.rates))
        if "fallback" not in without:
            suspected |= _often_blamed(dag, columns, cells, observed)
        if "refits" in without:
            continue
        inputs_clean = np.maximum(1 - cells.measurement @ children, 0)
        clean = np.maximum(inputs_clean - cells.measurement - cells.mechanistic, 0)
        by_column = zip(
            fits, inputs_clean.T.copy(), clean.T.copy(), cells.rivals.T.copy(), strict=True
        )
        jobs = [(*job, n_done == N_EM_ROUNDS - 1) for job in by_column]
        list(map_threads(lambda job: job[0].refit(*job[1:]), jobs, fit_threads))
        for j in np.flatnonzero(suspected).tolist():
            fits[j].check_misfit(credible_rate(len(dag)))
    report(FITTING, N_EM_ROUNDS, N_EM_ROUNDS)
    normal = observed & ~gross & (found.scores < 0)
    return Fitted(current_scm(), anomalies.rates, regimes, normal, found)


def _often_blamed(dag: DAG, columns: Sequence[Column], cells: _Cells, observed: Mask) -> Mask:
    """The mechanisms that may misfit, for which their column or its parents would be blamed."""
    blamed = cells.mechanistic.sum(axis=0) + cells.measurement.sum(axis=0) @ dag.families
    # A few cells may be most of a rare class.
    sizes = observed.sum(axis=0) * [len(column.atoms) == 0 for column in columns]
    return np.asarray(blamed > np.maximum(credible_rate(len(dag)) * sizes, FEWEST_BLAMED))


def _start_fits(
    dag: DAG,
    columns: Sequence[Column],
    values: Floats,
    gross: Mask,
    rng: np.random.Generator,
    without: frozenset[str],
) -> list[MechanismFit]:
    reads_gaps = np.zeros(len(dag), bool) if "gaps" in without else meaningful_gaps(columns, values)
    observed = ~gross & (~np.isnan(values) | reads_gaps)
    values = np.where(gross, np.nan, values)
    features = {
        j: Features.of(column, values[:, j], bool(reads_gaps[j]))
        for j, column in enumerate(columns)
        if not dag.sinks[j]
    }
    dither = rng.random(len(values)) - 0.5
    fits, plausible = [], observed.astype(float)
    for j, column in enumerate(columns):
        ignored = _too_often_missing(dag, observed, j)
        used = [k for k in dag.parents[j] if k not in ignored]
        parents = [features[k] if k in used else features[k].inert() for k in dag.parents[j]]
        # Errors in a parent would bend the curve to themselves, and then look like real values.
        inputs_clean = plausible[:, used].prod(axis=1)
        fit = MechanismFit(column, values[:, j], dither, parents, inputs_clean, without)
        fits.append(fit)
        if not dag.sinks[j]:
            plausible[:, j] *= fit.plausibility(values[:, j])
    return fits


def _too_often_missing(dag: DAG, observed: Mask, j: int) -> list[int]:
    """The parents to ignore, so that enough rows hold the column with all its other parents."""
    parents = sorted(dag.parents[j], key=lambda k: -observed[observed[:, j], k].sum())
    needed, ignored = min(MIN_ROWS, observed[:, j].sum()), []
    while parents and observed[:, [j, *parents]].all(axis=1).sum() < needed:
        ignored.append(parents.pop())
        warnings.warn(
            f"Too few rows hold {dag.names[j]!r} with all its parents, so the effect of "
            f"{dag.names[ignored[-1]]!r} on it is ignored. Add rows or remove that edge.",
            stacklevel=5,
        )
    return ignored


@dataclass(frozen=True)
class _Cells:
    """Posterior probabilities, and the density of an anomaly at each cell per unit of its rate."""

    measurement: Floats
    mechanistic: Floats
    rivals: Floats

    def acquit(self, rows: Ints, found: Posterior, pooled: Posterior) -> None:
        """Cells that the row mixtures find normal go back into the fit, and correct it."""
        kept = np.exp(np.minimum(log_expit(pooled.scores) - log_expit(found.scores), 0))
        self.measurement[rows] *= kept
        self.mechanistic[rows] *= kept


class _AnomalyLaw:
    """The rates and the replacement densities, as they improve."""

    def __init__(
        self,
        dag: DAG,
        values: Floats,
        fits: Sequence[MechanismFit],
        known: Floats,
        gross: Mask,
        learn: bool,
    ) -> None:
        # A rate that climbs beyond this feeds on itself, as the refit loses the rows that it takes.
        self.most = 2 * (credible_rate(len(dag)) + gross.mean(axis=0))
        self.sinks, self.known, self.learn = dag.sinks, known, learn
        self.rates = Rates.even(dag.sinks).overruled(known, dag.sinks)
        self.tables = np.tile(PRIOR, (len(dag), 1))
        self.q_factors = np.ones(values.shape)
        filled = [(fit.support, z) for fit, z in zip(fits, np.nan_to_num(values).T, strict=True)]
        self.y = np.column_stack([support.warp(z) for support, z in filled])
        self.on_density = ~np.isnan(values) & np.column_stack(
            [
                support.continuous & (support.classes(z) == len(support.atoms))
                for support, z in filled
            ]
        )
        self.sites = Sites.of(np.tile(np.arange(len(dag)), len(values)), self.y.ravel())
        self.held_out = self.sites.read(PRIOR).reshape(values.shape)
        self.compression = compression(self.y)

    def update(self, found: Posterior, observed: Mask) -> _Cells:
        """Several cheap steps on one posterior: a cell's odds scale with its rate and its q."""
        ratios = np.where(np.isnan(found.kind_ratios), 0.0, found.kind_ratios)
        ratios[:, self.sinks] = -np.inf
        measurement, mechanistic = np.zeros((2, *observed.shape))
        rows, columns = cells = np.nonzero(found.scores > LEAST_SCORE)
        odds = np.exp(np.minimum(found.scores[cells], 200)) * expit([ratios[cells], -ratios[cells]])
        rates = np.array([self.rates.measurement, self.rates.mechanistic])
        likelihoods = odds / ((rates[:, columns] + 1e-300) * self.held_out[cells])
        # In place, since on a long table fresh memory costs more than the arithmetic.
        rivals = np.exp(np.minimum(ratios, 30, out=ratios), out=ratios)
        rivals += 1
        rivals *= rates[1] / (rates.sum(0) + 1e-300)

        learnable = self.on_density[cells] & self.learn
        sites = Sites.of(columns[learnable], self.y[cells][learnable])
        q, n_columns = self.held_out[cells], observed.shape[1]
        for _ in range(N_INNER_STEPS):
            odds = likelihoods * rates[:, columns] * q
            shares = odds / (1 + odds.sum(axis=0))
            shares *= np.interp(shares.sum(axis=0), *WEIGHT_TAPER)
            counts = np.array([np.bincount(columns, share, n_columns) for share in shares], float)
            learned = Rates.from_counts(counts, observed.sum(axis=0), self.sinks)
            learned = Rates(*np.minimum([learned.measurement, learned.mechanistic], self.most))
            self.rates = learned.overruled(self.known, self.sinks)
            rates = np.array([self.rates.measurement, self.rates.mechanistic])
            self.tables, q[learnable] = learn_tables(
                sites, shares.sum(axis=0)[learnable], n_columns
            )

        measurement[cells], mechanistic[cells] = shares
        self.held_out = self.sites.read(self.tables).reshape(observed.shape)
        learned_cells = rows[learnable], columns[learnable]
        self.q_factors.fill(1.0)
        self.q_factors[learned_cells] = q[learnable] / self.held_out[learned_cells]
        self.held_out[learned_cells] = q[learnable]
        rivals *= self.held_out
        rivals *= self.compression
        return _Cells(measurement, mechanistic, rivals)
