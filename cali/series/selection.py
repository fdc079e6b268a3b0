"""Choosing the terms that predict a column."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.discovery.kernels.stepwise import stepwise
from cali.model.robust import quantiles
from cali.series.kernels.mixture import NO_TABLE, TERM, find_terms
from cali.series.kernels.scan import BLANKET, MARGINAL, ONE_STEP, OWN
from cali.series.limits import n_independent
from cali.series.signals import NO_COLUMN, Signals

LAGS, GIVEN_EDGE_LAGS, OWN_LAGS, AVERAGES = range(5), range(9), (1, 2, 3), (8, 32)
MOST_TERMS, ROWS_PER_TERM = 6, 8
MOST_OFFERED, MOST_SELECTION_SLOTS = 120, 6000
WINSORISED = 0.01

Lags = Mapping[tuple[int, int], tuple[int, ...]]  # by (cause, effect); none if they are unknown


def terms_of(lines: Sequence[tuple[int, int, int]]) -> np.ndarray:
    """From the signal, the lag and the width of each."""
    return np.array([(*line, NO_TABLE, 0) for line in lines], TERM)


def values_of(terms: np.ndarray, signals: Floats) -> Floats:
    x = np.empty((len(terms), signals.shape[1]))
    find_terms(terms, np.zeros(0), signals, 0, x)
    return x


class Selection:
    """Correlations over all columns screen the terms, and BIC chooses among those that pass."""

    def __init__(self, layout: Signals, signals: Floats, lags: Lags | None) -> None:
        self.layout, self.lags, self.edges = layout, lags, None
        n_columns = len(layout.columns)
        if lags is not None:
            self.edges = np.zeros((n_columns, n_columns), bool)
            for cause, effect in lags:
                self.edges[cause, effect] = cause != effect
        self._own_lags = [self._lags_of_own(j, z) for j, z in enumerate(signals[:n_columns])]
        self.terms = terms_of(sorted(self._candidates()))
        self.owners = layout.owners[self.terms["signal"]]
        self._plain = (self.terms["lag"] == 0) & (self.terms["width"] == 1)
        self.slots = np.unique(
            np.linspace(0, signals.shape[1] - 1, MOST_SELECTION_SLOTS).astype(np.int64)
        )
        self._values = np.empty((len(self.terms), len(self.slots)))
        for signal in np.unique(self.terms["signal"]).tolist():
            its = self.terms["signal"] == signal
            self._values[its] = _winsorised(values_of(self.terms[its], signals)[:, self.slots])
        known = (~np.isnan(self._values)).astype(np.float32)
        together = ~np.isnan(signals[:n_columns, self.slots]) @ known.T
        self._usable = 2 * together >= together.max(axis=1, initial=1)[:, None]
        self._usable &= layout.informative[self.terms["signal"]]
        self._gram = _correlations(self._values)

    def choose(self, j: int, channel: int, profiles: Floats) -> tuple[np.ndarray, Ints]:
        """The terms, and which of the column's `profiles` (by slot) join them."""
        target = self._place(j)
        screened = self._screened(target, self._offered(j, channel), channel in (OWN, ONE_STEP))
        x = np.vstack([profiles[:, self.slots], self._values[[*screened, target]]])
        x = x[:, ~np.isnan(x[-1])]
        whole = ~np.isnan(x).any(axis=0)
        x = x[:, whole] if 3 * whole.sum() > x.shape[1] else x
        most, gram = min(MOST_TERMS, x.shape[1] // ROWS_PER_TERM), _correlations(x)
        # A held-out profile beside another view of the calendar would give its own cycle away.
        is_wave = np.r_[np.zeros(len(profiles), bool), self.owners[screened] == NO_COLUMN]
        rest = np.flatnonzero(~is_wave)[len(profiles) :]
        offers = [
            np.r_[np.flatnonzero(is_wave), rest],
            *(np.r_[k, rest] for k in range(len(profiles))),
        ]
        fits = [_stepwise(gram, np.r_[it, len(x) - 1], x.shape[1], most) for it in offers]
        best = int(np.argmax([gram[it, -1] @ _weights(gram, it) for it in fits]))
        chosen = fits[best]
        if channel not in (OWN, ONE_STEP) and len(chosen):
            scaled = _standardised(x)
            count = n_independent(scaled[-1] - _weights(gram, chosen) @ scaled[chosen])
            # A residual with a step holds few independent values, but its changes hold many.
            lines = np.r_[chosen, len(x) - 1]
            changes = _correlations(np.diff(x[lines]))
            firm = lines[
                _stepwise(changes, np.arange(len(lines)), x.shape[1] / ROWS_PER_TERM, most)
            ]
            chosen = _stepwise(gram, np.r_[offers[best], len(x) - 1], count, most)
            chosen = chosen if len(chosen) else firm
        joined = chosen < len(profiles)
        return self.terms[screened[chosen[~joined] - len(profiles)]], chosen[joined]

    def parent_states(self, j: int) -> list[int]:
        """Its given causes among the states; or else those that tell most of it."""
        is_state = ~self.layout.measured
        is_state[[j, *self.layout.flags]] = False
        if self.edges is not None:
            return list(np.flatnonzero(self.edges[:, j] & is_state).tolist())
        own = np.flatnonzero(self._plain & (self.owners == j) & self._usable[j])
        offered = self._plain & self._usable[j] & is_state[self.owners] & (self.owners != NO_COLUMN)
        if len(own) == 0 or not offered.any():
            return []
        closeness = np.abs(self._gram[own]).max(axis=0) * offered
        best = np.argsort(-closeness, kind="stable")[:2]
        return list(dict.fromkeys(self.owners[best[2 * closeness[best] ** 2 > 1]].tolist()))

    def _lags_of_own(self, j: int, z: Floats) -> list[int]:
        known = np.flatnonzero(~np.isnan(z))
        period = int(np.median(np.diff(known))) if len(known) > 1 else 1
        return [min(period, 64) * lag for lag in OWN_LAGS] + [*(self.lags or {}).get((j, j), ())]

    def _candidates(self) -> set[tuple[int, int, int]]:
        given: dict[int, set[int]] = {}
        for (cause, _), lags in (self.lags or {}).items():
            given.setdefault(cause, set(GIVEN_EDGE_LAGS)).update(lags)
        lines = set()
        for signal, owner in enumerate(self.layout.owners.tolist()):
            lines.add((signal, 0, 1))
            if owner != NO_COLUMN and self.layout.informative[signal]:
                lags = (*LAGS, *self._own_lags[owner], *given.get(owner, ()))
                lines |= {(signal, lag, 1) for lag in lags}
                lines |= {(signal, 0, width) for width in AVERAGES}
        return lines

    def _place(self, j: int) -> int:
        return int(np.flatnonzero(self._plain & (self.terms["signal"] == j))[0])

    def _offered(self, j: int, channel: int) -> Mask:
        lag, single = self.terms["lag"], self.terms["width"] == 1
        offered = self.owners == NO_COLUMN
        if channel in (OWN, ONE_STEP):
            offered |= (self.owners == j) & np.isin(lag, self._own_lags[j]) & single
        if channel in (MARGINAL, OWN):
            return np.asarray(offered & self._usable[j])
        if self.edges is None or self.lags is None:
            return np.asarray(
                (offered | ((self.owners != j) & (lag <= LAGS[-1]))) & self._usable[j]
            )
        for k in np.flatnonzero(self.edges[:, j]).tolist():
            lags = self.lags[k, j]
            # Without its own past, a column that has one feels its causes at later lags too.
            exact = np.isin(lag, lags) & single
            later = (lag >= min(lags, default=0)) | ~single
            offered |= (self.owners == k) & (exact if lags and channel == ONE_STEP else later)
        if channel == BLANKET:
            near = self.edges[j] | self.edges[:, self.edges[j]].any(axis=1)
            near |= self.edges[self.edges[:, j]].any(axis=0)
            offered |= near[self.owners] & (self.owners != j)
        return np.asarray(offered & self._usable[j])

    def _screened(self, target: int, offered: Mask, with_past: bool) -> Ints:
        features, gram = np.flatnonzero(offered), self._gram
        if len(features) > MOST_OFFERED:
            closeness = gram[target, features]
            own = self.owners[features] == self.owners[target]
            if with_past and own.any():  # what adds to its own last value
                past = features[own][0]
                closeness = closeness - gram[target, past] * gram[past, features]
                closeness /= np.sqrt(np.maximum(1 - gram[past, features] ** 2, 1e-9))
            order = np.argsort(-np.abs(closeness) - 2 * own, kind="stable")
            features = np.sort(features[order[:MOST_OFFERED]])
        return _stepwise(gram, np.r_[features, target], len(self.slots), 2 * MOST_TERMS)


def _stepwise(gram: Floats, features: Ints, count: float, most: int) -> Ints:
    """By BIC, with a cost for the search. The last of the features is the target."""
    if len(features) == 1 or most == 0:
        return features[:0]
    swept, chosen = np.empty((len(features),) * 2), np.zeros(len(features), bool)
    cost = np.log(max(count, ROWS_PER_TERM) * len(features)) / 2
    owners, free = np.arange(len(gram)), np.zeros(len(gram))
    stepwise(gram, features, owners, free, cost, float(count), most, swept, chosen)
    return features[chosen]


def _weights(gram: Floats, chosen: Ints) -> Floats:
    return np.asarray(np.linalg.solve(gram[np.ix_(chosen, chosen)], gram[chosen, -1]))


def _winsorised(x: Floats) -> Floats:
    known = x[0, ~np.isnan(x[0])]
    return x.clip(*quantiles(known, [WINSORISED, 1 - WINSORISED])) if len(known) else x


def _standardised(x: Floats) -> Floats:
    """To lines of length one, in which a gap counts as the mean."""
    known = ~np.isnan(x)
    x = np.where(known, x, 0)
    x -= (x.sum(axis=1) / np.maximum(known.sum(axis=1), 1))[:, None]
    x *= known
    x /= np.sqrt(np.maximum(np.einsum("ij,ij->i", x, x), 1e-12))[:, None]
    return x


def _correlations(x: Floats) -> Floats:
    x = _standardised(x)
    gram = x @ x.T
    gram.flat[:: len(gram) + 1] += 1e-9
    return np.asarray(gram)
