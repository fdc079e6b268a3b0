"""A column's usual course over the day and over the week."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints
from cali.inputs.dates import DAY
from cali.series.signals import DAY_PHASE, WEEK_PHASE

MOST_DAY_BINS, MOST_WEEKDAY_BINS = 288, 24
FEWEST_CYCLES = 2  # besides the one that is predicted


@dataclass(frozen=True)
class Profile:
    """`means` are by bin of the `phase` signal; `held_out` gives each slot that of other cycles."""

    phase: int
    means: Floats
    held_out: Floats


class Calendar:
    def __init__(self, signals: Floats, step: float) -> None:
        self._cycles: list[tuple[int, int, Ints, Ints, Ints]] = []
        per_day = max(round(DAY / step), 1) if step else 0
        counts = min(per_day, MOST_DAY_BINS), 7 * min(per_day, MOST_WEEKDAY_BINS)
        for phase, n_bins in zip((DAY_PHASE, WEEK_PHASE), counts, strict=True):
            slots = np.flatnonzero(~np.isnan(signals[phase]))
            if n_bins > 1 and len(slots):
                bins = np.minimum((signals[phase, slots] * n_bins).astype(np.int64), n_bins - 1)
                visits = np.cumsum(np.diff(bins, prepend=-1) != 0)
                self._cycles.append((phase % len(signals), n_bins, slots, bins, visits))

    def profiles(self, z: Floats) -> Iterator[Profile]:
        """Those that foretell a cycle that they have not seen."""
        for phase, n_bins, slots, bins, visits in self._cycles:
            known = ~np.isnan(z[slots])
            slots, bins, visits = slots[known], bins[known], visits[known]
            if len(slots) == 0 or len(np.unique(visits)) <= FEWEST_CYCLES * len(np.unique(bins)):
                continue
            y = z[slots] - (mean := z[slots].mean())
            sums, counts = np.bincount(bins, y, n_bins), np.bincount(bins, minlength=n_bins)
            others = np.maximum(counts[bins] - np.bincount(visits)[visits], 1)
            foretold = (sums[bins] - np.bincount(visits, y)[visits]) / others
            if 2 * foretold @ y > foretold @ foretold:
                held_out = np.full(len(z), np.nan)
                held_out[slots] = mean + foretold
                yield Profile(phase, mean + sums / np.maximum(counts, 1), held_out)
