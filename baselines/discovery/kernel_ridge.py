"""Cross-validated kernel ridge regression, fast enough for NoGAM's hundreds of fits."""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, cholesky
from scipy.linalg.lapack import dtrtri
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]

NEGLIGIBLE = 1e-4  # a kernel entry below this share of the ridge links no rows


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
        features = _low_rank_features(points, tolerance * ridge, max_rank=len(points) // 3)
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
    """Pivoted Cholesky: F with F Fᵀ within `tolerance` of the kernel, or None past `max_rank`."""
    factor = np.empty((max_rank, len(points)))
    unexplained = np.ones(len(points))
    for rank in range(max_rank):
        pivot = unexplained.argmax()
        if unexplained[pivot] <= tolerance:
            return factor[:rank].T
        column = _kernel(points[[pivot]], points)[0] - factor[:rank, pivot] @ factor[:rank]
        factor[rank] = column / np.sqrt(unexplained[pivot])
        unexplained -= factor[rank] ** 2
    return None


def _predict_from_features(
    features: Array, target: Array, folds: NDArray[np.int64], ridge: float
) -> Array:
    gram = features.T @ features + ridge * np.eye(features.shape[1])
    moments = features.T @ target
    predictions = np.empty_like(target)
    for fold in np.unique(folds):
        held = folds == fold
        left_out = features[held]
        factorised = cho_factor(gram - left_out.T @ left_out)
        predictions[held] = left_out @ cho_solve(factorised, moments - left_out.T @ target[held])
    return predictions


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
