"""Distributions of the additive noise."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


class Noise(Protocol):
    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]: ...


@dataclass(frozen=True)
class Gaussian:
    """Centred normal noise with standard deviation `scale`."""

    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return rng.normal(0.0, self.scale, n_rows)
