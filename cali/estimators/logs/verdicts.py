"""A log's model once it has learned from verdicts."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cali.estimators.logs.fitted import Plant
from cali.estimators.tables.explainer import TableExplainer
from cali.inference.kinds import CLEAN
from cali.results.log import LogExplanation
from cali.results.verdict import Verdict
from cali.series.axis import tracks_of
from cali.series.evidence import Evidence
from cali.series.kernels.scan import WARNING_LIMIT
from cali.series.kinds import Trial, weigh
from cali.series.lessons import Lesson
from cali.series.precedents import sensor_odds
from cali.series.reading import MARGIN
from cali.series.traces import Scene
from cali.verdicts.stretches import Stretches, as_runs


def taught(
    plant: Plant, frame: pd.DataFrame, result: LogExplanation, verdicts: Sequence[Verdict]
) -> Plant:
    """A new plant. `result` explains the frame, and the verdicts are placed in it."""
    if not verdicts:
        return plant
    stretches, runs = Stretches(result), as_runs(result, verdicts)
    judged = np.zeros(result.scores.shape, bool)
    for run in runs:
        judged[run.rows, run.column] = True
    older = [
        it
        for it in plant.model.lessons
        if not any(
            judged[rows, it.stretch.column].mean() > 1 / 2 for rows in stretches.find(it.stretch)
        )
    ]
    # A run has no single true value, so the rows that were given one are also kept by themselves.
    valued = [
        Lesson(stretches.of(it), it.answer.kind, it.value)
        for it in verdicts
        if it.value is not None
    ]
    described = _lessons(plant.for_rows(frame), frame, stretches, runs)
    new = {it.stretch: it for it in (*valued, *described)}.values()
    lessons = sorted(
        [*older, *new], key=lambda it: (-it.stretch.n_rows, *vars(it.stretch).values())
    )
    return replace(
        plant,
        model=replace(plant.model, lessons=tuple(lessons)),
        table=plant.table and _taught_table(plant, plant.table, frame, verdicts),
    )


def _lessons(
    plant: Plant, frame: pd.DataFrame, stretches: Stretches, runs: Sequence[Verdict]
) -> Iterator[Lesson]:
    values, place_of = plant.encode(frame), np.zeros(len(frame), int)
    for track in tracks_of(frame, plant.time, plant.series):
        place_of[:] = -1
        place_of[track.rows] = np.arange(len(track.rows))
        its = [it for it in runs if place_of[it.rows[0]] >= 0]
        if not its:
            continue
        places = np.concatenate([place_of[it.rows] for it in its])
        low = max(int(places.min()) - MARGIN, 0)
        part = track[low : int(places.max()) + MARGIN]
        slots = plant.clock.slots(part.seconds)
        shifted = values[part.rows] - plant.offsets_of(track.name)
        evidence = Evidence(plant.model, plant.model.signals.lay_out(shifted, part, slots))
        scene = Scene.of(evidence)
        for run in its:
            start, last = slots[place_of[run.rows[[0, -1]]] - low].tolist()
            lesson = Lesson(stretches.of(run), run.answer.kind, run.value)
            yield (
                lesson
                if len(run.rows) < plant.shortest
                else _traced(lesson, evidence, scene, start, last + 1)
            )


def _traced(lesson: Lesson, evidence: Evidence, scene: Scene, start: int, stop: int) -> Lesson:
    """To call one column fine is to call its event fine: all that began to move with it."""
    columns = [lesson.stretch.column]
    if lesson.kind == CLEAN:
        columns += np.flatnonzero(scene.moving_with(columns[0], start, stop)).tolist()
        if scene.marks(start, stop)[columns].max() <= WARNING_LIMIT:
            return lesson
    if not np.isnan(scene.signals[columns[0], start:stop]).all():
        chances = weigh(evidence, Trial.of(evidence, columns[0], start, stop))[1]
        lesson = replace(lesson, odds=sensor_odds(chances))
    elif lesson.kind != CLEAN:
        return lesson
    return replace(lesson, traces=tuple(scene.sighting(j, start, stop).trace for j in columns))


def _taught_table(
    plant: Plant, table: TableExplainer, frame: pd.DataFrame, verdicts: Sequence[Verdict]
) -> TableExplainer:
    """It learns the verdicts on what is too short to be a lasting fault."""
    cells = {
        (row, it.column): it
        for it in verdicts
        if len(it.rows) < plant.shortest
        for row in it.rows.tolist()
    }
    if not cells:
        return table
    rows, at = np.unique([row for row, _ in cells], return_inverse=True)
    lines = [
        {"row": k, "column": plant.names[it.column], "verdict": it.answer.value, "value": it.value}
        for k, it in zip(at.tolist(), cells.values(), strict=True)
    ]
    judged = plant.sound(frame.iloc[rows])[list(plant.names)].reset_index(drop=True)
    return copy.copy(table).learn(judged, lines)
