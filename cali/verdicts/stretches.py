"""The stretches of a log that verdicts judge, and how they are known again."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.results.checksums import checksum, row_hashes
from cali.results.log import LogExplanation
from cali.results.verdict import Answer, Verdict
from cali.series.axis import seconds_of
from cali.series.lessons import Lesson, Stretch

ANSWER_OF_KIND = {answer.kind: answer for answer in Answer}


class Stretches:
    """A row is known by its time and series or, in a log without times, by all its readings."""

    def __init__(self, result: LogExplanation) -> None:
        self._result = result

    def of(self, verdict: Verdict) -> Stretch:
        j, rows = verdict.column, verdict.rows
        readings = self._result.observed.iloc[rows, j]
        return Stretch(j, int(self._hashes[rows[0]]), len(rows), checksum(readings))

    def find(self, stretch: Stretch) -> Iterator[Ints]:
        """The rows of each place in which the log holds it."""
        for first in np.flatnonzero(self._in_order == np.uint64(stretch.first_row)).tolist():
            rows = self._result.order[first : first + stretch.n_rows]
            readings = self._result.observed.iloc[rows, stretch.column]
            if len(rows) == stretch.n_rows and checksum(readings) == stretch.checksum:
                yield rows

    @cached_property
    def _in_order(self) -> np.ndarray:
        return np.asarray(self._hashes[self._result.order])

    @cached_property
    def _hashes(self) -> np.ndarray:
        result = self._result
        if result.time is None:
            parts = [column for _, column in result.observed.items()]
        else:
            parts = [pd.Series(np.round(1000 * seconds_of(result.time)))]
        series = [] if result.series is None else [result.series]
        return row_hashes([*parts, *series], len(result.order))


def recalled(result: LogExplanation, lessons: Sequence[Lesson]) -> list[Verdict]:
    """The verdicts on stretches that this log holds again, reading for reading."""
    stretches = Stretches(result)
    return [
        Verdict(ANSWER_OF_KIND[lesson.kind], lesson.stretch.column, rows, lesson.value)
        for lesson in lessons
        for rows in stretches.find(lesson.stretch)
    ]


def as_runs(result: LogExplanation, verdicts: Sequence[Verdict]) -> list[Verdict]:
    """With those on single rows joined where they agree, and no other reading lies between."""
    singles: dict[tuple[int, Answer], list[Verdict]] = {}
    for verdict in verdicts:
        if len(verdict.rows) == 1:
            singles.setdefault((verdict.column, verdict.answer), []).append(verdict)
    found, order = [it for it in verdicts if len(it.rows) > 1], result.order
    places = np.argsort(order)
    series = (
        np.zeros(len(order)) if result.series is None else pd.factorize(result.series)[0][order]
    )
    for (j, answer), its in singles.items():
        by_place = {int(places[it.rows[0]]): it for it in its}
        at, is_read = np.sort(list(by_place)), result.observed.iloc[order, j].notna().to_numpy()
        between = np.diff(np.cumsum(is_read)[at]) - is_read[at[1:]]
        for run in np.split(at, np.flatnonzero((between > 0) | (np.diff(series[at]) != 0)) + 1):
            whole = Verdict(answer, j, order[run[0] : run[-1] + 1])
            found.append(whole if len(run) > 1 else by_place[run[0]])
    return found
