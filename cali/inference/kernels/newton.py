"""The likeliest values of a group of unknown cells, by Gauss-Newton steps with robust weights.

Each noise is taken for a Gaussian of its median and spread, and a cell on an atom stays there.
"""

import math

from cali.inference.kernels.factors import set_value, unwarp
from cali.inference.kernels.layout import Grid, Model, Search
from cali.inference.kernels.slopes import linearise
from cali.runtime.kernels import inner

NEWTON_STEP, DIAGONAL, PREVIOUS = range(3)  # the lines of `Search.vectors`
FIXED = -1
MOST_NEWTON_STEPS, LONGEST_STEP, CONVERGED_GAIN = 8, 3.0, 0.1
FULL_WEIGHT = 4.0  # the squared residual up to which a factor counts in full
DAMPING = 1e-3


@inner
def _add_factor(model: Model, grid: Grid, search: Search, f: int, breadth: float) -> None:
    """Add f's residual to the normal equations. The free values may be off by √`breadth`."""
    node, cells, touched, slopes = model.nodes[f], grid.cells, search.touched, grid.slopes[f]
    linearise(model, grid, f, False)
    count, reach, residual = 0, 0.0, cells[f].residual
    for k in range(node.first_edge, node.stop_edge + 1):
        j = model.edges[k].parent if k < node.stop_edge else f
        if cells[j].slot != FIXED:
            touched[count], count, reach = j, count + 1, reach + slopes[j] * slopes[j]
    weight = min(FULL_WEIGHT * (1 + breadth * reach) / (residual * residual + 1e-300), 1.0)
    for j in touched[:count]:
        pull, line = weight * slopes[j], search.hessian[cells[j].slot]
        search.vectors[NEWTON_STEP, cells[j].slot] += pull * residual
        for other in touched[:count]:
            line[cells[other].slot] += pull * slopes[other]


@inner
def _factorise(search: Search, size: int) -> None:
    """The Hessian's lower triangle becomes its Cholesky factor. Its diagonal is kept."""
    root = search.hessian
    for a in range(size):
        search.vectors[DIAGONAL, a] = root[a, a]
        for b in range(a + 1):
            rest = root[a, b]
            for c in range(b):
                rest -= root[a, c] * root[b, c]
            root[a, b] = rest / root[b, b] if b < a else math.sqrt(max(rest, DAMPING))


@inner
def _solve(search: Search, size: int) -> float:
    """Replace the vector v at `NEWTON_STEP` by H⁻¹v, and return vᵀH⁻¹v."""
    root, step, length = search.hessian, search.vectors[NEWTON_STEP], 0.0
    for a in range(size):
        for b in range(a):
            step[a] -= root[a, b] * step[b]
        step[a] /= root[a, a]
        length += step[a] * step[a]
    for a in range(size - 1, -1, -1):
        step[a] /= root[a, a]
        for b in range(a):
            step[b] -= root[a, b] * step[a]
    return length


@inner
def climb(
    model: Model, grid: Grid, search: Search, size: int, first: int, stop: int, breadth: float
) -> bool:
    """Move the cells group[:size] up the factors of results[first:stop], and say if they settled.

    The Hessian is left factorised, over the whole group.
    """
    cells, step, settled = grid.cells, search.vectors[NEWTON_STEP], False
    for s in range(size):
        j = search.group[s]
        is_free = model.nodes[j].continuous and cells[j].atom == model.nodes[j].n_atoms
        cells[j].slot = s if is_free else FIXED
    for _ in range(MOST_NEWTON_STEPS):
        for a in range(size):
            step[a] = 0.0
            for b in range(size):
                search.hessian[a, b] = DAMPING if a == b else 0.0
        for r in range(first, stop):
            f = search.results[r].column
            if cells[f].atom == model.nodes[f].n_atoms:
                _add_factor(model, grid, search, f, breadth)
        _factorise(search, size)
        gain, longest = _solve(search, size), LONGEST_STEP
        grid.work_left[0] -= size * (4 + size * size / 50)
        if not gain < math.inf:
            break
        for s in range(size):
            longest = max(longest, abs(step[s]))
        for s in range(size):
            j = search.group[s]
            if cells[j].slot != FIXED:
                y = cells[j].y + step[s] * LONGEST_STEP / longest
                set_value(model, grid, j, unwarp(model.nodes[j], y))
        settled = gain < CONVERGED_GAIN * size
        if settled or grid.work_left[0] < 0:
            break
        breadth = 0.0
    for s in range(size):
        cells[search.group[s]].slot = FIXED
    return settled


@inner
def log_widths(search: Search, size: int) -> tuple[float, float]:
    """After `climb`: the log volume of the Gaussian peak is the sum of these two, what the
    conditional spreads give and what their correlation adds."""
    apart, together = 0.0, 0.0
    for s in range(size):
        diagonal, pivot = search.vectors[DIAGONAL, s], search.hessian[s, s]
        apart += math.log(2 * math.pi / diagonal) / 2
        together += math.log(diagonal / (pivot * pivot)) / 2
    return apart, together


@inner
def variance_of(search: Search, size: int, s: int) -> float:
    """After `climb`: that of value s, if the others are unknown too."""
    for a in range(size):
        search.vectors[NEWTON_STEP, a] = 1.0 if a == s else 0.0
    return _solve(search, size)
