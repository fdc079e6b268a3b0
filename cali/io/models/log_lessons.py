"""The verdicts that a log's model has learned, in the saved format."""

import math
from collections.abc import Sequence
from typing import Any

from cali.io.models.archive import Record
from cali.io.models.values import labels_from_json, to_json
from cali.model.encodings.columns import Column
from cali.results.verdict import Answer
from cali.series.lessons import ENVELOPES, Lesson, Stretch, Trace
from cali.verdicts.stretches import ANSWER_OF_KIND


def write_lessons(lessons: Sequence[Lesson]) -> list[dict[str, Any]]:
    return [
        {
            **vars(lesson.stretch),
            "verdict": ANSWER_OF_KIND[lesson.kind].value,
            "value": to_json([lesson.value]),
            "traces": [vars(trace) for trace in lesson.traces],
            "odds": lesson.odds,
        }
        for lesson in lessons
    ]


def read_lessons(record: Record, columns: Sequence[Column]) -> tuple[Lesson, ...]:
    return tuple(_read_lesson(it, columns) for it in record.records("lessons"))


def _read_lesson(record: Record, columns: Sequence[Column]) -> Lesson:
    j, verdict = _whole(record, "column", 0, len(columns)), record.get("verdict", str)
    record.check(verdict in tuple(Answer), "verdict", "is unknown")
    values = labels_from_json(record.get("value", list))
    record.check(len(values) == 1, "value", "is not one value")
    if columns[j].levels is None and values[0] is not None:
        record.check(type(values[0]) is float and math.isfinite(values[0]), "value", "is no number")
    traces = tuple(_read_trace(it, len(columns)) for it in record.records("traces"))
    record.check(not traces or traces[0].column == j, "traces", "begin with another column")
    first_row, n_rows = _whole(record, "first_row", 0, 2**64), _whole(record, "n_rows", 1, 2**62)
    stretch = Stretch(j, first_row, n_rows, record.get("checksum", str))
    return Lesson(stretch, Answer(verdict).kind, values[0], traces, record.number("odds"))


def _read_trace(record: Record, n_columns: int) -> Trace:
    envelopes = record.array("envelopes", *ENVELOPES)
    record.check((envelopes >= 0).all(), "envelopes", "are negative")
    column, dwell = _whole(record, "column", 0, n_columns), record.number("dwell", 0)
    return Trace(column, envelopes, record.number("peak", 0), dwell, record.get("level", int))


def _whole(record: Record, key: str, least: int, below: int) -> int:
    record.check(least <= record.get(key, int) < below, key, "is out of range")
    return record.get(key, int)
