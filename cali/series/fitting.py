"""Fitting the model of a log to a reference that may hold faults."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.robust import median, robust_scale
from cali.series.attribution import find_faults
from cali.series.evidence import Fault
from cali.series.kernels.scan import (
    BLANKET,
    ENERGY,
    LEVEL,
    MARGINAL,
    MEAN,
    MODEL,
    N_CHANNELS,
    OWN,
    STEP,
    TERM,
    WIDTHS,
)
from cali.series.limits import false_alarm_chance, still_limit, window_limits
from cali.series.model import LogModel
from cali.series.regressions import Design, Regression, Term, memory_of, n_independent, rough_median
from cali.series.signals import NO_COLUMN, Signals

LAGS, GIVEN_EDGE_LAGS, OWN_LAGS = (0, 1, 2, 3, 4, 6), tuple(range(9)), (1, 2, 3, 5)
WILD = 8.0  # robust standard deviations
LASTING = 4  # slots
HABIT, FEEBLE = 12, 2.0
LEAST_STRENGTH, OUTSIZED = 1.3, 5.0  # times the limit; and times a habit's larger faults
ENERGY_SKEW = 1.3  # energies have a longer upper tail than a Student variable
MOST_SET_ASIDE = 0.3
SMALLEST_SD = 1e-3  # standard units

Lags = Mapping[tuple[int, int], tuple[int, ...]]  # by (cause, effect); none if they are unknown


def fit_log_model(layout: Signals, signals: Floats, lags: Lags | None, trusted: Mask) -> LogModel:
    """A robust fit finds the faults, and a plain one on the rest learns what is normal."""
    tamed = signals.copy()
    for j in np.flatnonzero(layout.measured):
        if len(known := tamed[j, ~np.isnan(tamed[j])]):
            wild = np.abs(tamed[j] - median(known)) > WILD * (robust_scale(known) or np.inf)
            tamed[j, wild] = np.nan
    rough = _Fit(layout, tamed, lags, robust=True).model(signals, trusted)
    normal = signals.copy()
    for fault in _exceptional(find_faults(rough, signals.copy())[0], signals.shape[1]):
        touched = [fault.column] if fault.alone else np.flatnonzero(rough.reaches[fault.column])
        stop = fault.stop + (0 if fault.alone else rough.longest_lag)
        normal[np.isin(layout.owners, touched), fault.start : stop] = np.nan
    for line, original in zip(normal, signals, strict=True):
        if (~np.isnan(line)).sum() < 0.5 * (~np.isnan(original)).sum():
            line[:] = original
    return _Fit(layout, normal, lags, robust=False).model(normal, trusted)


def _exceptional(faults: list[Fault], n_slots: int) -> Iterator[Fault]:
    """Those that are no habits of their column, such as storms in a river or a heater's jumps.

    A habit comes in all sizes, and so shows in many faults that barely exceed the limit.
    """
    for column in {fault.column for fault in faults}:
        its = sorted((f for f in faults if f.column == column), key=lambda f: -f.strength)
        habitual, room = sum(f.strength < FEEBLE for f in its) >= HABIT, MOST_SET_ASIDE * n_slots
        least = OUTSIZED * its[HABIT - 1].strength if habitual else LEAST_STRENGTH
        for fault in its:
            length = fault.stop - fault.start
            plain = fault.frozen or (fault.contradicted and fault.strength > FEEBLE)
            if (plain or (length >= LASTING and fault.strength > least)) and length <= room:
                room -= length
                yield fault


class _Fit:
    def __init__(self, layout: Signals, signals: Floats, lags: Lags | None, robust: bool) -> None:
        self.layout, self.lags, self.robust = layout, lags, robust
        self.n_columns = n_columns = len(layout.columns)
        self.chance = false_alarm_chance(n_columns)
        self.design = Design(layout, signals, self._terms())
        self.edges = None if lags is None else np.zeros((n_columns, n_columns), bool)
        for cause, effect in lags or ():
            if self.edges is not None and cause != effect:
                self.edges[cause, effect] = True

    def _terms(self) -> Iterator[Term]:
        given = {lag for lags in (self.lags or {}).values() for lag in lags}
        usual = LAGS if self.lags is None else (*GIVEN_EDGE_LAGS, *given)
        for signal, owner in enumerate(self.layout.owners.tolist()):
            yield signal, 0, False
            if owner != NO_COLUMN and self.layout.informative[signal]:
                yield from ((signal, lag, False) for lag in (*usual, *OWN_LAGS))
                if self.layout.measured[owner]:
                    yield from (
                        (signal, lag, True) for lag in ((0,) if self.lags is None else usual)
                    )

    def model(self, signals: Floats, trusted: Mask) -> LogModel:
        lists = np.zeros((self.n_columns, N_CHANNELS, 2), np.int64)
        models: list[tuple[int, int, float, float, float]] = []
        terms: list[tuple[int, int, bool, float]] = []
        limits, memories = [], np.zeros(self.n_columns)
        for j in range(self.n_columns):
            level = list(self._variants(j, LEVEL))
            for channel in range(N_CHANNELS):
                first = len(models)
                same = channel == LEVEL or (channel == BLANKET and self.edges is None)
                for fitted in level if same else self._variants(j, channel):
                    known = np.abs(fitted.residuals[~np.isnan(fitted.residuals)])
                    size = 1.18 * rough_median(known) if self.robust else float(known.mean())
                    sd = float(np.sqrt(np.mean(np.minimum(known, 10 * size) ** 2)))
                    if channel == BLANKET and len(models) == first:
                        memories[j] = memory_of(fitted.residuals)
                    stop = len(terms) + len(fitted.terms)
                    models.append(
                        (len(terms), stop, fitted.intercept, size, max(sd, self._floor(j)))
                    )
                    terms += [(*t, w) for t, w in zip(fitted.terms, fitted.weights, strict=True)]
                    limits.append(self._limits(j, channel, fitted.residuals, size))
                lists[j, channel] = first, len(models)
        stills = [still_limit(z, self.chance) for z in signals[: self.n_columns]]
        return LogModel(
            signals=self.layout,
            lists=lists,
            models=np.array(models, MODEL),
            terms=np.array(terms, TERM),
            limits=np.array(limits).reshape(-1, 2, len(WIDTHS)),
            still_limits=np.array([limit for limit, _ in stills]),
            resting=tuple(values for _, values in stills),
            memories=memories,
            edges=self.edges,
            trusted=trusted,
        )

    def _floor(self, j: int) -> float:
        step = self.layout.columns[j].resolution
        if len(atoms := self.layout.columns[j].atoms) > 1 and not self.layout.columns[j].continuous:
            step = float(np.diff(atoms).min())
        return max(0.3 * step, SMALLEST_SD)

    def _limits(self, j: int, channel: int, residuals: Floats, size: float) -> Floats:
        limits = np.full((2, len(WIDTHS)), np.inf)
        if channel == BLANKET or not self.layout.measured[j]:
            return limits
        settings = self.chance, self._floor(j), self.robust
        limits[MEAN] = window_limits(residuals, 1 if channel == OWN else len(WIDTHS), *settings)
        if channel in (OWN, STEP):
            energy = np.minimum(np.abs(residuals), limits[MEAN, 0]) - size
            limits[ENERGY] = ENERGY_SKEW * window_limits(energy, len(WIDTHS), *settings)
        return limits

    def _variants(self, j: int, channel: int) -> Iterator[Regression]:
        """The best model, then one without each of its columns, then those that need least."""
        design = self.design
        if self.layout.columns[j].levels is not None:
            return
        present = design.known[design.index[j, 0, False]]
        usable = self.layout.informative[design.sources]
        usable &= np.count_nonzero(design.known & present, axis=1) >= 0.5 * present.sum()
        alone = usable & (design.owners == NO_COLUMN)
        if channel in (OWN, STEP):
            own_lags = (*OWN_LAGS, *(self.lags or {}).get((j, j), ()))
            alone |= (
                usable
                & (design.owners == j)
                & np.isin(design.lags, own_lags)
                & (design.squared == 0)
            )
        others = usable & self._others(j, channel)
        count = float(present.sum())
        best = design.select(j, alone | others, count)
        if channel not in (OWN, STEP) and len(best) and (trial := design.fit(j, best, self.robust)):
            count = n_independent(trial.residuals)
            best = design.select(j, alone | others, count)
        choices = [best]
        for k in design.owners_of(best, j):
            stand_ins = (others | (usable & self._stand_ins(j, k))) & (design.owners != k)
            choices.append(design.select(j, alone | stand_ins, count))
        if channel != OWN:
            choices.append(design.select(j, (alone | others) & ((design.lags == 0) | alone), count))
        if channel != STEP:
            choices.append(design.select(j, alone, count))
        seen: list[set[int]] = []
        for chosen in choices:
            # A model whose inputs include those of an earlier one would never speak.
            is_mute = any(earlier <= set(chosen.tolist()) for earlier in seen)
            if not is_mute and (fitted := design.fit(j, chosen, self.robust)):
                seen.append(set(chosen.tolist()))
                yield fitted

    def _others(self, j: int, channel: int) -> Mask:
        design = self.design
        if channel in (MARGINAL, OWN):
            return np.zeros(len(design.terms), bool)
        if self.edges is None or self.lags is None:
            return np.asarray((design.owners != j) & np.isin(design.lags, LAGS))
        others = np.zeros(len(design.terms), bool)
        for k in np.flatnonzero(self.edges[:, j]).tolist():
            lags = self.lags[k, j]
            # Without its own past, a column that has one feels its causes at later lags too.
            if channel != STEP or not lags:
                lags = tuple(
                    lag for lag in set(design.lags.tolist()) if lag >= min(lags, default=0)
                )
            others |= (design.owners == k) & np.isin(design.lags, lags)
        if channel == BLANKET:
            near = self.edges[j] | self.edges[:, self.edges[j]].any(axis=1)
            others |= self._of(near | self.edges[self.edges[:, j]].any(axis=0), j)
        return others

    def _stand_ins(self, j: int, k: int) -> Mask:
        """What tells of k when k is missing: its causes, and its other effects."""
        if self.edges is None:
            return np.zeros(len(self.design.terms), bool)
        return self._of(self.edges[:, k], j)

    def _of(self, columns: Mask, j: int) -> Mask:
        chosen: Ints = np.flatnonzero(columns)
        return np.isin(self.design.owners, chosen[chosen != j])
