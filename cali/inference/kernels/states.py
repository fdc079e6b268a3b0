"""The state of a row in which some cells are latent: missing, or supposed wrongly recorded."""

import math
from typing import Any

from cali.inference.kernels.factors import measure, set_value
from cali.inference.kernels.joint import integrate_group
from cali.inference.kernels.layout import N_CELLS, Grid, Model, Search
from cali.inference.kernels.slopes import linearise
from cali.runtime.kernels import inner

NEGLIGIBLE_WEIGHT = 0.005  # posterior weight below which an estimate stands in for an integral
MISFIT_SHARE = 0.02  # the share of a factor's anomalous part
MILD_SLACK, MILD_RESIDUAL = 150.0, 3.5  # within these, a factor is close enough to a Gaussian
BOUND_FACTOR = 3.0  # on the odds that Gaussians give
PLUGGED_IN = 0x2545F4914F6CDD1D  # sets the keys of approximate integrals apart


@inner
def collect_group(model: Model, grid: Grid, search: Search, start: int) -> int:
    """Put in `group`, sorted, the latent cells that shared factors link to `start`; count them."""
    cells, group, done, size = grid.cells, search.group, 0, 1
    group[0], cells[start].grouped = start, True
    while done < size:
        node = model.nodes[group[done]]
        done += 1
        for m in range(node.first_member, node.stop_member):
            f = model.members[m]
            if cells[f].barren:
                continue
            for k in range(model.nodes[f].first_edge, model.nodes[f].stop_edge + 1):
                other = model.edges[k].parent if k < model.nodes[f].stop_edge else f
                if cells[other].latent and not cells[other].grouped:
                    group[size], cells[other].grouped = other, True
                    size += 1
    for s in range(1, size):
        while s > 0 and group[s - 1] > group[s]:
            group[s - 1], group[s], s = group[s], group[s - 1], s - 1
    return size


@inner
def enter_state(model: Model, grid: Grid, search: Search) -> float:
    """Integrate out the cluster's latent cells, and leave each at its posterior median.

    Returns the log joint density of the cluster's factors and of its measurement errors.
    """
    cells, cluster, log_weight = grid.cells, search.cluster[: search.counts[N_CELLS]], 0.0
    grid.work_left[0] -= len(cluster)
    for j in cluster:
        cell = cells[j]
        cell.grouped, cell.covered, cell.misfit = False, False, 0.0
        cell.clean, cell.anomalous = cell.recorded_clean, cell.recorded_anomalous
        if not cell.missing and (cell.z != cell.recorded or cell.q != cell.recorded_q):
            set_value(model, grid, j, cell.recorded)
            cell.q = cell.recorded_q
    for j in cluster:
        if cells[j].latent and not cells[j].grouped:
            size = collect_group(model, grid, search, j)
            integral = search.integrals[integrate_group(model, grid, search, size, 0)]
            log_weight += integral.log_value
            misfit, any_missing = 0.0, False
            for r in range(integral.first_result, integral.stop_result):
                result = search.results[r]
                cell = cells[result.column]
                cell.covered, cell.clean, cell.anomalous = True, result.clean, result.anomalous
                misfit = max(misfit, result.anomalous)
                any_missing = any_missing or cell.missing != 0
                if cell.latent:
                    set_value(model, grid, result.column, result.median)
                    cell.lower, cell.upper = result.lower, result.upper
            for r in range(integral.first_result, integral.stop_result):
                cells[search.results[r].column].misfit = misfit if any_missing else 0.0
    for j in cluster:
        if not cells[j].covered:
            log_weight += cells[j].log_factor
        elif cells[j].latent and not cells[j].missing:
            log_weight += cells[j].log_error
    return log_weight


@inner
def measure_state(model: Model, grid: Grid, search: Search) -> None:
    """After `enter_state`: each factor, with the medians of the latent cells plugged in."""
    for j in search.cluster[: search.counts[N_CELLS]]:
        cell = grid.cells[j]
        cell.linearised = False
        if cell.covered:
            measure(model, grid, j)
            grid.work_left[0] -= 2 + model.nodes[j].n_curves / 4
        else:
            cell.factor, cell.slack = cell.recorded_factor, cell.recorded_slack


@inner
def estimate_odds(model: Model, grid: Grid, j: int) -> tuple[float, float, float]:
    """The odds that cell j is one more measurement error, as if it had no children; about the
    most that its children could make of them; and the odds that it may have all the same."""
    cells, node = grid.cells, model.nodes[j]
    own = max(node.measurement_odds * cells[j].recorded_q / cells[j].factor, 1e-300)
    at_most, misfit, exact = own, cells[j].misfit, not cells[j].covered
    for m in range(node.first_member + 1, node.stop_member):
        child = cells[model.members[m]]
        if not child.barren:
            at_most = min(at_most * child.slack, 1e150)
            misfit, exact = max(misfit, child.misfit), exact and not child.covered
    # A missing neighbour bends to the recorded value, and can so hide an error from the estimate.
    hidden = MISFIT_SHARE if misfit > MISFIT_SHARE and node.measurement_odds > 1e-100 else 0.0
    return own, at_most, 0.0 if exact else max(own, hidden)


@inner
def linear_odds(model: Model, grid: Grid, j: int) -> tuple[float, float]:
    """Closer than `estimate_odds`: the odds, and about the most that they can be.

    The mild factors are read as Gaussians along the cell, and the others may rise to their peaks.
    """
    cells, node = grid.cells, model.nodes[j]
    pull, precision, mild, rest = 0.0, 0.0, 1.0, 1.0
    for m in range(node.first_member, node.stop_member):
        f = model.members[m]
        cell = cells[f]
        if cell.barren:
            continue
        is_mild = cell.slack < MILD_SLACK and cell.atom == model.nodes[f].n_atoms
        if is_mild and not cell.linearised:
            linearise(model, grid, f, True)
        if is_mild and abs(cell.residual) < MILD_RESIDUAL and cell.doubt < MISFIT_SHARE:
            slope, mild = grid.slopes[f, j], min(mild * cell.slack, 1e100)
            pull, precision = pull + slope * cell.residual, precision + slope * slope
        elif f == j:
            return 0.0, math.inf
        else:
            rest = min(rest * cell.slack, 1e100)
    gain = min(math.exp(min(pull * pull / (2 * precision), 200.0)), mild)
    odds = node.measurement_odds * cells[j].recorded_q * gain * math.sqrt(2 * math.pi / precision)
    return max(odds, 1e-300), max(BOUND_FACTOR * odds * rest, 1e-300)


@inner
def error_odds(
    model: Model, grid: Grid, search: Search, j: int, state_key: int
) -> tuple[float, int]:
    """The log odds that cell j is one more measurement error, and the result for its true value.

    They are exact unless j shares a factor with a latent cell, whose median then stands in.
    """
    cells, node, key = grid.cells, model.nodes[j], 0
    log_odds = cells[j].log_error
    for m in range(node.first_member, node.stop_member):
        member = cells[model.members[m]]
        if member.covered:
            log_odds, key = log_odds - math.log(member.factor), (state_key >> 1) ^ PLUGGED_IN
        elif not member.barren:
            log_odds -= member.log_factor
    search.group[0] = j
    integral = search.integrals[integrate_group(model, grid, search, 1, key)]
    return log_odds + integral.log_value, integral.first_result


@inner
def offer_repair(cell: Any, log_weight: float, median: float, lower: float, upper: float) -> None:
    """Keep the true value's quantiles from the weightiest state that has any."""
    if log_weight > cell.repair_weight:
        cell.repair_weight, cell.repair = log_weight, median
        cell.repair_lower, cell.repair_upper = lower, upper
