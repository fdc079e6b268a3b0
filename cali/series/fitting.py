"""Fitting the model of a log to its reference."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Mask
from cali.model.robust import median
from cali.runtime.threads import map_threads
from cali.series.dwell import Dwell, resting_values
from cali.series.kernels.mixture import NO_TABLE, TERM
from cali.series.kernels.scan import (
    BLANKET,
    CHANNEL_RECORD,
    LEVEL,
    MARGINAL,
    N_CHANNELS,
    ONE_STEP,
    OWN,
    WIDTHS,
    Predictors,
)
from cali.series.limits import Strictness, control_limits, memory_of, robust_spread
from cali.series.mixtures import FIT_CLIP, N_REFERENCE_FOLDS, fit_mixture
from cali.series.model import LogModel, marks_of
from cali.series.profiles import Calendar, Profile
from cali.series.reference_faults import Layer, faulty_cells
from cali.series.selection import ROWS_PER_TERM, Lags, Selection, values_of
from cali.series.signals import HAS_ROW, NO_COLUMN, SMALLEST_SD, Signals


@dataclass(frozen=True)
class Predictor:
    """One column's prediction in one channel. A term's `table` counts the column's profiles."""

    terms: np.ndarray
    components: Floats
    limits: Floats
    scale: float = 1
    size: float = 0
    memory: float = 0
    leverage: float = 0
    miss: float = 1


NO_PREDICTOR = Predictor(np.zeros(0, TERM), np.zeros((0, 3)), np.full((2, len(WIDTHS)), np.inf))


def fit_log_model(
    layout: Signals,
    signals: Floats,
    lags: Lags | None,
    trusted: Mask,
    *,
    healthy: bool,
    false_alarms: float,
    n_threads: int = 1,
) -> LogModel:
    """Unless the reference is `healthy`, a first fit finds the faults in it."""
    n_columns = len(layout.columns)
    resting = [resting_values(z, signals[HAS_ROW]) for z in signals[:n_columns]]
    strictness = Strictness(false_alarms, n_columns)
    if not healthy:
        first = _Fit(layout, signals, lags, resting, replace(strictness, robust=True))
        marks = np.stack(
            [it.marks for it in map_threads(first.column, range(n_columns), n_threads)], 1
        )
        faulty = faulty_cells(marks)[layout.owners] & (layout.owners != NO_COLUMN)[:, None]
        signals = np.where(faulty, np.nan, signals)
    fit = _Fit(layout, signals, lags, resting, strictness)
    columns = list(map_threads(fit.column, range(n_columns), n_threads))
    return LogModel(
        signals=layout,
        predictors=packed([it.predictors for it in columns], [it.profiles for it in columns]),
        dwells=tuple(it.dwell for it in columns),
        memories=np.array([it.predictors[BLANKET].memory for it in columns], float),
        spreads=np.array(
            [_spreads(z, it.predictors[LEVEL]) for z, it in zip(signals, columns, strict=False)]
        ).T.clip(SMALLEST_SD),
        edges=fit.selection.edges,
        trusted=trusted,
    )


def packed(
    by_column: Sequence[Sequence[Predictor]], means: Sequence[Sequence[Floats]]
) -> Predictors:
    """`means` are each column's profiles."""
    table, terms, numbers, profiles = [], [], [], [np.zeros(0)]
    n_terms = n_numbers = n_means = 0
    for predictors, its_means in zip(by_column, means, strict=True):
        starts = n_means + np.cumsum([0, *map(len, its_means)])
        profiles, n_means = [*profiles, *its_means], int(starts[-1])
        for it in predictors:
            table.append(
                (
                    n_terms,
                    len(it.terms),
                    n_numbers,
                    len(it.components),
                    it.scale,
                    it.size,
                    it.leverage,
                )
            )
            terms.append(it.terms.copy())
            terms[-1]["table"] = np.r_[starts, NO_TABLE][it.terms["table"]]
            numbers.append(it.components.ravel())
            n_terms, n_numbers = n_terms + len(it.terms), n_numbers + it.components.size
    return Predictors(
        np.array(table, CHANNEL_RECORD),
        np.concatenate(terms).astype(TERM),
        np.concatenate(numbers),
        np.concatenate(profiles),
        np.array([it.limits for predictors in by_column for it in predictors]),
    )


@dataclass(frozen=True)
class _Column:
    """`marks` are layers × slots, from held-out predictions; only the first fit has them."""

    predictors: list[Predictor]
    profiles: list[Floats]
    dwell: Dwell
    marks: Floats


class _Fit:
    def __init__(
        self,
        layout: Signals,
        signals: Floats,
        lags: Lags | None,
        resting: Sequence[Floats],
        strictness: Strictness,
    ) -> None:
        self.layout, self.signals, self.strictness = layout, signals, strictness
        self.resting, self.calendar = resting, Calendar(signals, layout.step)
        self.selection = Selection(layout, signals, lags)

    def column(self, j: int) -> _Column:
        layout, signals, robust = self.layout, self.signals, self.strictness.robust
        parents = [] if layout.measured[j] else self.selection.parent_states(j)
        dwell = Dwell.learn(layout, signals, j, parents, self.resting[j], robust)
        marks = np.zeros((len(Layer), signals.shape[1] * robust), np.float32)
        if robust:
            marks[Layer.CONTRADICTED] = dwell.marks(layout, signals, j)
            marks[Layer.OTHER] = dwell.joint_marks(layout, signals, j) if dwell.parents else 0
            marks[Layer.JUMP, 1:] = (np.abs(np.diff(signals[j])) > 0) * (not layout.measured[j])
        predictors = [NO_PREDICTOR] * N_CHANNELS
        if (
            layout.columns[j].levels is not None
            or (~np.isnan(signals[j])).sum() < N_REFERENCE_FOLDS
        ):
            return _Column(predictors, [], dwell, marks)
        profiles = list(self.calendar.profiles(signals[j]))
        channels = [MARGINAL, OWN, LEVEL, ONE_STEP] if layout.measured[j] else [MARGINAL, LEVEL]
        for channel in channels + [BLANKET] * (self.selection.edges is not None and not robust):
            predictors[channel], z, shares = self._predictor(j, channel, profiles)
            if robust:
                it, fallback = predictors[channel], predictors[MARGINAL]
                layer = marks[
                    {OWN: Layer.JUMP, LEVEL: Layer.CONTRADICTED}.get(channel, Layer.OTHER)
                ]
                np.maximum(
                    layer, marks_of(z, shares, it.limits, fallback.limits, it.size), out=layer
                )
        if self.selection.edges is None:
            predictors[BLANKET] = predictors[LEVEL]
        return _Column(predictors, [it.means for it in profiles], dwell, marks)

    def _predictor(
        self, j: int, channel: int, profiles: Sequence[Profile]
    ) -> tuple[Predictor, Floats, Floats]:
        """With its held-out residuals, and their shares as in `predictions`."""
        y, layout = self.signals[j], self.layout
        foretold = np.reshape([it.held_out for it in profiles], (-1, len(y)))
        terms, chosen = self.selection.choose(j, channel, foretold)
        x = np.vstack([values_of(terms, self.signals), foretold[chosen], y])
        tables = [(profiles[k].phase, 0, len(profiles[k].means), k, 0) for k in chosen.tolist()]
        terms = np.concatenate([terms, np.array(tables, TERM)]).astype(TERM)
        kept = _seen_together(~np.isnan(x[:-1, ~np.isnan(y)]))
        terms, x = terms[kept], x[[*kept, -1]]
        mixture = fit_mixture(x, layout.floors[[*terms["signal"], j]])
        mean, spread, shares = mixture.held_out
        z = (y - mean) / spread
        if self.strictness.robust:  # faults in the other quarters have pulled the predictions
            z -= median(z[~np.isnan(z)])
        floor = layout.floors[j] / median(spread)
        scale = max(robust_spread(z), floor)
        z /= scale
        limits, size = NO_PREDICTOR.limits, 0.0
        if channel != BLANKET and (layout.measured[j] or (len(terms) and channel == LEVEL)):
            whole = np.where(shares == 1, z, np.nan)
            limits, size = control_limits(
                whole, floor / scale, self.strictness, channel in (OWN, ONE_STEP)
            )
            if not layout.measured[j]:  # a switch may well lead or lag by a few rows
                limits[:, :2] = np.inf
        memory = memory_of(y - mean) if channel in (LEVEL, BLANKET) else 0
        return (
            Predictor(
                terms,
                mixture.components,
                limits,
                scale,
                size,
                memory,
                mixture.leverage,
                scale * median(spread),
            ),
            z,
            shares,
        )


def _spreads(z: Floats, given_others: Predictor) -> tuple[float, float, float]:
    known = z[~np.isnan(z)].clip(-FIT_CLIP, FIT_CLIP)
    if len(known) < 2:
        return 1, 1, 1
    return float(known.std()), given_others.miss, float(np.abs(np.diff(known)).mean())


def _seen_together(known: Mask) -> list[int]:
    """The terms, without as many of the scarcest as it takes to leave enough slots with all."""
    kept = np.argsort(-known.sum(axis=1), kind="stable").tolist()
    while kept and known[kept].all(axis=0).sum() < max(
        known.shape[1] / 5, ROWS_PER_TERM * len(kept)
    ):
        kept.pop()
    return sorted(kept)
