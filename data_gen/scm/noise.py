"""Distributions of the additive noise. Each has mean 0 and standard deviation `scale`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

PROFILE_FLOOR = 0.25  # keeps some noise where the signal is at its mean


class Noise(Protocol):
    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]: ...


@dataclass(frozen=True)
class Gaussian:
    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return rng.normal(0.0, self.scale, n_rows)


@dataclass(frozen=True)
class Laplace:
    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return rng.laplace(0.0, self.scale / math.sqrt(2), n_rows)


@dataclass(frozen=True)
class Student:
    """Student's t with 3 degrees of freedom."""

    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return self.scale / math.sqrt(3) * rng.standard_t(3, n_rows)


@dataclass(frozen=True)
class Uniform:
    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return self.scale * math.sqrt(3) * rng.uniform(-1.0, 1.0, n_rows)


@dataclass(frozen=True)
class Skewed:
    """A gamma law of shape 2. Its long tail points up, as one-sided anomalies do."""

    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        return self.scale / math.sqrt(2) * (rng.standard_gamma(2.0, n_rows) - 2)


@dataclass(frozen=True)
class Lognormal:
    """The exponential of a standard normal: skewed upwards, with a heavy tail."""

    scale: float

    def sample(self, n_rows: int, rng: np.random.Generator) -> NDArray[np.float64]:
        mean, sd = math.sqrt(math.e), math.sqrt(math.e * (math.e - 1))
        return self.scale / sd * (rng.lognormal(0.0, 1.0, n_rows) - mean)


NOISE_FAMILIES: dict[str, Callable[[float], Noise]] = {
    "gaussian": Gaussian,
    "laplace": Laplace,
    "student": Student,
    "uniform": Uniform,
    "skewed": Skewed,
    "lognormal": Lognormal,
}


@dataclass(frozen=True)
class Spread:
    """The factor (1 - h) + h φ(s) on the noise of a node whose mechanism gives the signal s.

    φ is |s - mean| / sd + 0.25, divided by its own mean on clean rows.
    """

    heteroscedasticity: float
    signal_mean: float
    signal_sd: float
    profile_mean: float

    @classmethod
    def on(cls, clean_signal: NDArray[np.float64], heteroscedasticity: float) -> Spread:
        mean, sd = float(clean_signal.mean()), float(clean_signal.std())
        profile_mean = float(np.abs(clean_signal - mean).mean()) / sd + PROFILE_FLOOR
        return cls(heteroscedasticity, mean, sd, profile_mean)

    def __call__(self, signal: NDArray[np.float64]) -> NDArray[np.float64]:
        profile = np.abs(signal - self.signal_mean) / self.signal_sd + PROFILE_FLOOR
        return 1 + self.heteroscedasticity * (profile / self.profile_mean - 1)
