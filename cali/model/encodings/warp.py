"""A logarithm for skewed columns that needs no positive values and ignores units and offsets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats
from cali.model.robust import median, quantiles, robust_scale

LEAST_SKEW = 1.4  # one side of the median must be this many times as long as the other


@dataclass(frozen=True)
class Warp:
    """y = (asinh((z - origin) / width) - centre) / scale; without a width, y = z."""

    origin: float = 0.0
    width: float = 0.0
    centre: float = 0.0
    scale: float = 1.0

    @classmethod
    def symmetrising(cls, values: Floats, resolution: float, softness: float = 1.5) -> Warp:
        """The warp under which the deciles lie evenly about the median; none if they do now.

        Within `softness` times the short side's last decile of the origin it is nearly linear,
        since a logarithm would make outliers of ordinary values near zero.
        """
        low, middle, high = quantiles(values, [0.1, 0.5, 0.9])
        short, long = sorted([middle - low, high - middle])
        if long <= LEAST_SKEW * short or short <= resolution:
            return cls()
        # The origin of the shifted lognormal that has these three quantiles.
        origin = (low * high - middle**2) / (low + high - 2 * middle)
        width = softness * min(abs(low - origin), abs(high - origin)) + resolution
        logs = np.arcsinh((values - origin) / width)
        return cls(float(origin), float(width), median(logs), robust_scale(logs))

    def __call__(self, z: Floats) -> Floats:
        if not self.width:
            return z
        return np.asarray((np.arcsinh((z - self.origin) / self.width) - self.centre) / self.scale)

    def inverse(self, y: Floats) -> Floats:
        if not self.width:
            return y
        logs = np.clip(self.centre + self.scale * y, -40, 40)
        return np.asarray(self.origin + self.width * np.sinh(logs))

    def slope(self, z: Floats) -> Floats:
        if not self.width:
            return np.ones_like(z)
        return np.asarray(1 / (self.scale * np.hypot(z - self.origin, self.width)))
