"""What the arrays of `layout` must satisfy for the kernels to stay within them."""

from cali.inference.kernels.layout import (
    CUT_SHORT,
    FIRST_LOGIT,
    MAX_HYPOTHESES,
    MAX_PARTICLES,
    MAX_REFINED_POINTS,
    NOISE_STEPS_EACH_WAY,
    Grid,
    Model,
)
from cali.model.kernels.constants import STEPS_EACH_WAY
from cali.runtime.indices import is_span
from cali.runtime.kernels import inner

MODEL_SHAPES = """
    model.nodes[columns] model.edges[edges] model.members[columns + edges] model.predictors[_]
    model.curves[_] model.numbers[_] model.classes[classes, 3]
"""
SCRATCH_SHAPES = f"""
    grid.cells[columns] grid.shares[classes] grid.points[points] grid.at[factors, points, 4]
    grid.factors[factors] grid.lines[_] grid.slopes[columns, columns] grid.pieces[points, 3]
    grid.split[points] grid.work_left[1]
    search.cluster[columns] search.group[columns] search.hessian[columns, columns]
    search.vectors[3, columns] search.touched[columns]
    search.particles[2, {MAX_PARTICLES}, columns, 3] search.weights[2, {MAX_PARTICLES}]
    search.integrals[2 * ({MAX_HYPOTHESES} + columns)]
    search.results[32 * ({MAX_HYPOTHESES} + columns) + 2 * (columns + edges)]
    search.hypotheses[{MAX_HYPOTHESES}] search.leaks[{MAX_HYPOTHESES}, columns]
    search.counts[{CUT_SHORT + 1}] search.log_total[1]
"""
TABLE_SIZE, NOISE_SIZE = 2 * STEPS_EACH_WAY + 1, 2 * NOISE_STEPS_EACH_WAY + 1


@inner
def the_nodes_fit_the_other_arrays(model: Model) -> bool:
    """Their lines follow one another, and fill each array to its end."""
    edge, member, line, predictor = 0, 0, 0, 0
    for j in range(len(model.nodes)):
        node = model.nodes[j]
        if not (
            node.first_edge == edge <= node.stop_edge
            and node.first_member == member < node.stop_member
            and node.first_class == line
            and node.first_predictor >= predictor
            and 0 <= node.n_atoms < len(model.classes)
            and 0 <= node.continuous <= 1
        ):
            return False
        edge, member, line = node.stop_edge, node.stop_member, line + node.n_atoms + 1
        count = FIRST_LOGIT + (node.n_atoms + 1 if node.n_atoms else 0)
        if not is_span(node.first_predictor, count, len(model.predictors)):
            return False
        predictor = node.first_predictor + count
    return edge == len(model.edges) and member == len(model.members) and line == len(model.classes)


@inner
def the_families_match_the_edges(model: Model) -> bool:
    """There are as many children as edges, so it is enough that each child has its edge."""
    for j in range(len(model.nodes)):
        node = model.nodes[j]
        if model.members[node.first_member] != j:
            return False
        for m in range(node.first_member + 1, node.stop_member):
            if not model.members[m - 1] < model.members[m] < len(model.nodes):
                return False
            child, found = model.nodes[model.members[m]], False
            for k in range(child.first_edge, child.stop_edge):
                found |= model.edges[k].parent == j
            if not found:
                return False
    return True


@inner
def the_tables_fit_the_numbers(model: Model) -> bool:
    size, end = len(model.numbers), 0
    for j in range(len(model.nodes)):
        node = model.nodes[j]
        n_pieces = node.n_location_knots + 1 if node.n_location_knots else 0
        if not (
            node.n_knots > 0
            and is_span(node.first_knot, node.n_knots, size)
            and is_span(node.first_location_knot, node.n_location_knots, size)
            and is_span(node.scale_curve, 4 * n_pieces, size)
            and is_span(node.first_mode, node.stop_mode - node.first_mode, size)
            and (node.stop_mode - node.first_mode) & 1 == 0
            and is_span(node.noise, NOISE_SIZE, size)
            and is_span(node.table, TABLE_SIZE, size)
            and is_span(node.marginal_table, TABLE_SIZE, size)
        ):
            return False
        end = max(node.table, node.marginal_table) + TABLE_SIZE
    return end == size


@inner
def the_curves_fit_the_predictors_and_the_numbers(model: Model) -> bool:
    end = 0
    for p in range(len(model.predictors)):
        if not model.predictors[p].first_curve == end <= model.predictors[p].stop_curve:
            return False
        end = model.predictors[p].stop_curve
    for k in range(len(model.curves)):
        curve = model.curves[k]
        if not 0 <= curve.column < len(model.nodes):
            return False
        if not is_span(
            curve.start, 4 * (model.nodes[curve.column].n_knots + 1), len(model.numbers)
        ):
            return False
    return end == len(model.curves)


@inner
def the_scratch_space_fits_the_model(model: Model, grid: Grid) -> bool:
    for j in range(len(model.nodes)):
        node, n_lines = model.nodes[j], 0
        for m in range(node.first_member, node.stop_member):
            n_lines += FIRST_LOGIT + 1 + model.nodes[model.members[m]].n_atoms
        if (
            len(grid.points) <= MAX_REFINED_POINTS + node.n_atoms
            or len(grid.factors) < node.stop_member - node.first_member
            or len(grid.lines) < 4 * n_lines * (node.n_knots + 1)
        ):
            return False
    return True


INDEX_CHECKS = (
    the_nodes_fit_the_other_arrays,
    the_families_match_the_edges,
    the_tables_fit_the_numbers,
    the_curves_fit_the_predictors_and_the_numbers,
    the_scratch_space_fits_the_model,
)
