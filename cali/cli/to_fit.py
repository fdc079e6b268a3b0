"""Reading a table or a log to fit, and making its estimator."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

import cali
from cali.cli.asked import Asked
from cali.cli.lists import split_edges, split_names
from cali.cli.options import Method
from cali.cli.timing import carry_axes, has_lags, is_log, with_axes
from cali.errors import InputError, name_list, suggestion
from cali.inputs.dag import check_acyclic
from cali.inputs.text import kinds
from cali.io.graphs import read_graph
from cali.io.graphs.lags import bypassed
from cali.io.tables.changes import Expected
from cali.io.tables.files import read_cells
from cali.io.tables.logs import Arranged, arrange
from cali.io.tables.long import Pivoted
from cali.io.tables.patterns import in_words
from cali.io.tables.table import Table


def read_to_fit(
    request: Asked, paths: Sequence[Path], for_other_rows: bool, with_outside: bool = True
) -> tuple[Table, pd.DataFrame, Any]:
    timing = request.timing
    cells = read_cells(paths, request.read_options, timing.time, timing.series)
    analysed = split_names(request.choice.columns, cells.names)
    with suppress(InputError):  # its nodes may be the tags of a long export
        analysed += read_graph(request.graph, cells.names, lagged=True) if request.graph else []
    time = split_names(None if timing.time is None else [timing.time], cells.names)
    time = time or [name for name in cells.names if name == cells.origin.time]
    arranged = arrange(
        cells,
        request.read_options,
        time,
        timing.series,
        analysed,
        _expected(request, for_other_rows),
    )
    graph = read_graph(request.graph, arranged.cells.names, lagged=True) if request.graph else None
    may_be_log = not timing.no_time and bool(
        timing.asks_for_log or arranged.times or has_lags(graph)
    )
    table = _table_to_fit(request, arranged, graph, for_other_rows, may_be_log)
    if graph is not None and arranged.only_changes:
        graph = bypassed(graph, [node for node in graph if node in table.carried])
    if is_log(table, arranged, graph, timing, request.only_for_tables):
        from cali.estimators.logs.explainer import LogExplainer

        carry_axes(table, arranged)
        estimator = LogExplainer(
            graph,
            time=arranged.times.name if arranged.times else None,
            series=arranged.series,
            trusted=_trusted(request, table),
            random_state=request.learning.seed or 0,
            healthy=request.healthy,
        )
        if request.alarms.false_alarms is not None:
            estimator.false_alarms = request.alarms.false_alarms
        frame = with_axes(table, arranged, table.frame, estimator, timing.time_zone)
        return table, frame, estimator
    if table.is_read_as_log and not isinstance(table.cells, Pivoted):
        table = _table_to_fit(request, arranged, graph, for_other_rows, of_log=False)
        is_log(table, arranged, graph, timing, request.only_for_tables)  # for its notes
    if option := request.alarms.given:
        raise InputError(
            f"{option} is for logs, and {in_words(paths)} was taken as a table of independent "
            "rows. Leave it out, or name the log's time with --time."
        )
    if not (request.graph or request.choice.columns):
        if for_other_rows:  # only the model of a log can use them
            _carry_constants(table)
        if request.fitting.method == Method.CALI:
            categories = list(table.frame.select_dtypes("category"))
            table.carry(categories, "categories, which the paper's method does not take")
    try:
        if graph is not None:
            check_acyclic(graph)
    except InputError as error:
        raise InputError(f"{request.graph}: {error} Only a log (--time) can have one.") from error
    if request.fitting.method == Method.CALI:
        check_for_paper(table)
    elif with_outside and not isinstance(table.cells, Pivoted):
        names = [name for name in table.checkable() if name != request.choice.id_column]
        table.take_up(dict.fromkeys(names, ()))
    return table, table.frame, _estimator(request, table, graph)


def _expected(request: Asked, for_other_rows: bool) -> Expected:
    """A tag that did not change may be missing from an export, such as an alarm in a reference."""
    tags = [request.target] if request.target and for_other_rows else []
    with suppress(InputError):  # it is refused later, with the columns at hand
        tags += read_graph(request.graph, lagged=True) if request.graph else []
    return Expected(tags)


def _table_to_fit(
    request: Asked, arranged: Arranged, graph: Any, keep_constants: bool, of_log: bool
) -> Table:
    choice, cells = request.choice, arranged.cells
    columns = None if choice.columns is None else split_names(choice.columns, cells.names)
    exclude = split_names(choice.exclude, cells.names)
    if request.timing.asks_for_log:
        exclude += arranged.axes
    elif isinstance(cells, Pivoted):
        exclude += cells.times.columns
    for node in graph or ():
        if node in arranged.axes and request.timing.asks_for_log:
            raise InputError(
                f"The graph has {node!r}, the log's time or series. Remove it from the graph."
            )
        if node in (*exclude, choice.id_column) or node not in (columns or [node]):
            raise InputError(
                f"The graph has {node!r}, which --columns, --exclude or --id leaves out. "
                "Analyse it, or remove it from the graph."
            )
    spare = [node for node in graph or () if arranged.only_changes or not graph.degree[node]]
    from_graph = graph is not None and columns is None
    return Table(
        cells,
        request.read_options,
        columns=list(graph) if from_graph else columns,
        exclude=exclude,
        id_column=choice.id_column,
        categorical=split_names(choice.categorical, cells.names),
        why_not_chosen="not in the graph" if from_graph else "not chosen",
        keep_constants=keep_constants,
        dispensable=spare if from_graph else (),
        of_log=of_log,
    )


def _estimator(request: Asked, table: Table, graph: Any) -> Any:
    from cali.discovery.constraints import Constraints
    from cali.estimators.tables.explainer import TableExplainer
    from cali.inputs.frames import check_enough_rows

    check_enough_rows(table.frame)
    names, learning = list(table.frame.columns), request.learning
    required = [edge for text in learning.require or () for edge in split_edges(text, names)]
    forbidden = [edge for text in learning.forbid or () for edge in split_edges(text, names)]
    order = None if learning.order is None else split_names(learning.order, names)
    try:
        Constraints.over(names, required, forbidden, order)
    except InputError as error:
        options = {"required_edges": "--require", "forbidden_edges": "--forbid"}
        message = re.sub(r"^\w+", lambda word: options.get(word[0], word[0]), str(error))
        raise InputError(re.sub(r"(^|contradicts )order", r"\1--order", message)) from error
    settings: dict[str, Any] = {"required_edges": required, "forbidden_edges": forbidden}
    settings |= {"order": order, "random_state": learning.seed or 0}
    if request.fitting.method == Method.CALI:
        return cali.CALI(graph, **settings)
    return TableExplainer(graph, trusted=_trusted(request, table), **settings)


def _trusted(request: Asked, table: Table) -> list[str]:
    """A column that is only carried along may be named too: it is never changed anyway."""
    known = table.cells.names
    trusted = split_names(request.fitting.trusted, known)
    for name in trusted:
        if name not in known:
            raise InputError(
                f"--trusted names {name!r}, which is not a column.{suggestion(name, known)}"
            )
    return [name for name in table.frame.columns if name in trusted]


def _carry_constants(table: Table) -> None:
    numbers = table.frame.select_dtypes(float)
    table.carry(list(numbers.columns[numbers.min() == numbers.max()]), kinds.CONSTANT)
    if not table.frame.shape[1]:
        raise InputError(" ".join(["No column can be analysed.", *table.notes]))


def check_for_paper(table: Table) -> None:
    frame = table.frame
    if categories := list(frame.select_dtypes("category")):
        raise InputError(
            f"The paper's method takes only numbers, not the categories in {name_list(categories)}."
            " Use the default method, or leave them out of the graph and --columns."
        )
    for name in frame:
        if (gaps := frame[name].isna()).any():
            raise InputError(
                f"The paper's method takes no missing values, and {name!r} has one in "
                f"{frame.index.name} {gaps.idxmax()}. Fill it in, or use the default method."
            )
