"""The integral over one unknown value, on a grid that refines itself where the mass may be.

A child that is far more precise than its parent makes a peak that any fixed grid misses. It shows
all the same: between two points, the child's residual passes a mode of its noise.
"""

import math

from cali.compiled import hot, inner
from cali.inference.kernels.factors import condition, factor, place, unwarp, warp
from cali.inference.kernels.layout import (
    ANOMALOUS,
    ATOM_VALUE,
    CLEAN,
    HEIGHT,
    MAX_REFINED_POINTS,
    RESIDUAL,
    TOP,
    Grid,
    Model,
)
from cali.model.kernels.densities import BOX, CENTRE, EDGE, SHAPE, WEIGHT, WIDTH

NOISE_STEPS = (-5.5, -3.2, -2.0, -1.0, 0.0, 1.0, 2.0, 3.2, 5.5)
COLUMN_STEPS = (-300.0, -20.0, -6.0, -2.5, 0.1, 2.5, 6.0, 20.0, 300.0)
END = -1


@inner
def gather_factors(model: Model, grid: Grid, j: int) -> int:
    """List the factors that cell j completes: those in which no other value is pending."""
    cells, n_factors = grid.cells, 0
    for m in range(model.nodes[j].first_member, model.nodes[j].stop_member):
        f = model.members[m]
        complete = not cells[f].barren and (f == j or not cells[f].pending)
        for k in range(model.nodes[f].first_edge, model.nodes[f].stop_edge):
            parent = model.edges[k].parent
            complete = complete and (parent == j or not cells[parent].pending)
        if complete:
            grid.factors[n_factors] = f
            n_factors += 1
    return n_factors


@hot
def stand_in(y: float, on_atom: bool) -> float:
    """A rough marginal, for a cell whose own factor waits for a pending parent."""
    return 1.0 if on_atom else 0.3 / (1 + y * y / 4) ** 2


@inner
def evaluate(model: Model, grid: Grid, j: int, n_factors: int, p: int) -> None:
    """The integrand at point p. Cell j keeps that value."""
    node, point, cells, at = model.nodes[j], grid.points[p], grid.cells, grid.at
    on_atom = point.atom < node.n_atoms
    z = (
        model.classes[node.first_class + point.atom, ATOM_VALUE]
        if on_atom
        else unwarp(node, point.y)
    )
    place(model, cells, j, z, point.y, point.atom)
    has_own = n_factors > 0 and grid.factors[0] == j
    folded, product = 0.0, 1.0 if has_own else stand_in(point.y, on_atom)
    for k in range(n_factors):
        f = grid.factors[k]
        if f != j:
            condition(model, cells, grid.shares, f)
        clean, anomalous, at[p, k, RESIDUAL], at[p, k, HEIGHT] = factor(
            model, cells, grid.shares, f
        )
        at[p, k, CLEAN], at[p, k, ANOMALOUS] = clean, anomalous
        product *= clean + anomalous
        if not 1e-100 < product < 1e100:
            folded, product = folded + math.log(product), 1.0
    point.log_value = folded + math.log(product)


@inner
def _bound(model: Model, grid: Grid, has_own: bool, n_factors: int, p: int) -> None:
    """Store the log of the most that the integrand can be between point p and the next."""
    at, point = grid.at, grid.points[p]
    q = point.next
    folded, product = 0.0, 1.0
    if not has_own:
        product = stand_in(min(max(0.0, point.y), grid.points[q].y), False)
    for k in range(n_factors):
        node = model.nodes[grid.factors[k]]
        most = max(at[p, k, CLEAN] + at[p, k, ANOMALOUS], at[q, k, CLEAN] + at[q, k, ANOMALOUS])
        for c in range(node.first_component, node.stop_component):
            mode = model.components[c, CENTRE]
            if (at[p, k, RESIDUAL] - mode) * (at[q, k, RESIDUAL] - mode) < 0:
                most = max(most, max(at[p, k, HEIGHT], at[q, k, HEIGHT]) * model.components[c, TOP])
        product *= most
        if not 1e-100 < product < 1e100:
            folded, product = folded + math.log(product), 1.0
    point.upper = folded + math.log(product)


@hot
def _insert(grid: Grid, first: int, count: int, y: float) -> int:
    points, p = grid.points, count
    while p > first and points[p - 1].y > y:
        points[p].y = points[p - 1].y
        p -= 1
    points[p].y = y
    return count + 1


@inner
def _seed(model: Model, grid: Grid, j: int, has_own: bool) -> int:
    """The first points: the atoms, the modes of j's own noise, and the column's whole range."""
    node, cell, components = model.nodes[j], grid.cells[j], model.components
    first = count = node.n_atoms
    for p in range(first):
        grid.points[p].y = warp(node, model.classes[node.first_class + p, ATOM_VALUE])
    if not node.continuous:
        return count
    for step in COLUMN_STEPS:
        count = _insert(grid, first, count, step)
    if not has_own:
        for step in NOISE_STEPS:
            count = _insert(grid, first, count, 0.8 * step)
        return count
    for c in range(node.first_component, node.stop_component):
        if c > node.first_component and components[c, WEIGHT] < 0.01:
            continue
        for step in NOISE_STEPS:
            reach = step
            if components[c, SHAPE] == BOX:
                beyond = max(abs(step) - 2, 0.0) * components[c, EDGE]
                reach = min(max(step / 2, -1.0), 1.0) + math.copysign(beyond, step)
            residual = components[c, CENTRE] + components[c, WIDTH] * reach
            count = _insert(grid, first, count, cell.location + cell.scale * residual)
    return count


@inner
def integrate(model: Model, grid: Grid, j: int, n_factors: int) -> tuple[float, int]:
    """Integrate the gathered factors over cell j. Returns the log integral and the point count.

    Afterwards each point's `value` is the normalised integrand and its `weight` its share.
    """
    node, points = model.nodes[j], grid.points
    has_own = n_factors > 0 and grid.factors[0] == j
    if has_own:
        condition(model, grid.cells, grid.shares, j)
    first, count = node.n_atoms, _seed(model, grid, j, has_own)
    for p in range(count):
        points[p].atom, points[p].next = min(p, first), p + 1 if first <= p < count - 1 else END
        evaluate(model, grid, j, n_factors, p)
    offset = -math.inf
    for p in range(count):
        offset = max(offset, points[p].log_value)
        if points[p].next != END:
            _bound(model, grid, has_own, n_factors, p)

    # `value` holds the integrand over exp(offset), and `weight` the error of the next interval.
    stale = True
    total = 0.0
    while True:
        if stale:
            total = _rescale(grid, first, count, offset)
        worst = 0
        for p in range(count):
            if points[p].weight > points[worst].weight:
                worst = p
        if points[worst].weight <= grid.tolerance * total or count == first + MAX_REFINED_POINTS:
            break
        left, middle = points[worst], points[count]
        right = points[left.next]
        middle.y, middle.atom, middle.next, left.next = (
            (left.y + right.y) / 2,
            first,
            left.next,
            count,
        )
        evaluate(model, grid, j, n_factors, count)
        _bound(model, grid, has_own, n_factors, worst)
        _bound(model, grid, has_own, n_factors, count)
        middle.value = math.exp(middle.log_value - offset)
        change = (right.y - left.y) * (2 * middle.value - left.value - right.value) / 4
        total += change
        _set_error(grid, worst, offset)
        _set_error(grid, count, offset)
        count += 1
        stale = middle.log_value > offset + 30 or total < 1e-9
        if stale:
            offset = max(offset, middle.log_value)

    for p in range(count):
        points[p].weight = points[p].value if p < first else 0.0
    for p in range(first, count):
        if points[p].next != END:
            right = points[points[p].next]
            half = (right.y - points[p].y) / 2
            points[p].weight += half * points[p].value
            right.weight += half * right.value
    total = 1e-300
    for p in range(count):
        total += points[p].weight
    for p in range(count):
        points[p].weight /= total
        points[p].value /= total
    return offset + math.log(total), count


@hot
def _set_error(grid: Grid, p: int, offset: float) -> None:
    """Twice the gap between the arithmetic and the geometric mean of the interval's extremes."""
    left = grid.points[p]
    right = grid.points[left.next]
    highest = math.exp(min(left.upper - offset, 600.0) / 2)
    left.weight = (right.y - left.y) * (highest - math.sqrt(min(left.value, right.value))) ** 2


@inner
def _rescale(grid: Grid, first: int, count: int, offset: float) -> float:
    points, total = grid.points, 0.0
    for p in range(count):
        points[p].value, points[p].weight = math.exp(points[p].log_value - offset), 0.0
    for p in range(count):
        if p < first:
            total += points[p].value
        elif points[p].next != END:
            right = points[points[p].next]
            total += (right.y - points[p].y) * (points[p].value + right.value) / 2
            _set_error(grid, p, offset)
    return total
