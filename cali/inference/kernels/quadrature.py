"""The integral over one unknown value, on a grid that refines itself where the mass may be."""

import math

import numpy as np

from cali.inference.kernels.factors import unwarp, warp
from cali.inference.kernels.integrand import evaluate, highest_between
from cali.inference.kernels.layout import (
    ANOMALOUS,
    ATOM_VALUE,
    CLEAN_PART,
    MAX_REFINED_POINTS,
    Grid,
    Model,
)
from cali.runtime.kernels import hot, inner

NOISE_STEPS = np.array([-5.5, -3.2, -2.0, -1.0, 0.0, 1.0, 2.0, 3.2, 5.5])
COLUMN_STEPS = np.array([-300.0, -20.0, -6.0, -2.5, 0.1, 2.5, 6.0, 20.0, 300.0])
END = -1
START, STOP, MASS = range(3)
NEARLY_WORST = 0.2  # intervals whose error is this share of the largest are halved with it


@inner
def _seed(model: Model, grid: Grid, j: int, has_own: bool) -> int:
    """The first points: the atoms, j's own noise, and the column's whole range."""
    node, cell, points = model.nodes[j], grid.cells[j], grid.points
    for p in range(node.n_atoms):
        points[p].y = warp(node, model.classes[node.first_class + p, ATOM_VALUE])
        points[p].atom, points[p].next, points[p].error = p, END, 0.0
    if not node.continuous:
        return node.n_atoms
    centre = cell.location + cell.scale * node.median if has_own else 0.0
    spread = cell.scale * node.spread if has_own else 0.8
    count, near, far = node.n_atoms + len(NOISE_STEPS) + len(COLUMN_STEPS), 0, 0
    for p in range(node.n_atoms, count):
        by_noise = centre + spread * NOISE_STEPS[near] if near < len(NOISE_STEPS) else math.inf
        if far < len(COLUMN_STEPS) and not by_noise < COLUMN_STEPS[far]:
            points[p].y, far = COLUMN_STEPS[far], far + 1
        else:
            points[p].y, near = by_noise, near + 1
        points[p].atom, points[p].next, points[p].error = node.n_atoms, p + 1, 0.0
    points[count - 1].next = END
    return count


@hot
def _set_error(model: Model, grid: Grid, j: int, n_factors: int, p: int) -> None:
    """Twice the gap between the arithmetic and the geometric mean of the interval's extremes."""
    left = grid.points[p]
    right, highest = grid.points[left.next], highest_between(model, grid, j, n_factors, p)
    gap = math.sqrt(highest) - math.sqrt(min(left.value, right.value))
    left.error = (right.y - left.y) * gap * gap


@inner
def _weigh_points(grid: Grid, n_atoms: int, count: int) -> tuple[float, float]:
    """By the trapezoid rule. Returns the integral, and the largest error of an interval."""
    points, total, worst = grid.points, 1e-300, 0.0
    for p in range(n_atoms):
        points[p].weight = points[p].value
        total += points[p].value
    p, behind = n_atoms if n_atoms < count else END, 0.0
    while p != END:
        point = points[p]
        ahead = 0.0 if point.next == END else (points[point.next].y - point.y) / 2
        point.weight = (behind + ahead) * point.value
        total, worst, behind, p = total + point.weight, max(worst, point.error), ahead, point.next
    return total, worst


@inner
def integrate(model: Model, grid: Grid, j: int, n_factors: int) -> tuple[float, int]:
    """Integrate the gathered factors over cell j. Returns the log integral and the point count.

    Afterwards each point's `value` is the normalised integrand and its `weight` its share.
    """
    points, n_atoms = grid.points, model.nodes[j].n_atoms
    count = _seed(model, grid, j, n_factors > 0 and grid.factors[0].column == j)
    log_divisor = evaluate(model, grid, j, n_factors, 0, count)
    for p in range(n_atoms, count - 1):
        _set_error(model, grid, j, n_factors, p)
    while True:
        total, worst = _weigh_points(grid, n_atoms, count)
        done = not worst > grid.tolerance * total or count == n_atoms + MAX_REFINED_POINTS
        if done or total > 1e30:
            for p in range(count):
                points[p].value /= total
                points[p].weight /= total
                points[p].error /= total
            grid.factors[0].norm /= total
            log_divisor, worst, total = log_divisor + math.log(total), worst / total, 1.0
        if done:
            return log_divisor, count

        first, least = count, min(max(grid.tolerance * total, NEARLY_WORST * worst), worst)
        for p in range(n_atoms, first):
            left = points[p]
            if left.error >= least and count < n_atoms + MAX_REFINED_POINTS:
                middle, grid.split[count] = points[count], p
                middle.y, middle.atom = (left.y + points[left.next].y) / 2, n_atoms
                middle.next, left.next, count = left.next, count, count + 1
        if count == first:  # only a value that is no number can do this
            return log_divisor + math.log(total), count
        evaluate(model, grid, j, n_factors, first, count)
        for p in range(first, count):
            _set_error(model, grid, j, n_factors, grid.split[p])
            _set_error(model, grid, j, n_factors, p)


@inner
def mean_shares(grid: Grid, k: int, count: int) -> tuple[float, float]:
    """The posterior shares of the clean and the anomalous part of the k-th gathered factor."""
    at, clean, anomalous = grid.at, 1e-300, 1e-300
    for p in range(count):
        weight = grid.points[p].weight / (at[k, p, CLEAN_PART] + at[k, p, ANOMALOUS])
        clean, anomalous = (
            clean + weight * at[k, p, CLEAN_PART],
            anomalous + weight * at[k, p, ANOMALOUS],
        )
    return clean, anomalous


@inner
def cut_pieces(grid: Grid, n_atoms: int, count: int) -> int:
    """The integrand as pieces: the atoms, then the intervals from left to right."""
    points, pieces, p, n_pieces = grid.points, grid.pieces, n_atoms, n_atoms
    for k in range(n_atoms):
        pieces[k, START] = pieces[k, STOP] = points[k].y
        pieces[k, MASS] = points[k].value
    while p < count and points[p].next != END:
        left, right = points[p], points[points[p].next]
        pieces[n_pieces, START], pieces[n_pieces, STOP] = left.y, right.y
        pieces[n_pieces, MASS] = (right.y - left.y) * (left.value + right.value) / 2
        p, n_pieces = left.next, n_pieces + 1
    return n_pieces


@inner
def pick(grid: Grid, first: int, stop: int, mass: float) -> tuple[int, float]:
    """The piece in which the cumulative mass reaches `mass`, and the place in it."""
    pieces, k = grid.pieces, first
    while k < stop - 1 and mass > pieces[k, MASS]:
        k, mass = k + 1, mass - pieces[k, MASS]
    fraction = min(mass / (pieces[k, MASS] + 1e-300), 1.0)
    return k, pieces[k, START] + fraction * (pieces[k, STOP] - pieces[k, START])


@inner
def quantile(model: Model, grid: Grid, j: int, n_pieces: int, level: float) -> float:
    """Of the pieces, in standard units; for a column of atoms alone, the median is the mode."""
    node, pieces = model.nodes[j], grid.pieces
    mode, passed = 0, 0.0
    for atom in range(node.n_atoms):
        if pieces[atom, MASS] > pieces[mode, MASS]:
            mode = atom
    if not node.continuous and level == 0.5:
        return model.classes[node.first_class + mode, ATOM_VALUE]
    for atom in range(node.n_atoms):
        below = passed
        for k in range(node.n_atoms, n_pieces):
            below += pieces[k, MASS] if pieces[k, STOP] <= pieces[atom, START] else 0.0
        if level < below:
            break
        if level <= below + pieces[atom, MASS] or atom == n_pieces - 1:
            return model.classes[node.first_class + atom, ATOM_VALUE]
        passed += pieces[atom, MASS]
    return unwarp(node, pick(grid, node.n_atoms, n_pieces, level - passed)[1])


@inner
def likeliest_point(grid: Grid, n_atoms: int, count: int) -> int:
    """The likeliest atom, or the densest other point if those together are likelier."""
    points, atom, densest, off_atoms = grid.points, 0, n_atoms, 0.0
    for p in range(count):
        if p < n_atoms:
            atom = p if points[p].value > points[atom].value else atom
        else:
            off_atoms += points[p].weight
            densest = p if points[p].value > points[densest].value else densest
    return atom if n_atoms and points[atom].weight >= off_atoms else densest
