"""CAM pruning: from a causal order to a sparse graph."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from scipy.interpolate import BSpline
from scipy.linalg import orth

from cali import InputError

Array = NDArray[np.float64]

MAX_KNOTS = 8
RANK_TOLERANCE = 1e-9


def prune(values: Array, order: Sequence[int], alpha: float) -> NDArray[np.bool_]:
    """Keep i -> j if i's term is significant in an additive model of j on all earlier columns."""
    bases, n_columns = column_bases(values), values.shape[1]
    adjacency = np.zeros((n_columns, n_columns), dtype=bool)
    for position, node in enumerate(order[1:], start=1):
        earlier = list(order[:position])
        p_values = term_p_values([bases[column] for column in earlier], values[:, node])
        adjacency[earlier, node] = p_values < alpha
    return adjacency


def column_bases(values: Array) -> list[Array]:
    n_rows, n_columns = values.shape
    # Few rows get fewer knots, to leave the largest model about three rows for each coefficient.
    n_knots = int(np.clip(n_rows // (3 * n_columns) - 1, 2, MAX_KNOTS))
    return [spline_basis(column, n_knots) for column in values.T]


def spline_basis(column: Array, n_knots: int) -> Array:
    """An orthonormal basis of the centred cubic splines with knots at the column's quantiles."""
    knots = np.unique(np.quantile(column, np.linspace(0, 1, n_knots)))
    if len(knots) == 1:
        return np.empty((len(column), 0))
    splines = BSpline.design_matrix(column, np.pad(knots, 3, mode="edge"), k=3).toarray()
    return np.asarray(orth(splines - splines.mean(axis=0), rcond=RANK_TOLERANCE))


def term_p_values(bases: Sequence[Array], target: Array) -> Array:
    """For each centred basis, the F test of dropping it from the regression on all of them."""
    p_values = np.ones(len(bases))
    if np.ptp(target) == 0:
        return p_values
    terms = np.repeat(np.arange(len(bases)), [basis.shape[1] for basis in bases])
    # The triangular factor has the same sums of squares as the data, in far fewer rows.
    reduced = np.asarray(np.linalg.qr(np.column_stack([*bases, target - target.mean()]), mode="r"))
    design, response = reduced[:, :-1], reduced[:, -1]
    full_error, full_rank = _least_squares(design, response)
    freedom = len(target) - 1 - full_rank
    if freedom < 1:
        raise InputError(f"{len(target)} rows are too few to test {len(bases)} candidate parents.")
    # In an exact fit, rounding errors must not pass for evidence.
    variance = max(full_error / freedom, np.finfo(float).eps * target.var())
    for term in range(len(bases)):
        error, rank = _least_squares(design[:, terms != term], response)
        if rank < full_rank:
            statistic = (error - full_error) / (full_rank - rank) / variance
            p_values[term] = stats.f.sf(statistic, full_rank - rank, freedom)
    return p_values


def _least_squares(design: Array, response: Array) -> tuple[float, int]:
    """The residual sum of squares, and the rank of the design."""
    coefficients, _, rank, _ = np.linalg.lstsq(design, response, rcond=RANK_TOLERANCE)
    return float(np.sum((response - design @ coefficients) ** 2)), int(rank)
