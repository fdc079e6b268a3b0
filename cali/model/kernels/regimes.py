"""The density of rows under a mixture of Student components: whole, less a cell, and cell by cell.

Components are the last axis of every array, so that each step takes many of them at once. A gap
is marginalised by factoring the covariances without it. The factors are kept from one row to the
next, so rows should come sorted by their gaps.
"""

import math
from typing import NamedTuple

import numpy as np

from cali.arrays import Floats
from cali.model.kernels.elementary import quick_exp, quick_log
from cali.model.kernels.regime_checks import (
    the_classes_exist,
    the_columns_fit_the_mixture,
    the_present_numbers_exist,
    the_targets_are_numbers,
)
from cali.runtime.kernels import hot, inner, kernel, takes, unordered
from cali.runtime.signatures import Cube, Indices, Matrix, Vector

REGIME_FREEDOM = 6.0
LOG_WEIGHT, REGIME_MEAN, SCALE = range(3)
HEIGHTS, DISTANCES, TERMS, WHITENED, CENTRES, RESTS = range(6)  # the lines of `Work.lines`


class Components(NamedTuple):
    log_weights: Vector
    means: Matrix
    covariances: Cube
    log_shares: Matrix
    constants: Vector  # of Student's density, by dimension
    slots: Indices  # each column's place among the numbers, or -1 for classes
    starts: Indices  # each column's first line in `log_shares`


class Work(NamedTuple):
    """Scratch space, over the numbers that are present."""

    present: Indices
    roots: Cube  # inverse Cholesky factors, and in a last line the precisions' diagonals
    logs: Cube  # of the factors' diagonals, and half those of the precisions'
    gaps: Matrix  # from the means
    whites: Matrix  # the inverse factors times the gaps
    pulls: Matrix  # the precisions times the gaps
    lines: Matrix

    @classmethod
    def of(cls, size: int, n_components: int) -> "Work":
        shapes = (size + 1, size), (2, size), (size,), (size,), (size,), (RESTS + 1,)
        return cls(np.arange(size), *(np.empty((*shape, n_components)) for shape in shapes))


WORK_SHAPES = f"""
    work.present[size] work.roots[size + 1, size, k] work.logs[2, size, k] work.gaps[size, k]
    work.whites[size, k] work.pulls[size, k] work.lines[{RESTS + 1}, k]
"""


@hot
def _fill(line: Floats, value: float) -> None:
    for k in range(len(line)):
        line[k] = value


@hot
def _copy(line: Floats, other: Floats) -> None:
    for k in range(len(line)):
        line[k] = other[k]


@hot
def _add(line: Floats, other: Floats, times: float) -> None:
    for k in range(len(line)):
        line[k] += times * other[k]


@hot
def _add_product(line: Floats, first: Floats, second: Floats, times: float) -> None:
    for k in range(len(line)):
        line[k] += times * first[k] * second[k]


@inner
def _invert_roots(covariances: Floats, work: Work, size: int) -> None:
    roots, total, diagonals = work.roots, work.lines[TERMS], work.roots[len(work.roots) - 1]
    for i in range(size):
        for j in range(i + 1):
            line, pivots = roots[i, j], roots[j, j]
            _copy(total, covariances[work.present[i], work.present[j]])
            for m in range(j):
                _add_product(total, roots[i, m], roots[j, m], -1.0)
            if i == j:
                for k in range(len(line)):
                    line[k] = 1 / math.sqrt(max(total[k], 1e-12))
            else:
                _fill(line, 0.0)
                _add_product(line, total, pivots, 1.0)
    for i in range(size):
        for j in range(i):
            _fill(total, 0.0)
            for m in range(j, i):
                _add_product(total, roots[i, m], roots[m, j], 1.0)
            _fill(roots[i, j], 0.0)
            _add_product(roots[i, j], total, roots[i, i], -1.0)
        _fill(diagonals[i], 0.0)
        for j in range(i + 1):
            _add_product(diagonals[j], roots[i, j], roots[i, j], 1.0)
    for i in range(size):
        for k in range(len(total)):
            work.logs[0, i, k] = quick_log(roots[i, i, k])
            work.logs[1, i, k] = quick_log(diagonals[i, k]) / 2


@kernel
@takes(
    "covariances[size, size, k]",
    writes=WORK_SHAPES + "precisions[size, size, k]",
    indices=[the_present_numbers_exist],
)
def invert_covariances(covariances: Cube, work: Work, precisions: Cube) -> None:
    """Fill `precisions`, and leave in `work` the factors."""
    size = len(covariances)
    _invert_roots(covariances, work, size)
    for a in range(size):
        for b in range(a + 1):
            _fill(precisions[a, b], 0.0)
            for m in range(a, size):
                _add_product(precisions[a, b], work.roots[m, a], work.roots[m, b], 1.0)
            _copy(precisions[b, a], precisions[a, b])


@unordered
def _log_sum(mixture: Components, terms: Floats, distances: Floats, size: int) -> float:
    """Add the log of Student's density at these distances to the terms; return the log total."""
    constant, power = mixture.constants[size], (REGIME_FREEDOM + size) / 2
    for k in range(len(terms)):
        terms[k] += constant - power * quick_log(1 + distances[k] * (1 / REGIME_FREEDOM))
    highest, total = -1e300, 0.0
    for k in range(len(terms)):
        highest = terms[k] if terms[k] > highest else highest
    for k in range(len(terms)):
        total += quick_exp(terms[k] - highest)
    return highest + math.log(total)


@inner
def _log_density(mixture: Components, work: Work, size: int) -> float:
    _copy(work.lines[TERMS], work.lines[HEIGHTS])
    return _log_sum(mixture, work.lines[TERMS], work.lines[DISTANCES], size)


@inner
def _take_in(mixture: Components, work: Work, m: int, value: float, pulling: bool) -> None:
    """Extend each component's height and distance by the m-th number that is present."""
    white = work.whites[m]
    _fill(work.gaps[m], value)
    _add(work.gaps[m], mixture.means[work.present[m]], -1.0)
    _fill(white, 0.0)
    _fill(work.pulls[m], 0.0)
    for n in range(m + 1):
        _add_product(white, work.roots[m, n], work.gaps[n], 1.0)
    for n in range(m + 1 if pulling else 0):
        _add_product(work.pulls[n], work.roots[m, n], white, 1.0)
    _add(work.lines[HEIGHTS], work.logs[0, m], 1.0)
    _add_product(work.lines[DISTANCES], white, white, 1.0)


@inner
def _without_number(mixture: Components, work: Work, m: int, size: int) -> float:
    terms, rests, heights = work.lines[TERMS], work.lines[RESTS], work.lines[HEIGHTS]
    distances, pulls, logs = work.lines[DISTANCES], work.pulls[m], work.logs[1, m]
    diagonal = work.roots[len(work.roots) - 1, m]
    for k in range(len(terms)):
        rests[k] = max(distances[k] - pulls[k] * pulls[k] / diagonal[k], 0.0)
    for k in range(len(terms)):
        terms[k] = heights[k] - logs[k]
    return _log_sum(mixture, terms, rests, size - 1)


@inner
def _write_law(mixture: Components, work: Work, size: int, slot: int, parts: Floats) -> None:
    """After `_log_density`: each component's weight, and its law for a number that is missing."""
    white, centres, rests = work.lines[WHITENED], work.lines[CENTRES], work.lines[RESTS]
    _copy(centres, mixture.means[slot])
    _copy(rests, mixture.covariances[slot, slot])
    for m in range(size):
        _fill(white, 0.0)
        for n in range(m + 1):
            _add_product(white, work.roots[m, n], mixture.covariances[slot, work.present[n]], 1.0)
        _add_product(centres, white, work.whites[m], 1.0)
        _add_product(rests, white, white, -1.0)
    for k in range(len(parts)):
        variance = (
            max(rests[k], 1e-12)
            * (REGIME_FREEDOM + work.lines[DISTANCES, k])
            / (REGIME_FREEDOM + size)
        )
        parts[k, LOG_WEIGHT], parts[k, REGIME_MEAN] = work.lines[TERMS, k], centres[k]
        parts[k, SCALE] = math.sqrt(variance)


@kernel
@takes(
    """
    mixture.log_weights[k] mixture.means[size, k] mixture.covariances[size, size, k]
    mixture.log_shares[_, k] mixture.constants[size + 1] mixture.slots[columns]
    mixture.starts[columns + 1] values[rows, columns] targets[targeted]
    """,
    writes=WORK_SHAPES + "out[rows, 1 + depth * columns] parts[targeted, k, 3]",
    given=["depth >= 0", "targeted in (0, rows)"],
    indices=[the_columns_fit_the_mixture, the_classes_exist, the_targets_are_numbers],
)
def judge_rows(
    mixture: Components,
    work: Work,
    values: Matrix,
    targets: Indices,
    out: Matrix,
    parts: Cube,
    depth: int,
) -> None:
    """Fill `out` (rows × 1 + depth × columns) with log densities.

    They are that of the row; from depth 1, of the row without each cell; and from depth 2, of the
    row up to each cell. If there are `targets`, each a number that is missing, `parts`
    (rows × components × 3) gets each component's weight, and its law for that number.
    """
    n_columns, slots, size = values.shape[1], mixture.slots, 0
    heights, terms = work.lines[HEIGHTS], work.lines[TERMS]
    for i in range(len(values)):
        row, stale = values[i], i == 0
        for j in range(n_columns if i else 0):
            stale = stale or math.isnan(row[j]) != math.isnan(values[i - 1, j])
        if stale:
            size = 0
            for j in range(n_columns):
                if slots[j] >= 0 and not math.isnan(row[j]):
                    work.present[size], size = slots[j], size + 1
            _invert_roots(mixture.covariances, work, size)

        _fill(work.lines[DISTANCES], 0.0)
        _copy(heights, mixture.log_weights)
        m = 0
        for j in range(n_columns):
            if not math.isnan(row[j]) and slots[j] < 0:
                _add(heights, mixture.log_shares[mixture.starts[j] + int(row[j])], 1.0)
            elif not math.isnan(row[j]):
                _take_in(mixture, work, m, row[j], depth > 0)
                m += 1
            if depth > 1:
                out[i, 1 + n_columns + j] = _log_density(mixture, work, m)
        out[i, 0] = _log_density(mixture, work, size)
        if len(targets):
            _write_law(mixture, work, size, slots[targets[i]], parts[i])

        m = 0
        for j in range(n_columns if depth else 0):
            if math.isnan(row[j]):
                out[i, 1 + j] = out[i, 0]
            elif slots[j] < 0:
                _copy(terms, heights)
                _add(terms, mixture.log_shares[mixture.starts[j] + int(row[j])], -1.0)
                out[i, 1 + j] = _log_sum(mixture, terms, work.lines[DISTANCES], size)
            else:
                out[i, 1 + j] = _without_number(mixture, work, m, size)
                m += 1
