"""The shapes of faults that last."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

SENSOR_SHAPES = ("spike", "offset", "drift", "frozen", "noise")
PROCESS_SHAPES = ("step", "ramp", "variance")


@dataclass(frozen=True)
class Fault:
    """A fault of one column in rows `start` to `stop` - 1. `size` is signed, and has no unit."""

    column: str
    shape: str
    start: int
    stop: int
    size: float

    @property
    def rows(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def in_sensor(self) -> bool:
        return self.shape in SENSOR_SHAPES

    def moved(self, n_rows: int) -> "Fault":
        return replace(self, start=self.start + n_rows, stop=self.stop + n_rows)

    def profile(self, rng: np.random.Generator) -> Signal:
        """What it adds to each of its rows."""
        length = self.stop - self.start
        if self.shape in ("drift", "ramp"):
            return self.size * np.arange(1, length + 1) / length
        if self.shape in ("noise", "variance"):
            return self.size * rng.normal(size=length)
        return np.full(length, self.size)

    def misread(self, true: Signal, unit: float, rng: np.random.Generator) -> Signal:
        """What the sensor shows in the fault's rows, given the whole true column."""
        if self.shape == "frozen":
            return np.full(self.stop - self.start, true[max(self.start - 1, 0)])
        return true[self.rows] + unit * self.profile(rng)
