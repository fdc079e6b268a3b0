"""Evidence about a mechanism that a Gaussian score with constant noise overlooks.

Such a score is the same in both directions of a linear edge. Directions show in spread that
changes with the parents, in the shape of the noise, and in how far anomalies travel.
"""

import math

import numpy as np

from cali.arrays import Floats
from cali.discovery.basis import Basis
from cali.discovery.cleaning import Cleaned
from cali.discovery.kernels.noise import fill_residuals_and_spreads, standard_histogram
from cali.discovery.levels import binned_gain
from cali.discovery.regression import Fit, Regressions
from cali.inputs.frames import MIN_ROWS

RESIDUAL_BIN_WIDTH, N_RESIDUAL_BINS, RESIDUAL_BANDWIDTH = (
    0.04,
    400,
    0.12,
)  # widths in standard deviations
CHANCE_SHAPE_GAIN = 20.0  # nats that a histogram may gain on Gaussian noise
LEAST_SPREAD = 0.25
ANOMALY_DENSITY = 1e-3  # rate of anomalies times their density, in standard deviations
SET_ASIDE_WEIGHT = 0.25  # mechanisms extrapolate on those rows, so they are trusted less

_SMOOTHER = np.exp(-0.5 * (np.arange(-12, 13) * RESIDUAL_BIN_WIDTH / RESIDUAL_BANDWIDTH) ** 2)
_SMOOTHER /= _SMOOTHER.sum()


class ResidualEvidence:
    """Nats to add to the gain of each fit of one numeric column, on one of its scales."""

    def __init__(
        self, regressions: Regressions, cleaned: Cleaned, basis: Basis, column: int, scale: int
    ) -> None:
        self.regressions = regressions
        self.target = regressions.starts[column] + scale
        self.weight = cleaned.observed_share
        self.observed = ~cleaned.filled[column, cleaned.kept]
        # A point mass would pass for very precise noise.
        judged = ~cleaned.filled[column] & ~basis.atoms
        if cleaned.lone is not None:
            judged &= ~cleaned.lone
        self.kept, self.aside = judged[cleaned.kept], judged[~cleaned.kept]
        self.has_atoms = bool((self.observed & ~self.kept).any())
        # The change of variables, which makes the column's scales comparable.
        log_slopes = basis.log_slopes[scale] - math.log(regressions.scales[self.target, 0])
        weights = np.where(cleaned.kept, self.weight, SET_ASIDE_WEIGHT)
        self.log_jacobian = float(log_slopes @ (weights * judged))
        self._known: dict[bytes, float] = {}

    def __call__(self, fit: Fit) -> float:
        key = fit.features.tobytes()
        if key not in self._known:
            self._known[key] = self._judge(fit) if self.kept.sum() >= MIN_ROWS else 0.0
        return self.log_jacobian + self._known[key]

    def _judge(self, fit: Fit) -> float:
        regressions, features, n_kept = self.regressions, fit.features, self.regressions.n_rows
        lines = np.ones((2, regressions.singles.shape[1]), np.float32)
        lines[0], work = regressions.singles[self.target], np.zeros((2, len(features)))
        fill_residuals_and_spreads(
            regressions.singles, n_kept, features, fit.coefficients, fit.inverse_gram, lines, work
        )
        residuals, spread = lines.astype(float)
        if self.has_atoms:
            inputs = regressions.values[features], regressions.left_out[features]
            return self._judge_in_two_parts(*inputs, residuals[:n_kept])
        kept, spreads = residuals[:n_kept][self.kept], (spread[:n_kept], spread[n_kept:])
        return self._judge_noise(kept, residuals[n_kept:], spreads, len(features))

    def _judge_in_two_parts(self, inputs: Floats, aside: Floats, pooled: Floats) -> float:
        """Trade the fit on all rows for the chance of a point mass and a fit on the other rows."""
        target = self.regressions.values[self.target, self.kept]
        design, aside = (np.concatenate([np.ones((1, x.shape[1])), x]) for x in (inputs, aside))
        seen = design.compress(self.kept, axis=1)
        inverse = np.linalg.inv(seen @ seen.T + 1e-9 * np.eye(len(seen)))
        coefficients = inverse @ (seen @ target)
        residuals = target - coefficients @ seen
        slopes = inverse @ (seen @ np.abs(residuals)) / np.abs(residuals).mean()
        strays = self.regressions.left_out[self.target] - coefficients @ aside

        trade = self.observed.sum() * math.log(pooled @ pooled / len(pooled))
        trade -= len(residuals) * math.log(residuals @ residuals / len(residuals))
        present = design if self.observed.all() else design.compress(self.observed, axis=1)
        chance = self.weight * binned_gain(present, self.kept[self.observed])
        gain = 0.5 * self.weight * trade
        gain += max(chance - self.regressions.feature_cost * len(inputs), 0.0)
        spreads = slopes @ design, slopes @ aside
        return float(gain + self._judge_noise(residuals, strays, spreads, len(inputs)))

    def _judge_noise(
        self, residuals: Floats, strays: Floats, spreads: tuple[Floats, Floats], n_features: int
    ) -> float:
        """`strays` are residuals on the rows set aside; `spreads` cover kept, then those rows."""
        spread = np.maximum(spreads[0][self.kept], LEAST_SPREAD)
        gain = self.weight * spread_gain(residuals, spread)
        gain -= self.regressions.feature_cost * n_features
        if gain > 0:
            residuals, noise = residuals / spread, np.maximum(spreads[1][self.aside], LEAST_SPREAD)
        else:
            gain, noise = 0.0, np.ones(1)
        gain += self.weight * max(len(residuals) * negentropy(residuals) - CHANCE_SHAPE_GAIN, 0.0)
        noise *= math.sqrt(residuals @ residuals / len(residuals))
        return gain + SET_ASIDE_WEIGHT * contaminated_log_likelihood(strays[self.aside], noise)


def spread_gain(residuals: Floats, spread: Floats) -> float:
    """Gaussian log likelihood gained by letting the noise be proportional to `spread`."""
    scaled = residuals / spread
    ratio = (residuals @ residuals) / (scaled @ scaled)
    return float(0.5 * len(residuals) * math.log(ratio) - np.log(spread).sum())


def negentropy(residuals: Floats) -> float:
    """Nats a row that a smoothed histogram gains over a Gaussian of the same variance."""
    counts = np.zeros(N_RESIDUAL_BINS + 1)
    standard_histogram(residuals, RESIDUAL_BIN_WIDTH, counts)
    shares = np.convolve(counts / len(residuals), _SMOOTHER)
    entropy = math.log(RESIDUAL_BIN_WIDTH) - shares @ np.log(shares + 1e-300)
    return float(0.5 * math.log(2 * math.pi * math.e * (1 + RESIDUAL_BANDWIDTH**2)) - entropy)


def contaminated_log_likelihood(residuals: Floats, noise: Floats) -> float:
    """Of residuals that are Gaussian, or now and then anything at all."""
    density = np.exp(-0.5 * (residuals / noise) ** 2) / (math.sqrt(2 * math.pi) * noise)
    return float(np.log(density + ANOMALY_DENSITY).sum())
