"""Evaluating piecewise cubics; `cali.model.splines` describes their layout."""

from cali.arrays import Floats
from cali.compiled import hot, kernel


@hot
def locate(knots: Floats, first: int, count: int, x: float) -> tuple[int, float]:
    """The piece that holds x among `count` knots from `first` on, and x's offset in it."""
    piece = 0
    for k in range(first, first + count):  # few knots: counting beats a branching search
        piece += int(knots[k] <= x)
    return piece, x - knots[first + max(piece - 1, 0)]


@kernel
def evaluate_curves(knots: Floats, curves: Floats, x: Floats, out: Floats) -> None:
    """Fill `out` (points × curves) from `curves` (pieces × 4 × curves)."""
    for i in range(len(x)):
        piece, t = locate(knots, 0, len(knots), x[i])
        for k in range(curves.shape[2]):
            cubic = curves[piece, 2, k] + t * curves[piece, 3, k]
            out[i, k] = curves[piece, 0, k] + t * (curves[piece, 1, k] + t * cubic)
