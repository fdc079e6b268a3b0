"""Residuals of the lagged models, and the stretches in which they are unusual.

Each column has, in each channel, a list of models. The first whose inputs are all present speaks,
so a column that is missing, or set aside as faulty, is simply done without.
"""

import math
from typing import Annotated

import numpy as np

from cali.arrays import Floats
from cali.runtime.kernels import inner, kernel
from cali.runtime.signatures import Array, Cube, IndexCube, IndexMatrix, Indices, Matrix, record

# Given nothing but the time of day; its own past; other columns; both; and for repairs, all near.
MARGINAL, OWN, LEVEL, STEP, BLANKET = range(5)
N_CHANNELS, N_SCANNED = 5, 4
MEAN, ENERGY = range(2)
WIDTHS = (1, 4, 16, 64)
_WIDTHS = np.array(WIDTHS)  # indexing a tuple could raise
BEND = 2.5  # a term's square is held level from here on, in standard units
FAINT = 0.6  # of a limit: a window below it is not worth a closer look

TERM, MODEL = record("signal lag squared", "weight"), record("first stop", "intercept size sd")
Terms = Annotated[np.ndarray, Array(TERM)]
Models = Annotated[np.ndarray, Array(MODEL)]


@kernel
def find_residuals(
    lists: IndexCube,
    models: Models,
    terms: Terms,
    signals: Matrix,
    start: int,
    columns: Indices,
    channel: int,
    predicted: Matrix,
    speakers: IndexMatrix,
) -> None:
    """Fill `predicted` and the model that spoke (columns × slots from `start`); NaN, -1 if none."""
    for at in range(len(columns)):
        for i in range(predicted.shape[1]):
            t, total, speaker = start + i, math.nan, -1
            for m in range(lists[columns[at], channel, 0], lists[columns[at], channel, 1]):
                total = models[m].intercept
                for k in range(models[m].first, models[m].stop):
                    term = terms[k]
                    x = signals[term.signal, t - term.lag] if t >= term.lag else math.nan
                    if math.isnan(x):
                        total = x
                        break
                    total += term.weight * (min(x * x, BEND * BEND) if term.squared else x)
                if not math.isnan(total):
                    speaker = m
                    break
            predicted[at, i], speakers[at, i] = total, speaker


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
def _mark_windows(u: Floats, sums: Floats, width: int, one_sided: bool, marks: Floats) -> None:
    """A window that stands out marks only the part of it that makes it do so."""
    n_slots = len(u)
    sums[0] = 0.0
    for t in range(n_slots):
        sums[t + 1] = sums[t] + u[t]
    for first in range(n_slots - width + 1):
        ratio = (sums[first + width] - sums[first]) / width
        sign = -1.0 if ratio < 0 and not one_sided else 1.0
        ratio *= sign
        if ratio > FAINT and (first % max(width // 8, 1) == 0 or first == n_slots - width):
            begin, end = _best_stretch(u, first, first + width, sign, ratio / 2)
            level = sign * (sums[end] - sums[begin]) / max(end - begin, 1)
            begin, end = _best_stretch(u, first, first + width, sign, 0.4 * level)
            for t in range(begin, end):
                marks[t] = max(marks[t], ratio)
        elif ratio <= FAINT:  # far from any finding, it still helps to rank the cells
            marks[first + width // 2] = max(marks[first + width // 2], ratio)


@kernel
def mark_residuals(
    models: Models,
    limits: Cube,
    residuals: Matrix,
    speakers: IndexMatrix,
    work: Matrix,
    marks: Matrix,
) -> None:
    """Raise `marks` (columns × slots) to the largest ratio of a window's mean to its limit.

    `limits` are models × (mean, energy) × widths, and infinite for what is not watched.
    """
    n_slots = residuals.shape[1]
    u, sums = work[0, :n_slots], work[1]
    for at in range(len(residuals)):
        for moment in range(2):
            for w in range(1 if moment else 0, len(WIDTHS)):
                watched = False
                for t in range(n_slots):
                    m, r, u[t] = speakers[at, t], residuals[at, t], 0.0
                    if m >= 0 and not math.isnan(r) and limits[m, moment, w] < math.inf:
                        watched = True
                        if w:  # held, so that one spike cannot carry a wide window
                            r = min(max(r, -limits[m, MEAN, 0]), limits[m, MEAN, 0])
                        u[t] = (abs(r) - models[m].size if moment else r) / limits[m, moment, w]
                if watched and w:
                    _mark_windows(u, sums, _WIDTHS[w], moment == ENERGY, marks[at])
                elif watched:
                    for t in range(n_slots):
                        marks[at, t] = max(marks[at, t], abs(u[t]))
