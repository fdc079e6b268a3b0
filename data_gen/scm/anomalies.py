"""How often anomalies strike, which values they take, and what they do to a row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data_gen.dataset import LabelledDataset
from data_gen.scm.model import SCM


def cell_rate(contamination: float, n_columns: int) -> float:
    """The rate of each kind in a cell at which this share of rows has at least one anomaly."""
    return float(1 - (1 - contamination) ** (1 / (2 * n_columns)))


@dataclass(frozen=True)
class AnomalyLaw:
    """Each kind strikes each cell independently, with a draw from the shifted clean marginal.

    Attributes
    ----------
    rate : float
        The probability of each kind in a cell.
    shifts : Series, columns
        The size of the shift, in the units of the column.
    two_sided : bool
        Whether half of the shifts go downward.
    """

    rate: float
    shifts: pd.Series
    two_sided: bool

    def draw_values(self, scm: SCM, n_rows: int, rng: np.random.Generator) -> pd.DataFrame:
        """An anomalous value for every cell, independent of all others."""
        fresh = scm.sample(n_rows, rng)
        marginals = rng.permuted(fresh.to_numpy(), axis=0)
        signs = rng.choice([-1, 1], fresh.shape)  # drawn either way, to keep later draws the same
        shifts = self.shifts[fresh.columns].to_numpy() * (signs if self.two_sided else 1)
        return pd.DataFrame(marginals + shifts, columns=fresh.columns)

    def inject(self, scm: SCM, noise: pd.DataFrame, rng: np.random.Generator) -> LabelledDataset:
        """Run the SCM on `noise`: mechanistic anomalies reach descendants, errors do not."""
        mechanistic, measurement = rng.random((2, *noise.shape)) < self.rate
        forced = self.draw_values(scm, len(noise), rng).where(mechanistic)
        true_values = scm.propagate(noise, forced)
        return LabelledDataset(
            frame=true_values.mask(measurement, self.draw_values(scm, len(noise), rng)),
            graph=scm.graph,
            measurement=measurement,
            mechanistic=mechanistic,
            true_values=true_values,
            rates=pd.DataFrame({"measurement": self.rate, "mechanistic": self.rate}, noise.columns),
        )
