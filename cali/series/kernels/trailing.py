"""Marks and estimates of each slot from it and the slots before it, for a live log.

No sum runs on from one slot to the next, so that where a batch begins changes no bit.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from cali.arrays import Floats
from cali.runtime.kernels import inner, kernel, takes
from cali.runtime.signatures import Array, Cube, Indices, Matrix, Vector
from cali.series.kernels.mixture import NO_TABLE, WORK_SHAPE, bounded, gather, predict
from cali.series.kernels.scan import (
    BLANKET,
    ENERGY,
    LEVEL,
    MARGINAL,
    MEAN,
    N_CHANNELS,
    PREDICTORS_SHAPES,
    WARNING_LIMIT,
    WIDTHS,
    Predictors,
    limit_at,
    load_components,
    telling_part,
)
from cali.series.kernels.trailing_checks import (
    CONDITIONS,
    MODEL_CHECKS,
    the_averages_have_their_past,
    the_bridges_have_their_past,
)

EARLIER = WIDTHS[-1] - 1  # readings that the widest window holds besides its last
LAPSED_MARK = 0.75  # the mark of a window that stands out, but no longer at its end
N_TRAILING_LINES = 6

Singles = Annotated[Floats, Array(np.dtype(np.float32), 3)]


class Scratch(NamedTuple):
    """As in `scan`; the N_TRAILING_LINES `lines` have room for EARLIER slots more than `x`."""

    x: Matrix
    work: Cube
    components: Matrix
    lines: Matrix
    places: Indices


ROOM_SHAPES = f"""
    room.x[t, n] room.work[{WORK_SHAPE}] room.components[k, (t + 2) ** 2]
    room.lines[{N_TRAILING_LINES}, {EARLIER} + n] room.places[n]
"""


@inner
def _mean(line: Floats, first: int, width: int, out: Floats, counts: Floats) -> None:
    """As `_average` of the mixture, but summed anew for each slot."""
    out[:] = 0.0
    counts[:] = 0.0
    for back in range(width):
        read = line[first - back :]
        for i in range(len(out)):
            known = not math.isnan(read[i])
            out[i] += bounded(read[i]) if known else 0.0
            counts[i] += 1.0 if known else 0.0
    for i in range(len(out)):
        enough = 4 * counts[i] >= 3 * width and not math.isnan(line[first + i])
        out[i] = out[i] / counts[i] if enough else math.nan


@inner
def _foretell(
    model: Predictors, p: int, signals: Floats, start: int, x: Floats, room: Scratch
) -> None:
    """The first three lines become as in `predict`, for as many slots as `x` has."""
    line = model.table[p]
    load_components(model, p, room.components)
    terms = model.terms[line.first : line.first + line.n_terms]
    for a in range(len(terms)):
        term = terms[a]
        if term.table == NO_TABLE and term.width > 1:
            counts = room.lines[0, : x.shape[1]]
            _mean(signals[term.signal], start - term.lag, term.width, x[a], counts)
        else:
            gather(terms[a : a + 1], model.profiles, signals, start, x[a:])
    components = room.components[: line.n_components]
    predict(components, line.n_terms, line.leverage, x, room.work, room.lines)


@inner
def _window_sums(u: Floats, steps: int, sums: Floats, spare: Floats) -> None:
    """Of 4 ** `steps` values from each on, in sums of four."""
    n, stride, source = len(u), 1, u
    for step in range(steps):
        target, n = sums if (steps - step) % 2 else spare, n - 3 * stride
        b, c, d = source[stride:], source[2 * stride :], source[3 * stride :]
        for i in range(n):
            target[i] = (source[i] + b[i]) + (c[i] + d[i])
        source, stride = target, 4 * stride


@inner
def _mark_last(limits: Floats, fallback: Floats, size: float, lines: Floats, n: int) -> None:
    """Line 5 gets the mark that `mark` gives each of `n` readings while it is the last.

    Lines 3 and 4 have their residuals and shares, after those of EARLIER readings.
    """
    z, shares, found, whole = lines[3], lines[4], lines[5], True
    for i in range(n):
        limit = limit_at(limits[MEAN, 0], fallback[MEAN, 0], shares[EARLIER + i])
        found[i] = abs(z[EARLIER + i]) / limit
        z[EARLIER + i] = np.float32(min(max(z[EARLIER + i], -limit), limit))  # as it is kept
    for i in range(EARLIER + n):
        whole &= shares[i] >= 1
    for moment in range(2):
        for w in range(1, len(WIDTHS)):
            own, width = limits[moment, w], 1 << 2 * w
            if own == math.inf:
                continue
            u, sums = lines[0, : width - 1 + n], lines[1]
            its, parts = z[EARLIER + 1 - width :], shares[EARLIER + 1 - width :]
            for i in range(len(u)):
                u[i] = abs(its[i]) - size if moment == ENERGY else its[i]
            inverse = 1 / own
            if whole:
                for i in range(len(u)):
                    u[i] *= inverse
            else:
                for i in range(len(u)):
                    limit = limit_at(own, fallback[moment, w], parts[i])
                    u[i] *= inverse if parts[i] >= 1 else 1 / limit
            _window_sums(u, w, sums, lines[2])
            share = 1 / width
            for i in range(n):
                ratio = share * (sums[i] if moment == ENERGY else abs(sums[i]))
                if ratio > WARNING_LIMIT and ratio > found[i]:
                    sign = -1.0 if sums[i] < 0 else 1.0
                    ratio = (
                        ratio
                        if telling_part(u, i, i + width, sign, ratio)[1] == i + width
                        else LAPSED_MARK
                    )
                found[i] = ratio if ratio > found[i] else found[i]


@kernel
@takes(
    PREDICTORS_SHAPES + "signals[>= columns, slots]",
    writes=ROOM_SHAPES
    + f"residuals[{BLANKET} * columns, 2, {EARLIER}] marks[slots, >= 2, columns]",
    given=CONDITIONS,
    indices=[*MODEL_CHECKS, the_averages_have_their_past],
)
def mark_trailing(
    model: Predictors,
    signals: Matrix,
    start: int,
    room: Scratch,
    residuals: Singles,
    marks: Singles,
) -> None:
    """Raise `marks`, slots × layers × columns, from slot `start` on.

    `residuals` are columns and channels × (residual, share) × EARLIER readings, and move on.
    """
    z, shares, found = room.lines[3], room.lines[4], room.lines[5]
    for at in range(len(residuals)):
        j, channel = at // BLANKET, at % BLANKET
        p, n = j * N_CHANNELS + channel, 0
        if model.table[p].n_components == 0:
            continue
        _foretell(model, p, signals, start, room.x, room)
        for i in range(EARLIER):
            z[i], shares[i] = residuals[at, 0, i], residuals[at, 1, i]
        for i in range(room.x.shape[1]):
            miss = signals[j, start + i] - room.lines[0, i]
            z[EARLIER + n] = miss / (room.lines[1, i] * model.table[p].scale)
            if not math.isnan(z[EARLIER + n]):
                shares[EARLIER + n], room.places[n] = np.float32(room.lines[2, i]), start + i
                n += 1
        fallback = model.limits[j * N_CHANNELS + MARGINAL]
        _mark_last(model.limits[p], fallback, model.table[p].size, room.lines, n)
        for i in range(n):
            slot, layer = room.places[i], channel // LEVEL
            marks[slot, layer, j] = max(marks[slot, layer, j], found[i])
        for i in range(EARLIER):
            residuals[at, 0, i], residuals[at, 1, i] = z[n + i], shares[n + i]


@kernel
@takes("values[m, n] has_row[n]", writes="runs[m, 3] lengths[m, n]")
def count_runs(
    values: Matrix, has_row: Vector, longest_gap: int, runs: Matrix, lengths: Matrix
) -> None:
    """For each line of `values`, for how many readings it has been as it is; 0 without one.

    `runs` has for each its value, that length and the empty slots since, and moves on.
    """
    for line in range(len(values)):
        value, length, empty = runs[line, 0], runs[line, 1], runs[line, 2]
        for i in range(len(has_row)):
            empty += 1.0 if math.isnan(has_row[i]) else 0.0
            lengths[line, i] = 0.0
            if not math.isnan(values[line, i]):
                length = length + 1 if values[line, i] == value and empty < longest_gap else 1.0
                value, empty, lengths[line, i] = values[line, i], 0.0, length
        runs[line, 0], runs[line, 1], runs[line, 2] = value, length, empty


@kernel
@takes(
    "signals[>= columns, slots]",
    writes="paces[columns, 2] marks[slots, _, columns]",
    given=["start > 0"],
)
def hold_marks(signals: Matrix, start: int, paces: Matrix, marks: Singles) -> None:
    """A slow sensor keeps its marks until its next reading is due.

    `paces` has by column the slots since its last reading, and those skipped before that one.
    """
    for j in range(len(paces)):
        for t in range(start, signals.shape[1]):
            if not math.isnan(signals[j, t]):
                paces[j, 0], paces[j, 1] = 0.0, paces[j, 0] if paces[j, 0] <= EARLIER else 0.0
                continue
            paces[j, 0] += 1
            if paces[j, 0] <= paces[j, 1]:
                for layer in range(marks.shape[1]):
                    marks[t, layer, j] = marks[t - 1, layer, j]


@inner
def _bridge(
    model: Predictors,
    j: int,
    memory: float,
    signals: Floats,
    start: int,
    farthest: int,
    room: Scratch,
    one: Floats,
    out: Floats,
) -> None:
    """As `bridge` does where the log ends in the gap. An error is carried `farthest` slots."""
    p, last, error = j * N_CHANNELS + BLANKET, start - 1, 0.0
    while start - last <= farthest and math.isnan(signals[j, last]):
        last -= 1
    if start - last <= farthest:
        _foretell(model, p, signals, last, one, room)
        error = signals[j, last] - room.lines[0, 0]
    _foretell(model, p, signals, start, room.x, room)
    for i in range(room.x.shape[1]):
        if not math.isnan(signals[j, start + i]):
            last, error = start + i, signals[j, start + i] - room.lines[0, i]
            continue
        weight = 1.0 if start + i - last <= farthest else 0.0
        for _ in range(min(start + i - last, farthest)):
            weight *= memory
        out[0, j, i] = room.lines[0, i] + weight * error
        out[1, j, i] = room.lines[1, i] * model.table[p].scale * math.sqrt(1 - weight * weight)


@kernel
@takes(
    PREDICTORS_SHAPES + "memories[columns] signals[>= columns, slots]",
    writes=ROOM_SHAPES + "one[t, 1] out[2, columns, n]",
    given=[*CONDITIONS, "0 <= farthest <= start"],
    indices=[*MODEL_CHECKS, the_bridges_have_their_past],
)
def estimate_trailing(
    model: Predictors,
    memories: Vector,
    signals: Matrix,
    start: int,
    farthest: int,
    room: Scratch,
    one: Matrix,
    out: Cube,
) -> None:
    """Fill `out`: (estimate, standard deviation in gaps) × columns × slots from `start`.

    `one` is like `x`, for a single slot.
    """
    for j in range(len(memories)):
        watched, gaps = model.table[j * N_CHANNELS + LEVEL].n_components > 0, False
        if watched:
            _foretell(model, j * N_CHANNELS + LEVEL, signals, start, room.x, room)
        for i in range(room.x.shape[1]):
            out[0, j, i], out[1, j, i] = room.lines[0, i] if watched else math.nan, 0.0
            gaps |= math.isnan(signals[j, start + i])
        if gaps and model.table[j * N_CHANNELS + BLANKET].n_components > 0:
            _bridge(model, j, memories[j], signals, start, farthest, room, one, out)


@kernel
@takes("sizes[m, n]", writes="levels[m] out[m, n]")
def smooth(sizes: Matrix, weight: float, levels: Vector, out: Matrix) -> None:
    """The exponential moving average of each line, from its level, which moves on."""
    for j in range(len(levels)):
        for i in range(sizes.shape[1]):
            levels[j] += weight * (sizes[j, i] - levels[j])
            out[j, i] = levels[j]
