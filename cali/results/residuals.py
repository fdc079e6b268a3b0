"""How much of a mechanism's residuals something else accounts for."""

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from scipy.special import chdtri

from cali.arrays import Floats
from cali.results.view import View

SIGNIFICANCE = 1e-7
MOST_COMPARED_LEVELS = 8


def column_basis(view: View, k: int) -> Floats:
    """Functions of a column in the sampled rows, zero where it is not normal."""
    normal = view.sample.normal[:, k]
    values = view.sample.recorded[normal, k]
    if view.levels(k) is None:
        ranks = pd.Series(values).rank().to_numpy()
        known = legvander(2 * ranks / (len(values) + 1) - 1, 4)[:, 1:]
    else:
        commonest = np.argsort(-np.bincount(values.astype(int)))[:MOST_COMPARED_LEVELS]
        known = values[:, None] == commonest
    basis = np.zeros((len(normal), known.shape[1]))
    basis[normal] = known
    return basis


def explained_shares(basis: Floats, targets: Floats) -> Floats:
    """R² of each target on the basis, or zero where chance could give as much.

    A target's NaNs count as its mean, which can only lower its R².
    """
    known = ~np.isnan(targets)
    n_known = known.sum(axis=0)
    centred = np.where(known, targets - np.nansum(targets, axis=0) / np.maximum(n_known, 1), 0)
    directions, sizes, _ = np.linalg.svd(basis - basis.mean(axis=0), full_matrices=False)
    directions = directions[:, sizes > 1e-6]
    shares = ((directions.T @ centred) ** 2).sum(axis=0) / ((centred**2).sum(axis=0) + 1e-12)
    by_chance = chdtri(max(directions.shape[1], 1), SIGNIFICANCE)
    return np.where(shares * n_known > by_chance, shares, 0.0)


def mean_square(residuals: Floats) -> float:
    """Of one column's known residuals."""
    return float(np.nanmean(residuals**2))
