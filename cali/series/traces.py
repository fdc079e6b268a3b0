"""Describing what a column did in a stretch, so that two stretches can be compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Mask
from cali.series.evidence import Evidence
from cali.series.kernels.scan import LEVEL, MARGINAL, WIDTHS
from cali.series.lessons import GIVEN_PAST, SPANS, Trace
from cali.series.model import DWELL, LogModel

BEFORE = 8  # readings, whose median is the level that a column left
TRACE_CLIP = 1e30  # keeps a trace finite


@dataclass(frozen=True)
class Sighting:
    """A trace, with the `baseline` against which it shows: None if it only holds its value."""

    trace: Trace
    baseline: int | None
    n_slots: int
    is_still: bool


@dataclass(frozen=True)
class Scene:
    """A log as it was recorded. The marks are columns × slots, from before any attribution."""

    model: LogModel
    signals: Floats
    moves: Floats
    dwells: Floats

    @classmethod
    def of(cls, evidence: Evidence) -> Scene:
        marks = evidence.marks
        return cls(
            evidence.model, evidence.recorded, marks[:DWELL].max(axis=0), marks[DWELL].copy()
        )

    def marks(self, start: int, stop: int) -> Floats:
        return np.asarray(np.maximum(self.moves[:, start:stop], self.dwells[:, start:stop]))

    def moving_with(self, j: int, start: int, stop: int) -> Mask:
        """The other columns that are linked to this one, and become unusual in the stretch."""
        reaches, before = self.model.reaches, self.marks(max(start - WIDTHS[-1], 0), start) > 1
        along = (self.marks(start, stop).max(axis=1) > 1) & (reaches[j] | reaches[:, j])
        along[j] = False
        return np.asarray(along & (2 * before.sum(axis=1) <= before.shape[1]))

    def sighting(self, j: int, start: int, stop: int) -> Sighting:
        model, z = self.model, self.signals[j, start:stop]
        misses, shows = [], []
        for channel in (LEVEL, MARGINAL):
            mean, spread, _ = model.predict(self.signals, j, channel, start, stop)
            misses.append(z - mean)
            padded = np.pad((z - mean) / spread, WIDTHS[-1])
            shows.append(model.residual_marks(j, channel, padded).max() > 1)
        earlier = self.signals[j, max(start - BEFORE * WIDTHS[-1], 0) : start]
        earlier = earlier[~np.isnan(earlier)][-BEFORE:]
        misses.append(z - (np.median(earlier) if len(earlier) else 0))
        dwell, level = float(self.dwells[j, start:stop].max()), -1
        baseline: int | None = [*shows, True].index(True)
        if model.signals.columns[j].levels is not None:
            marks = np.where(np.isnan(z), -1, self.marks(start, stop)[j])
            baseline, level = None, int(np.nan_to_num(z[marks.argmax()], nan=-1))
        elif dwell > 1 and model.signals.measured[j]:
            # A sensor that stops where it was misses by whatever happens next.
            leapt = len(earlier) and (np.abs(misses[-1]) > BEFORE * model.spreads[2, j]).any()
            baseline = baseline if leapt and baseline != GIVEN_PAST else None
        known = z[~np.isnan(z)]
        is_still = dwell > 1 or (len(known) > 1 and bool((known == known[0]).all()))
        peak = min(max(float(self.moves[j, start:stop].max()), dwell), TRACE_CLIP)
        trace = Trace(j, _envelopes(np.array(misses)), peak, min(dwell, peak), level)
        return Sighting(trace, baseline, stop - start, is_still)


def _envelopes(misses: Floats) -> Floats:
    """A gap is as the reading before it. Slots beyond the stretch count as no miss, so that the
    wide spans tell how long it lasted."""
    known = np.where(np.isnan(misses), 0, np.arange(misses.shape[1]))
    misses = np.take_along_axis(misses, np.maximum.accumulate(known, axis=1), axis=1)
    held = np.nan_to_num(misses).clip(-TRACE_CLIP, TRACE_CLIP)
    sums = np.cumsum(np.pad(held, ((0, 0), (SPANS[-1], SPANS[-1]))), axis=1)
    means = [(sums[:, span:] - sums[:, :-span]) / span for span in SPANS]
    return np.array([[it.max(axis=1), -it.min(axis=1)] for it in means]).T.clip(min=0)
