"""From a user's verdicts to the cells of an explanation."""

from __future__ import annotations

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from cali.errors import InputError
from cali.inputs.dates import as_moment, holds_dates, is_text, layout_of
from cali.results.explanation import PosteriorExplanation
from cali.results.log import LogExplanation
from cali.results.verdict import Verdict
from cali.results.warnings import ResultWarning, WarningCode
from cali.verdicts.lines import Line, VerdictLines
from cali.verdicts.retyped import as_moments, as_number, as_text, key_of
from cali.verdicts.rows import NotApplied, RowFinder

MOST_NAMED = 20


class VerdictNotApplied(UserWarning):
    """Some verdicts name cells that have changed, or that the table does not hold."""


def place_verdicts(
    result: PosteriorExplanation, verdicts: Any
) -> tuple[list[Verdict], tuple[ResultWarning, ...]]:
    """Those that apply, the longest first so that a narrower one prevails; and a warning that
    names the others."""
    given = VerdictLines.of(verdicts)
    finder, spans = RowFinder(result, given), None
    placed: dict[tuple[int, int, int], tuple[Line, Verdict]] = {}
    refused: list[tuple[Line, str]] = []
    for line in given.lines:
        if line.answer is None:
            continue
        if line.is_span and spans is None:
            if not isinstance(result, LogExplanation):
                raise InputError(f"In {line.place} are a start and an end, but this is no log.")
            from cali.verdicts.spans import SpanFinder  # a table need not wait for its import

            spans = SpanFinder(result, given)
        try:
            j = finder.column(line)
            rows = spans.rows(line, j) if spans and line.is_span else finder.rows(line, j)
        except NotApplied as reason:
            refused.append((line, str(reason)))
            continue
        verdict = Verdict(
            line.answer, j, rows, _true_value(line, result, j, rows[0], given.decimal)
        )
        other, earlier = placed.setdefault((j, rows[0], rows[-1]), (line, verdict))
        if (earlier.answer, earlier.value) != (verdict.answer, verdict.value):
            raise InputError(f"On {line}, {other.place} and {line.place} disagree. Keep one.")
    applied = sorted((verdict for _, verdict in placed.values()), key=lambda it: -len(it.rows))
    return applied, not_applied([(line["column"], f"{line} ({why})") for line, why in refused])


def verdicts_to_learn(result: PosteriorExplanation, verdicts: Any) -> list[Verdict]:
    """`learn` has no result to carry a warning, so it issues one."""
    placed, notes = place_verdicts(result, verdicts)
    for note in notes:
        warnings.warn(note.message, VerdictNotApplied, stacklevel=4)
    return placed


def not_applied(named: list[tuple[Any, str]]) -> tuple[ResultWarning, ...]:
    """From the column of each such verdict, and the words for it."""
    if not named:
        return ()
    listed = "; ".join(words for _, words in named[:MOST_NAMED])
    rest = f"; and {len(named) - MOST_NAMED:,} more" * (len(named) > MOST_NAMED)
    count = "A verdict was" if len(named) == 1 else f"{len(named):,} verdicts were"
    columns = tuple(dict.fromkeys(column for column, _ in named))
    message, tags = f"{count} not applied: {listed}{rest}.", ("verdict not applied",) * len(columns)
    return (ResultWarning(WarningCode.VERDICT_NOT_APPLIED, columns, message, tags),)


def _true_value(line: Line, result: PosteriorExplanation, j: int, row: int, decimal: str) -> Any:
    """In the column's own terms."""
    given, column = line["value"], result.observed.iloc[:, j]
    if given is None:
        return None
    expected = result.expected.iloc[:, j]
    if expected.dtype.kind in "fiu":
        number = as_number(given, decimal)
        if not np.isfinite(number) or (types.is_integer_dtype(column.dtype) and number % 1):
            holds = "whole numbers" if types.is_integer_dtype(column.dtype) else "numbers"
            raise InputError(
                f"In {line.place} the value is {given!r}, but {column.name!r} holds {holds}."
            )
        return number
    if holds_dates(column):
        return _true_date(line, column, column.iloc[row])
    levels = {key_of(it): it for part in (expected, column) for it in part.dropna().unique()}
    if key_of(given) not in levels and not all(isinstance(it, str) for it in levels.values()):
        raise InputError(
            f"In {line.place} the value is {given!r}, which {column.name!r} never holds."
        )
    return levels.get(key_of(given), as_text(given))


def _true_date(line: Line, column: pd.Series, cell: Any) -> Any:
    moments, layout = as_moments(line["value"]), layout_of(column) if is_text(column) else None
    if len(moments) == 2 and as_moments(line["observed"]):
        moments = _in_the_order_of(line["observed"], as_moment(cell, layout), moments)
    if len(moments) != 1:
        raise InputError(f"In {line.place}, write the date {line['value']!r} as year-month-day.")
    if layout is None:
        zone = getattr(column.dtype, "tz", None)
        return moments[0].tz_localize(zone) if moments[0].tz is None else moments[0]
    text = f"{moments[0]:{layout}}"
    return text if moments[0] in as_moments(text) else str(moments[0])


def _in_the_order_of(text: Any, recorded: Any, moments: list[pd.Timestamp]) -> list[pd.Timestamp]:
    """The reading that puts day and month as the line's recorded value has them."""
    first = int(re.findall(r"\d+", str(text))[0])
    if recorded.day == recorded.month or first not in (recorded.day, recorded.month):
        return moments
    return [moments[first == recorded.day]]
