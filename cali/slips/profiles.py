"""What the rest of a row says about which of two levels it belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.model.robust import median, robust_scale

STRAY = 0.02  # the chance that a row's number is unlike its level's for another reason
FEWEST_PROFILE_ROWS, MOST_PROFILE_ROWS = 5, 2000
WITHIN_LEVEL_SPREAD = 0.5  # of a column's spread, left within the levels
PURE, DISAGREEMENT_ODDS = 0.9, 0.02


@dataclass(frozen=True)
class Profile:
    """The numeric column that tells a column's levels apart best: its median in each of them."""

    column: int
    centres: Floats
    spread: float

    @classmethod
    def best(cls, codes: Ints, n_levels: int, numbers: Floats) -> Profile | None:
        if numbers.shape[1] == 0:
            return None
        rows = np.flatnonzero(codes >= 0)[:: len(codes) // (10 * MOST_PROFILE_ROWS) + 1]
        table = pd.DataFrame(numbers[rows])
        centres = table.groupby(codes[rows]).median().reindex(range(n_levels)).to_numpy()
        within = (table - centres[codes[rows]]).abs().mean()
        left = (within / (table - table.median()).abs().mean()).fillna(1).to_numpy()
        # A number that the level settles outright may have been looked up from it.
        j = int(np.where(left > 0.01, left, 1).argmin())
        if not 0.01 < left[j] < WITHIN_LEVEL_SPREAD:
            return None
        return cls(j, np.nan_to_num(centres[:, j], nan=table[j].median()), 1.25 * float(within[j]))

    def ratio(self, numbers: Floats, level: int, other: int) -> float:
        """For one row's being of the level rather than of the other."""
        fits = _student(numbers[self.column], self.centres[[level, other]], self.spread)
        fits = fits * self.spread + STRAY**2
        return float(np.nan_to_num(fits[0] / fits[1], nan=1.0))


def same_level_ratio(rare: Ints, usual: Ints, numbers: Floats, words: Sequence[Ints]) -> float:
    """The likelihood ratio, at most 1, for the `rare` rows' being of the `usual` rows' level: by
    the other `words`, and by the number that lies farthest beyond that level's range."""
    usual, rare, least = usual[:MOST_PROFILE_ROWS], rare[:FEWEST_PROFILE_ROWS], 0.0
    for column in numbers.T:
        own, x = (its[~np.isnan(its)] for its in (column[usual], column[rare]))
        if len(own) >= FEWEST_PROFILE_ROWS and len(x):
            everyone = column[:: len(column) // MOST_PROFILE_ROWS + 1]
            everyone = np.r_[everyone[~np.isnan(everyone)], own[:1]]
            wide = robust_scale(everyone) or 1.0
            narrow = max(robust_scale(own), own.std() / 2, wide / 50)
            ratios = _student(x, median(own), narrow) / _student(x, median(everyone), wide)
            margin = np.ptp(own) * 3 / len(own)
            beyond = (x < own.min() - margin) | (x > own.max() + margin)
            least = min(least, float(np.log(STRAY + ratios[beyond]).sum()))
    agree = []
    for codes in words:
        levels, counts = np.unique(codes[usual], return_counts=True)
        level = levels[counts.argmax()]
        if len(usual) >= FEWEST_PROFILE_ROWS and counts.max() >= PURE * len(usual) and level >= 0:
            agree += (codes[rare] == level)[codes[rare] >= 0].tolist()
    return float(np.exp(least) * (DISAGREEMENT_ODDS if agree and np.mean(agree) < 0.5 else 1))


def _student(x: Floats, centre: Floats | float, spread: float) -> Floats:
    return np.asarray(
        0.375 / spread * (1 + np.square(((x - centre) / spread).clip(-1e30, 1e30)) / 4) ** -2.5
    )
