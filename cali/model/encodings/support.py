"""Columns that mix point masses with a continuous part."""

from dataclasses import dataclass, field

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.encodings.warp import Warp


@dataclass(frozen=True)
class Support:
    """Where a column's values lie: on atoms, and otherwise along the coordinate `warp(z)`."""

    atoms: Floats = field(default_factory=lambda: np.zeros(0))
    continuous: bool = True
    warp: Warp = field(default_factory=Warp)

    def classes(self, z: Floats) -> Ints:
        """The position of each value among the atoms; their number for any other value."""
        position = np.searchsorted(self.atoms, z)
        return np.where(np.append(self.atoms, np.nan)[position] == z, position, len(self.atoms))

    def log_density(self, z: Floats, shares: Floats, density: Floats) -> Floats:
        """Join class probabilities (rows × classes) with the density of y off the atoms."""
        classes = self.classes(z)
        within = np.where(classes == len(self.atoms), density * self.warp.slope(z), 1.0)
        return np.asarray(np.log(shares[np.arange(len(z)), classes] * within + 1e-300))

    def quantile(self, levels: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """The atom that each level picks (NaN for none), and the level within the rest."""
        below = np.cumsum(shares[:, :-1], axis=1)
        atom = np.append(self.atoms, np.nan)[(levels[:, None] > below).sum(axis=1)]
        return atom, np.clip(1 - (1 - levels) / (shares[:, -1] + 1e-300), 0, 1)
