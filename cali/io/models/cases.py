"""The verdicts that a table's model has learned, in the saved format."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

from cali.inference.kinds import KINDS
from cali.io.models.archive import Record
from cali.io.models.values import labels_from_json, to_json
from cali.results.verdict import Answer
from cali.verdicts.cases import Case, Cases


def write_cases(cases: Cases, names: Sequence[Hashable]) -> list[dict[str, Any]]:
    return [
        {
            "column": names.index(case.name),
            "verdict": case.answer.value,
            "value": to_json([case.value]),
            "row_hash": case.row_hash,
            "recorded_hash": case.recorded,
            "kind": KINDS[case.kind],
            "how": case.how,
            "residual": case.residual if math.isfinite(case.residual) else None,
            "p_measurement": case.p_measurement,
            "p_mechanistic": case.p_mechanistic,
        }
        for case in cases.cases
    ]


def read_cases(records: Sequence[Record], names: Sequence[Hashable], numeric: set) -> Cases:
    return Cases(tuple(_read_case(record, names, numeric) for record in records))


def _read_case(record: Record, names: Sequence[Hashable], numeric: set) -> Case:
    column, verdict = record.get("column", int), record.get("verdict", str)
    kind, values = record.get("kind", str), labels_from_json(record.get("value", list))
    record.check(0 <= column < len(names), "column", "is out of range")
    record.check(verdict in tuple(Answer), "verdict", "is unknown")
    record.check(kind in KINDS, "kind", "is unknown")
    record.check(len(values) == 1, "value", "is not one value")
    if names[column] in numeric and values[0] is not None:
        record.check(type(values[0]) is float and math.isfinite(values[0]), "value", "is no number")
    return Case(
        name=names[column],
        row_hash=_hash(record, "row_hash"),
        answer=Answer(verdict),
        value=values[0],
        kind=KINDS.index(kind),
        how=record.get("how", str),
        recorded=_hash(record, "recorded_hash"),
        residual=record.number("residual") if record.has("residual") else math.nan,
        p_measurement=record.number("p_measurement", 0, 1),
        p_mechanistic=record.number("p_mechanistic", 0, 1),
    )


def _hash(record: Record, key: str) -> int:
    record.check(0 <= record.get(key, int) < 2**64, key, "is out of range")
    return record.get(key, int)
