"""The product of the factors in which one column appears, as a function of that column alone.

With all other values fixed, each predictor of a child is one curve over the column, however many
parents and interactions the child has.
"""

import math
from typing import Any

from cali.inference.kernels.factors import (
    condition,
    cubic,
    curve_value,
    factor,
    normalise_shares,
    novelty_of,
    place,
    scale_at,
    unwarp,
    widen,
)
from cali.inference.kernels.layout import (
    ANOMALOUS,
    ATOM_VALUE,
    CLEAN_PART,
    FIRST_LOGIT,
    HEIGHT,
    LOG_SCALE,
    RESIDUAL,
    Grid,
    Model,
)
from cali.model.kernels.constants import STEADY_DRIFT
from cali.runtime.kernels import hot, inner

HUGE = 1e200  # products are held below this until they are rescaled
WORK_OF_CURVE, WORK_OF_POINT = 0.3, 3.0  # beside one for a factor at a point


@inner
def _collapse(model: Model, grid: Grid, which: int, j: int, start: int, size: int) -> bool:
    """Write a predictor as a curve over column j, into `lines`. Returns whether it varies."""
    predictor, line = model.predictors[which], grid.lines[start : start + size]
    for i in range(len(line)):
        line[i] = 0.0
    constant, product, own, varies = predictor.intercept, 1.0, -1, False
    for k in range(predictor.first_curve, predictor.stop_curve):
        curve = model.curves[k]
        if curve.column == j:
            own = curve.start
        else:
            product *= curve_value(model, grid, curve)
        if curve.ends_term:
            if own < 0:
                constant += product
            else:
                coefficients, varies = model.numbers[own : own + size], True
                for i in range(len(line)):
                    line[i] += product * coefficients[i]
            product, own = 1.0, -1
    for piece in range(size // 4):
        line[4 * piece] += constant
    return varies


@inner
def gather_factors(model: Model, grid: Grid, j: int) -> int:
    """Prepare the factors that cell j completes: those in which no other value is pending."""
    cells, n_factors, start, size = grid.cells, 0, 0, 4 * (model.nodes[j].n_knots + 1)
    for m in range(model.nodes[j].first_member, model.nodes[j].stop_member):
        f = model.members[m]
        node, part = model.nodes[f], grid.factors[n_factors]
        complete = not cells[f].barren and (f == j or not cells[f].pending)
        for k in range(node.first_edge, node.stop_edge):
            if model.edges[k].parent == j:
                part.own_drift = model.edges[k].drift
            elif cells[model.edges[k].parent].pending:
                complete = False
        if not complete:
            continue
        part.column, part.first_line, part.scale = f, start, node.fixed_scale
        n_factors += 1
        grid.work_left[0] -= WORK_OF_CURVE * node.n_curves
        if f == j:
            condition(model, grid, j)
            continue
        part.novelty, part.drift, part.steady_drift = novelty_of(model, grid, node, j)
        for line in range(FIRST_LOGIT + (node.n_atoms + 1 if node.n_atoms else 0)):
            if line != LOG_SCALE or node.fixed_scale == 0:
                varies = _collapse(model, grid, node.first_predictor + line, j, start, size)
                if line == LOG_SCALE and not varies and not node.n_location_knots:
                    part.scale = scale_at(model, node, grid.lines[start], 0.0)
            start += size
    return n_factors


@hot
def stand_in(y: float, on_atom: bool) -> float:
    """A rough marginal, for a cell whose own factor waits for a pending parent."""
    rise = 1 + y * y / 4
    return 1.0 if on_atom else 0.3 / (rise * rise)


@hot
def _child_at(
    model: Model, grid: Grid, part: Any, point: Any, size: int
) -> tuple[float, float, float, float]:
    """As `factor`."""
    node, lines, start = model.nodes[part.column], grid.lines, part.first_line
    piece, t, excess, scale = point.piece, point.offset, point.excess, part.scale
    location = min(max(cubic(lines, start, piece, t), -node.limit), node.limit)
    if scale == 0:
        scale = scale_at(model, node, cubic(lines, start + LOG_SCALE * size, piece, t), location)
    if node.n_atoms:
        for k in range(node.n_atoms + 1):
            logit = cubic(lines, start + (FIRST_LOGIT + k) * size, piece, t)
            grid.shares[node.first_class + k] = logit
        normalise_shares(grid, node.first_class, node.first_class + node.n_atoms + 1)
    widths = widen(
        node,
        scale,
        part.novelty + excess * excess,
        part.drift + part.own_drift * excess * (1 + excess),
        part.steady_drift + part.own_drift * excess * STEADY_DRIFT,
    )
    return factor(model, grid, node, grid.cells[part.column], location, widths)


@inner
def evaluate(model: Model, grid: Grid, j: int, n_factors: int, first: int, stop: int) -> float:
    """Set the `value` of these points, which have their `y` and `atom`.

    The first points of an integral fix each factor's `norm`, so that the product stays in range.
    Then the log of what the values were divided by is returned.
    """
    node, cell, points, at = model.nodes[j], grid.cells[j], grid.points, grid.at
    has_own, size = n_factors > 0 and grid.factors[0].column == j, 4 * (node.n_knots + 1)
    for p in range(first, stop):
        point = points[p]
        on_atom = point.atom < node.n_atoms
        if on_atom:
            z = model.classes[node.first_class + point.atom, ATOM_VALUE]
        else:
            z = unwarp(node, point.y)
        place(model, node, point, z, point.y, point.atom)
        point.value = 1.0 if has_own else stand_in(point.y, on_atom)
    log_divisor, work = 0.0, WORK_OF_POINT
    for k in range(n_factors):
        part, highest = grid.factors[k], 1e-300
        work += 1 + model.nodes[part.column].n_atoms
        for p in range(first, stop):
            point = points[p]
            if part.column == j:
                widths = cell.scale, cell.steady_scale, cell.doubt
                parts = factor(model, grid, node, point, cell.location, widths)
            else:
                parts = _child_at(model, grid, part, point, size)
            at[k, p, CLEAN_PART], at[k, p, ANOMALOUS], at[k, p, RESIDUAL], at[k, p, HEIGHT] = parts
            point.value *= parts[0] + parts[1]
            highest = max(highest, point.value)
        if first == 0:
            part.norm, log_divisor = 1 / highest, log_divisor + math.log(highest)
        for p in range(first, stop):
            points[p].value = min(points[p].value * part.norm, HUGE)
    grid.work_left[0] -= work * (stop - first)
    return log_divisor


@inner
def highest_between(model: Model, grid: Grid, j: int, n_factors: int, p: int) -> float:
    """The most that the integrand can be between point p and the next.

    A child that is far more precise than its parent makes a peak that any fixed grid misses. It
    shows all the same: between two points, the child's residual passes a mode of its noise.
    """
    at, q, product = grid.at, grid.points[p].next, 1.0
    if n_factors == 0 or grid.factors[0].column != j:
        product = stand_in(min(max(0.0, grid.points[p].y), grid.points[q].y), False)
    for k in range(n_factors):
        node = model.nodes[grid.factors[k].column]
        most = max(
            at[k, p, CLEAN_PART] + at[k, p, ANOMALOUS], at[k, q, CLEAN_PART] + at[k, q, ANOMALOUS]
        )
        for m in range(node.first_mode, node.stop_mode, 2):
            mode = model.numbers[m]
            if (at[k, p, RESIDUAL] - mode) * (at[k, q, RESIDUAL] - mode) < 0:
                most = max(most, max(at[k, p, HEIGHT], at[k, q, HEIGHT]) * model.numbers[m + 1])
        product = min(product * most * grid.factors[k].norm, HUGE)
    return product
