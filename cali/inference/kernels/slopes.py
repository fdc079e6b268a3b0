"""A mechanism as a straight line through the present values, with Gaussian noise."""

import math

from cali.inference.kernels.factors import condition, curve_value
from cali.inference.kernels.integrand import WORK_OF_CURVE
from cali.inference.kernels.layout import LOCATION, Grid, Model
from cali.runtime.kernels import inner


@inner
def linearise(model: Model, grid: Grid, f: int, all_parents: bool) -> None:
    """Set the cell's `residual`, in spreads of its noise, and the `slopes` at which that falls as
    each column's y rises. Unless `all_parents`, only the slopes of latent ones are set."""
    node, cell, cells, numbers = model.nodes[f], grid.cells[f], grid.cells, model.numbers
    slopes, predictor = grid.slopes[f], model.predictors[node.first_predictor + LOCATION]
    condition(model, grid, f)
    precision = 1 / (cell.scale * node.spread)
    cell.residual = (cell.y - cell.location - cell.scale * node.median) * precision
    slopes[f], opened = -precision, predictor.first_curve
    for k in range(node.first_edge, node.stop_edge):
        slopes[model.edges[k].parent] = 0.0
    for k in range(opened, predictor.stop_curve if abs(cell.location) < node.limit else 0):
        curve = model.curves[k]
        parent = cells[curve.column]
        if all_parents or parent.latent:
            at, t = curve.start + 4 * parent.piece, parent.offset
            slope = numbers[at + 1] + t * (2 * numbers[at + 2] + 3 * t * numbers[at + 3])
            for other in range(opened, predictor.stop_curve):
                if other != k:
                    slope *= curve_value(model, grid, model.curves[other])
                if model.curves[other].ends_term:
                    break
            slopes[curve.column] += slope * precision
        if curve.ends_term:
            opened = k + 1
    for k in range(node.first_edge, node.stop_edge):
        j = model.edges[k].parent
        if model.nodes[j].width:
            gap, width = cells[j].z - model.nodes[j].origin, model.nodes[j].width
            slopes[j] *= model.nodes[j].scale * math.sqrt(gap * gap + width * width)
    cell.linearised = all_parents
    grid.work_left[0] -= 3 + 2 * WORK_OF_CURVE * node.n_curves
