"""The integral over a group of unknown values that share factors.

Particles take one value after the other, each drawn from its own adaptive grid; the last value is
integrated outright, so a group of one needs no particles. The best-pinned value goes first. The
draws follow a fixed lattice: a row's result depends on nothing but the row.
"""

import math

from cali.compiled import inner
from cali.inference.kernels.factors import set_value, unwarp
from cali.inference.kernels.layout import (
    ANOMALOUS,
    ATOM_VALUE,
    CLEAN,
    N_GRIDS,
    N_INTEGRALS,
    N_RESULTS,
    Grid,
    Model,
    Search,
)
from cali.inference.kernels.quadrature import END, evaluate, gather_factors, integrate, stand_in

TEMPERING = 0.7  # draws favour the tails, where factors not yet seen may put the mass
LATTICE = (0.618034, 0.414214, 0.732051, 0.236068, 0.645751, 0.316625, 0.605551, 0.123106)
START, STOP, MASS = range(3)
VALUE, CLEAN_SHARE, ANOMALOUS_SHARE = range(3)
INTERVAL = 0.9


@inner
def _cut_pieces(grid: Grid, search: Search, n_atoms: int, count: int) -> int:
    """The integrand as pieces: the atoms, then the intervals from left to right."""
    points, pieces, p, n_pieces = grid.points, search.pieces, n_atoms, n_atoms
    for k in range(n_atoms):
        pieces[k, START], pieces[k, STOP], pieces[k, MASS] = (
            points[k].y,
            points[k].y,
            points[k].value,
        )
    while p < count and points[p].next != END:
        left, right = points[p], points[points[p].next]
        pieces[n_pieces, START], pieces[n_pieces, STOP] = left.y, right.y
        pieces[n_pieces, MASS] = (right.y - left.y) * (left.value + right.value) / 2
        p, n_pieces = left.next, n_pieces + 1
    return n_pieces


@inner
def _pick(search: Search, first: int, stop: int, mass: float) -> tuple[int, float]:
    """The piece in which the cumulative mass reaches `mass`, and the place in it."""
    pieces, k = search.pieces, first
    while k < stop - 1 and mass > pieces[k, MASS]:
        mass -= pieces[k, MASS]
        k += 1
    fraction = min(mass / (pieces[k, MASS] + 1e-300), 1.0)
    return k, pieces[k, START] + fraction * (pieces[k, STOP] - pieces[k, START])


@inner
def _grid_quantile(model: Model, search: Search, j: int, n_pieces: int, level: float) -> float:
    """A quantile in standard units; for a column of atoms alone, the median is the mode."""
    node, pieces = model.nodes[j], search.pieces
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
    return unwarp(node, _pick(search, node.n_atoms, n_pieces, level - passed)[1])


@inner
def _particle_quantile(search: Search, n_particles: int, j: int, level: float) -> float:
    """The lowest value up to which the particles hold this share of the weight."""
    values, lowest = search.particles[0], math.inf
    for p in range(n_particles):
        below = 0.0
        for other in range(n_particles):
            below += (
                search.weights[1, other] if values[other, j, VALUE] <= values[p, j, VALUE] else 0.0
            )
        if below >= level:
            lowest = min(lowest, values[p, j, VALUE])
    return lowest


@inner
def _load(model: Model, grid: Grid, search: Search, p: int, stage: int) -> None:
    for s in range(stage):
        j = search.group[s]
        set_value(model, grid.cells, j, search.particles[0, p, j, VALUE])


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
        squares += weights[1, p] ** 2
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
                f = search.results[r].column
                for part in range(3):
                    particles[side, p, f, part] = particles[
                        1 - side, source if side else p, f, part
                    ]
            search.weights[0, p] = log_mean


@inner
def _advance(
    model: Model, grid: Grid, search: Search, stage: int, last: bool, n_particles: int
) -> int:
    """Give every particle the next value and weigh it. Returns the last grid's piece count."""
    j, points, pieces, at = search.group[stage], grid.points, search.pieces, grid.at
    node, n_factors = model.nodes[j], gather_factors(model, grid, j)
    log_integral, count, n_pieces, total = 0.0, 0, 0, 1.0
    for p in range(n_particles):
        state = search.particles[0, p]
        if stage > 0 or p == 0:
            _load(model, grid, search, p, stage)
            log_integral, count = integrate(model, grid, j, n_factors)
            n_pieces = _cut_pieces(grid, search, node.n_atoms, count)
            if not last:
                total = 0.0
                for k in range(n_pieces):
                    pieces[k, MASS] = pieces[k, MASS] ** TEMPERING
                    total += pieces[k, MASS]
        level = (p + 0.5) * (LATTICE[(stage - 1) % len(LATTICE)] if stage else 1 / n_particles)
        k, y = _pick(search, 0, n_pieces, total * (level - math.floor(level)))
        on_atom = k < node.n_atoms
        state[j, VALUE] = (
            model.classes[node.first_class + k, ATOM_VALUE] if on_atom else unwarp(node, y)
        )
        if last:
            search.weights[0, p] += log_integral
        else:  # the drawn point takes the place of the grid
            count = 1
            points[0].y, points[0].atom, points[0].weight = y, min(k, node.n_atoms), 1.0
            evaluate(model, grid, j, n_factors, 0)
            width = 1.0 if on_atom else pieces[k, STOP] - pieces[k, START]
            proposal = pieces[k, MASS] / total / (width + 1e-300) + 1e-300
            if n_factors == 0 or grid.factors[0] != j:
                proposal *= stand_in(y, on_atom)
            search.weights[0, p] += points[0].log_value - math.log(proposal)
        for k in range(n_factors):
            clean, anomalous = 0.0, 0.0
            for i in range(count):
                weight = points[i].weight / (at[i, k, CLEAN] + at[i, k, ANOMALOUS])
                clean += weight * at[i, k, CLEAN]
                anomalous += weight * at[i, k, ANOMALOUS]
            f = grid.factors[k]
            state[f, CLEAN_SHARE], state[f, ANOMALOUS_SHARE] = clean, anomalous
    grid.cells[j].pending = False
    return n_pieces


@inner
def integrate_group(model: Model, grid: Grid, search: Search, size: int, key: int) -> int:
    """Integrate over the cells group[:size], or find that this row has done so already.

    Returns the position of the integral. Its results hold the posterior share of each factor's
    two parts, and quantiles of each unknown value. The cells are left with arbitrary values.
    `key` is 0 if all other cells involved are as recorded, and otherwise names their state.
    """
    cells, group, results, counts = grid.cells, search.group, search.results, search.counts
    for s in range(size):
        key ^= model.nodes[group[s]].key
    for known in range(counts[N_INTEGRALS]):
        if search.integrals[known].key == key:
            return known
    if counts[N_INTEGRALS] == len(search.integrals) or counts[N_RESULTS] + len(cells) > len(
        results
    ):
        counts[N_INTEGRALS] = counts[N_RESULTS] = 0  # full: forget, and recompute on demand

    first = stop = counts[N_RESULTS]
    for s in range(size):
        cells[group[s]].pending = True
        for m in range(model.nodes[group[s]].first_member, model.nodes[group[s]].stop_member):
            listed = cells[model.members[m]].barren != 0
            for r in range(first, stop):
                listed = listed or results[r].column == model.members[m]
            if not listed:
                results[stop].column = model.members[m]
                stop += 1

    n_particles = max(search.particles_per_value * min(size - 1, 3), 1)
    for p in range(n_particles):
        search.weights[0, p] = 0.0
    counts[N_GRIDS] += n_particles * (size - 1)
    log_value, leader, n_pieces = 0.0, 0, 0
    for stage in range(size):
        last = stage == size - 1
        if not last:
            _load(model, grid, search, leader, stage)
            _choose_next(model, grid, search, stage, size)
        n_pieces = _advance(model, grid, search, stage, last, n_particles)
        log_value, n_effective, leader = _normalise(search, n_particles)
        if not last and n_effective < n_particles / 3:
            _resample(search, n_particles, first, stop, log_value)
            leader = n_particles // 2

    for r in range(first, stop):
        result = results[r]
        f, result.clean, result.anomalous, result.median = result.column, 1e-300, 1e-300, math.nan
        for p in range(n_particles):
            result.clean += search.weights[1, p] * search.particles[0, p, f, CLEAN_SHARE]
            result.anomalous += search.weights[1, p] * search.particles[0, p, f, ANOMALOUS_SHARE]
        for s in range(size):
            if group[s] == f:
                result.lower = _quantile(
                    model, search, f, n_particles, n_pieces, (1 - INTERVAL) / 2
                )
                result.median = _quantile(model, search, f, n_particles, n_pieces, 0.5)
                result.upper = _quantile(
                    model, search, f, n_particles, n_pieces, (1 + INTERVAL) / 2
                )

    integral = search.integrals[counts[N_INTEGRALS]]
    integral.key, integral.log_value = key, log_value
    integral.first_result, integral.stop_result = first, stop
    counts[N_INTEGRALS] += 1
    counts[N_RESULTS] = stop
    return counts[N_INTEGRALS] - 1


@inner
def _quantile(
    model: Model, search: Search, j: int, n_particles: int, n_pieces: int, level: float
) -> float:
    if n_particles == 1:
        return _grid_quantile(model, search, j, n_pieces, level)
    if level != 0.5 or model.nodes[j].continuous:
        return _particle_quantile(search, n_particles, j, level)
    values, mode, most = search.particles[0], 0.0, -1.0
    for p in range(n_particles):
        weight = 0.0
        for other in range(n_particles):
            weight += (
                search.weights[1, other] if values[other, j, VALUE] == values[p, j, VALUE] else 0.0
            )
        if weight > most:
            mode, most = values[p, j, VALUE], weight
    return mode
