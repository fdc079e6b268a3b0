"""Evidence about a mechanism that a Gaussian score with constant noise overlooks."""

import math

import numpy as np

from cali.arrays import Floats

BIN_WIDTH, N_BINS = 0.04, 400
BANDWIDTH = 0.12
CHANCE_SHAPE_GAIN = 20.0  # nats; Gaussian residuals stay below this
LEAST_SPREAD = 0.25
ANOMALY_DENSITY = 1e-3  # rate of anomalies times their density, in standard units

_SMOOTHER = np.exp(-0.5 * (np.arange(-12, 13) * BIN_WIDTH / BANDWIDTH) ** 2)
_SMOOTHER /= _SMOOTHER.sum()


def spread_gain(residuals: Floats, spread: Floats) -> float:
    """Gaussian log likelihood gained by letting the noise be proportional to `spread`."""
    scaled = residuals / spread
    ratio = (residuals @ residuals) / (scaled @ scaled)
    return float(0.5 * len(residuals) * math.log(ratio) - np.log(spread).sum())


def negentropy(residuals: Floats) -> float:
    """Nats a row that a smoothed histogram gains over a Gaussian of the same variance."""
    n_rows = len(residuals)
    centred = residuals - residuals.sum() / n_rows
    bins = centred * (1 / (BIN_WIDTH * math.sqrt(centred @ centred / n_rows))) + N_BINS / 2
    counts = np.bincount(bins.clip(0, N_BINS).astype(np.intp))
    shares = np.convolve(counts / n_rows, _SMOOTHER)
    entropy = math.log(BIN_WIDTH) - shares @ np.log(shares + 1e-300)
    return float(0.5 * math.log(2 * math.pi * math.e * (1 + BANDWIDTH**2)) - entropy)


def contaminated_log_likelihood(residuals: Floats, noise: Floats | float) -> float:
    """Of residuals that are Gaussian, or now and then anything at all."""
    density = np.exp(-0.5 * (residuals / noise) ** 2) / (math.sqrt(2 * math.pi) * noise)
    return float(np.log(density + ANOMALY_DENSITY).sum())
