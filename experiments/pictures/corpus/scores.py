"""How one table fared."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_numeric_dtype
from sklearn.metrics import average_precision_score

from data_gen.corpus.slips import NUMERIC_SLIPS, TYPO
from experiments.pictures.corpus.methods import Answer

SLIPS = (*NUMERIC_SLIPS, TYPO)
BIN_EDGES = (0.05, 0.2, 0.4, 0.6, 0.8)  # below the first, nearly all cells would agree trivially


def harm(as_it_is: Answer) -> dict[str, float]:
    return {
        "rows_flagged": float(as_it_is.flagged.any(axis=1).mean()),
        "rows_overwritten": float(as_it_is.applied.any(axis=1).mean()),
    }


def average_precision(
    scores: NDArray[np.float64], slips: NDArray[np.object_], table: pd.DataFrame
) -> float:
    """Over the numeric cells that hold a value. NaN if no slip was planted among them."""
    cells = table.notna().to_numpy() & [is_numeric_dtype(dtype) for dtype in table.dtypes]
    planted = np.not_equal(slips, "")[cells]
    return float(average_precision_score(planted, scores[cells])) if planted.any() else np.nan


def repair_counts(
    answer: Answer, slips: NDArray[np.object_], clean: pd.DataFrame
) -> dict[str, int]:
    restored = answer.repaired.eq(clean).to_numpy(dtype=bool)
    counts = {
        "overwrites": answer.applied.sum(),
        "overwritten_slips": (answer.applied & np.not_equal(slips, "")).sum(),
    }
    for name in SLIPS:
        its = np.equal(slips, name)
        counts |= {f"planted_{name}": its.sum(), f"restored_{name}": (its & restored).sum()}
    return {name: int(count) for name, count in counts.items()}


def reliability_bins(answer: Answer, as_it_is: Answer, slips: NDArray[np.object_]) -> pd.DataFrame:
    """The cells that the table flags without any slip are left out: they have no label."""
    judged = (answer.probabilities >= BIN_EDGES[0]) & ~as_it_is.flagged
    stated = answer.probabilities[judged]
    cells = pd.DataFrame({"cells": 1, "stated": stated, "true": np.not_equal(slips, "")[judged]})
    return cells.groupby(np.digitize(stated, BIN_EDGES)).sum().rename_axis("bin").reset_index()
