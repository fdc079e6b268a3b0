"""Fitting a Student mixture to a column and its terms, with predictions for held-out slots.

The components are operating modes. They also cover saturation, and noise that grows with the
reading. A single one is a robust linear regression.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.robust import MAD_TO_SD, median
from cali.series.kernels.mixture import CHUNK, FREEDOM, add_moments, find_predictions
from cali.series.limits import n_independent

N_MODES, N_REFERENCE_FOLDS = 6, 4
FEWEST_SLOTS, MOST_EM_SLOTS = 200, 3000  # for modes; and for all steps of EM but the last two
N_EM_STEPS = 10
FEWEST_INDEPENDENT = 8 * N_MODES
NEGLIGIBLE_GAIN = 0.03  # nats a slot, and likewise a departure from the normal law's shape
FIT_CLIP = 1e4  # standard units


@dataclass(frozen=True)
class Mixture:
    """`held_out` is as `predictions` gives it, each quarter of the slots from the other three."""

    components: Floats
    leverage: float
    held_out: Floats


def workspace(n_components: int, n_terms: int) -> Floats:
    return np.empty((n_components + 1, n_terms + 6, CHUNK))


def predictions(components: Floats, x: Floats, leverage: float = 0) -> Floats:
    """3 × slots: the mean, the spread, and the share of the variance that is due to no gap."""
    out = np.empty((3, x.shape[1]))
    find_predictions(
        components,
        float(leverage),
        np.ascontiguousarray(x),
        workspace(len(components), len(x)),
        out,
    )
    return out


def fit_mixture(x: Floats, floors: Floats) -> Mixture:
    """`x` is terms and then the column × slots, of which some must be without a gap."""
    slots = np.flatnonzero(~np.isnan(x).any(axis=0))
    fit = _Fit(x, slots, floors)
    single = fit.regression()
    if len(x) == 1 or len(slots) < FEWEST_SLOTS:
        return single
    misses = (x[-1] - single.held_out[0])[slots]
    if single.leverage * FEWEST_INDEPENDENT > 1:  # modes would learn single days by heart
        return single
    sizes = np.abs(misses)
    if (
        abs(sizes.mean() / np.sqrt(np.mean(sizes**2) + 1e-300) - np.sqrt(2 / np.pi))
        < NEGLIGIBLE_GAIN
    ):
        return single
    modes = fit.modes()
    gain = _log_likelihood(modes, x[-1], slots) - _log_likelihood(single, x[-1], slots)
    return modes if gain > NEGLIGIBLE_GAIN else single


class _Fit:
    def __init__(self, x: Floats, slots: Ints, floors: Floats) -> None:
        self.x, self.slots, self.size = x, slots, len(x)
        whole = x[:, slots].clip(-FIT_CLIP, FIT_CLIP)
        self.centre = whole.mean(axis=1)
        self.whole = whole - self.centre[:, None]
        spread = np.linspace(0, len(slots) - 1, min(len(slots), MOST_EM_SLOTS)).astype(np.int64)
        self.sample = np.ascontiguousarray(self.whole[:, spread])
        self.ridge = np.diag(floors**2 + 1e-9 * self.sample.var(axis=1))
        self.prior, self.leverage = np.zeros((self.size, self.size)), 0.0
        ends = np.linspace(0, len(slots), N_REFERENCE_FOLDS + 1).astype(np.int64)
        self.folds = [slice(*it) for it in pairwise(ends.tolist())]

    def regression(self) -> Mixture:
        """Slots are weighed by their residual alone, so that a term's rare value still counts."""
        weights = np.ones(self.sample.shape[1])
        for step in range(N_EM_STEPS // 2):
            component = self._components(_sums(self.sample, weights)[None])
            x = self.whole if step == N_EM_STEPS // 2 - 1 else self.sample
            misses = x[-1] - predictions(component, x[:-1])[0]
            squares = np.square(misses)
            variance = max(MAD_TO_SD**2 * median(squares), self.ridge[-1, -1])
            weights = 1 / (1 + squares / variance / FREEDOM**2) ** 2
        self.leverage = 1 / n_independent(misses)
        folds = np.array([[_sums(self.whole[:, it], weights[it])] for it in self.folds])
        self.prior = self._components(folds.sum(axis=0))[0, 1 + self.size :].reshape(self.size, -1)
        return self._from_folds(folds)

    def modes(self) -> Mixture:
        """Each mode gets one slot's worth of the regression, which must have been fitted."""
        labels = _seeded_labels(self.sample)
        moments = np.array([_sums(self.sample, 1.0 * (labels == k)) for k in range(N_MODES)])
        for x in [self.sample] * N_EM_STEPS + [self.whole] * (len(self.slots) > MOST_EM_SLOTS):
            moments = self._moments(self._components(moments), x)
        components = self._components(moments)
        return self._from_folds(
            np.array([self._moments(components, self.whole[:, it]) for it in self.folds])
        )

    def _from_folds(self, folds: Floats) -> Mixture:
        total, held_out = folds.sum(axis=0), np.empty((3, self.x.shape[1]))
        borders = [0, *(self.slots[it.start] for it in self.folds[1:]), self.x.shape[1]]
        for fold, (a, b) in zip(folds, pairwise(borders), strict=True):
            rest = self._uncentred(self._components(total - fold))
            held_out[:, a:b] = predictions(rest, self.x[:-1, a:b], self.leverage)
        return Mixture(self._uncentred(self._components(total)), self.leverage, held_out)

    def _moments(self, components: Floats, x: Floats) -> Floats:
        moments = np.zeros((len(components), components.shape[1] + 1))
        work = workspace(len(components), self.size - 1)
        add_moments(components, np.ascontiguousarray(x), work, moments)
        return moments

    def _components(self, moments: Floats) -> Floats:
        """The maximisation step. A component without slots gets no weight."""
        size, counts, weights = self.size, moments[:, 0].clip(0), moments[:, 1].clip(1e-9)
        means = moments[:, 2 : 2 + size] / weights[:, None]
        lower = np.tril(moments[:, 2 + size :].reshape(-1, size, size))
        scatter = lower + np.tril(lower, -1).transpose(0, 2, 1)
        scatter -= weights[:, None, None] * means[:, :, None] * means[:, None, :]
        scales = (scatter + self.prior) / (counts + 1)[:, None, None] + self.ridge
        return np.column_stack([counts / (counts.sum() + 1e-9), means, scales.reshape(-1, size**2)])

    def _uncentred(self, components: Floats) -> Floats:
        components = components[components[:, 0] >= min(1e-6, components[:, 0].max())]
        components[:, 1 : 1 + self.size] += self.centre
        return components


def _sums(x: Floats, weights: Floats) -> Floats:
    """As `add_moments` lays them out."""
    weighted = x * weights
    return np.concatenate([[weights.sum()] * 2, weighted.sum(axis=1), (weighted @ x.T).ravel()])


def _seeded_labels(x: Floats) -> Ints:
    """The nearest of centres that are drawn as in k-means++, so that a rare mode gets one."""
    x, rng = x / (x.std(axis=1, keepdims=True) + 1e-9), np.random.default_rng(0)
    distances = [np.square(x - x[:, [x.shape[1] // 2]]).sum(axis=0)]
    while len(distances) < N_MODES:
        chances = np.cumsum(np.min(distances, axis=0) + 1e-9)
        drawn = np.searchsorted(chances, rng.random() * chances[-1])
        distances.append(np.square(x - x[:, [drawn]]).sum(axis=0))
    return np.asarray(np.argmin(distances, axis=0))


def _log_likelihood(mixture: Mixture, y: Floats, slots: Ints) -> float:
    mean, spread, _ = mixture.held_out[:, slots]
    misses = np.log1p(np.square((y[slots] - mean) / spread) / FREEDOM)
    return float(-np.mean(np.log(spread) + (FREEDOM + 1) / 2 * misses))
