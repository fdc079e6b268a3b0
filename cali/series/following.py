"""From the new rows of a live series to their reading."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats, Ints
from cali.inference.kinds import MEASUREMENT
from cali.series.alarms import Alarm, Standing, attribute
from cali.series.axis import Track
from cali.series.kernels.scan import WARNING_LIMIT, WIDTHS
from cali.series.kernels.trailing import smooth
from cali.series.model import ALONE, DWELL, RELATED
from cali.series.reading import (
    GAP_SCORE,
    INTERVAL_SDS,
    Piece,
    Reading,
    fault_scores,
    nearest_states,
    scores_below_limit,
    sizes_of,
)
from cali.series.recent import Marker, Recent


@dataclass(frozen=True)
class Memory:
    recent: Recent
    standing: Standing


@dataclass
class _Run:
    """Consecutive rows of a batch in which one alarm stands, with its mark in each."""

    piece: Piece
    start: int
    marks: list[float]


def follow(
    marker: Marker, memory: Memory, values: Floats, track: Track, shortest: int
) -> tuple[Memory, Reading]:
    """Faults of fewer than `shortest` slots are left. The given `memory` does not change."""
    recent, slots = marker.extended(memory.recent, values, track)
    standing, runs, estimates = _stand(marker, recent, slots, memory.standing, shortest)
    reading = _reading(marker, recent, slots, values, runs, estimates)
    return Memory(recent.last(marker.length), standing), reading


def _stand(
    marker: Marker, recent: Recent, slots: Ints, standing: Standing, shortest: int
) -> tuple[Standing, list[_Run], Floats]:
    """The alarms after the batch, their runs in it, and the estimates of its slots."""
    model, length, n_slots = marker.model, marker.length, len(recent.marks)
    before = int(recent.clock[1]) - n_slots  # the slots of the series that are no longer kept
    marks, owners = recent.marks.reshape(n_slots, -1), model.signals.owners
    peaks = marks[length:].max(axis=1)[slots]
    runs: list[_Run] = []
    growing: dict[int, _Run] = {}
    estimates, estimated = [], length
    for row in np.flatnonzero(peaks > WARNING_LIMIT).tolist():
        at = length + int(slots[row])
        slot, line = before + at, marks[at]
        standing = standing.at(slot)
        levels = [it.level(line, recent.signals[:, at]) for it in standing.alarms]
        is_new = peaks[row] > 1 and (standing.ceilings is None or (line > standing.ceilings).any())
        if is_new or (slot >= standing.due and max(levels, default=0) > WARNING_LIMIT):
            if estimated < at:  # what is now set aside in hindsight must not reach earlier rows
                estimates.append(marker.estimates(recent.sound, estimated, at))
            estimated, window = at, slice(max(at + 1 - length, -before), at + 1)
            standing, evidence = attribute(model, recent, window, slot, standing, shortest)
            recent.sound[:, window][np.isnan(evidence.signals)] = np.nan
            levels, growing = [max(float(line[it.watched].max()), 1) for it in standing.alarms], {}
        alarms: list[Alarm] = []
        for alarm, level in zip(standing.alarms, levels, strict=True):
            if level > WARNING_LIMIT:
                alarm = replace(alarm, last_seen=slot)
            alarms.append(alarm)
            if alarm.piece and alarm.last_seen == slot:
                j = alarm.piece.fault.column
                run = growing.get(j)
                if run is None or run.start + len(run.marks) < row:
                    runs.append(run := _Run(alarm.piece, row, []))
                    growing[j] = run
                run.marks.append(level)
                if alarm.is_lone:
                    recent.sound[owners == j, at] = np.nan
        standing = Standing(tuple(alarms), standing.ceilings, standing.due)
    estimates.append(marker.estimates(recent.sound, estimated, n_slots))
    return standing.at(before + n_slots), runs, np.concatenate(estimates, axis=2)


def _reading(
    marker: Marker, recent: Recent, slots: Ints, values: Floats, runs: list[_Run], estimates: Floats
) -> Reading:
    model, length = marker.model, marker.length
    at = slice(None) if len(slots) == estimates.shape[2] else slots
    z = recent.signals[: model.n_columns, length - 1 :]
    sizes = sizes_of(z[:, 1:], np.diff(z), estimates[0], *model.spreads[1:, :, None])
    around = np.empty(sizes.shape)
    smooth(sizes, 4 / WIDTHS[-1], recent.restlessness, around)
    # Of the surroundings that `explain` takes, only the earlier half has come.
    scores = scores_below_limit(sizes, around / 2)[:, at]
    expected, reaches, recorded = (
        estimates[0][:, at],
        INTERVAL_SDS * estimates[1][:, at],
        z[:, 1:][:, at],
    )
    pieces = []
    for run in runs:
        start, stop = run.start, run.start + len(run.marks)
        fault = replace(run.piece.fault, start=start, stop=stop, is_open=stop == len(slots))
        cells = fault.column, slice(start, stop)
        scores[cells] = fault_scores(fault, np.array(run.marks))
        if not model.signals.measured[fault.column] and fault.kind == MEASUREMENT:
            expected[cells] = nearest_states(model, fault.column, expected[cells])
        pieces.append(replace(run.piece, fault=fault))
    for j, unit in model.signals.counters.items():
        expected[j] = values[:, j] + unit * np.nan_to_num(expected[j] - recorded[j])
        reaches[j] *= unit
    scores[np.isnan(values.T)] = GAP_SCORE
    marks = recent.marks[length:][at].astype(float)
    alone, related, dwell = marks[:, ALONE], marks[:, RELATED], marks[:, DWELL]
    row_scores = np.log((1 + alone**2) ** 2 * (1 + related**2) * np.maximum(dwell, 1)).sum(axis=1)
    surprises = np.maximum(related, dwell * (dwell > 1)).T
    return Reading(scores, row_scores, surprises, expected, reaches, pieces)
