"""The posterior of whole rows: screen every cell, then weigh the suspects cluster by cluster."""

import math

from cali.arrays import Floats
from cali.inference.kernels.checks import INDEX_CHECKS, MODEL_SHAPES, SCRATCH_SHAPES
from cali.inference.kernels.factors import condition, log_add, measure, set_value, typical_value
from cali.inference.kernels.hypotheses import weigh_cluster
from cali.inference.kernels.layout import (
    CUT_SHORT,
    EXPECTED,
    KIND_RATIO,
    LOWER,
    N_CELLS,
    N_INTEGRALS,
    N_OUTPUTS,
    N_RESULTS,
    REPAIR,
    SCORE,
    UPPER,
    Grid,
    Model,
    Search,
)
from cali.inference.kernels.newton import FIXED
from cali.inference.kernels.states import (
    NEGLIGIBLE_WEIGHT,
    collect_group,
    enter_state,
    estimate_odds,
    linear_odds,
)
from cali.runtime.kernels import inner, kernel, takes
from cali.runtime.signatures import Cube, Flags, Matrix, Vector

NO_CLUSTER = -1
MISSING_SCORE = -1000.0  # finite, yet its probability is exactly zero
SPARE_COLUMNS = 12  # a cluster may do the work of its own columns and of so many more


@inner
def _load(model: Model, grid: Grid, values: Floats, q_factors: Floats, i: int) -> bool:
    """Set the cells to row i. Returns whether any missing value needs an integral."""
    cells, any_latent = grid.cells, False
    for j in range(len(model.nodes) - 1, -1, -1):
        cell, node = cells[j], model.nodes[j]
        cell.missing = cell.barren = math.isnan(values[i, j])
        # A missing value without observed descendants integrates to one.
        # Nor does one whose children read the gap itself.
        is_read = cell.missing and not math.isnan(node.gap)
        for m in range(node.first_member + 1, node.stop_member if cell.missing else 0):
            cell.barren &= is_read or cells[model.members[m]].barren
        cell.latent = cell.missing and not cell.barren
        any_latent = any_latent or cell.latent != 0
        cell.recorded = node.gap if is_read else 0.0 if cell.missing else values[i, j]
        set_value(model, grid, j, cell.recorded)
        if len(q_factors):
            cell.q *= q_factors[i, j]
        cell.pending = cell.covered = cell.active = cell.unsure = False
        cell.recorded_q, cell.cluster, cell.slot = cell.q, NO_CLUSTER, FIXED
        cell.single, cell.misfit = 0.0, 0.0
        cell.repair = cell.repair_lower = cell.repair_upper = math.nan
    return any_latent


@inner
def _fill_gaps(model: Model, grid: Grid, search: Search) -> None:
    search.counts[N_CELLS] = n_columns = len(model.nodes)
    for j in range(n_columns):
        search.cluster[j] = j
    grid.work_left[0] = search.work * (n_columns + SPARE_COLUMNS)
    enter_state(model, grid, search)


@inner
def _screen(model: Model, grid: Grid, search: Search, out: Floats, i: int) -> bool:
    """Evaluate the factors, and estimate each cell's odds of being the only error. Returns
    whether any cell is a suspect."""
    cells, any_active = grid.cells, False
    for j in range(len(model.nodes)):
        cell = cells[j]
        cell.recorded_clean, cell.recorded_anomalous = measure(model, grid, j)
        cell.recorded_factor, cell.recorded_slack, cell.linearised = cell.factor, cell.slack, False
        if cell.covered:
            cell.recorded_clean, cell.recorded_anomalous = cell.clean, cell.anomalous
        out[EXPECTED, i, j] = typical_value(model, grid, j)
    for j in range(len(model.nodes)):
        cell, node = cells[j], model.nodes[j]
        if not cell.missing and node.stop_member - node.first_member > 1:
            cell.single, at_most, hidden = estimate_odds(model, grid, j)
            cell.active = (
                at_most >= search.thorough_from or max(cell.single, hidden) > NEGLIGIBLE_WEIGHT
            )
            if cell.active and hidden <= NEGLIGIBLE_WEIGHT and node.n_atoms == 0:
                odds, at_most = linear_odds(model, grid, j)
                if at_most < search.thorough_from:
                    cell.single, cell.active = odds, False
            any_active = any_active or cell.active != 0
    return any_active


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
            for s in range(collect_group(model, grid, search, j)):
                node = model.nodes[search.group[s]]
                for m in range(node.first_member, node.stop_member):
                    if not cells[model.members[m]].barren:
                        cells[model.members[m]].cluster = n_clusters
            n_clusters += 1
    surprise = 0.0
    for cluster in range(n_clusters):
        size = 0
        for j in range(n_columns):
            cell = cells[j]
            if cell.cluster == cluster:
                search.cluster[size], size = j, size + 1
                cell.log_factor = math.log(cell.recorded_factor)
                cell.log_error = math.log(model.nodes[j].measurement_odds)
                cell.log_error += math.log(cell.recorded_q + 1e-300)
                cell.log_clean = cell.log_mechanistic = -math.inf
                cell.log_measurement = cell.repair_weight = -math.inf
        search.counts[N_CELLS], grid.work_left[0] = size, search.work * (size + SPARE_COLUMNS)
        surprise += weigh_cluster(model, grid, search)
    return surprise


@inner
def _write(model: Model, grid: Grid, out: Floats, i: int) -> float:
    """Write the cells' results. Returns minus the log probability that, with no error among
    the suspects, the row is clean."""
    cells, product, surprise, any_moved = grid.cells, 1.0, 0.0, False
    for j in range(len(model.nodes)):
        cell, node = cells[j], model.nodes[j]
        if any_moved:
            condition(model, grid, j)
            out[EXPECTED, i, j] = typical_value(model, grid, j)
        any_moved = any_moved or cell.latent != 0 or cell.barren != 0
        out[REPAIR, i, j], out[LOWER, i, j] = cell.repair, cell.repair_lower
        out[UPPER, i, j] = cell.repair_upper
        if cell.missing:
            if not cell.barren:
                out[EXPECTED, i, j] = cell.z
            elif math.isnan(node.gap):
                set_value(model, grid, j, out[EXPECTED, i, j])
            out[SCORE, i, j], out[KIND_RATIO, i, j] = MISSING_SCORE, math.nan
            continue

        odds = cell.recorded_anomalous / cell.recorded_clean
        product *= (1 + odds) * (1.0 if cell.active else 1 + cell.single)
        if product > 1e100:
            surprise, product = surprise + math.log(product), 1.0
        has_witness = False
        for m in range(node.first_member + 1, node.stop_member):
            has_witness = has_witness or not cells[model.members[m]].barren
        if cell.cluster == NO_CLUSTER:
            score = math.log(odds + cell.single * (1 + odds))
            ratio = math.log(cell.single * (1 + 1 / odds)) if has_witness else math.nan
        else:
            mechanistic = cell.log_mechanistic - cell.log_clean
            measurement = cell.log_measurement - cell.log_clean
            if not cell.active and cell.single > 0:
                measurement = math.log(cell.single) + log_add(0.0, mechanistic)
            score = log_add(measurement, mechanistic)
            ratio = measurement - mechanistic if has_witness and not cell.unsure else math.nan
        out[SCORE, i, j], out[KIND_RATIO, i, j] = score, ratio
    return surprise + math.log(product)


@kernel
@takes(
    MODEL_SHAPES + "values[rows, columns] q_factors[scaled, columns]",
    writes=SCRATCH_SHAPES + f"out[{N_OUTPUTS}, rows, columns] row_scores[rows] cut_short[rows]",
    given=["scaled in (0, rows)"],
    indices=INDEX_CHECKS,
)
def explain_rows(
    model: Model,
    grid: Grid,
    search: Search,
    values: Matrix,
    q_factors: Matrix,
    out: Cube,
    row_scores: Vector,
    cut_short: Flags,
) -> None:
    """Fill `out` (outputs × rows × columns), each row's log odds of holding an anomaly, and
    whether the bound on its work left a step undone.

    `q_factors`, unless it has no rows, scales the replacement density at each recorded value.
    """
    for i in range(len(values)):
        search.counts[N_INTEGRALS] = search.counts[N_RESULTS] = search.counts[CUT_SHORT] = 0
        if _load(model, grid, values, q_factors, i):
            _fill_gaps(model, grid, search)
        any_active = _screen(model, grid, search, out, i)
        surprise = _weigh_suspects(model, grid, search) if any_active else 0.0
        surprise += _write(model, grid, out, i)
        row_scores[i] = surprise + math.log(-math.expm1(-max(surprise, 1e-15)))
        cut_short[i] = search.counts[CUT_SHORT] != 0
