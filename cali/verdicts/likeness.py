"""How alike two findings of a table are."""

from __future__ import annotations

import numpy as np
import pandas as pd
from pandas.api import types
from scipy.special import logit

from cali.arrays import Floats, Ints
from cali.inputs.frames import as_numbers
from cali.results.checksums import cell_hashes
from cali.results.explanation import PosteriorExplanation
from cali.verdicts.amending import SURE_SCORE, cells_of

RESIDUAL_WIDTH = 0.5  # in logs: a residual half as large again is alike, a threefold one is not
OTHER_CAUSE = 0.1  # the likeness that is left if only one of two has a slip, or each another


def traits_of(result: PosteriorExplanation, rows: Ints, columns: Ints) -> pd.DataFrame:
    """`cells_of`, with the column's `name`, `how` it slipped, the hash of what was `recorded`, and
    the `residual`, which is NaN unless it is a number."""
    cells = cells_of(result, rows, columns)
    recorded, residuals = np.zeros(len(rows), np.uint64), np.full(len(rows), np.nan)
    for j in np.unique(columns).tolist():
        here = columns == j
        observed, expected = (it.iloc[rows[here], j] for it in (result.observed, result.expected))
        recorded[here] = cell_hashes(observed)
        if types.is_float_dtype(expected.dtype):
            residuals[here] = as_numbers(observed) - expected.to_numpy()
    return cells.assign(
        name=pd.Series(list(result.observed.columns[columns]), dtype=object),
        how=pd.Series([it.how.value if it else "" for it in cells["reason"]], dtype=object),
        recorded=recorded,
        residual=residuals,
    )


def likeness(a: pd.DataFrame, b: pd.DataFrame) -> Floats:
    """From 0 to 1, for each pair of lines with traits. Findings in one column are alike if they
    hold the same value, or miss the expected one by about as much, and as surprisingly."""

    def same(trait: str) -> np.ndarray:
        codes = pd.factorize(pd.concat([a[trait], b[trait]]))[0]
        return np.asarray(codes[: len(a), None] == codes[len(a) :])

    first, second = a["residual"].to_numpy()[:, None], b["residual"].to_numpy()
    with np.errstate(all="ignore"):
        near = np.nan_to_num(np.exp(-((np.log(first / second) / RESIDUAL_WIDTH) ** 2) / 2))
        equal = same("recorded") & ~(first * second < 0)
    near *= np.exp(-((_surprise(a)[:, None] - _surprise(b)) ** 2) / 2)
    alike = np.maximum(near * np.where(same("how"), 1, OTHER_CAUSE), equal)
    return np.asarray(alike * same("name"))


def _surprise(lines: pd.DataFrame) -> Floats:
    """The score, on a scale on which 1 is as far from 3 as 4 is from 10."""
    anomalous = (lines["p_measurement"] + lines["p_mechanistic"]).to_numpy(dtype=float)
    return np.asarray(np.arcsinh(logit(anomalous.clip(0, 1)).clip(-SURE_SCORE, SURE_SCORE)))
