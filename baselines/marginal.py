"""How unusual a value is for its column, given reference values taken to be normal.

These are DoWhy's anomaly scorers, which would otherwise bring in its pinned numerical stack.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.columns import in_frame_order, sorted_values
from baselines.kernel_density import log_density
from cali import InputError

Column = NDArray[np.float64]
Scorer = Callable[[Column, Column], Column]  # (reference, queries) -> higher is more unusual


def median_cdf(reference: Column, queries: Column) -> Column:
    """One minus the two-sided tail probability; the query counts as one more tie."""
    ordered = np.sort(reference)
    less = np.searchsorted(ordered, queries, side="left")
    greater = len(ordered) - np.searchsorted(ordered, queries, side="right")
    return np.abs(less - greater) / (len(ordered) + 1)


def rescaled_median_cdf(reference: Column, queries: Column) -> Column:
    """Minus the log of the two-sided tail probability."""
    return -np.log1p(-median_cdf(reference, queries))


def median_distance(reference: Column, queries: Column) -> Column:
    """The distance from the median, in median absolute deviations unless that is zero."""
    median = np.median(reference)
    return np.abs(queries - median) / (np.median(np.abs(reference - median)) or 1.0)


def inverse_density(reference: Column, queries: Column) -> Column:
    """Minus the log of a Gaussian kernel density: the order of 1 / density, without overflow."""
    if np.ptp(reference) == 0:
        return np.abs(queries - reference[0])
    return -log_density(reference, queries)


def information(scorer: Scorer) -> Scorer:
    """Turn a scorer into minus the log share of reference values that score at least as high."""

    def calibrated(reference: Column, queries: Column) -> Column:
        # Reference values are usually among the queries, and must tie with themselves exactly.
        distinct, positions = np.unique(np.concatenate([reference, queries]), return_inverse=True)
        own, asked = np.split(scorer(reference, distinct)[positions], [len(reference)])
        at_least_as_high = len(own) - np.searchsorted(np.sort(own), asked, side="left")
        return -np.log((at_least_as_high + 0.5) / (len(own) + 0.5))

    return calibrated


SCORERS: dict[str, Scorer] = {
    scorer.__name__: scorer
    for scorer in (median_cdf, rescaled_median_cdf, median_distance, inverse_density)
}


def check_scorer(name: str) -> None:
    if name not in SCORERS:
        raise InputError(f"scorer must be one of {', '.join(SCORERS)}, not {name!r}.")


def score_columns(scorer: Scorer, frame: pd.DataFrame, normal: NDArray[np.bool_]) -> pd.DataFrame:
    """Score every cell against the normal rows of its column."""
    scores = np.column_stack([scorer(column[normal], column) for column in sorted_values(frame).T])
    return pd.DataFrame(in_frame_order(scores, frame), columns=frame.columns)
