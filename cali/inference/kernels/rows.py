"""The posterior of whole rows: screen every cell, then weigh the suspects cluster by cluster."""

import math

import numpy as np

from cali.arrays import Floats
from cali.compiled import inner, kernel
from cali.inference.kernels.factors import condition, factor, log_add, set_value, typical_value
from cali.inference.kernels.hypotheses import weigh_cluster
from cali.inference.kernels.layout import (
    EXPECTED,
    KIND_RATIO,
    LOWER,
    N_INTEGRALS,
    N_RESULTS,
    REPAIR,
    SCORE,
    UPPER,
    Grid,
    Model,
    Search,
)
from cali.inference.kernels.references import by_reference
from cali.inference.kernels.states import (
    EVERY_CLUSTER,
    NEGLIGIBLE,
    collect_group,
    enter_state,
    error_odds,
    offer_repair,
)

NO_CLUSTER = -1
SKIP_BELOW = math.log(0.05)  # odds; a cell that cannot reach them goes without its integral
MISSING_SCORE = -1000.0  # finite, yet its probability is exactly zero


@inner
def _load(model: Model, cells: np.ndarray, values: Floats, q_factors: Floats, i: int) -> bool:
    """Set the cells to row i. Returns whether any missing value needs an integral."""
    any_latent = False
    for j in range(len(model.nodes) - 1, -1, -1):
        cell, node = cells[j], model.nodes[j]
        cell.missing = cell.barren = math.isnan(values[i, j])
        # A missing value without observed descendants integrates to one.
        for m in range(node.first_member + 1, node.stop_member if cell.missing else 0):
            cell.barren &= cells[model.members[m]].barren
        cell.latent = cell.missing and not cell.barren
        any_latent = any_latent or cell.latent != 0
        cell.recorded = 0.0 if cell.missing else values[i, j]
        set_value(model, cells, j, cell.recorded)
        if len(q_factors):
            cell.q *= q_factors[i, j]
        cell.recorded_q, cell.log_q = cell.q, math.log(cell.q + 1e-300)
        cell.pending = cell.covered = cell.active = cell.grouped = False
        cell.cluster = NO_CLUSTER
        cell.log_single = cell.repair_weight = -math.inf
        cell.log_clean = cell.log_mechanistic = cell.log_measurement = -math.inf
        cell.repair = cell.repair_lower = cell.repair_upper = math.nan
    return any_latent


@inner
def _evaluate_factors(model: Model, grid: Grid, out: Floats, i: int) -> None:
    cells = grid.cells
    for j in range(len(model.nodes)):
        cell = cells[j]
        condition(model, cells, grid.shares, j)
        out[EXPECTED, i, j] = typical_value(model, cells, grid.shares, j)
        clean, anomalous, _, _ = factor(model, cells, grid.shares, j)
        total = clean + anomalous
        cell.log_factor = math.log(total)
        cell.recorded_clean, cell.recorded_anomalous = clean / total, anomalous / total
        if cell.covered:
            cell.recorded_clean, cell.recorded_anomalous = cell.clean, cell.anomalous


@inner
def _screen(model: Model, grid: Grid, search: Search, skip_below: float) -> tuple[float, bool]:
    """Give each cell its odds of being the only error. Returns a bound on the odds of any
    anomaly in the row, and whether any cell is a suspect."""
    cells, odds, any_active = grid.cells, 0.0, False
    for j in range(len(model.nodes)):
        cell, node = cells[j], model.nodes[j]
        if cell.missing:
            continue
        odds += cell.recorded_anomalous / cell.recorded_clean
        if node.stop_member - node.first_member > 1:
            cell.log_single, at_most = error_odds(model, grid, search, j, 0, skip_below)
            cell.active = at_most > NEGLIGIBLE and not math.isnan(cell.location)
            any_active = any_active or cell.active != 0
            odds += math.exp(min(at_most, 0.0))
            offer_repair(cells, j, -1e300, cell.location)
    return odds, any_active


@inner
def _weigh_suspects(model: Model, grid: Grid, search: Search) -> float:
    """Suspects that share no factor, directly or through others, are independent."""
    cells, n_columns = grid.cells, len(model.nodes)
    for j in range(n_columns):
        cells[j].latent |= cells[j].active
        cells[j].grouped = False
    n_clusters = 0
    for j in range(n_columns):
        if cells[j].active and not cells[j].grouped:
            for s in range(collect_group(model, cells, search, j)):
                node = model.nodes[search.group[s]]
                for m in range(node.first_member, node.stop_member):
                    if not cells[model.members[m]].barren:
                        cells[model.members[m]].cluster = n_clusters
            n_clusters += 1
    surprise = 0.0
    for cluster in range(n_clusters):
        surprise += weigh_cluster(model, grid, search, cluster)
    return surprise


@inner
def _write(model: Model, grid: Grid, out: Floats, i: int, any_moved: bool) -> float:
    """Write the cells' results. Returns minus the log probability that, with no error among
    the suspects, the row is clean."""
    cells, product, surprise = grid.cells, 1.0, 0.0
    for j in range(len(model.nodes)):
        cell, node = cells[j], model.nodes[j]
        if any_moved:
            condition(model, cells, grid.shares, j)
            out[EXPECTED, i, j] = typical_value(model, cells, grid.shares, j)
        out[REPAIR, i, j], out[LOWER, i, j] = cell.repair, cell.repair_lower
        out[UPPER, i, j] = cell.repair_upper
        if cell.missing:
            if cell.barren:
                set_value(model, cells, j, out[EXPECTED, i, j])
            out[SCORE, i, j], out[KIND_RATIO, i, j] = MISSING_SCORE, math.nan
            out[EXPECTED, i, j] = cell.z
            continue

        recorded_odds = cell.recorded_anomalous / cell.recorded_clean
        if cell.cluster == NO_CLUSTER:
            mechanistic = math.log(recorded_odds)
        else:
            mechanistic = cell.log_mechanistic - cell.log_clean
        measurement = cell.log_measurement - cell.log_clean
        product *= 1 + recorded_odds
        if not cell.active:
            measurement = cell.log_single + log_add(0.0, mechanistic)
            product *= 1 + math.exp(cell.log_single)
        if product > 1e100:
            surprise, product = surprise + math.log(product), 1.0
        has_witness = False
        for m in range(node.first_member + 1, node.stop_member):
            has_witness = has_witness or not cells[model.members[m]].barren
        out[SCORE, i, j] = log_add(measurement, mechanistic)
        out[KIND_RATIO, i, j] = measurement - mechanistic if has_witness else math.nan
    return surprise + math.log(product)


@kernel
def explain_rows(
    arrays: tuple[Model, Grid, Search],
    values: Floats,
    q_factors: Floats,
    out: Floats,
    row_scores: Floats,
) -> None:
    """Fill `out` (outputs × rows × columns) and each row's log odds of holding an anomaly.

    `q_factors`, unless it has no rows, scales the replacement density at each recorded value.
    """
    model, grid, search = by_reference(arrays[0]), by_reference(arrays[1]), by_reference(arrays[2])
    for i in range(len(values)):
        search.counts[N_INTEGRALS] = search.counts[N_RESULTS] = 0
        any_latent = _load(model, grid.cells, values, q_factors, i)
        if any_latent:
            enter_state(model, grid, search, EVERY_CLUSTER)
        _evaluate_factors(model, grid, out, i)
        skip_below = SKIP_BELOW
        while True:
            odds, any_active = _screen(model, grid, search, skip_below)
            if any_latent and any_active:
                odds = max(odds, 1.0)  # with a missing neighbour, the bound is only an estimate
            if skip_below == -math.inf or odds < search.thorough_from:
                break
            skip_below = -math.inf
        surprise = _weigh_suspects(model, grid, search) if any_active else 0.0
        any_moved = False
        for j in range(len(model.nodes)):
            any_moved = any_moved or grid.cells[j].latent != 0 or grid.cells[j].barren != 0
        surprise += _write(model, grid, out, i, any_moved)
        row_scores[i] = surprise + math.log(-math.expm1(-max(surprise, 1e-15)))
