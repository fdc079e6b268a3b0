"""Reading data whose columns a saved model or a reference has settled."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from cali.cli.asked import Asked
from cali.cli.lists import split_names
from cali.cli.timing import carry_axes, with_axes
from cali.errors import InputError, name_list, suggestion
from cali.io.tables.changes import Expected
from cali.io.tables.files import read_cells
from cali.io.tables.logs import Arranged, arrange
from cali.io.tables.long import Pivoted
from cali.io.tables.table import Table


def read_like(
    request: Asked,
    estimator: Any,
    levels: Mapping[Any, Any],
    outside: Collection[Any] = (),
    reference: Table | None = None,
) -> tuple[Table, pd.DataFrame]:
    """The data, with the columns that the estimator has from elsewhere; those `outside` its
    causal model as far as the data have them."""
    source = "model" if request.model else "reference"
    labels = {str(label).strip(): label for label in levels if label not in outside}
    arranged = _arrange_like(
        request, estimator, labels, source, _expected(estimator, labels, reference)
    )
    cells = arranged.cells
    for name in labels:
        if name not in cells.names:
            unused = set(cells.names) - set(labels)
            has = "was fitted with" if request.model else "has"
            raise InputError(
                f"The {source} {has} a column {name!r}, which {request.data_name} lacks."
                f"{suggestion(name, unused)}"
            )
    if request.choice.id_column in labels:
        raise InputError(f"The model analyses {request.choice.id_column!r}. Choose another --id.")
    table = Table(
        cells,
        request.read_options,
        columns=labels,
        id_column=request.choice.id_column,
        fitted={name: levels[label] for name, label in labels.items()},
        why_not_chosen="not in the model",
        of_log=_is_for_logs(estimator),
        sizes=_sizes(estimator, labels, reference),
    )
    if strays := _named_like_reference(request):
        table.note(
            f"Explained as data, although named like the reference: {name_list(strays)}. If the "
            "shell has expanded a pattern after --reference, put that in quotes."
        )
    checked = {str(label).strip(): label for label in outside}
    table.take_up({name: levels[it] or () for name, it in checked.items() if name in cells.names})
    labels |= checked
    frame = table.frame.rename(columns=labels)
    if _is_for_logs(estimator):
        carry_axes(table, arranged)
        frame = with_axes(table, arranged, frame, estimator, request.timing.time_zone)
    return table, frame


def levels_of_model(request: Asked, model: Any) -> dict[Any, Any]:
    """Each of the model's columns with its levels, or None for numbers."""
    of_log = _is_for_logs(model)
    if request.timing.no_time if of_log else request.timing.asks_for_log:
        wrong = "--no-time" if of_log else request.timing.given
        raise InputError(
            f"{request.model} is the model of a {'log' if of_log else 'table'}. "
            f"Leave {wrong} or --model out."
        )
    if of_log:  # a fit in Python may have found them in an index
        model.time, model.series = model.plant_.time, model.plant_.series
    names = model.columns_ if of_log else model.dag_.names
    encodings = dict(zip(names, getattr(model, "encodings_", ()), strict=False))
    levels = {name: encodings[name].levels if encodings else None for name in model.columns_}
    outside = outside_of(model)
    words = model.recording_.words.columns if outside else ()
    return levels | {column.name: column.levels for column in words if column.name in outside}


def outside_of(model: Any) -> Collection[Any]:
    return model.recording_.outside if hasattr(model, "recording_") else ()


def _expected(estimator: Any, tags: Collection[str], reference: Table | None) -> Expected:
    """An export of changes gets its rows at the pace of those that the model learns from."""
    if reference is None:
        has_time = _is_for_logs(estimator) and estimator.time is not None
        return Expected(tags, estimator.plant_.clock.step if has_time else None)
    period = reference.cells.period if isinstance(reference.cells, Pivoted) else None
    return Expected(tags, period, only_changes=period is not None)


def _sizes(
    estimator: Any, labels: Mapping[str, Any], reference: Table | None
) -> dict[str, float | None]:
    if reference is not None:
        return {str(n): it.abs().median() for n, it in reference.frame.select_dtypes(float).items()}
    known = estimator._known()
    return {name: known[label].size for name, label in labels.items()}


def _named_like_reference(request: Asked) -> list[str]:
    """The files of the data whose names differ from its only in numbers, unless all do."""
    references = {re.sub(r"\d+", "", str(path)) for path in request.reference_files}
    alike = [str(it) for it in request.data_files if re.sub(r"\d+", "", str(it)) in references]
    return alike if len(alike) < len(request.data_files) else []


def _arrange_like(
    request: Asked, estimator: Any, analysed: Collection[str], source: str, expected: Expected
) -> Arranged:
    time, series = request.timing.time, request.timing.series
    axes = (time or getattr(estimator, "time", None), series or getattr(estimator, "series", None))
    cells = read_cells(request.data_files, request.read_options, *axes)
    if not _is_for_logs(estimator):
        return arrange(cells, request.read_options, analysed=analysed)
    for option, given, known in (
        ("time", time, estimator.time),
        ("series", series, estimator.series),
    ):
        if given is not None and known is None:
            raise InputError(f"The {source} has no {option} column. Leave --{option} out.")
    if time is None and estimator.time is not None and str(estimator.time) in cells.names:
        time = str(estimator.time)
    if series is None and estimator.series is not None:
        series = str(estimator.series)
        if series not in cells.names:
            raise InputError(
                f"The {source} has its series in {series!r}, which {request.data_name} lacks. "
                "Name the column with --series."
            )
    names = split_names(None if time is None else [time], cells.names)
    arranged = arrange(cells, request.read_options, names, series, analysed, expected)
    if estimator.time is not None and arranged.times is None:
        raise InputError(
            f"The {source} has its time in {estimator.time!r}, which {request.data_name} lacks. "
            "Name the column with --time."
        )
    if arranged.series is not None and series is None:
        raise InputError(
            f"{request.data_name} has a series for each {arranged.series!r}, and the {source} "
            "has none. Fit with --series, or explain one series at a time."
        )
    return arranged


def levels_of_table(table: Table) -> dict[Any, Any]:
    return {
        name: tuple(column.cat.categories) if column.dtype == "category" else None
        for name, column in table.frame.items()
    }


def _is_for_logs(estimator: Any) -> bool:
    return bool(estimator.saved_as == "cali_time")
