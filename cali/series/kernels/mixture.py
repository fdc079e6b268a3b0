"""A Student mixture over a column and its terms: its prediction, and its expectation step.

A component is a row of numbers: its weight, its mean, and its scale matrix. The column comes last.
"""

import math
from typing import Annotated

import numpy as np

from cali.arrays import Floats
from cali.runtime.indices import is_span
from cali.runtime.kernels import hot, inner, kernel, takes
from cali.runtime.signatures import Array, Cube, Matrix, Vector, record

FREEDOM = 4
INPUT_CLIP = 1e6  # standard units
LARGEST_SQUARE = 6.25  # only models of formats 2 to 4 have squares, and these level off
NO_TABLE = -1
CHUNK = 128  # slots with the same gaps, which are predicted in one vectorised pass

# A signal at a lag, averaged over `width` slots. With a `table`, the signal is a phase that picks
# one of `width` numbers from there on in the profiles.
TERM = record("signal lag width table squared", "")
Terms = Annotated[np.ndarray, Array(TERM)]

WORK_SHAPE = f"k + 1, t + 6, {CHUNK}"  # for k components over t terms
FEW_TERMS = "t < 63"  # each is a bit of a pattern


@hot
def bounded(value: float) -> float:
    return -INPUT_CLIP if value < -INPUT_CLIP else INPUT_CLIP if value > INPUT_CLIP else value


@inner
def _average(line: Floats, first: int, width: int, out: Floats) -> None:
    """Over the `width` slots up to each, of which the last and three in four must be known."""
    total, count, opened = 0.0, 0, max(first + 1 - width, 0)
    out[:] = math.nan
    for t in range(opened, first + len(out)):
        if t - width >= opened and not math.isnan(line[t - width]):
            total, count = total - bounded(line[t - width]), count - 1
        if not math.isnan(line[t]):
            total, count = total + bounded(line[t]), count + 1
            if t >= first and 4 * count >= 3 * width:
                out[t - first] = total / count


@inner
def gather(terms: np.ndarray, profiles: Floats, signals: Floats, start: int, x: Floats) -> None:
    for a in range(len(terms)):
        term = terms[a]
        line, into, first = signals[term.signal], x[a], start - term.lag
        if term.table == NO_TABLE and term.width > 1:
            _average(line, first, term.width, into)
            continue
        skipped = min(max(-first, 0), len(into))
        into[:skipped] = math.nan
        read, written = line[first + skipped :], into[skipped:]
        for i in range(len(written)):
            written[i] = bounded(read[i])
        if term.table != NO_TABLE or term.squared:
            for i in range(len(written)):
                value = written[i]
                if math.isnan(value):
                    continue
                if term.squared:
                    written[i] = min(value * value, LARGEST_SQUARE)
                else:
                    step = min(max(int(value * term.width), 0), term.width - 1)
                    written[i] = profiles[term.table + step]


@inner
def the_terms_fit_the_signals(terms: np.ndarray, profiles: Floats, signals: Floats) -> bool:
    for a in range(len(terms)):
        term = terms[a]
        if not (0 <= term.signal < len(signals) and 0 <= (term.lag | term.width) < 1 << 31):
            return False
        is_tabled = term.table != NO_TABLE
        if is_tabled and not (term.width > 0 and is_span(term.table, term.width, len(profiles))):
            return False
    return True


@kernel
@takes(
    "terms[t] profiles[_] signals[_, slots]",
    writes="x[t, n]",
    given=["0 <= start <= slots - n"],
    indices=[the_terms_fit_the_signals],
)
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


@hot
def _known_terms(x: Floats, n_terms: int, i: int) -> int:
    pattern = 0
    for a in range(n_terms):
        pattern |= (0 if math.isnan(x[a, i]) else 1) << a
    return pattern


@inner
def _condition(
    factor: Floats, size: int, m: int, x: Floats, start: int, n: int, weighed: bool, lines: Floats
) -> None:
    """One component on n slots. Below the whitened terms, `lines` gets their squared distance, the
    column's mean and the component's weight."""
    distance, mean, weight, root = lines[size - 1], lines[size], lines[size + 1], lines[size + 2]
    for i in range(n):
        distance[i], mean[i], weight[i] = 0.0, factor[size, m], 1.0
    for a in range(m):
        white, term, centre = lines[a], x[int(factor[size + 1, a]), start:], factor[size, a]
        for i in range(n):
            white[i] = term[i] - centre
        for b in range(a):
            earlier, slope = lines[b], factor[a, b]
            for i in range(n):
                white[i] -= slope * earlier[i]
        inverse, slope = factor[a, a], factor[m, a]
        for i in range(n):
            white[i] *= inverse
            distance[i] += white[i] * white[i]
            mean[i] += slope * white[i]
    if weighed:
        for i in range(n):
            root[i], weight[i] = 1 / math.sqrt(1 + distance[i] / FREEDOM), factor[size + 2, 0]
        for _ in range(FREEDOM + m):
            for i in range(n):
                weight[i] *= root[i]
        for i in range(n):
            weight[i] += 1e-290


@inner
def predict(
    components: Floats, n_terms: int, leverage: float, x: Floats, work: Floats, out: Floats
) -> None:
    """Terms that are NaN are marginalised. `out` gets the mean, the spread, and the share of the
    variance that would remain with every term present.

    The slopes are estimates, so the variance grows by `leverage` for each unit of squared distance.
    """
    size, every, n_components = n_terms + 1, (1 << n_terms) - 1, len(components)
    lines, last, m, start = work[n_components], every, n_terms, 0
    total, remaining = lines[n_terms + 4], lines[n_terms + 5]
    for k in range(n_components):
        _factorise(components[k], size, every, work[k])
        work[k, size + 3, 0] = 1 / work[k, m, m] ** 2
    while start < x.shape[1]:
        pattern, n = _known_terms(x, n_terms, start), 1
        while n < min(CHUNK, x.shape[1] - start) and _known_terms(x, n_terms, start + n) == pattern:
            n += 1
        if pattern != last:
            for k in range(n_components):
                m = _factorise(components[k], size, pattern, work[k])
            last = pattern
        centre, spread, share = out[0, start:], out[1, start:], out[2, start:]
        for i in range(n):
            total[i], centre[i], spread[i], remaining[i] = 0.0, 0.0, 0.0, 0.0
        distance, mean, weight = lines[n_terms], lines[n_terms + 1], lines[n_terms + 2]
        for k in range(n_components):
            _condition(work[k], size, m, x, start, n, n_components > 1, lines)
            variance, least = 1 / work[k, m, m] ** 2, work[k, size + 3, 0]
            for i in range(n):
                total[i] += weight[i]
                step, growth = mean[i] - centre[i], 1 + leverage * distance[i]
                centre[i] += step * (weight[i] / total[i])
                spread[i] += weight[i] * (step * (mean[i] - centre[i]) + growth * variance)
                remaining[i] += weight[i] * growth * least
        for i in range(n):
            share[i] = 1.0 if pattern == every else min(remaining[i] / spread[i], 1.0)
            spread[i] = math.sqrt(spread[i] / total[i])
        start += n


@kernel
@takes(
    "components[k, (t + 1) * (t + 2) + 1] x[t, n]",
    writes=f"work[{WORK_SHAPE}] out[3, n]",
    given=[FEW_TERMS],
)
def find_predictions(
    components: Matrix, leverage: float, x: Matrix, work: Cube, out: Matrix
) -> None:
    predict(components, len(x), leverage, x, work, out)


@kernel
@takes(
    "components[k, t * (t + 1) + 1] x[t, _]",
    writes=f"work[k + 1, t + 5, {CHUNK}] moments[k, t * (t + 1) + 2]",
    given=["t > 0", FEW_TERMS],
)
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
