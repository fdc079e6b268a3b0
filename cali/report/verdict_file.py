"""How verdicts.csv names a table's cells and a log's episodes, for the page that writes it."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from cali.arrays import Ints
from cali.inputs.dates import as_moment, holds_dates, is_text, layout_of
from cali.io.tables.writing import _FORMULA, _HARMLESS
from cali.report.moments import as_time
from cali.results.checksums import cell_hashes, checksum
from cali.results.explanation import PosteriorExplanation
from cali.results.log import LogExplanation
from cali.results.verdict import Verdict
from cali.results.warnings import WarningCode
from cali.verdicts.lines import FileRows, VerdictLines
from cali.verdicts.rows import RowFinder

Fields = dict[str, list[str]]
REPEATING = ("column", "file", "series")  # fields whose texts the page holds only once


def cell_fields(
    result: PosteriorExplanation, rows: Ints, columns: Ints, file_rows: FileRows | None
) -> Fields:
    def by_column(cells: Callable[[int], Any], text: Callable[[Any], str] = str) -> list[str]:
        texts = np.empty(len(rows), object)
        for j in set(columns.tolist()):
            texts[columns == j] = list(map(text, pd.Series(cells(j)).iloc[rows[columns == j]]))
        return list(texts)

    labels = result.observed.index[rows].to_flat_index()
    fields = {"row": by_column(file_rows.lines) if file_rows else list(map(str, labels))}
    if (ids := RowFinder(result, VerdictLines((), file_rows=file_rows))._ids) is not None:
        fields["id"] = list(map(_exact, ids.index[rows]))
    if file_rows and file_rows.files:
        fields["file"] = by_column(file_rows.files)
    fields["column"] = list(map(str, result.observed.columns.to_flat_index()[columns]))
    return fields | {"observed": by_column(lambda j: result.observed.iloc[:, j], _exact)}


def span_fields(result: LogExplanation, spans: Sequence[tuple[int, Ints]]) -> Fields:
    """A span is a column's position, and those of its rows in the order of time."""
    names, readings = zip(*result.observed.items(), strict=True)
    fields = {"column": [str(names[j]) for j, _ in spans]}
    firsts, lasts = (np.array([rows[end] for _, rows in spans], int) for end in (0, -1))
    for name, ends in (("start", firsts), ("end", lasts)):
        if result.time is None:
            fields[name] = list(map(str, result.observed.index[ends].to_flat_index()))
        else:
            fields[name] = [_exact(as_time(it)) for it in result.time.iloc[ends]]
    if result.series is not None:
        fields["series"] = list(map(str, result.series.iloc[firsts]))
    fields["rows"] = [str(len(rows)) for _, rows in spans]
    fields["checksum"] = [checksum(readings[j].take(rows)) for j, rows in spans]
    return fields


def verdict_file(
    result: PosteriorExplanation, fields: Fields, title: str, file_rows: FileRows | None
) -> dict[str, Any]:
    """What verdicts.js takes. The last lines of `fields` are those of the obeyed verdicts."""
    return {
        "key": _fingerprint(result, title, list(fields), file_rows is None),
        "header": list(fields),
        "fields": [_packed(it) if name in REPEATING else it for name, it in fields.items()],
        "size": len(fields["column"]),
        "obeyed": [[it.answer.value, _true_value(result, it)] for it in result._verdicts],
        "formula": _FORMULA,
        "harmless": _HARMLESS.replace(r"\pL", r"\p{L}"),
        "fromCommand": file_rows is not None,
        "someNotApplied": any(it.code == WarningCode.VERDICT_NOT_APPLIED for it in result._notes),
    }


def true_values(result: PosteriorExplanation, j: int) -> str | list[str]:
    """What a true value must be for the file to be accepted: of some type, or one of a list."""
    observed, expected = result.observed.iloc[:, j], result.expected.iloc[:, j]
    if types.is_float_dtype(expected.dtype):
        return "whole" if types.is_integer_dtype(observed.dtype) else "number"
    if holds_dates(observed):
        return "date"
    levels = [it for part in (observed, expected) for it in part.dropna().unique()]
    return "text" if all(isinstance(it, str) for it in levels) else sorted({*map(_exact, levels)})


def _true_value(result: PosteriorExplanation, verdict: Verdict) -> str:
    if isinstance(verdict.value, str):
        column = result.observed.iloc[:, verdict.column]
        if is_text(column) and holds_dates(column):  # its own layout may blur day and month
            return _exact(as_moment(verdict.value, layout_of(column))).removesuffix("T00:00:00")
    return _exact(verdict.value)


def _exact(cell: Any) -> str:
    if types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return cell.isoformat() if isinstance(cell, pd.Timestamp) else str(cell)


def _packed(texts: list[str]) -> dict[str, Any]:
    codes: dict[str, int] = {}
    return {"codes": [codes.setdefault(it, len(codes)) for it in texts], "texts": list(codes)}


def _fingerprint(result: PosteriorExplanation, *others: Any) -> str:
    """Alike for every report on the same rows, whatever it finds in them."""
    table = result.observed
    columns = [pd.Series(table.index.to_flat_index()), *(it for _, it in table.items())]
    if isinstance(result, LogExplanation):
        columns += [it for it in (result.time, result.series) if it is not None]
    sums = []
    for column in columns:
        is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biufmM"
        sums.append(zlib.crc32((column.to_numpy() if is_plain else cell_hashes(column)).tobytes()))
    return hashlib.sha256(ascii([list(table.columns), sums, others]).encode()).hexdigest()[:24]
