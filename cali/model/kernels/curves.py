"""Evaluating tables, and piecewise cubics in the layout of `cali.model.curves.splines`."""

from cali.arrays import Floats
from cali.runtime.kernels import hot, kernel, takes
from cali.runtime.signatures import Cube, Matrix, Vector


@hot
def locate(knots: Floats, first: int, count: int, x: float) -> tuple[int, float]:
    """The piece that holds x among `count` knots from `first` on, and x's offset in it."""
    piece, its = 0, knots[first : first + count]
    for k in range(len(its)):  # few knots: counting beats a branching search
        piece += int(its[k] <= x)
    return piece, x - knots[first + max(piece - 1, 0)]


@kernel
@takes("knots[n] curves[n + 1, 4, k] x[m]", writes="out[m, k]", given=["n > 0"])
def evaluate_curves(knots: Vector, curves: Cube, x: Vector, out: Matrix) -> None:
    """Fill `out` (points × curves) from `curves` (pieces × 4 × curves)."""
    for i in range(len(x)):
        piece, t = locate(knots, 0, len(knots), x[i])
        for k in range(curves.shape[2]):
            cubic = curves[piece, 2, k] + t * curves[piece, 3, k]
            out[i, k] = curves[piece, 0, k] + t * (curves[piece, 1, k] + t * cubic)


@kernel
@takes("grid[n] table[n] x[m]", writes="out[m] gaps[m]", given=["n > 1"])
def interpolate(grid: Vector, table: Vector, x: Vector, out: Vector, gaps: Vector) -> None:
    """As `np.interp`, and also each x's distance from the nearest point of the grid."""
    for i in range(len(x)):
        low, size = 0, len(grid) - 1
        while size > 1:  # a binary search without a branch to mispredict
            half = size // 2
            low += half * int(grid[low + half] <= x[i])
            size -= half
        left, right = x[i] - grid[low], grid[low + 1] - x[i]
        fraction = min(max(left / (grid[low + 1] - grid[low] + 1e-300), 0.0), 1.0)
        out[i] = table[low] + fraction * (table[low + 1] - table[low])
        gaps[i] = min(abs(left), abs(right))
