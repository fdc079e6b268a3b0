"""One factor m_j = (1 - a_j) p_j + a_j q_j of a row's likelihood, at the cells' present values."""

import math
from typing import Any

import numpy as np

from cali.arrays import Floats
from cali.inference.kernels.layout import (
    ATOM_VALUE,
    FIRST_LOGIT,
    LOCATION,
    LOG_SCALE,
    MARGINAL_SHARE,
    NOISE_KNEE,
    NOISE_STEPS_EACH_WAY,
    REPLACEMENT_SHARE,
    Grid,
    Model,
)
from cali.model.kernels.constants import (
    FULL_DOUBT,
    KNEE,
    REMOTE,
    STEADY_DRIFT,
    STEP,
    STEPS_EACH_WAY,
)
from cali.model.kernels.curves import locate
from cali.runtime.kernels import hot, inner

TINY = 1e-150  # densities are kept above this, so that their logarithms exist


@hot
def warp(node: Any, z: float) -> float:
    if node.width == 0:
        return z
    t = min(abs(z - node.origin) / node.width, 1e150)
    logarithm = math.copysign(math.log(t + math.sqrt(1 + t * t)), z - node.origin)
    return (logarithm - node.centre) / node.scale


@hot
def unwarp(node: Any, y: float) -> float:
    if node.width == 0:
        return y
    rise = math.exp(min(max(node.centre + node.scale * y, -40.0), 40.0))
    return node.origin + node.width * (rise - 1 / rise) / 2


@hot
def _look_up(numbers: Floats, start: int, each_way: int, steps: float) -> float:
    """Interpolate a table, `steps` from its middle."""
    # Compared this way round, even NaN stays within the table.
    position = min(each_way + steps, 2 * each_way - 0.001) if steps > -each_way else 0.0
    below = int(position)
    low, high = numbers[np.uint64(start + below)], numbers[np.uint64(start + below + 1)]
    return low + (position - below) * (high - low)


@hot
def place(model: Model, node: Any, cell: Any, z: float, y: float, atom: int) -> None:
    """Give a cell or a point a value, known both ways. `atom` is n_atoms if it is on none."""
    cell.z, cell.y, cell.atom = z, y, atom
    piece, offset = locate(model.numbers, node.first_knot, node.n_knots, z)
    cell.piece, cell.offset = piece, offset
    cell.excess = abs(offset) * node.per_unit if piece == 0 or piece == node.n_knots else 0.0
    q = model.classes[node.first_class + atom, REPLACEMENT_SHARE]
    marginal = node.misfit * model.classes[node.first_class + atom, MARGINAL_SHARE]
    if atom == node.n_atoms:
        ratio = abs(y) * (1 / KNEE)
        stretch = math.sqrt(1 + ratio * ratio)
        steps = math.copysign(math.log(ratio + stretch) * (KNEE / STEP), y)
        q *= _look_up(model.numbers, node.table, STEPS_EACH_WAY, steps) / stretch
        if marginal > 0:
            marginal *= (
                _look_up(model.numbers, node.marginal_table, STEPS_EACH_WAY, steps) / stretch
            )
    cell.q, cell.marginal = q, marginal


@inner
def set_value(model: Model, grid: Grid, j: int, z: float) -> None:
    node = model.nodes[j]
    atom = 0
    while atom < node.n_atoms and model.classes[node.first_class + atom, ATOM_VALUE] != z:
        atom += 1
    place(model, node, grid.cells[j], z, warp(node, z), atom)


@hot
def cubic(numbers: Floats, start: int, piece: int, t: float) -> float:
    at = np.uint64(start + 4 * piece)
    bend = numbers[at + np.uint64(2)] + t * numbers[at + np.uint64(3)]
    return numbers[at] + t * (numbers[at + np.uint64(1)] + t * bend)


@hot
def curve_value(model: Model, grid: Grid, curve: Any) -> float:
    cell = grid.cells[np.uint64(curve.column)]
    return cubic(model.numbers, curve.start, cell.piece, cell.offset)


@inner
def predict(model: Model, grid: Grid, which: int) -> float:
    predictor = model.predictors[which]
    total, product = predictor.intercept, 1.0
    for k in range(predictor.first_curve, predictor.stop_curve):
        curve = model.curves[np.uint64(k)]
        product *= curve_value(model, grid, curve)
        if curve.ends_term:
            total, product = total + product, 1.0
    return total


@hot
def scale_at(model: Model, node: Any, log_scale: float, location: float) -> float:
    """From the part of its logarithm that the parents give."""
    if node.n_location_knots:
        piece, t = locate(model.numbers, node.first_location_knot, node.n_location_knots, location)
        log_scale += cubic(model.numbers, node.scale_curve, piece, t)
    return math.exp(min(max(log_scale, -300.0), 300.0))


@hot
def novelty_of(model: Model, grid: Grid, node: Any, but: int) -> tuple[float, float, float]:
    """How far the parents, but one, lie beyond their knots, and the two drifts that follow."""
    novelty, drift, steady_drift = 0.0, 0.0, 0.0
    for k in range(node.first_edge, node.stop_edge):
        edge = model.edges[k]
        excess = grid.cells[edge.parent].excess
        if excess > 0 and edge.parent != but:
            novelty += excess * excess
            drift += edge.drift * excess * (1 + excess)
            steady_drift += edge.drift * excess * STEADY_DRIFT
    return novelty, drift, steady_drift


@hot
def widen(
    node: Any, scale: float, novelty: float, drift: float, steady_drift: float
) -> tuple[float, float, float]:
    """The scale, the steady scale and the doubt."""
    if novelty == 0:
        return scale, 0.0, 0.0
    doubt = node.most_doubt * novelty / (1 + novelty)
    doubt += (FULL_DOUBT - node.most_doubt) * novelty / (REMOTE + novelty)
    steady = math.sqrt(scale * scale + steady_drift * steady_drift) if node.steady > 0 else 0.0
    return math.sqrt(scale * scale + drift * drift), steady, doubt


@inner
def normalise_shares(grid: Grid, first: int, stop: int) -> None:
    """From logits, in place."""
    shares, highest, total = grid.shares, -math.inf, 0.0
    for k in range(first, stop):
        highest = max(highest, shares[k])
    for k in range(first, stop):
        shares[k] = math.exp(shares[k] - highest)
        total += shares[k]
    for k in range(first, stop):
        shares[k] /= total


@inner
def condition(model: Model, grid: Grid, j: int) -> None:
    """Evaluate j's mechanism at its parents, as `FlexibleMechanism.given` does."""
    node, cell = model.nodes[j], grid.cells[j]
    location = predict(model, grid, node.first_predictor + LOCATION)
    cell.location = min(max(location, -node.limit), node.limit)
    cell.usual_scale = node.fixed_scale
    if node.fixed_scale == 0:
        log_scale = predict(model, grid, node.first_predictor + LOG_SCALE)
        cell.usual_scale = scale_at(model, node, log_scale, cell.location)
    novelty, drift, steady_drift = novelty_of(model, grid, node, j)
    cell.scale, cell.steady_scale, cell.doubt = widen(
        node, cell.usual_scale, novelty, drift, steady_drift
    )
    if node.n_atoms:
        for k in range(node.n_atoms + 1):
            logit = predict(model, grid, node.first_predictor + FIRST_LOGIT + k)
            grid.shares[node.first_class + k] = logit
        normalise_shares(grid, node.first_class, node.first_class + node.n_atoms + 1)


@hot
def _noise_density(model: Model, node: Any, residual: float) -> float:
    nearness = 1 / (abs(residual) + NOISE_KNEE)
    steps, square = residual * nearness * NOISE_STEPS_EACH_WAY, nearness * nearness
    return _look_up(model.numbers, node.noise, NOISE_STEPS_EACH_WAY, steps) * square * square


@hot
def factor(
    model: Model,
    grid: Grid,
    node: Any,
    value: Any,
    location: float,
    widths: tuple[float, float, float],
) -> tuple[float, float, float, float]:
    """At a cell's or point's `value`: the clean and the anomalous part of m_j, the standardised
    residual, and the height by which the noise density is multiplied. `widths` are `widen`'s."""
    scale, steady_scale, doubt = widths
    usual = (1 - node.mechanistic) * (1 - doubt) * (1 - node.misfit)
    fallback = (1 - node.mechanistic) * (doubt * value.q + (1 - doubt) * value.marginal) + TINY
    anomalous = node.mechanistic * value.q + TINY
    if node.n_atoms:
        usual *= grid.shares[node.first_class + value.atom]
        if value.atom < node.n_atoms:
            return usual + fallback, anomalous, 0.0, 0.0
    precision = 1 / scale
    residual, height = (value.y - location) * precision, usual * precision
    noise = _noise_density(model, node, residual)
    if steady_scale > 0:
        narrowing = scale / steady_scale
        steady = _noise_density(model, node, residual * narrowing) * narrowing
        noise += node.steady * (steady - noise)
        return height * noise + fallback, anomalous, residual, height * narrowing
    return height * noise + fallback, anomalous, residual, height


@inner
def measure(model: Model, grid: Grid, j: int) -> tuple[float, float]:
    """Set the cell's `factor`, and its `slack`: about how many times higher other parents could
    make it. Returns the shares of its clean and its anomalous part."""
    node, cell = model.nodes[j], grid.cells[j]
    condition(model, grid, j)
    widths = cell.scale, cell.steady_scale, cell.doubt
    clean, anomalous, _, _ = factor(model, grid, node, cell, cell.location, widths)
    cell.factor, peak = clean + anomalous, 1.0
    if cell.atom == node.n_atoms:
        # The scale is taken to be this row's, but it could also be the smallest.
        peak = node.noise_peak / cell.usual_scale
        peak = math.sqrt(peak * math.sqrt(peak * node.peak))
    cell.slack = max((peak + anomalous) / cell.factor, 1.0)
    return clean / cell.factor, anomalous / cell.factor


@inner
def typical_value(model: Model, grid: Grid, j: int) -> float:
    """After `condition`: the likeliest atom, or the median if values off the atoms are likelier."""
    node, cell, shares = model.nodes[j], grid.cells[j], grid.shares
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
