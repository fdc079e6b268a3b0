"""Process monitoring by principal components, static or dynamic."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats
from scipy.signal import lfilter

from baselines.base import Need, Prediction, Task
from baselines.logs.each_log import Log, on_each_log
from baselines.settings import check_between, check_whole

Array = NDArray[np.float64]

FOLDS = 5
TINY = 1e-12


@dataclass(frozen=True)
class Pca:
    """Hotelling's T² and the squared residual Q, with reconstruction-based contributions.

    A row raises an alarm if either is over its limit. A cell's score is its contribution to their
    combined index (Alcala and Qin, 2009), and an alarm's largest is flagged. If reconstructing that
    cell ends the alarm, the sensor is at fault, and is overwritten (Dunia et al., 1996). With
    `lags`, each row is extended by so many earlier ones (Ku, Storer and Georgakis, 1995). Both
    statistics and the contributions are averaged over the last `window` rows.
    """

    lags: int = 0
    variance: float = 0.99
    level: float = 0.001
    window: int = 1

    def __post_init__(self) -> None:
        check_whole("lags", self.lags, 0)
        check_whole("window", self.window, 1)
        check_between("variance", self.variance, 0, 1)
        check_between("level", self.level, 0, 1)

    @property
    def needs(self) -> frozenset[Need]:
        return frozenset()

    def run(self, task: Task) -> Prediction:
        return on_each_log(task, self.fit, self.explain)

    def fit(self, log: Log) -> "Chart":
        centre, spread = log.reference.mean().fillna(0), log.reference.std()
        spread = spread.where(spread > TINY * centre.abs(), 1.0)
        rows = _extended((log.reference - centre) / spread, self.lags)
        # A fit's own rows look too normal, most of all with many columns or slow wandering.
        blocks = np.array_split(np.arange(len(rows)), min(FOLDS, len(rows)))
        unseen = [
            self._charted(rows[it], quadratic_forms(np.delete(rows, it, axis=0), self.variance))
            for it in blocks
        ]
        limits = np.array([control_limit(values, self.level) for values in np.hstack(unseen)])
        forms = quadratic_forms(rows, self.variance) / limits[:, None, None]
        return Chart(centre, spread, forms)

    def explain(self, chart: "Chart", log: Log) -> Prediction:
        rows = _extended((log.frame - chart.centre) / chart.spread, self.lags)
        n_columns, index = log.frame.shape[1], chart.forms.sum(axis=0)
        # A column's direction spans all of its lags.
        spans = np.arange(rows.shape[1]).reshape(-1, n_columns).T
        reconstruct = partial(reconstruction, rows @ index, index)
        errors, contributions = map(np.stack, zip(*map(reconstruct, spans), strict=True))
        scores = np.where(log.frame.notna(), moving_mean(contributions, self.window).T, 0)

        excess = self._charted(rows, chart.forms).max(axis=0)
        each, worst = np.arange(len(rows)), scores.argmax(axis=1)
        flagged = (excess > 1)[:, None] & (worst[:, None] == np.arange(n_columns))
        flagged &= log.frame.notna().to_numpy()
        rows[each[:, None], spans[worst]] -= errors[worst, each]
        cured = self._charted(rows, chart.forms).max(axis=0) <= 1
        misread = flagged & cured[:, None] & ~log.frame.columns.isin(log.trusted)
        expected = rows[:, :n_columns] * chart.spread.to_numpy() + chart.centre.to_numpy()
        return Prediction(
            scores=scores,
            flagged=flagged,
            kinds=np.select([misread, flagged], ["measurement", "mechanistic"], "clean"),
            row_scores=excess,
            repairs=np.where(misread, expected, np.nan),
            causes=scores.mean(axis=0, keepdims=True),
        )

    def _charted(self, rows: Array, forms: Array) -> Array:
        return moving_mean(statistics(rows, forms), self.window)


@dataclass(frozen=True)
class Chart:
    centre: pd.Series
    spread: pd.Series
    forms: Array  # of T² and of Q, each divided by its limit


def quadratic_forms(rows: Array, variance: float) -> Array:
    """The matrices M for which x'Mx is T² and Q, keeping that share of the variance."""
    values, vectors = np.linalg.eigh(rows.T @ rows / max(len(rows) - 1, 1))
    values, vectors = np.maximum(values[::-1], TINY), vectors[:, ::-1]
    needed = np.searchsorted(np.cumsum(values) / values.sum(), variance) + 1
    n_kept = min(int(needed), max(len(values) - 1, 1))  # Q needs a direction too
    kept, rest = vectors[:, :n_kept], vectors[:, n_kept:]
    return np.stack([kept / values[:n_kept] @ kept.T, rest @ rest.T])


def statistics(rows: Array, forms: Array) -> Array:
    return (rows @ forms * rows).sum(axis=2)


def moving_mean(series: Array, window: int) -> Array:
    """Of each line's last `window` values, or of as many as there are yet."""
    # A running sum would keep the rounding error of a huge value long after it has left.
    sums = lfilter(np.ones(window), 1, series, axis=1)
    return sums / np.minimum(np.arange(1, series.shape[1] + 1), window)


def control_limit(values: Array, level: float) -> float:
    """The upper quantile of the scaled χ² with these values' mean and variance (Box, 1954)."""
    mean, variance = max(values.mean(), TINY), max(values.var(), TINY**2)
    return max(variance / (2 * mean) * stats.chi2.isf(level, 2 * mean**2 / variance), mean)


def reconstruction(slopes: Array, index: Array, span: NDArray[np.int_]) -> tuple[Array, Array]:
    """The error in `span` whose removal lowers x'Mx most, and by how much. `slopes` is x'M."""
    errors = slopes[:, span] @ np.linalg.pinv(index[np.ix_(span, span)])
    return errors, (errors * slopes[:, span]).sum(axis=1)


def _extended(standardised: pd.DataFrame, lags: int) -> Array:
    """A blank holds the last reading, and the first row stands for those before it."""
    values = standardised.ffill().fillna(0).to_numpy(dtype=float)
    rows = np.arange(len(values))
    return np.hstack([values[np.maximum(rows - lag, 0)] for lag in range(lags + 1)])
