"""One factor m_j = (1 - a_j) p_j + a_j q_j of a row's likelihood, at the cells' present values."""

import math
from typing import Any

import numpy as np

from cali.arrays import Floats
from cali.compiled import hot, inner
from cali.inference.kernels.layout import (
    ATOM_VALUE,
    FIRST_LOGIT,
    LOCATION,
    LOG_SCALE,
    REPLACEMENT_SHARE,
    Model,
)
from cali.model.flexible import FULL_DOUBT, REMOTE, STEADY_DRIFT
from cali.model.kernels.curves import locate
from cali.model.kernels.densities import mixture_density
from cali.model.replacement import GRID, KNEE, STEP

TINY = 1e-150  # densities are kept above this, so that their logarithms exist
LAST_STEP = len(GRID) - 1.001
MIDDLE_STEP = len(GRID) // 2


@hot
def warp(node: Any, z: float) -> float:
    if node.width == 0:
        return z
    return (math.asinh((z - node.origin) / node.width) - node.centre) / node.scale


@hot
def unwarp(node: Any, y: float) -> float:
    if node.width == 0:
        return y
    return node.origin + node.width * math.sinh(min(max(node.centre + node.scale * y, -40.0), 40.0))


@hot
def place(model: Model, cells: np.ndarray, j: int, z: float, y: float, atom: int) -> None:
    """Give cell j a value, known both ways. `atom` is its class: n_atoms if it is on none."""
    node, cell, numbers = model.nodes[j], cells[j], model.numbers
    cell.z, cell.y, cell.atom = z, y, atom
    cell.piece, cell.offset = locate(numbers, node.first_knot, node.n_knots, z)
    outside = cell.piece == 0 or cell.piece == node.n_knots
    cell.excess = abs(cell.offset) * node.per_unit if outside else 0.0
    cell.q = model.classes[node.first_class + atom, REPLACEMENT_SHARE]
    if atom == node.n_atoms:
        ratio = abs(y) * (1 / KNEE)
        stretch = math.sqrt(1 + ratio * ratio)
        steps = math.copysign(math.log(ratio + stretch) * (KNEE / STEP), y)
        # Compared this way round, even NaN stays within the table.
        position = min(MIDDLE_STEP + steps, LAST_STEP) if steps > -MIDDLE_STEP else 0.0
        below = int(position)
        low, high = numbers[node.table + below], numbers[node.table + below + 1]
        cell.q *= (low + (position - below) * (high - low)) / stretch


@inner
def set_value(model: Model, cells: np.ndarray, j: int, z: float) -> None:
    node = model.nodes[j]
    atom = 0
    while atom < node.n_atoms and model.classes[node.first_class + atom, ATOM_VALUE] != z:
        atom += 1
    place(model, cells, j, z, warp(node, z), atom)


@hot
def predict(model: Model, cells: np.ndarray, which: int) -> float:
    predictor, numbers = model.predictors[which], model.numbers
    total, product = predictor.intercept, 1.0
    for k in range(predictor.first_curve, predictor.stop_curve):
        curve = model.curves[k]
        cell = cells[curve.column]
        at, t = np.uint64(curve.start + 4 * cell.piece), cell.offset
        cubic = numbers[at + np.uint64(2)] + t * numbers[at + np.uint64(3)]
        product *= numbers[at] + t * (numbers[at + np.uint64(1)] + t * cubic)
        if curve.ends_term:
            total, product = total + product, 1.0
    return total


@hot
def condition(model: Model, cells: np.ndarray, shares: Floats, j: int) -> None:
    """Evaluate j's mechanism at its parents, as `FlexibleMechanism.given` does."""
    node, cell = model.nodes[j], cells[j]
    location = predict(model, cells, node.first_predictor + LOCATION)
    cell.location = min(max(location, -node.limit), node.limit)
    cell.scale = node.fixed_scale
    if node.fixed_scale == 0:
        if node.n_location_knots:
            extra = cells[len(model.nodes)]
            extra.piece, extra.offset = locate(
                model.numbers, node.first_location_knot, node.n_location_knots, cell.location
            )
        cell.scale = math.exp(predict(model, cells, node.first_predictor + LOG_SCALE))

    novelty, drift, steady_drift = 0.0, 0.0, 0.0
    for k in range(node.first_edge, node.stop_edge):
        edge = model.edges[k]
        excess = cells[edge.parent].excess
        if excess > 0:
            novelty += excess * excess
            drift += edge.drift * excess * (1 + excess)
            steady_drift += edge.drift * excess * STEADY_DRIFT
    cell.doubt = cell.steady_scale = 0.0
    if novelty > 0:
        cell.doubt = node.most_doubt * novelty / (1 + novelty)
        cell.doubt += (FULL_DOUBT - node.most_doubt) * novelty / (REMOTE + novelty)
        if node.steady > 0:
            cell.steady_scale = math.sqrt(cell.scale * cell.scale + steady_drift * steady_drift)
        cell.scale = math.sqrt(cell.scale * cell.scale + drift * drift)

    if node.n_atoms:
        first, n_classes = node.first_class, node.n_atoms + 1
        highest, total = -math.inf, 0.0
        for k in range(n_classes):
            shares[first + k] = predict(model, cells, node.first_predictor + FIRST_LOGIT + k)
            highest = max(highest, shares[first + k])
        for k in range(first, first + n_classes):
            shares[k] = math.exp(shares[k] - highest)
            total += shares[k]
        for k in range(first, first + n_classes):
            shares[k] /= total


@inner
def _steady_density(model: Model, j: int, residual: float) -> float:
    """Apart, so that the rare case does not double the code of the common one."""
    node = model.nodes[j]
    return mixture_density(model.components, node.first_component, node.stop_component, residual)


@hot
def factor(
    model: Model, cells: np.ndarray, shares: Floats, j: int
) -> tuple[float, float, float, float]:
    """After `condition`: the clean and the anomalous part of m_j, the standardised residual,
    and the height by which the noise density is multiplied."""
    node, cell = model.nodes[j], cells[j]
    usual = (1 - node.mechanistic) * (1 - cell.doubt) * shares[node.first_class + cell.atom]
    fallback = (1 - node.mechanistic) * cell.doubt * cell.q + TINY
    anomalous = node.mechanistic * cell.q + TINY
    if cell.atom < node.n_atoms:
        return usual + fallback, anomalous, 0.0, 0.0
    precision = 1 / cell.scale
    residual, height = (cell.y - cell.location) * precision, usual * precision
    noise = mixture_density(model.components, node.first_component, node.stop_component, residual)
    if cell.steady_scale > 0:
        narrowing = cell.scale / cell.steady_scale
        steady = _steady_density(model, j, residual * narrowing) * narrowing
        noise += node.steady * (steady - noise)
        return height * noise + fallback, anomalous, residual, height * narrowing
    return height * noise + fallback, anomalous, residual, height


@inner
def typical_value(model: Model, cells: np.ndarray, shares: Floats, j: int) -> float:
    """After `condition`: the likeliest atom, or the median if values off the atoms are likelier."""
    node, cell = model.nodes[j], cells[j]
    best = 0
    for k in range(1, node.n_atoms + node.continuous):
        if shares[node.first_class + k] > shares[node.first_class + best]:
            best = k
    if best < node.n_atoms:
        return model.classes[node.first_class + best, ATOM_VALUE]
    return unwarp(node, cell.location + cell.scale * node.median)


@inner
def log_add(a: float, b: float) -> float:
    high, low = max(a, b), min(a, b)
    return high if low == -math.inf or low - high < -40 else high + math.log1p(math.exp(low - high))
