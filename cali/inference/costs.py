"""The sparsity cost: what the Bernoulli prior charges for one more anomaly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Mask


def assignment_cost(n_flagged: int, n_rows: int) -> float:
    """Nats it costs to flag one more cell of a column; falls as anomalies there prove common."""
    return math.log(max(n_rows - n_flagged, 1) / (n_flagged + 1))


@dataclass(frozen=True)
class Costs:
    """Nats for flagging a cell of each column. A sink's one indicator is the mechanistic one."""

    measurement: Floats
    mechanistic: Floats

    def of(self, measurement: Mask, mechanistic: Mask) -> float:
        """The cost of one row's anomalies."""
        return float(self.measurement @ measurement + self.mechanistic @ mechanistic)

    @classmethod
    def from_rates(cls, measurement: Floats, mechanistic: Floats) -> Costs:
        # A rate of zero is kept just possible, so that every score is finite.
        rates = np.clip([measurement, mechanistic], 1e-300, 1 - 1e-12)
        return cls(*(np.log1p(-rates) - np.log(rates)))
