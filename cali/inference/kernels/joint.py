"""The integral over a group of unknown values that share factors.

A lone error's true value is integrated outright. Other groups are taken to their likeliest point,
around which the integrand is read as a Gaussian peak. Where that is too crude, because a factor
misfits, has atoms or holds a likely error, each value is integrated with the others held there,
and the Gaussian only supplies their correlation. Missing classes, and gaps beside a factor that
misfits, make several peaks, and go to `particles` if enough work is left.
"""

import math

from cali.inference.kernels.factors import condition, measure, set_value, typical_value, warp
from cali.inference.kernels.integrand import WORK_OF_CURVE, WORK_OF_POINT, gather_factors
from cali.inference.kernels.layout import (
    COVERAGE,
    CUT_SHORT,
    MAX_PARTICLES,
    N_INTEGRALS,
    N_RESULTS,
    Grid,
    Model,
    Search,
)
from cali.inference.kernels.newton import DIAGONAL, PREVIOUS, climb, log_widths, variance_of
from cali.inference.kernels.particles import integrate_by_particles
from cali.inference.kernels.quadrature import (
    cut_pieces,
    integrate,
    likeliest_point,
    mean_shares,
    quantile,
)
from cali.runtime.kernels import inner

SLIGHT_MISFIT, RESTART_MISFIT = 0.04, 0.25  # the share of a factor's anomalous part
USUAL_POINTS = 35
FEWEST_PARTICLES = 12
NEGLIGIBLE_ERROR_SDS = (
    2.5  # standard deviations: an error whose true value lies so near explains nothing
)


@inner
def _integrate_along(model: Model, grid: Grid, search: Search, j: int) -> tuple[float, int]:
    """Integrate over cell j alone, and update the results. Returns as `integrate` does."""
    n_factors = gather_factors(model, grid, j)
    log_value, count = integrate(model, grid, j, n_factors)
    for k in range(n_factors):
        clean, anomalous = mean_shares(grid, k, count)
        # Of several unknown values, that one speaks which shows the factor in the newest light.
        result = search.results[grid.cells[grid.factors[k].column].result]
        shift = abs(anomalous - result.at_mode)
        if not shift < result.shift:
            result.clean, result.anomalous, result.shift = clean, anomalous, shift
    result = search.results[grid.cells[j].result]
    n_pieces = cut_pieces(grid, model.nodes[j].n_atoms, count)
    result.median = quantile(model, grid, j, n_pieces, 0.5)
    if not grid.cells[j].missing:
        result.lower = quantile(model, grid, j, n_pieces, (1 - COVERAGE) / 2)
        result.upper = quantile(model, grid, j, n_pieces, (1 + COVERAGE) / 2)
    return log_value, count


@inner
def _measure_all(
    model: Model, grid: Grid, search: Search, first: int, stop: int
) -> tuple[float, float]:
    """The log integrand at the present values, and the largest anomalous share of a factor."""
    log_value, misfit = 0.0, 0.0
    for r in range(first, stop):
        result, cell = search.results[r], grid.cells[search.results[r].column]
        clean, result.at_mode = measure(model, grid, result.column)
        if result.shift < 0:
            result.clean, result.anomalous = clean, result.at_mode
            result.median = result.lower = result.upper = cell.z
        log_value, misfit = log_value + math.log(cell.factor), max(misfit, result.at_mode)
    return log_value, misfit


@inner
def _start_from_effects(model: Model, grid: Grid, search: Search, size: int) -> None:
    """Give each value, last first, its likeliest place by the factors that it completes."""
    for s in range(size):
        grid.cells[search.group[s]].pending = True
    for s in range(size - 1, -1, -1):
        j = search.group[s]
        count = integrate(model, grid, j, gather_factors(model, grid, j))[1]
        best = likeliest_point(grid, model.nodes[j].n_atoms, count)
        set_value(model, grid, j, grid.points[best].z)
        grid.cells[j].pending = False


@inner
def _sweep(model: Model, grid: Grid, search: Search, size: int, first: int, stop: int) -> float:
    """The log integral, from one along each value in turn."""
    log_volume = log_widths(search, size)[1]
    for s in range(size):
        j = search.group[s]
        count = _integrate_along(model, grid, search, j)[1]
        best = grid.points[likeliest_point(grid, model.nodes[j].n_atoms, count)]
        log_volume -= math.log(best.value + 1e-300)
        set_value(model, grid, j, best.z)
        if not grid.cells[j].missing and model.nodes[j].continuous:
            result, variance = search.results[grid.cells[j].result], variance_of(search, size, s)
            times = math.sqrt(max(variance * search.vectors[DIAGONAL, s], 1.0))
            result.lower = result.median + times * (result.lower - result.median)
            result.upper = result.median + times * (result.upper - result.median)
    return log_volume + _measure_all(model, grid, search, first, stop)[0]


@inner
def _affordable_particles(model: Model, grid: Grid, search: Search, size: int) -> int:
    """For half of the work that is left."""
    work = 0.0  # of one integral along each value
    for j in search.group[:size]:
        n_points = USUAL_POINTS * model.nodes[j].continuous + model.nodes[j].n_atoms
        work += n_points * WORK_OF_POINT
        for f in model.members[model.nodes[j].first_member : model.nodes[j].stop_member]:
            node = model.nodes[f]
            work += n_points * (1 + node.n_atoms) + WORK_OF_CURVE * node.n_curves
    work *= (size - 1) / size  # the first value takes only one
    wanted = min(MAX_PARTICLES, 32 * (size - 1))
    return int(min(max(grid.work_left[0] / 2 / work - size / 2, 0.0), wanted))


@inner
def _integrate_jointly(
    model: Model, grid: Grid, search: Search, size: int, first: int, stop: int
) -> float:
    cells, group, plain, lacks_class, has_gap = grid.cells, search.group, True, False, False
    for j in group[:size]:
        has_gap = has_gap or cells[j].missing != 0
        lacks_class = lacks_class or (cells[j].missing != 0 and model.nodes[j].n_atoms > 0)
    if size == 1 and lacks_class:
        return _integrate_along(model, grid, search, group[0])[0]
    n_particles = _affordable_particles(model, grid, search, size) if size > 1 else 0
    if lacks_class and n_particles >= FEWEST_PARTICLES:
        return integrate_by_particles(model, grid, search, size, first, stop, n_particles)
    search.counts[CUT_SHORT] |= lacks_class
    for s in range(size):
        condition(model, grid, group[s])
        set_value(model, grid, group[s], typical_value(model, grid, group[s]))
    for r in range(first, stop):
        plain = plain and model.nodes[search.results[r].column].n_atoms == 0
    settled = climb(model, grid, search, size, first, stop, 1.0)
    log_peak, misfit = _measure_all(model, grid, search, first, stop)
    has_error, needless = False, False
    for s in range(size):
        cell = cells[group[s]]
        if not cell.missing:
            moved, has_error = cell.y - warp(model.nodes[group[s]], cell.recorded), True
            is_idle = moved * moved < NEGLIGIBLE_ERROR_SDS**2 * variance_of(search, size, s)
            needless = needless or (is_idle and cell.recorded_anomalous < SLIGHT_MISFIT)
    is_enough = plain and settled and (needless if has_error else misfit < SLIGHT_MISFIT)
    if is_enough or grid.work_left[0] < 0:
        search.counts[CUT_SHORT] |= not is_enough
        apart, together = log_widths(search, size)
        for s in range(size):  # an atom has a probability, and no width
            if cells[group[s]].atom < model.nodes[group[s]].n_atoms:
                apart -= math.log(2 * math.pi / search.hessian[s, s] ** 2) / 2
        return log_peak + apart + together
    if has_gap and misfit > SLIGHT_MISFIT and n_particles >= FEWEST_PARTICLES:
        return integrate_by_particles(model, grid, search, size, first, stop, n_particles)
    if size > 1 and misfit > RESTART_MISFIT:  # it may be only the start that was wrong
        for s in range(size):
            search.vectors[PREVIOUS, s] = cells[group[s]].z
        _start_from_effects(model, grid, search, size)
        climb(model, grid, search, size, first, stop, 0.0)
        if not _measure_all(model, grid, search, first, stop)[0] > log_peak:
            for s in range(size):
                set_value(model, grid, group[s], search.vectors[PREVIOUS, s])
            climb(model, grid, search, size, first, stop, 0.0)
            _measure_all(model, grid, search, first, stop)
    return _sweep(model, grid, search, size, first, stop)


@inner
def integrate_group(model: Model, grid: Grid, search: Search, size: int, key: int) -> int:
    """Integrate over the cells group[:size], in causal order, unless this row has done so.

    Returns the position of the integral. Its results hold the posterior share of each factor's
    two parts, and quantiles of each unknown value. Several cells are left with arbitrary values.
    `key` is 0 if all other cells involved are as recorded, and otherwise names their state.
    """
    cells, group, results, counts = grid.cells, search.group, search.results, search.counts
    for s in range(size):
        key ^= model.nodes[group[s]].key
    for known in range(counts[N_INTEGRALS]):
        if search.integrals[known].key == key:
            return known
    is_full = counts[N_INTEGRALS] == len(search.integrals)
    if is_full or counts[N_RESULTS] + len(cells) > len(results):
        counts[N_INTEGRALS] = counts[N_RESULTS] = 0  # forget, and recompute on demand

    first = stop = counts[N_RESULTS]
    for s in range(size):
        for m in range(model.nodes[group[s]].first_member, model.nodes[group[s]].stop_member):
            f = model.members[m]
            listed = first <= cells[f].result < stop and results[cells[f].result].column == f
            if not listed and not cells[f].barren:
                results[stop].column, results[stop].shift, results[stop].at_mode = f, -1.0, 0.0
                cells[f].result, stop = stop, stop + 1

    integral = search.integrals[counts[N_INTEGRALS]]
    integral.key, integral.first_result, integral.stop_result = key, first, stop
    if size == 1 and not cells[group[0]].missing:
        integral.log_value = _integrate_along(model, grid, search, group[0])[0]
    else:
        integral.log_value = _integrate_jointly(model, grid, search, size, first, stop)
    counts[N_INTEGRALS], counts[N_RESULTS] = counts[N_INTEGRALS] + 1, stop
    return counts[N_INTEGRALS] - 1
