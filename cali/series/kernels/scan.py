"""How far the windows of each prediction's residuals exceed their control limits."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from cali.arrays import Floats, Ints
from cali.runtime.indices import all_below, is_span
from cali.runtime.kernels import inner, kernel, takes
from cali.runtime.signatures import Array, Cube, Indices, Matrix, Vector, record
from cali.series.kernels.mixture import (
    FEW_TERMS,
    WORK_SHAPE,
    Terms,
    gather,
    predict,
    the_terms_fit_the_signals,
)

# Given the calendar alone; its own past; other columns; both; and for repairs, all that are near.
MARGINAL, OWN, LEVEL, ONE_STEP, BLANKET = range(5)
N_CHANNELS = 5
MEAN, ENERGY = range(2)
WIDTHS = (1, 4, 16, 64)
_WIDTHS = np.array(WIDTHS)  # indexing a tuple could raise
WARNING_LIMIT = 0.8  # of the control limit: enough to continue an episode

# Its terms, and its components from `offset` in the numbers. `size` is the mean absolute residual.
CHANNEL_RECORD = record("first n_terms offset n_components", "scale size leverage")


class Predictors(NamedTuple):
    """`table` has a line for each column and channel, and `limits` are its lines × (mean, energy)
    × widths, infinite for what is not watched."""

    table: Annotated[np.ndarray, Array(CHANNEL_RECORD)]
    terms: Terms
    numbers: Vector
    profiles: Vector
    limits: Cube


PREDICTORS_SHAPES = f"""
    model.table[p] model.terms[_] model.numbers[_] model.profiles[_]
    model.limits[p, 2, {len(WIDTHS)}]
"""


@inner
def _best_stretch(u: Floats, first: int, stop: int, sign: float, level: float) -> tuple[int, int]:
    """The stretch in which sign × u exceeds `level` by the most in all."""
    best, total, opened, begin, end = 0.0, 0.0, first, first, first
    for t in range(first, stop):
        if total <= 0:
            total, opened = 0.0, t
        total += sign * u[t] - level
        if total > best:
            best, begin, end = total, opened, t + 1
    return begin, end


@inner
def telling_part(u: Floats, first: int, stop: int, sign: float, ratio: float) -> tuple[int, int]:
    """The part of a window that gives it this `ratio` to its limit."""
    begin, end = _best_stretch(u, first, stop, sign, ratio / 2)
    level = 0.0
    for t in range(begin, end):
        level += sign * u[t] / (end - begin)
    return _best_stretch(u, first, stop, sign, level / 3)


@inner
def _mark_windows(u: Floats, width: int, one_sided: bool, marks: Floats) -> None:
    """A window that stands out marks only the part of it that makes it do so."""
    total = 0.0
    for last in range(len(u)):
        total += u[last] - (u[last - width] if last >= width else 0.0)
        first, sign = last + 1 - width, -1.0 if total < 0 and not one_sided else 1.0
        ratio = sign * total / width
        if first >= 0 and ratio > WARNING_LIMIT:
            begin, end = telling_part(u, first, last + 1, sign, ratio)
            for t in range(begin, end):
                marks[t] = max(marks[t], ratio)
        elif first >= 0:  # far from any finding, it still helps to rank the cells
            marks[first + width // 2] = max(marks[first + width // 2], ratio)


@inner
def limit_at(own: float, fallback: float, share: float) -> float:
    """What missing terms add to a residual lasts as long as the column's own moves do."""
    return own if share >= 1 else math.sqrt(share * own**2 + (1 - share) * fallback**2)


@inner
def mark(
    limits: Floats, fallback: Floats, size: float, lines: Floats, places: Ints, marks: Floats
) -> None:
    """Raise `marks` to the largest ratio of a window's mean to its limit.

    The first of four `lines` holds the residuals, and the third the shares from `predict`.
    Windows count readings, so that they serve a slow sensor too.
    """
    z, u, shares, found, n = lines[0], lines[1], lines[2], lines[3], 0
    for i in range(len(z)):
        if not math.isnan(z[i]):
            z[n], shares[n], places[n] = z[i], shares[i], i
            n += 1
    for i in range(n):
        limit = limit_at(limits[MEAN, 0], fallback[MEAN, 0], shares[i])
        found[i] = abs(z[i]) / limit
        z[i] = min(max(z[i], -limit), limit)  # so that one spike cannot carry a wide window
    for moment in range(2):
        for w in range(1, len(WIDTHS)):
            if limits[moment, w] < math.inf:
                for i in range(n):
                    limit = limit_at(limits[moment, w], fallback[moment, w], shares[i])
                    u[i] = (abs(z[i]) - size if moment else z[i]) / limit
                _mark_windows(u[:n], _WIDTHS[w], moment == ENERGY, found)
    for i in range(n):
        marks[places[i]] = max(marks[places[i]], found[i])
        for t in range(places[i - 1] + 1 if i else places[0], places[i]):
            marks[t] = max(marks[t], min(found[i - 1], found[i]))


@inner
def load_components(model: Predictors, p: int, components: Floats) -> None:
    line = model.table[p]
    length = (line.n_terms + 1) * (line.n_terms + 2) + 1
    for k in range(line.n_components):
        for a in range(length):
            components[k, a] = model.numbers[line.offset + k * length + a]


@kernel
@takes(
    f"limits[2, {len(WIDTHS)}] fallback[2, {len(WIDTHS)}]", writes="lines[4, n] places[n] marks[n]"
)
def mark_residuals(
    limits: Matrix, fallback: Matrix, size: float, lines: Matrix, places: Indices, marks: Vector
) -> None:
    mark(limits, fallback, size, lines, places, marks)


@inner
def predictor_fits(
    model: Predictors, p: int, signals: Floats, x: Floats, components: Floats
) -> bool:
    """Whether it stays within the model, the signals and the scratch space."""
    line = model.table[p]
    return (
        0 <= line.n_components <= len(components)
        and line.n_terms <= len(x)
        and is_span(line.first, line.n_terms, len(model.terms))
        and is_span(line.offset, _count_numbers(line), len(model.numbers))
        and the_terms_fit_the_signals(
            model.terms[line.first : line.first + line.n_terms], model.profiles, signals
        )
    )


@inner
def _count_numbers(line: Any) -> int:
    return line.n_components * ((line.n_terms + 1) * (line.n_terms + 2) + 1)


@inner
def the_predictors_fill_the_terms_and_the_numbers(model: Predictors) -> bool:
    last = model.table[len(model.table) - 1]
    ends = last.first + last.n_terms, last.offset + _count_numbers(last)
    return ends[0] == len(model.terms) and ends[1] == len(model.numbers)


@inner
def _the_chosen_predictors_fit_the_other_arrays(
    model: Predictors, chosen: Ints, signals: Floats, x: Floats, components: Floats
) -> bool:
    fit = all_below(chosen, len(model.table))
    for at in range(len(chosen)):
        fit = fit and predictor_fits(model, chosen[at], signals, x, components)
    return fit


@kernel
@takes(
    PREDICTORS_SHAPES + "signals[known, slots] chosen[m]",
    writes=f"""
    x[t, n] work[{WORK_SHAPE}] components[k, (t + 2) ** 2] lines[4, n] places[n] marks[m, n]
    """,
    given=[
        f"0 < p <= {N_CHANNELS} * known",
        f"p % {N_CHANNELS} == 0",
        "0 <= start <= slots - n",
        FEW_TERMS,
    ],
    indices=[
        the_predictors_fill_the_terms_and_the_numbers,
        _the_chosen_predictors_fit_the_other_arrays,
    ],
)
def scan(
    model: Predictors,
    signals: Matrix,
    start: int,
    chosen: Indices,
    x: Matrix,
    work: Cube,
    components: Matrix,
    lines: Matrix,
    places: Indices,
    marks: Matrix,
) -> None:
    """Fill `marks`, a line for each of the `chosen` predictors, by slots from `start`."""
    for at in range(len(chosen)):
        p = chosen[at]
        line, j = model.table[p], p // N_CHANNELS
        if line.n_components == 0:
            continue
        load_components(model, p, components)
        terms = model.terms[line.first : line.first + line.n_terms]
        gather(terms, model.profiles, signals, start, x)
        predict(components[: line.n_components], line.n_terms, line.leverage, x, work, lines)
        for i in range(x.shape[1]):
            lines[0, i] = (signals[j, start + i] - lines[0, i]) / (lines[1, i] * line.scale)
        mark(
            model.limits[p],
            model.limits[j * N_CHANNELS + MARGINAL],
            line.size,
            lines,
            places,
            marks[at],
        )
