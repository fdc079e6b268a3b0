"""The state of a row in which some cells are latent: missing, or supposed wrongly recorded."""

import math

import numpy as np

from cali.compiled import inner
from cali.inference.kernels.factors import condition, factor, set_value
from cali.inference.kernels.joint import integrate_group
from cali.inference.kernels.layout import Grid, Model, Search

EVERY_CLUSTER = -2
NEGLIGIBLE = math.log(0.005)  # posterior weight below which an estimate stands in for an integral
MISFIT = 0.02
PLUGGED_IN = 0x2545F4914F6CDD1D  # sets the keys of approximate integrals apart


@inner
def restore(model: Model, cells: np.ndarray, j: int) -> None:
    set_value(model, cells, j, cells[j].recorded)
    cells[j].q = cells[j].recorded_q


@inner
def collect_group(model: Model, cells: np.ndarray, search: Search, start: int) -> int:
    """Put in `group` the latent cells that shared factors link to `start`; return their number."""
    group, done, size = search.group, 0, 1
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
    return size


@inner
def enter_state(model: Model, grid: Grid, search: Search, cluster: int) -> float:
    """Integrate out a cluster's latent cells, and leave each at its posterior median.

    Returns the log joint density of the cluster's factors and of its measurement errors.
    """
    everywhere = cluster == EVERY_CLUSTER
    cells, log_weight = grid.cells, 0.0
    for j in range(len(model.nodes)):
        cell = cells[j]
        if everywhere or cell.cluster == cluster:
            cell.grouped, cell.covered, cell.misfit = False, False, 0.0
            cell.clean, cell.anomalous = cell.recorded_clean, cell.recorded_anomalous
            if not cell.missing and (cell.z != cell.recorded or cell.q != cell.recorded_q):
                restore(model, cells, j)
    for j in range(len(model.nodes)):
        if (everywhere or cells[j].cluster == cluster) and cells[j].latent and not cells[j].grouped:
            size = collect_group(model, cells, search, j)
            integral = search.integrals[integrate_group(model, grid, search, size, 0)]
            log_weight += integral.log_value
            misfit, any_missing = 0.0, False
            for r in range(integral.first_result, integral.stop_result):
                result = search.results[r]
                cell = cells[result.column]
                cell.covered, cell.clean, cell.anomalous = True, result.clean, result.anomalous
                misfit, any_missing = (
                    max(misfit, result.anomalous),
                    any_missing or cell.missing != 0,
                )
                if cell.latent:
                    set_value(model, cells, result.column, result.median)
                    cell.lower, cell.upper = result.lower, result.upper
            for r in range(integral.first_result, integral.stop_result):
                cells[search.results[r].column].misfit = misfit if any_missing else 0.0
    for j in range(len(model.nodes)):
        if cells[j].cluster == cluster:
            if not cells[j].covered:
                log_weight += cells[j].log_factor
            elif cells[j].latent and not cells[j].missing:
                log_weight += model.nodes[j].log_measurement_odds + cells[j].log_q
    return log_weight


@inner
def error_odds(
    model: Model, grid: Grid, search: Search, j: int, state_key: int, skip_below: float
) -> tuple[float, float]:
    """The log odds that cell j is one more measurement error, and how high they might be.

    They are exact unless j shares a factor with a latent cell, whose median then stands in. Odds
    that cannot reach `skip_below` are estimated as if j had no children. Otherwise the cell's
    `location`, `lower` and `upper` are left at the quantiles of its true value.
    """
    cells, node = grid.cells, model.nodes[j]
    own, children, peaks, misfit, exact = 0.0, 0.0, 0.0, 0.0, True
    for m in range(node.first_member, node.stop_member):
        f = model.members[m]
        if not cells[f].barren:
            log_factor = cells[f].log_factor
            if cells[f].covered:
                exact, misfit = False, max(misfit, cells[f].misfit)
                condition(model, cells, grid.shares, f)
                clean, anomalous, _, _ = factor(model, cells, grid.shares, f)
                log_factor = math.log(clean + anomalous)
            if f == j:
                own = node.log_measurement_odds + cells[j].log_q - log_factor
            else:
                children += log_factor
                peaks += model.nodes[f].log_peak
    # A missing neighbour bends to the recorded value, and can so hide an error from the estimate.
    doubt = -math.inf if exact else max(own, math.log(MISFIT) if misfit > MISFIT else -math.inf)
    if own + peaks - children < skip_below and max(own, doubt) < NEGLIGIBLE:
        cells[j].location = math.nan
        return own, max(own + peaks - children, doubt)

    search.group[0] = j
    key = 0 if exact else (state_key >> 1) ^ PLUGGED_IN
    integral = search.integrals[integrate_group(model, grid, search, 1, key)]
    result = search.results[integral.first_result]
    restore(model, cells, j)
    cells[j].location, cells[j].lower, cells[j].upper = result.median, result.lower, result.upper
    log_odds = own - children + integral.log_value
    return log_odds, max(log_odds, doubt)


@inner
def offer_repair(cells: np.ndarray, j: int, log_weight: float, median: float) -> None:
    """Keep the true value's quantiles from the weightiest state that has any."""
    cell = cells[j]
    if log_weight > cell.repair_weight and not math.isnan(median):
        cell.repair_weight, cell.repair = log_weight, median
        cell.repair_lower, cell.repair_upper = cell.lower, cell.upper
