"""The answer to a Prometheus range query, as a row for each time and a column for each series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.arrays import Floats, Ints
from cali.errors import InputError
from cali.io.tables.cells import Cells, NoRowsError, Origin, check_width
from cali.io.tables.decoding import rewriting
from cali.io.tables.instants import assign_rows
from cali.io.tables.json_text import Route, with_values
from cali.io.tables.sources import Edits, Patch
from cali.results.wording import counted

TIME, METRIC = "time", "__name__"
SHORT_NAME = 40  # characters; beyond them, labels that tell nothing more are left out
INFINITIES = ("+Inf", "-Inf", "Inf")
_OF_FAILURES = {"status", "errorType", "error", "data", "warnings", "infos"}

Labels = dict[str, str]


@dataclass(frozen=True)
class _Samples:
    """One answer's. `places` has, by row and series, the sample's place in its list, or -1."""

    route: Route
    rows_before: int
    places: Ints


class SeriesCells(Cells):
    """Its header is provisional until `name_series` has seen the labels of all files."""

    labels: list[Labels]


def is_answer(document: Any) -> bool:
    """The whole answer, its `data` or its `result`, as curl, jq and promtool save them."""
    if isinstance(document, list):
        return any(
            isinstance(it, dict) and isinstance(it.get("metric"), dict) for it in document[:1]
        )
    if not isinstance(document, dict):
        return False
    data = document.get("data", document)
    is_failure = document.get("status") == "error" and document.keys() <= _OF_FAILURES
    return is_failure or (isinstance(data, dict) and {"resultType", "result"} <= data.keys())


def read_answers(answers: Sequence[Any], encoding: str) -> tuple[list[Cells], Patch]:
    parts: list[Cells] = []
    layouts, rows_before = [], 0
    for number, answer in enumerate(answers):
        try:
            route, result, notes = _result(answer)
            if not any(series.get("values") for series in result):
                continue
            cells, places = _tabulated(result, rows_before, notes)
        except InputError:
            raise
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                "The JSON is not as Prometheus writes it: each series needs its labels in "
                '"metric", and pairs of a time and a number in "values".'
            ) from error
        parts.append(cells)
        layouts.append(_Samples((number, *route), rows_before, places))
        rows_before += len(places)
    if not parts:
        raise NoRowsError("The Prometheus query returned no samples. Check it and its period.")
    return parts, partial(_patch, encoding, layouts)


def name_series(parts: Sequence[Cells]) -> None:
    """By the labels that differ, so that a series has one name in all files."""
    ours = [part for part in parts if isinstance(part, SeriesCells)]
    by_metric: dict[str, dict[frozenset[Any], Labels]] = defaultdict(dict)
    for labels in (labels for part in ours for labels in part.labels):
        by_metric[labels.get(METRIC, "")][frozenset(labels.items())] = labels
    names: dict[frozenset[Any], str] = {}
    taken = {TIME}
    for metric, family in by_metric.items():
        telling = _telling_labels(list(family.values()))
        for key, labels in family.items():
            words = [metric] * (len(by_metric) > 1) + [_word(labels, it) for it in telling]
            name = "_".join(filter(None, words)) or metric or "value"
            if name in taken:
                name = (
                    metric + "{" + " ".join(f"{k}={v}" for k, v in sorted(key) if k != METRIC) + "}"
                )
            names[key] = name
            taken.add(name)
    for part in ours:
        part.header = [TIME, *(names[frozenset(labels.items())] for labels in part.labels)]


def _telling_labels(family: list[Labels]) -> list[str]:
    def n_distinct(keys: Sequence[str]) -> int:
        return len({tuple(labels.get(key) for key in keys) for labels in family})

    def length(keys: Sequence[str]) -> int:
        return max(sum(len(_word(labels, key)) + 1 for key in keys) for labels in family)

    telling = [key for key in sorted({key for it in family for key in it}) if n_distinct([key]) > 1]
    for key in sorted(telling, key=lambda key: -length([key])):
        rest = [other for other in telling if other != key]
        if length(telling) > SHORT_NAME and n_distinct(rest) == len(family):
            telling = rest
    return telling


def _word(labels: Labels, key: str) -> str:
    value = labels.get(key, "")
    return f"{key}_{value}" if value.replace(".", "").isdigit() else value


def _result(answer: Any) -> tuple[Route, list[Any], list[str]]:
    route: Route = ()
    notes = []
    if isinstance(answer, dict):
        if answer.get("status") == "error":
            cause = ": ".join(str(answer[key]) for key in ("errorType", "error") if key in answer)
            raise InputError(
                f"The file holds no data but an error from Prometheus ({cause or 'unnamed'})."
                " Correct the query and save it again."
            )
        notes = [f"Prometheus warned: {warning}" for warning in answer.get("warnings") or ()]
        route = ("data", "result") if "data" in answer else ("result",)
        data = answer.get("data", answer)
        is_range, answer = data["resultType"] == "matrix", data["result"] or []
    else:
        is_range = not any("value" in series for series in answer)
    if not is_range:
        raise InputError(
            "The file is not the matrix of a Prometheus range query: an instant query gives one "
            "value for each series. Save the answer of /api/v1/query_range."
        )
    if any(series.get("histograms") for series in answer):
        raise InputError(
            "The Prometheus result has native histograms, which are no single numbers. Query "
            "their histogram_quantile or histogram_avg instead."
        )
    return route, answer, notes


def _tabulated(result: list[Any], rows_before: int, notes: list[str]) -> tuple[Cells, Ints]:
    check_width(len(result))
    samples = [series.get("values") or [] for series in result]
    stamps = pa.array([stamp for its in samples for stamp, _ in its], pa.string())
    values = pa.array([value for its in samples for _, value in its], pa.string())
    sizes = np.array([len(its) for its in samples])
    starts, series = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    seconds = stamps.cast(pa.float64()).to_numpy()
    rows = _rows(seconds, series, notes)
    places = np.full((rows.max() + 1, len(sizes)), -1)
    places[rows, series] = np.arange(len(rows)) - starts[series]
    columns = [stamps.take(pd.Series(seconds).groupby(rows).idxmin().to_numpy())]
    for start, found in zip(starts, places.T, strict=True):
        columns.append(values.take(pa.array(start + found, mask=found < 0)).fill_null(""))
    if n_infinite := int(np.isinf(values.cast(pa.float64()).to_numpy(zero_copy_only=False)).sum()):
        notes.append(f"Read as gaps: {counted(n_infinite, 'sample')} of +Inf or -Inf.")
    header = [TIME, *(f"series {k + 1}" for k in range(len(sizes)))]
    lines = rows_before + 1 + np.arange(len(places))
    origin = Origin(time=TIME, missing=INFINITIES)
    cells = SeriesCells(header, [(lines, columns)], origin, notes)
    cells.labels = [{k: str(v) for k, v in it.get("metric", {}).items()} for it in result]
    return cells, places


def _rows(seconds: Floats, series: Ints, notes: list[str]) -> Ints:
    """A range query's series share their times. Raw samples have those of their scrapes."""
    times, rows = np.unique(seconds, return_inverse=True)
    own_steps = np.diff(seconds)[np.diff(series) == 0]
    if not len(own_steps) or (
        own_steps.all() and np.diff(times).min() > np.abs(own_steps).min() / 1.5
    ):
        return rows
    notes.append("Samples taken within one sampling period share a row.")
    return assign_rows(seconds - times[0], series, np.zeros_like(series))


def _patch(
    encoding: str, layouts: list[_Samples], original: BinaryIO, target: BinaryIO, edits: Edits
) -> None:
    def new_values() -> Iterator[tuple[Route, str]]:
        for line, texts in edits.items():
            its = next(it for it in reversed(layouts) if it.rows_before < line)
            for j, text in texts.items():
                place = int(its.places[line - its.rows_before - 1, j - 1])
                yield (*its.route, j - 1, "values", place, 1), text

    with rewriting(original, target, encoding) as (source, out):
        out.write(with_values(source.read(), dict(new_values())))
