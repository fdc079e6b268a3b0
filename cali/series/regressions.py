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
        y = self.values[target, slots]
        x = np.vstack([np.ones(len(slots)), self.values[chosen][:, slots]])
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

    def misses_of(slots: slice | Mask) -> Floats:
        part = x[:, slots]
        misses = y - np.linalg.solve(part @ part.T + ridge, part @ y[slots]) @ x
        return np.abs(misses - median(misses))

    starts = [slice(None), *(folds if len(y) >= 10 * N_FOLDS * len(x) else ())]
    misses = min(map(misses_of, starts), key=median)
    for _ in range(2):
        misses = misses_of(misses <= max(2.5 * MAD_TO_SD * median(misses), 1e-9))
    return np.asarray(misses <= max(2.5 * MAD_TO_SD * median(misses), 1e-9))


def memory_of(series: Floats) -> float:
    """The correlation of neighbouring slots, which a few wild values cannot move."""
    known = series[~np.isnan(series)]
    if len(known) < 3:
        return 0.0
    reach = 4 * MAD_TO_SD * median(np.abs(known - median(known))) or np.inf
    held = (known - median(known)).clip(-reach, reach)
    held -= held.mean()
    return float(np.clip(held[1:] @ held[:-1] / (held @ held + 1e-300), 0, 0.9999))


def n_independent(series: Floats) -> float:
    """How many independent products of this series with a like one the slots hold."""
    memory = memory_of(series) ** 2
    return max(float((~np.isnan(series)).sum() * (1 - memory) / (1 + memory)), 4.0)
