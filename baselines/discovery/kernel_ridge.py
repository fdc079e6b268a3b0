"""Cross-validated kernel ridge regression, fast enough for NoGAM's hundreds of fits."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, cholesky, get_lapack_funcs
from scipy.linalg.lapack import dtrtri
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]

NEGLIGIBLE = 1e-4  # a kernel entry below this share of the ridge links no rows
MOST_CANDIDATES = 128  # for one block of pivots
LEAST_PIVOT = 0.25  # as a share of the best one; weaker pivots would raise the rank
SINGLE_ERROR = 5e-5  # hundreds of times the rounding of single precision


def held_out_residuals(
    inputs: Array, target: Array, *, gamma: float, ridge: float, n_folds: int, tolerance: float
) -> Array:
    """The target minus its prediction from the other folds, which are contiguous.

    The kernel is exp(-gamma |u - v|²), and there is no intercept. A kernel that is wide for the
    data has low rank; one that is narrow leaves most rows without a neighbour. Both save work.
    `tolerance` bounds the error in an entry of the low-rank kernel, as a share of the ridge.
    """
    points = inputs * np.sqrt(gamma)
    folds = np.arange(len(target)) * n_folds // len(target)
    linked = _has_neighbour(points, reach=np.sqrt(-np.log(NEGLIGIBLE * ridge)))
    residuals = target.copy()  # a row without neighbours is predicted as zero
    if linked.any():
        points, target, folds = points[linked], target[linked], folds[linked]
        features = _low_rank_features(points, tolerance * ridge, max_rank=len(points) // 2)
        if features is None:
            residuals[linked] -= _predict_from_kernel(points, target, folds, ridge)
        else:
            residuals[linked] -= _predict_from_features(features, target, folds, ridge)
    return residuals


def _has_neighbour(points: Array, reach: float) -> NDArray[np.bool_]:
    if np.linalg.norm(points - points[0], axis=1).max() < reach:
        return np.ones(len(points), dtype=bool)  # saves a search that is slow in many dimensions
    second_nearest = KDTree(points).query(points, k=[2], distance_upper_bound=reach)[0]
    return np.isfinite(second_nearest[:, 0])


def _kernel(left: Array, right: Array) -> Array:
    # The cap keeps subnormal numbers, on which arithmetic is very slow, out of the factorisations.
    return np.asarray(np.exp(-np.minimum(cdist(left, right, "sqeuclidean"), 50.0)))


def _low_rank_features(points: Array, tolerance: float, max_rank: int) -> Array | None:
    """Pivoted Cholesky: F with F Fᵀ within `tolerance` of the kernel, or None past `max_rank`.

    Pivots are taken a block at a time, which turns the work into matrix products.
    """
    kernel_rows, precision = _kernel_rows(points, tolerance)
    factor: Array = np.empty((max_rank, len(points)), dtype=precision)
    pstrf, trtri = get_lapack_funcs(("pstrf", "trtri"), dtype=precision)
    unexplained: Array = np.ones(len(points), dtype=precision)
    rank = 0
    while (worst := unexplained.max()) > tolerance:
        n_candidates = min(2 * rank + 1, MOST_CANDIDATES, len(points))
        candidates = np.argpartition(unexplained, -n_candidates)[-n_candidates:]
        known = factor[:rank, candidates]
        block = _kernel(points[candidates], points[candidates]).astype(precision) - known.T @ known
        root, order, n_new, _ = pstrf(block, tol=max(tolerance, LEAST_PIVOT * worst), lower=True)
        if n_new == 0 or rank + n_new > max_rank:
            return None
        chosen = order[:n_new] - 1
        rows = kernel_rows(candidates[chosen]) - known[:, chosen].T @ factor[:rank]
        new = factor[rank : rank + n_new]
        np.matmul(np.tril(trtri(root[:n_new, :n_new], lower=True)[0]), rows, out=new)
        unexplained -= np.einsum("ij,ij->j", new, new)
        rank += n_new
    return factor[:rank].T


def _kernel_rows(points: Array, tolerance: float) -> tuple[Callable[[Any], Array], type]:
    """A function from positions to rows of the kernel, in single precision where that is ample."""
    centred = points - points.mean(axis=0)
    norms = np.sum(centred**2, axis=1, keepdims=True)
    if tolerance < SINGLE_ERROR * (1 + norms.max()):
        return lambda rows: _kernel(points[rows], points), np.float64
    left = np.hstack([2 * centred, -norms, -np.ones_like(norms)], dtype=np.float32)
    right = np.hstack([centred, np.ones_like(norms), norms], dtype=np.float32)
    return lambda rows: np.exp(left[rows] @ right.T), np.float32


def _predict_from_features(
    features: Array, target: Array, folds: NDArray[np.int64], ridge: float
) -> Array:
    cuts = np.flatnonzero(np.diff(folds)) + 1
    parts, targets = np.split(features, cuts), np.split(target.astype(features.dtype), cuts)
    grams = [part.T @ part for part in parts]
    moments = [held @ part for held, part in zip(targets, parts, strict=True)]
    whole_gram = sum(grams, ridge * np.eye(features.shape[1], dtype=features.dtype))
    predictions = []
    for part, gram, moment in zip(parts, grams, moments, strict=True):
        root = cho_factor((whole_gram - gram).T, lower=True, overwrite_a=True, check_finite=False)
        predictions.append(part @ cho_solve(root, sum(moments) - moment, check_finite=False))
    return np.concatenate(predictions)


def _predict_from_kernel(
    points: Array, target: Array, folds: NDArray[np.int64], ridge: float
) -> Array:
    """With M = (K + ridge I)⁻¹, the held-out residuals of fold F are (M_FF)⁻¹ (M y)_F."""
    kernel = _kernel(points, points)
    np.fill_diagonal(kernel, 1 + ridge)
    # M = WᵀW, with W the inverse of the Cholesky factor.
    whitener = dtrtri(cholesky(kernel, lower=True, overwrite_a=True), lower=True)[0]
    weights = whitener.T @ (whitener @ target)
    predictions = target.copy()
    for fold in np.unique(folds):
        held = folds == fold
        block = whitener[held.argmax() :, held]  # W is zero above these rows
        predictions[held] -= cho_solve(cho_factor(block.T @ block), weights[held])
    return predictions
