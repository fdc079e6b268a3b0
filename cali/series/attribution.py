"""Dividing the unusual stretches of a log among its columns.

It is the paper's question, asked of a stretch: without this column, is all the rest normal?
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from heapq import heappop, heappush

import numpy as np

from cali.arrays import Floats
from cali.inference.kinds import MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.evidence import Evidence, Fault
from cali.series.extents import held_extent, overreach, trimmed_extent
from cali.series.kernels.scan import WARNING_LIMIT, WIDTHS
from cali.series.kinds import ONSET, Trial, Weight, near, strongest, weigh, within_bounds
from cali.series.model import ALONE, DWELL, RELATED
from cali.series.reference_faults import GROSS_MARK
from cali.series.stretches import stretches

LEFT_OVER = 1 / 4  # the share of a stretch in which the rest may stay unusual


class Attribution:
    """`blamed` has the marks, columns × slots, with which each fault is charged.

    Stretches of fewer than `shortest` slots, and those that end before slot `reaching`, are left.
    """

    def __init__(self, evidence: Evidence, shortest: int = 1, reaching: int = 0) -> None:
        self.evidence, self.model, self.marks = evidence, evidence.model, evidence.marks
        self._shortest, self._reaching = shortest, reaching
        self.blamed: np.ndarray = np.zeros(self.marks.shape[1:], np.float32)
        self._weights: list[tuple[Trial, Weight]] = []

    def faults(self) -> list[Fault]:
        peaks = self.marks.max(axis=(0, 2), initial=0)
        columns, n_slots = np.flatnonzero(peaks > 1).tolist(), self.evidence.n_slots
        spikes = [(j, *span) for j in columns for span in self._spikes(j)]
        lone = [fault for spike in spikes if (fault := self._lone(*spike))]
        # The worst goes first. What it accounts for shrinks the others, which then queue anew.
        queue = sorted(it for j in columns for it in self._suspects(j, 0, n_slots))
        while queue:
            suspect = heappop(queue)[1:]
            now = self._suspects(*suspect)
            if 2 * sum(stop - start for *_, start, stop in now) < suspect[2] - suspect[1]:
                for it in now:
                    heappush(queue, it)
            elif fault := self._lone(*suspect):
                lone.append(fault)
        left = self._stretches(self.marks.max(axis=(0, 1)))
        return lone + [fault for start, stop in left for fault in self._upsets(start, stop)]

    def within_lasting_changes(self) -> Iterator[Fault]:
        """From marks against the recent level. The reference no longer tells their kind."""
        for start, stop in self._stretches(self.marks.max(axis=(0, 1))):
            peaks = self.marks[:, :, start:stop].max(axis=0)
            j = int(_excess(peaks).sum(axis=1).argmax())
            trial = Trial.of(self.evidence, j, start, stop)
            fault = self._fault(trial, peaks.max(axis=0), (), False)
            if not self.model.trusted[j]:
                fault = replace(fault, kind=UNDETERMINED, chances=(sum(fault.chances) / 2,) * 2)
            yield fault

    def _stretches(self, marks: Floats, low: int = 0) -> list[tuple[int, int]]:
        """The `marks` begin at slot `low`."""
        found = ((low + a, low + b) for a, b in stretches(marks))
        return [(a, b) for a, b in found if b - a >= self._shortest and b > self._reaching]

    def _suspects(self, j: int, low: int, high: int) -> list[tuple[float, int, int, int]]:
        """A column's stretches between these slots, each after its negated weight."""
        marks = self.marks[:, j, low:high].max(axis=0)
        return [
            (-float(_excess(marks[a - low : b - low]).sum()), j, a, b)
            for a, b in self._stretches(marks, low)
        ]

    def _spikes(self, j: int) -> Iterator[tuple[int, int]]:
        """Wild readings within a longer stretch, which would join them to the sound ones."""
        marks, z = self.marks[ALONE, j], self.evidence.recorded[j]
        if (
            self._shortest > 1
            or marks.max() <= GROSS_MARK / 2
            or not self.model.signals.measured[j]
        ):
            return
        for start, stop in self._stretches(self.marks[:, j].max(axis=0)):
            slots = max(start - 2, 0) + np.flatnonzero(~np.isnan(z[max(start - 2, 0) : stop + 2]))
            if len(slots) > 2 * ONSET:
                x = z[slots]
                beyond = np.abs(
                    x[1:-1] - np.clip(x[1:-1], np.fmin(x[:-2], x[2:]), np.fmax(x[:-2], x[2:]))
                )
                wild = slots[1:-1][beyond > GROSS_MARK * np.median(np.abs(np.diff(x)))]
                yield from (
                    (t, t + 1)
                    for t in wild[marks[wild] > GROSS_MARK / 2].tolist()
                    if t >= self._reaching
                )

    def _lone(self, j: int, start: int, stop: int) -> Fault | None:
        """The fault of one column, if that leaves its neighbours normal."""
        uses, marks = self.model.uses, self.marks[:, :, start:stop]
        if marks[:, j].max() <= 1:
            return None
        # A column that wanders shows its fault only in those that use it.
        upset = 2 * (marks[RELATED] > 1).mean(axis=1) > 1
        shared = np.flatnonzero(uses[:, j] & ((uses & upset).sum(axis=1) > 1) & ~upset)
        for k in (j, *shared.tolist()):
            frozen = bool(self.model.signals.measured[k] and 2 * (marks[DWELL, k] > 1).mean() > 1)
            by_themselves = marks[ALONE::DWELL, near(self.evidence, k)] > 1
            if np.isnan(self.evidence.signals[k, start:stop]).all():
                continue
            others = marks[ALONE, near(self.evidence, k)].max(initial=1)
            evident = frozen or (
                stop - start <= ONSET and marks[ALONE, k].max() > GROSS_MARK * others
            )
            if evident or by_themselves.any(axis=(0, 1)).mean() <= LEFT_OVER:
                trial = Trial.of(self.evidence, k, start, stop)
                if evident or (trial.left > 1).mean() <= LEFT_OVER:
                    trial = trial if evident else self._likelier(trial)
                    return self._accepted(trial, marks[:, j].max(axis=0), frozen)
        return None

    def _weighed(self, trial: Trial) -> Weight:
        """Once for each trial, which is dropped before the evidence changes."""
        for earlier, weight in self._weights:
            if earlier is trial:
                return weight
        self._weights = [*self._weights[-1:], (trial, weigh(self.evidence, trial))]
        return self._weights[-1][1]

    def _likelier(self, trial: Trial) -> Trial:
        """Two columns that predict each other both stand out. The other may be the faulty one."""
        evidence, start, stop = self.evidence, trial.start, trial.stop
        witnesses = strongest(trial.users, trial.gains(evidence))
        if not witnesses or np.isnan(evidence.signals[witnesses[0], start:stop]).all():
            return trial
        _, (sensor, _), _ = self._weighed(trial)
        if 2 * sensor >= 1:
            return trial
        rival = Trial.of(evidence, witnesses[0], start, stop)
        is_lone = (rival.left > 1).mean() <= LEFT_OVER
        return rival if is_lone and self._weighed(rival)[0] == MEASUREMENT else trial

    def _accepted(self, trial: Trial, marks: Floats, frozen: bool) -> Fault:
        evidence, j = self.evidence, trial.j
        start, stop = held_extent(evidence, trial) if frozen else trimmed_extent(evidence, trial)
        weighed = trial
        if (start, stop) != (trial.start, trial.stop):
            weighed = Trial.of(evidence, j, start, stop)
        witnesses = strongest(weighed.users, weighed.gains(evidence))
        fault = self._fault(
            weighed, marks[start - trial.start : stop - trial.start], witnesses, frozen
        )
        high = trial.low + trial.after.shape[1]
        if fault.kind != MEASUREMENT:
            self._absorb_reactions(j, start, stop)
        self.marks[RELATED, trial.users, trial.low : high] = trial.after
        with evidence.trying(j, trial.start, trial.stop, np.nan):
            for layer in (ALONE, RELATED):  # its return is no further jump
                again = evidence.rescanned(np.array([j]), layer, trial.low, high)[0]
                self.marks[layer, j, trial.low : high] = again
        self.marks[:, j, trial.start : trial.stop] = 0
        evidence.set_aside(j, start, stop)
        return fault

    def _absorb_reactions(self, j: int, start: int, stop: int) -> None:
        """A column that is unusual only by itself, and not given the others, merely follows."""
        span = slice(start, stop + WIDTHS[2])
        alone, related = self.marks[ALONE, :, span], self.marks[RELATED, :, span]
        follows = self.model.reaches[j] & self.model.uses.any(axis=0)
        follows[j] = False
        np.minimum(alone, WARNING_LIMIT, out=alone, where=follows[:, None] & (related <= 1))

    def _upsets(self, start: int, stop: int) -> Iterator[Fault]:
        """One source for each part of the graph that is upset. All that it reaches is reaction."""
        reaches, marks = self.model.reaches, self.marks[:, :, start:stop]
        peaks = marks.max(axis=0)
        n_unusual = (peaks > 1).sum(axis=1)
        upset = n_unusual > 0
        # The source surprises the model that knows its causes, and does so first.
        early = 1 / (1 + np.arange(stop - start) / WIDTHS[2]) + 1 / WIDTHS[3]
        surprise = _excess(marks[RELATED:].max(axis=0)) @ early
        oddness = _excess(peaks) @ early
        while upset.any():
            j = int(np.where(upset, surprise + oddness / 10, -1).argmax())
            # A large change surprises its effects too, whose curves were not fitted so far out.
            above = upset & reaches[:, j] & ~reaches[j]
            above &= (4 * surprise > surprise[j]) & (2 * n_unusual >= n_unusual[j])
            if above.any():
                j = int(np.where(above, reaches.sum(axis=1), -1).argmax())
            part = upset & (reaches[j] | reaches[:, j])
            upset &= ~part
            together = peaks[part].max(axis=0)
            followers = np.flatnonzero(part & reaches[j] & (np.arange(len(part)) != j))
            for first, last in stretches(together):
                first += overreach(together[first:last])
                trial = Trial.of(self.evidence, j, start + first, start + last)
                moved = strongest(followers, (peaks[followers, first:last] > 1).sum(axis=1))
                yield self._fault(trial, together[first:last], moved, False)

    def _fault(
        self, trial: Trial, marks: Floats, witnesses: tuple[int, ...], frozen: bool
    ) -> Fault:
        j, start, stop = trial.j, trial.start, trial.stop
        kind, chances, features = within_bounds(self.evidence, trial, self._weighed(trial), frozen)
        if kind == MECHANISTIC and not witnesses:
            witnesses = strongest(trial.users, np.ones(len(trial.users)))
        self.blamed[j, start:stop] = marks
        strength = float(np.sort(marks)[3 * len(marks) // 4])
        is_open = stop == self.evidence.n_slots
        return Fault(j, start, stop, kind, chances, strength, witnesses, frozen, is_open, features)


def _excess(marks: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(marks / WARNING_LIMIT, 1)), float)
