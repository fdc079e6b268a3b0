"""A sample of a long table's rows on which a costly regression can find its form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.model.curves.features import Features

SAMPLED_ROWS = 2000
FEWEST_THINNED_ROWS = 3000  # below these, thinning saves too little


@dataclass(frozen=True)
class Thinning:
    """Rows, with weights that undo their unequal chances and have a mean of one."""

    rows: Ints | slice
    weights: Floats | float

    @classmethod
    def of(cls, parents: Sequence[Features], usable: Mask) -> Thinning:
        """Rare levels and far values decide whole curves, so they are taken more often."""
        if usable.sum() < FEWEST_THINNED_ROWS or not parents:
            return EVERY_ROW
        leverages = usable * (0.5 + np.mean([parent.leverages for parent in parents], axis=0))
        chances = np.minimum(leverages * (SAMPLED_ROWS / leverages.sum()), 1.0)
        rows = np.flatnonzero(np.diff(np.floor(chances.cumsum()), prepend=0.0))
        return cls(rows, 1 / chances[rows] / np.mean(1 / chances[rows]))


EVERY_ROW = Thinning(slice(None), 1.0)
