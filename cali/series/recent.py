"""What is remembered of a live series, and the marks of its new rows from earlier rows alone."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cali.arrays import Floats, Ints
from cali.series.axis import LONGEST_GAP, Clock, Track
from cali.series.dwell import combinations
from cali.series.kernels.scan import BLANKET
from cali.series.kernels.trailing import (
    EARLIER,
    N_TRAILING_LINES,
    Scratch,
    count_runs,
    estimate_trailing,
    hold_marks,
    mark_trailing,
)
from cali.series.mixtures import workspace
from cali.series.model import DWELL, RELATED, LogModel
from cali.series.signals import HAS_ROW, RISES_PER_RESTART

MEMORY = 192  # slots: three of the widest windows


@dataclass(frozen=True)
class Recent:
    """The last slots of a series. Arrays by slot grow with a batch, and are then cut back.

    Attributes
    ----------
    signals, sound : signals × slots
        As recorded, and without the readings that were set aside.
    marks : slots × layers × columns
        Each as it was while its slot was the last.
    residuals, runs, paces, restlessness
        What the kernels `mark_trailing`, `count_runs`, `hold_marks` and `smooth` carry on.
    totals : counters × 4
        The last two readings of each, the one before a recent fall, and the readings since.
    clock : (float, float)
        The time of the last row, and the number of slots so far.
    """

    signals: Floats
    sound: Floats
    marks: Floats
    residuals: Floats
    runs: Floats
    paces: Floats
    restlessness: Floats
    totals: Floats
    clock: Floats

    def last(self, n_slots: int) -> Recent:
        signals, sound = (it[:, -n_slots:].copy() for it in (self.signals, self.sound))
        return replace(self, signals=signals, sound=sound, marks=self.marks[-n_slots:].copy())


@dataclass(frozen=True)
class Marker:
    """A model's marks and estimates, slot by slot."""

    model: LogModel
    clock: Clock

    @cached_property
    def length(self) -> int:
        """The slots to remember."""
        return MEMORY + self.model.reach_back

    @cached_property
    def blank(self) -> Recent:
        layout, n_columns = self.model.signals, self.model.n_columns
        signals = np.full((len(layout.owners), self.length), np.nan)
        residuals: np.ndarray = np.ones((BLANKET * n_columns, 2, EARLIER), np.float32)
        residuals[:, 0] = np.nan  # no window is marked before it is full
        return Recent(
            signals,
            signals.copy(),
            np.zeros((self.length, 3, n_columns), np.float32),
            residuals,
            np.zeros((n_columns + len(self._followers), 3)),
            np.zeros((n_columns, 2)),
            np.zeros(n_columns),
            np.full((len(layout.counters), 4), np.nan),
            np.zeros(2),
        )

    def extended(self, past: Recent, values: Floats, track: Track) -> tuple[Recent, Ints]:
        """With these rows after the remembered slots, and their slots among the new ones."""
        last, n_before = past.clock.tolist()
        if n_before:
            slots = self.clock.slots(np.concatenate([[last], track.seconds]))[1:] - 1
        else:
            slots = self.clock.slots(track.seconds)
        new, totals = self.model.signals.lay_out(values, track, slots), past.totals.copy()
        for (j, unit), its in zip(self.model.signals.counters.items(), totals, strict=True):
            new[j, slots] = (
                trailing_increments(values[:, j], np.diff(slots, prepend=-1) > 1, its) / unit
            )
        recent = Recent(
            np.concatenate([past.signals, new], axis=1),
            np.concatenate([past.sound, new], axis=1),
            np.concatenate([past.marks, np.zeros((new.shape[1], *past.marks.shape[1:]), "f4")]),
            past.residuals.copy(),
            past.runs.copy(),
            past.paces.copy(),
            past.restlessness.copy(),
            totals,
            np.array([track.seconds[-1], n_before + new.shape[1]]),
        )
        self._mark_dwells(new, recent.runs, recent.marks[self.length :])
        room, signals = self._scratch(new.shape[1]), recent.signals
        mark_trailing(
            self.model.predictors, signals, self.length, room, recent.residuals, recent.marks
        )
        hold_marks(signals, self.length, recent.paces, recent.marks)
        return recent, slots

    def estimates(self, sound: Floats, start: int, stop: int) -> Floats:
        """(Estimate, standard deviation in gaps) × columns × slots."""
        model, room = self.model, self._scratch(stop - start)
        one, out = np.empty((len(room.x), 1)), np.empty((2, model.n_columns, stop - start))
        estimate_trailing(model.predictors, model.memories, sound, start, MEMORY, room, one, out)
        return out

    def _scratch(self, n_slots: int) -> Scratch:
        n_components, n_terms = self.model.largest
        return Scratch(
            np.empty((n_terms, n_slots)),
            workspace(n_components, n_terms),
            np.empty((n_components, (n_terms + 2) ** 2)),
            np.empty((N_TRAILING_LINES, EARLIER + n_slots)),
            np.empty(n_slots, np.int64),
        )

    @cached_property
    def _followers(self) -> list[int]:
        return [j for j, dwell in enumerate(self.model.dwells) if dwell.parents]

    @cached_property
    def _states(self) -> list[tuple[int, list[int], Floats]]:
        """Each line of `runs` that is no sensor's, with its columns and its limits."""
        dwells, states = self.model.dwells, np.flatnonzero(~self.model.signals.measured).tolist()
        return [(j, [j], dwells[j].limits) for j in states] + [
            (line, [j, *dwells[j].parents], dwells[j].joint)
            for line, j in enumerate(self._followers, len(dwells))
        ]

    @cached_property
    def _sensors(self) -> tuple[Floats, Floats]:
        """By column, the limit, and the resting values, of which the last is repeated to fill."""
        rests = [it.resting if len(it.resting) else np.zeros(1) for it in self.model.dwells]
        most = max(map(len, rests))
        resting = np.array([it[np.minimum(np.arange(most), len(it) - 1)] for it in rests])
        return np.array([it.limits[0] for it in self.model.dwells]), resting

    def _mark_dwells(self, signals: Floats, runs: Floats, marks: Floats) -> None:
        """As `Dwell` marks the last reading of a log."""
        layout, n_columns = self.model.signals, self.model.n_columns
        values, lengths, found = np.zeros((3, len(runs), signals.shape[1]))
        values[:n_columns] = signals[:n_columns]
        for line, columns, _ in self._states:
            values[line] = combinations(layout, signals, columns)
        count_runs(values, signals[HAS_ROW], LONGEST_GAP, runs, lengths)
        j, slots = np.nonzero(lengths[:n_columns] > 1)
        z, (limits, resting) = values[j, slots], self._sensors
        rests = (
            (z <= resting[j, 0]) | (z >= resting[j, -1]) | (z[:, None] == resting[j]).any(axis=1)
        )
        found[j, slots] = lengths[j, slots] / np.where(rests, np.inf, limits[j])
        for line, _, limits in self._states:
            found[line] = lengths[line] / limits[np.fmax(values[line], 0).astype(np.int64)]
        found = np.sqrt(found.T)
        marks[:, DWELL], marks[:, RELATED, self._followers] = np.split(found, [n_columns], axis=1)


def trailing_increments(totals: Floats, after_gap: np.ndarray, carried: Floats) -> Floats:
    """As `increments` gives each while it is the last: NaN at a fall, and where that is undone."""
    earlier, last, fallen_from, since = carried.tolist()
    found = []
    for total, is_after_gap in zip(totals.tolist(), after_gap.tolist(), strict=True):
        last = np.nan if is_after_gap else last
        rise = total - last
        if total == total:
            since += 1
            if rise < 0:
                rise = np.nan
                if not (since < RISES_PER_RESTART or total >= earlier):  # or it ends a spike
                    fallen_from, since = last, 1
            elif since < RISES_PER_RESTART and total >= fallen_from:
                leaps_back = 2 * (last - fallen_from) < total - fallen_from
                rise, since = np.nan if leaps_back else rise, np.nan
            earlier, last = last, total
        found.append(rise)
    carried[:] = earlier, last, fallen_from, since
    return np.array(found)
