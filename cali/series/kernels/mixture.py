"""A Student mixture over a column and its terms: its prediction, and its expectation step.

A component is a row of numbers: its weight, its mean, and its scale matrix. The column comes last.
"""

import math
from typing import Annotated

import numpy as np

from cali.arrays import Floats
from cali.runtime.kernels import hot, inner, kernel
from cali.runtime.signatures import Array, Cube, Matrix, Vector, record

FREEDOM = 4
FARTHEST = 1e6  # standard units
LARGEST_SQUARE = 6.25  # only models of formats 2 to 4 have squares, and these level off
NO_TABLE = -1

# A signal at a lag, averaged over `width` slots. With a `table`, the signal is a phase that picks
# one of `width` numbers from there on in the profiles.
TERM = record("signal lag width table squared", "")
Terms = Annotated[np.ndarray, Array(TERM)]


@inner
def gather(terms: np.ndarray, profiles: Floats, signals: Floats, start: int, x: Floats) -> None:
    for a in range(len(terms)):
        term = terms[a]
        line = signals[term.signal]
        for i in range(x.shape[1]):
            t = start + i - term.lag
            value = line[t] if t >= 0 else math.nan
            if math.isnan(value):
                x[a, i] = value
                continue
            if term.table != NO_TABLE:
                value = profiles[term.table + min(int(value * term.width), term.width - 1)]
            elif term.squared:
                value = min(value * value, LARGEST_SQUARE)
            elif term.width > 1:
                total, count = 0.0, 0
                for s in range(max(t + 1 - term.width, 0), t + 1):
                    if not math.isnan(line[s]):
                        total, count = total + line[s], count + 1
                value = total / count if 4 * count >= 3 * term.width else math.nan
            x[a, i] = -FARTHEST if value < -FARTHEST else FARTHEST if value > FARTHEST else value


@kernel
def find_terms(terms: Terms, profiles: Vector, signals: Matrix, start: int, x: Matrix) -> None:
    """Fill `x`, terms × slots from `start`."""
    gather(terms, profiles, signals, start, x)


@inner
def _factorise(component: Floats, size: int, pattern: int, factor: Floats) -> int:
    """The Cholesky factor over the terms in the bits of `pattern` and the column, with inverses on
    its diagonal. Below it stand their means and places. Returns the number of those terms."""
    m = 0
    for a in range(size):
        if a == size - 1 or pattern >> a & 1:
            factor[size, m], factor[size + 1, m] = component[1 + a], a
            for b in range(m + 1):
                rest = component[1 + size + a * size + int(factor[size + 1, b])]
                for c in range(b):
                    rest -= factor[m, c] * factor[b, c]
                factor[m, b] = rest * factor[b, b] if b < m else 1 / math.sqrt(max(rest, 1e-12))
            m += 1
    height = component[0]
    for a in range(m - 1):
        height *= factor[a, a]
    factor[size + 2, 0] = height
    return m - 1


@hot
def _whiten(factor: Floats, size: int, m: int, x: Floats, i: int, white: Floats) -> float:
    """Of the first m values of slot i. Returns their squared Mahalanobis distance."""
    distance = 0.0
    for a in range(m):
        rest = x[int(factor[size + 1, a]), i] - factor[size, a]
        for b in range(a):
            rest -= factor[a, b] * white[b]
        white[a] = rest * factor[a, a]
        distance += white[a] * white[a]
    return distance


@hot
def _student_height(distance: float, m: int) -> float:
    root, height = 1 / math.sqrt(1 + distance / FREEDOM), 1.0
    for _ in range(FREEDOM + m):
        height *= root
    return height


@inner
def predict(
    components: Floats, n_terms: int, leverage: float, x: Floats, work: Floats, out: Floats
) -> None:
    """Terms that are NaN are marginalised. `out` gets the mean, the spread, and the share of the
    variance that would remain with every term present.

    The slopes are estimates, so the variance grows by `leverage` for each unit of squared distance.
    """
    size, every, n_components = n_terms + 1, (1 << n_terms) - 1, len(components)
    white, last, m = work[n_components, 0], every, n_terms
    for k in range(n_components):
        _factorise(components[k], size, every, work[k])
        work[k, size + 3, 0] = 1 / work[k, m, m] ** 2
    for i in range(x.shape[1]):
        pattern = 0
        for a in range(n_terms):
            pattern |= (0 if math.isnan(x[a, i]) else 1) << a
        if pattern != last:
            for k in range(n_components):
                m = _factorise(components[k], size, pattern, work[k])
            last = pattern
        total, centre, spread, remaining = 0.0, 0.0, 0.0, 0.0
        for k in range(n_components):
            factor = work[k]
            distance, mean = _whiten(factor, size, m, x, i, white), factor[size, m]
            for a in range(m):
                mean += factor[m, a] * white[a]
            weight = 1.0
            if n_components > 1:
                weight = factor[size + 2, 0] * _student_height(distance, m) + 1e-290
            total += weight
            step = mean - centre
            centre += step * (weight / total)
            growth = 1 + leverage * distance
            spread += weight * (step * (mean - centre) + growth / factor[m, m] ** 2)
            remaining += weight * growth * factor[size + 3, 0]
        out[0, i], out[1, i] = centre, math.sqrt(spread / total)
        out[2, i] = 1.0 if pattern == every else min(remaining / spread, 1.0)


@kernel
def find_predictions(
    components: Matrix, leverage: float, x: Matrix, work: Cube, out: Matrix
) -> None:
    predict(components, len(x), leverage, x, work, out)


@kernel
def add_moments(components: Matrix, x: Matrix, work: Cube, moments: Matrix) -> None:
    """Add each component's count, Student weight, and weighted sums and products.

    `x` has no gaps, and holds the column too. Of the products, the lower triangle is filled.
    """
    size, n_components = len(x), len(components)
    white = work[n_components, 0]
    for k in range(n_components):
        _factorise(components[k], size, (1 << size) - 1, work[k])
    for i in range(x.shape[1]):
        total = 1e-290
        for k in range(n_components):
            factor = work[k]
            distance = _whiten(factor, size, size, x, i, white)
            height = factor[size + 2, 0] * factor[size - 1, size - 1]
            factor[size + 3, 0] = height * _student_height(distance, size)
            factor[size + 4, 0] = (FREEDOM + size) / (FREEDOM + distance)
            total += factor[size + 3, 0]
        for k in range(n_components):
            share, line = work[k, size + 3, 0] / total, moments[k]
            if share > 1e-4:
                weight = share * work[k, size + 4, 0]
                line[0] += share
                line[1] += weight
                for a in range(size):
                    weighted = weight * x[a, i]
                    line[2 + a] += weighted
                    for b in range(a + 1):
                        line[2 + size + a * size + b] += weighted * x[b, i]
