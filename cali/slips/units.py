"""A group of cells that were recorded in another unit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from cali.arrays import Floats
from cali.slips.prediction import Prediction

FEWEST_UNIT_CELLS = 4
LEAST_EVIDENCE = 7.0  # nats, without the cell that speaks most for it
GROUP_SHARE = 0.5  # of a column's anomalies, for weighing the evidence
SHIFT_COST = 3.0  # nats: the shifts that are tried come from the cells, and pay for no search
MOST_TRIED = 50
SAME_FACTOR = (
    0.2  # log factors this close are one; so near to none, a mere misfit would pass for a unit
)
FREE_FACTORS = np.exp(np.linspace(-5.5, 5.5, 80))
# One of the second unit is (the first × factor + offset).
CONVERSIONS = (
    ("°C", "°F", 1.8, 32.0),
    ("°C", "kelvin", 1.0, 273.15),
    ("inches", "centimetres", 2.54, 0.0),
    ("inches", "millimetres", 25.4, 0.0),
    ("feet", "inches", 12.0, 0.0),
    ("metres", "feet", 1 / 0.3048, 0.0),
    ("miles", "kilometres", 1.609344, 0.0),
    ("m/s", "km/h", 3.6, 0.0),
    ("kilograms", "pounds", 1 / 0.45359237, 0.0),
    ("ounces", "grams", 28.349523125, 0.0),
    ("gallons", "litres", 3.785411784, 0.0),
    ("bar", "psi", 14.5037738, 0.0),
    ("kcal", "kJ", 4.184, 0.0),
    ("hours", "minutes", 60.0, 0.0),
    ("days", "hours", 24.0, 0.0),
    ("weeks", "days", 7.0, 0.0),
)


@dataclass(frozen=True)
class Unit:
    """recorded = true × factor + offset.

    `known` is the chance that this is a conversion between units. Any other factor may as well be
    a real change, such as a double tariff, so it does not settle the kind.
    """

    factor: float
    offset: float
    known: float

    def undone(self, recorded: Floats) -> Floats:
        return (recorded - self.offset) / self.factor

    @property
    def words(self) -> str:
        if self.offset:
            recorded, true = _NAMES[
                int(np.abs(_KNOWN - [self.factor, self.offset]).sum(1).argmin())
            ]
            return f"another unit ({recorded} for {true})"
        return f"another unit (× {self.factor:.4g})"


_KNOWN = np.array([it for *_, a, b in CONVERSIONS for it in ((a, b), (1 / a, -b / a))])
_NAMES = [names for a, b, *_ in CONVERSIONS for names in ((b, a), (a, b))]


def find_unit(prediction: Prediction, chances: Floats, explained: Floats) -> Unit | None:
    """From the `chances` that the cells are errors, and the odds that other slips explain them."""
    if chances.sum() < FEWEST_UNIT_CELLS:
        return None

    def fits(factors: Floats, offsets: Floats) -> Floats:
        return prediction.ratios((prediction.recorded[:, None] - offsets) / factors, factors)

    def evidence(ratios: Floats) -> Floats:
        ratios = GROUP_SHARE * (ratios / (1 + explained[:, None]) - 1)
        logs = np.log1p(chances[:, None] * ratios)
        return np.asarray(logs.sum(axis=0) - logs.max(axis=0))

    with np.errstate(divide="ignore", invalid="ignore"):
        own = prediction.recorded / prediction.quantiles[1]
    own = own[(own > FREE_FACTORS[0]) & (own < FREE_FACTORS[-1]) & (chances > 0.5)][:MOST_TRIED]
    logs = np.log(np.union1d(FREE_FACTORS, own))
    widths, far = np.gradient(logs) / np.ptp(logs), np.abs(logs) > SAME_FACTOR
    logs = logs[far]
    # Each factor stands for those nearest to it, and all of them weigh as much as the known ones.
    free = evidence(fits(np.exp(logs), 0 * logs)) + np.log(widths[far] + 1e-300)
    known = evidence(fits(*_KNOWN.T)) - np.log(len(_KNOWN))
    total = np.logaddexp.reduce(np.r_[known, free])
    if total < LEAST_EVIDENCE:
        return None
    # Values that are off by the same amount, one way or both, would fit some factor too.
    shifts = (prediction.recorded - prediction.quantiles[1])[chances > 0.5][:MOST_TRIED]
    up, down = (fits(np.ones(len(shifts)), side * shifts) for side in (1, -1))
    shifted = evidence(np.hstack([up, (up + down) / 2])) - np.log(2 * len(shifts) + 1)
    if np.logaddexp.reduce(shifted, initial=-np.inf) > total + SHIFT_COST:
        return None
    shares = softmax(np.r_[known, free])
    best, rest = int(known.argmax()), shares[len(known) :]
    if shares[best] >= 0.5:
        return Unit(float(_KNOWN[best, 0]), float(_KNOWN[best, 1]), float(shares[best]))
    near = np.abs(logs - logs[free.argmax()]) < SAME_FACTOR
    factor = np.exp(np.average(logs[near], weights=rest[near] + 1e-300))
    return Unit(float(f"{factor:.4g}"), 0.0, 0.0)
