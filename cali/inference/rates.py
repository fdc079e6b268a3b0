"""How often each kind of anomaly strikes each column."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from cali.arrays import Floats, Mask

START_RATE = 0.003
LOWEST_RATE = 2e-4  # a model fitted on clean rows must still recognise an anomaly in new ones
HIGHEST_RATE = 0.3
GAMMA_SHAPES = np.geomspace(0.5, 200, 12)  # gamma shapes: from "columns differ" to "all alike"
EVEN_SPLIT_CELLS = 10.0


@dataclass(frozen=True)
class Rates:
    """Probabilities by column. A sink has only its joint rate, kept as the mechanistic one."""

    measurement: Floats
    mechanistic: Floats

    @classmethod
    def even(cls, sinks: Mask, rate: float = START_RATE) -> Rates:
        return cls(np.where(sinks, 0.0, rate), np.where(sinks, 1 - (1 - rate) ** 2, rate))

    @classmethod
    def of_table(cls, table: Floats, sinks: Mask) -> Rates:
        """From columns × (measurement, mechanistic, undetermined), as `rates_` shows them."""
        b, a, joint = table.T
        return cls((b + joint / 2) * ~sinks, np.where(sinks, a + b + joint, a + joint / 2))

    def overruled(self, known: Floats, sinks: Mask) -> Rates:
        """With the known rates (kinds × columns, NaN where there is none) in place of these."""
        each = 1 - np.sqrt(1 - self.mechanistic)
        learned = np.where(sinks, each, [self.measurement, self.mechanistic])
        # What is found in a sink without errors is all mechanistic.
        learned[1] = np.where(known[0] == 0, self.mechanistic, learned[1])
        b, a = np.where(np.isnan(known), learned, known)
        joint = np.where(np.isnan(known).all(axis=0), self.mechanistic, a + b - a * b)
        return Rates(np.where(sinks, 0.0, b), np.where(sinks, joint, a))

    @classmethod
    def from_counts(cls, counts: Floats, n_observed: Floats, sinks: Mask) -> Rates:
        """From expected counts (kinds × columns), shrunk to the mean as far as columns agree."""
        mean = (counts.sum() + 0.5) / (n_observed.sum() + 1)
        kinds = counts[:, ~sinks].sum(axis=1) + EVEN_SPLIT_CELLS
        split = kinds[0] / kinds.sum()
        prior = mean * np.array([np.where(sinks, 0, split), np.where(sinks, 1, 1 - split)])
        expected, used = prior * n_observed, prior * n_observed > 0

        # The likeliest shape under a negative binomial: Poisson counts with gamma rates.
        shape, k, m = GAMMA_SHAPES[:, None], counts[used], expected[used]
        evidence = gammaln(k + shape) - gammaln(shape) - shape * np.log1p(m / shape)
        likeness = GAMMA_SHAPES[(evidence - k * np.log(m + shape)).sum(axis=1).argmax()]
        rates = prior * (counts + likeness) / (expected + likeness)
        rates = np.clip(rates, LOWEST_RATE, HIGHEST_RATE)
        return cls(rates[0] * ~sinks, rates[1])
