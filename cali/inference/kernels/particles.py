"""The integral over a group of unknown values that may have several peaks.

Particles take one value after the other, each drawn from its own adaptive grid; the last value is
integrated outright. The best-pinned value goes first. The draws follow a fixed lattice: a row's
result depends on nothing but the row.
"""

import math

import numpy as np

from cali.inference.kernels.factors import measure, set_value, unwarp
from cali.inference.kernels.integrand import gather_factors
from cali.inference.kernels.layout import ATOM_VALUE, COVERAGE, Grid, Model, Search
from cali.inference.kernels.quadrature import (
    MASS,
    START,
    STOP,
    cut_pieces,
    integrate,
    mean_shares,
    pick,
)
from cali.runtime.kernels import inner

TEMPERING = 0.7  # draws favour the tails, where factors not yet seen may put the mass
LATTICE = np.array([0.618034, 0.414214, 0.732051, 0.236068, 0.645751, 0.316625, 0.605551, 0.123106])
VALUE, CLEAN_SHARE, ANOMALOUS_SHARE = range(3)


@inner
def _load(model: Model, grid: Grid, search: Search, p: int, stage: int) -> None:
    for j in search.group[:stage]:
        set_value(model, grid, j, search.particles[0, p, j, VALUE])


@inner
def _choose_next(model: Model, grid: Grid, search: Search, stage: int, size: int) -> None:
    """Move the pending value with the least entropy to the front."""
    group, best, least = search.group, stage, math.inf
    for s in range(stage, size):
        count = integrate(model, grid, group[s], gather_factors(model, grid, group[s]))[1]
        entropy = 0.0
        for p in range(count):
            entropy -= grid.points[p].weight * math.log(grid.points[p].value + 1e-300)
        if entropy < least:
            best, least = s, entropy
    group[stage], group[best] = group[best], group[stage]


@inner
def _normalise(search: Search, n_particles: int) -> tuple[float, float, int]:
    """Fill weights[1] from the log weights[0]: their log mean, effective number and leader."""
    weights, leader, total, squares = search.weights, 0, 0.0, 0.0
    for p in range(n_particles):
        if weights[0, p] > weights[0, leader]:
            leader = p
    for p in range(n_particles):
        weights[1, p] = math.exp(weights[0, p] - weights[0, leader])
        total += weights[1, p]
    for p in range(n_particles):
        weights[1, p] /= total
        squares += weights[1, p] * weights[1, p]
    return weights[0, leader] + math.log(total / n_particles), 1 / squares, leader


@inner
def _resample(search: Search, n_particles: int, first: int, stop: int, log_mean: float) -> None:
    """Systematic resampling, of the columns that results[first:stop] name."""
    particles, source, reached = search.particles, 0, search.weights[1, 0]
    for side in range(1, -1, -1):
        for p in range(n_particles):
            while side and source < n_particles - 1 and reached < (p + 0.5) / n_particles:
                source += 1
                reached += search.weights[1, source]
            for r in range(first, stop):
                f, origin = search.results[r].column, source if side else p
                for part in range(3):
                    particles[side, p, f, part] = particles[1 - side, origin, f, part]
            search.weights[0, p] = log_mean


@inner
def _advance(
    model: Model, grid: Grid, search: Search, stage: int, last: bool, n_particles: int
) -> None:
    """Give every particle the next value, and weigh it by the factors which that completes."""
    j, pieces = search.group[stage], grid.pieces
    node, log_integral, n_factors, count, n_pieces, total = model.nodes[j], 0.0, 0, 0, 0, 1.0
    for p in range(n_particles):
        state = search.particles[0, p]
        if stage > 0 or p == 0:
            _load(model, grid, search, p, stage)
            n_factors = gather_factors(model, grid, j)
            log_integral, count = integrate(model, grid, j, n_factors)
            n_pieces, total = cut_pieces(grid, node.n_atoms, count), 0.0
            for k in range(n_pieces):
                if not last:
                    pieces[k, MASS] = math.exp(TEMPERING * math.log(pieces[k, MASS] + 1e-300))
                total += pieces[k, MASS]
        level = (p + 0.5) * (LATTICE[(stage - 1) & 7] if stage else 1 / n_particles)
        k, y = pick(grid, 0, n_pieces, total * (level - int(level)))
        state[j, VALUE], proposal = unwarp(node, y), pieces[k, MASS] / total + 1e-300
        if k < node.n_atoms:
            state[j, VALUE] = model.classes[node.first_class + k, ATOM_VALUE]
        else:
            proposal /= pieces[k, STOP] - pieces[k, START] + 1e-300
        search.weights[0, p] += log_integral if last else -math.log(proposal)
        set_value(model, grid, j, state[j, VALUE])
        for k in range(n_factors):
            f = grid.factors[k].column
            if last:
                state[f, CLEAN_SHARE], state[f, ANOMALOUS_SHARE] = mean_shares(grid, k, count)
            else:
                state[f, CLEAN_SHARE], state[f, ANOMALOUS_SHARE] = measure(model, grid, f)
                search.weights[0, p] += math.log(grid.cells[f].factor)
    grid.cells[j].pending = False


@inner
def _quantile(model: Model, search: Search, n_particles: int, j: int, level: float) -> float:
    """The lowest value up to which the particles hold this share of the weight; for a column of
    atoms alone, the median is the mode."""
    values, is_mode = search.particles[0], level == 0.5 and not model.nodes[j].continuous
    found, most = math.inf, -1.0
    for p in range(n_particles):
        value, weight = values[p, j, VALUE], 0.0
        for other in range(n_particles):
            if values[other, j, VALUE] == value or (
                values[other, j, VALUE] < value and not is_mode
            ):
                weight += search.weights[1, other]
        if (weight > most) if is_mode else (weight >= level and value < found):
            found, most = value, weight
    return found


@inner
def integrate_by_particles(
    model: Model, grid: Grid, search: Search, size: int, first: int, stop: int, n_particles: int
) -> float:
    """The log integral over group[:size]; fills results[first:stop]."""
    for j in search.group[:size]:
        grid.cells[j].pending = True
    for p in range(n_particles):
        search.weights[0, p] = 0.0
    log_value, leader = 0.0, 0
    for stage in range(size):
        last = stage == size - 1
        if not last:
            _load(model, grid, search, leader, stage)
            _choose_next(model, grid, search, stage, size)
        _advance(model, grid, search, stage, last, n_particles)
        log_value, n_effective, leader = _normalise(search, n_particles)
        if not last and n_effective < n_particles / 3:
            _resample(search, n_particles, first, stop, log_value)
            leader = n_particles >> 1

    for r in range(first, stop):
        result = search.results[r]
        f, result.clean, result.anomalous = result.column, 1e-300, 1e-300
        for p in range(n_particles):
            result.clean += search.weights[1, p] * search.particles[0, p, f, CLEAN_SHARE]
            result.anomalous += search.weights[1, p] * search.particles[0, p, f, ANOMALOUS_SHARE]
        if grid.cells[f].latent:
            result.median = _quantile(model, search, n_particles, f, 0.5)
            result.lower = _quantile(model, search, n_particles, f, (1 - COVERAGE) / 2)
            result.upper = _quantile(model, search, n_particles, f, (1 + COVERAGE) / 2)
    return log_value
