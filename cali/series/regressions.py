"""Choosing and fitting the lagged regressions of a log."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.kernels.stepwise import stepwise
from cali.model.robust import MAD_TO_SD, median
from cali.series.kernels.scan import BEND
from cali.series.signals import NO_COLUMN, Signals

MOST_TERMS, ROWS_PER_TERM = 8, 8
SQUARE_COST = 2.0  # in terms: a bend must earn its place
MOST_OFFERED = 120
N_FOLDS = 5
MOST_ROBUST_SLOTS = 4000

Term = tuple[int, int, bool]  # signal, lag, squared


@dataclass(frozen=True)
class Regression:
    """`residuals` come from fits that left out their own fifth of the reference."""

    terms: tuple[Term, ...]
    intercept: float
    weights: Floats
    residuals: Floats


class Design:
    """Every term that a model may use, on the slots of the reference."""

    def __init__(self, layout: Signals, signals: Floats, terms: Iterable[Term]) -> None:
        self.terms = sorted(set(terms))
        self.index = {term: at for at, term in enumerate(self.terms)}
        self.sources, self.lags, self.squared = np.array(self.terms).T
        self.owners = layout.owners[self.sources]
        self.values = np.full((len(self.terms), signals.shape[1]), np.nan)
        for line, (signal, lag, squared) in zip(self.values, self.terms, strict=True):
            x = signals[signal, : max(signals.shape[1] - lag, 0)]
            line[lag:] = np.minimum(x * x, BEND**2) if squared else x
        self.known = ~np.isnan(self.values)
        self.gram = self._correlations()

    def _correlations(self) -> Floats:
        """On the slots that have nearly every term, if enough do; a gap counts as the mean."""
        usual = self.known[self.known.mean(axis=1) > 0.5]
        whole = usual.all(axis=0)
        slots = whole if whole.sum() >= 0.3 * usual.any(axis=0).sum() else usual.any(axis=0)
        known, values = self.known[:, slots], np.nan_to_num(self.values[:, slots])
        values -= (values.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
        values *= known
        gram = values @ values.T
        scales = np.sqrt(np.maximum(np.diag(gram), 1e-12))
        return np.asarray(gram / scales / scales[:, None] + 1e-9 * np.eye(len(gram)))

    def select(self, j: int, offered: Mask, n_independent: float) -> Ints:
        """By BIC, among the terms that are there in most slots in which column j is."""
        target = self.index[j, 0, False]
        features = np.flatnonzero(offered)
        features = features[features != target]
        if len(features) > MOST_OFFERED:
            closeness = np.abs(self.gram[target, features])
            features = np.sort(features[np.argsort(-closeness, kind="stable")[:MOST_OFFERED]])
        most = min(MOST_TERMS, int(self.known[target].sum()) // ROWS_PER_TERM)
        if len(features) == 0 or most == 0:
            return features[:0]
        features = np.r_[features, target]
        swept, chosen = np.empty((len(features),) * 2), np.zeros(len(features), bool)
        cost = 0.5 * np.log(max(n_independent, 8.0)) + 0.5 * np.log(len(features))
        owners, costs = np.arange(len(self.terms)), SQUARE_COST * cost * self.squared.astype(float)
        stepwise(self.gram, features, owners, costs, cost, n_independent, most, swept, chosen)
        return features[chosen]

    def fit(self, j: int, chosen: Ints, robust: bool) -> Regression | None:
        """None if too few slots hold the column with these terms."""
        target = self.index[j, 0, False]
        slots = np.flatnonzero(self.known[[target, *chosen]].all(axis=0))
        if len(slots) < max(4 * len(chosen), N_FOLDS):
            return None
        y, x = self.values[target].take(slots), np.ones((len(chosen) + 1, len(slots)))
        for line, term in zip(x[1:], chosen, strict=True):
            self.values[term].take(slots, out=line, mode="clip")
        ridge = np.diag(np.r_[1e-9, np.full(len(chosen), 1e-6 * len(slots))])
        ends = np.linspace(0, len(slots), N_FOLDS + 1).astype(int)
        folds = list(map(slice, ends, ends[1:]))
        weighted = x * _agreeing(x, y, folds, ridge) if robust else x
        grams = np.array([weighted[:, fold] @ x[:, fold].T for fold in folds])
        moments = np.array([weighted[:, fold] @ y[fold] for fold in folds])
        whole = np.linalg.solve(grams.sum(axis=0) + ridge, moments.sum(axis=0))
        # A term that varies within one fold alone keeps the weight that all folds give it.
        pull = 1e-3 * np.diag(np.diag(grams.sum(axis=0))) + ridge
        rests = grams.sum(axis=0) - grams + pull, moments.sum(axis=0) - moments + pull @ whole
        outside = np.linalg.solve(rests[0], rests[1][:, :, None])[:, :, 0]
        residuals = np.full(self.values.shape[1], np.nan)
        for fold, weights in zip(folds, outside, strict=True):
            residuals[slots[fold]] = y[fold] - weights @ x[:, fold]
        return Regression(tuple(self.terms[at] for at in chosen), whole[0], whole[1:], residuals)

    def owners_of(self, chosen: Ints, j: int) -> list[int]:
        return sorted(set(self.owners[chosen].tolist()) - {j, NO_COLUMN})


def _agreeing(x: Floats, y: Floats, folds: list[slice], ridge: Floats) -> Mask:
    """The slots that a robust fit keeps. Faults last, so some fold is a sound place to start."""

    stride = len(y) // MOST_ROBUST_SLOTS + 1
    few, targets = np.ascontiguousarray(x[:, ::stride]), y[::stride]

    def fitted(slots: slice | Mask) -> Floats:
        part = few[:, slots]
        return np.asarray(np.linalg.solve(part @ part.T + ridge / stride, part @ targets[slots]))

    def misses(weights: Floats, x: Floats = few, y: Floats = targets) -> Floats:
        residuals = y - weights @ x
        return np.abs(residuals - rough_median(residuals))

    def near(distances: Floats) -> Mask:
        return np.asarray(distances <= max(2.5 * MAD_TO_SD * rough_median(distances), 1e-9))

    thinned = [slice(fold.start // stride, fold.stop // stride) for fold in folds]
    starts = [slice(None), *(thinned if len(y) >= 10 * N_FOLDS * len(x) else ())]
    weights = min(map(fitted, starts), key=lambda weights: median(misses(weights)))
    for _ in range(2):
        weights = fitted(near(misses(weights)))
    return near(misses(weights, x, y))


def rough_median(values: Floats) -> float:
    return median(values[:: len(values) // MOST_ROBUST_SLOTS | 1])


def memory_of(series: Floats) -> float:
    """The correlation of neighbouring slots, which a few wild values cannot move."""
    known = series[~np.isnan(series)]
    if len(known) < 3:
        return 0.0
    centred = known - rough_median(known)
    reach = 4 * MAD_TO_SD * rough_median(np.abs(centred)) or np.inf
    held = centred.clip(-reach, reach)
    held -= held.mean()
    return float(np.clip(held[1:] @ held[:-1] / (held @ held + 1e-300), 0, 0.9999))


def n_independent(series: Floats) -> float:
    """How many independent products of this series with a like one the slots hold."""
    memory = memory_of(series) ** 2
    return max(float((~np.isnan(series)).sum() * (1 - memory) / (1 + memory)), 4.0)
