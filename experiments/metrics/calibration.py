"""Whether stated probabilities come true, by bins that can be pooled over data sets."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

LEAST_PROBABILITY = 0.05  # the mass of plainly clean cells would hide any error
N_BINS = 10
SEPARATOR = "/"  # in the table's lines `<metric>/<bin>/<sum>`
SUMS = ["cells", "stated", "true"]


def bin_sums(probabilities: NDArray[np.float64], outcomes: NDArray[np.bool_]) -> pd.DataFrame:
    """For each occupied bin: its cells, the sum of their probabilities, and how many came true."""
    kept = probabilities > LEAST_PROBABILITY
    cells = pd.DataFrame({"cells": 1.0, "stated": probabilities[kept], "true": outcomes[kept]})
    bins = np.minimum(probabilities[kept] * N_BINS, N_BINS - 1).astype(int)
    return cells.astype(float).groupby(bins).sum()


def calibration_error(bins: pd.DataFrame) -> float:
    """The gap between probability and frequency in each bin, averaged over cells."""
    if bins.empty:
        return math.nan
    return float((bins.stated - bins.true).abs().sum() / bins.cells.sum())


def as_lines(metric: str, bins: pd.DataFrame) -> dict[str, float]:
    return {
        SEPARATOR.join([metric, str(number), name]): float(bins.loc[number, name])
        for number in bins.index
        for name in SUMS
    }


def is_bin_line(table: pd.DataFrame) -> pd.Series:
    return table.metric.str.contains(SEPARATOR, regex=False)


def pooled_bins(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The bins of one metric, summed over all the table's lines."""
    lines = table[table.metric.str.startswith(metric + SEPARATOR)]
    if lines.empty:
        return pd.DataFrame(columns=SUMS, dtype=float)
    parts = lines.metric.str.split(SEPARATOR, expand=True)
    return lines.value.groupby([parts[1].astype(int), parts[2]]).sum().unstack()[SUMS]
