"""From the command's options to a table and an estimator."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

import cali
from cali.cli.options import Choice, Fitting, Learning, Method, Reading, Timing
from cali.cli.timing import carry_axes, is_log, with_axes
from cali.dag import check_acyclic
from cali.errors import InputError, name_list, suggestion
from cali.io.graphs import read_graph
from cali.io.tables import kinds
from cali.io.tables.files import read_cells
from cali.io.tables.logs import Arranged, arrange
from cali.io.tables.long import Pivoted
from cali.io.tables.options import ReadOptions
from cali.io.tables.table import Table


@dataclass(frozen=True)
class Prepared:
    """`frame` is the part of `table` that the estimator takes; `training` is None once fitted."""

    table: Table
    frame: pd.DataFrame
    estimator: Any
    training: pd.DataFrame | None
    notes: list[str]
    target: Any


@dataclass(frozen=True)
class Request:
    data: Path
    graph: Path | None
    model: Path | None
    choice: Choice
    fitting: Fitting
    learning: Learning
    reading: Reading
    repair_from: float | None = None
    timing: Timing = field(default_factory=Timing)
    reference: Path | None = None
    target: str | None = None

    def __post_init__(self) -> None:
        choice, learning = self.choice, self.learning
        guides = {"--require": learning.require, "--forbid": learning.forbid}
        guides |= {"--order": learning.order}
        settled: dict[str, Any] = {"--graph": self.graph, "--method": self.fitting.method, **guides}
        settled |= {"--columns": choice.columns, "--exclude": choice.exclude}
        settled |= {"--categorical": choice.categorical, "--seed": learning.seed}
        settled |= {"--trusted": self.fitting.trusted, "--reference": self.reference}
        for option, value in settled.items():
            if value is not None and self.model:
                raise InputError(
                    f"{option} is settled by the saved model. Leave it or --model out."
                )
            if value is not None and self.graph and option in guides:
                raise InputError(
                    f"{option} guides the learning of a graph. Leave it or --graph out."
                )
        if self.repair_from is not None and not 0 <= self.repair_from <= 1:
            raise InputError(
                f"--repair-from takes a probability from 0 to 1, not {self.repair_from:g}."
            )
        if self.timing.asks_for_log and (other := self._only_for_tables):
            option = "--series" if self.timing.time is None else "--time"
            raise InputError(f"{option} is for logs, and {other} is not. Leave one of them out.")
        if self.fitting.method == Method.CALI:
            self._refuse_for_paper("Leave it or --method cali out.")

    def _refuse_for_paper(self, advice: str) -> None:
        if self.repair_from is not None:
            raise InputError(
                "--repair-from needs probabilities, which the paper's method does not give: it "
                f"overwrites every measurement error. {advice}"
            )
        if self.fitting.trusted is not None:
            raise InputError(f"--trusted is not part of the paper's method. {advice}")

    @property
    def _only_for_tables(self) -> str | None:
        given = {
            "--no-time": self.timing.no_time,
            "--method cali": self.fitting.method == Method.CALI,
            "--require": self.learning.require,
            "--forbid": self.learning.forbid,
            "--order": self.learning.order,
        }
        return next((option for option, value in given.items() if value), None)

    @property
    def inputs(self) -> list[Path | None]:
        return [self.data, self.graph, self.model, self.reference]

    @property
    def _options(self) -> ReadOptions:
        return ReadOptions(**asdict(self.reading) | {"missing": self.reading.missing or ()})

    def prepare(self, for_other_rows: bool = False) -> Prepared:
        """Read the inputs. `for_other_rows` says that the model will explain rows not yet seen."""
        training, notes = None, []
        if self.model:
            from cali.io.models.estimators import WITHOUT_SKLEARN, load

            estimator = load(self.model, methods=WITHOUT_SKLEARN)
            table, frame = self._read_like(estimator, self._levels_of_model(estimator))
        elif self.reference:
            healthy, training, estimator = self._read_to_fit(self.reference, for_other_rows=True)
            table, frame = self._read_like(estimator, _levels_of_table(healthy))
            notes = [f"In the reference: {n}" for n in healthy.notes if n not in table.notes]
        else:
            table, frame, estimator = self._read_to_fit(self.data, for_other_rows)
            training = frame
        if not hasattr(estimator, "repair_from"):
            self._refuse_for_paper(f"Leave it out, or fit {self.model} without --method cali.")
            _check_for_paper(table)
        elif self.repair_from is not None:
            estimator.repair_from = self.repair_from
        estimator.n_jobs = self.fitting.threads or -1
        target = self._target(table, frame)
        return Prepared(table, frame, estimator, training, notes + table.notes, target)

    def _target(self, table: Table, frame: pd.DataFrame) -> Any:
        labels = dict(zip(table.frame.columns, frame.columns, strict=False))
        if self.target is not None and self.target not in labels:
            raise InputError(
                f"--target names {self.target!r}, which is not an analysed column."
                f"{suggestion(self.target, labels)} Those are {name_list(labels)}."
            )
        return labels.get(self.target)

    def _read_to_fit(self, path: Path, for_other_rows: bool) -> tuple[Table, pd.DataFrame, Any]:
        cells, timing = read_cells(path, self._options), self.timing
        analysed = _names(self.choice.columns, cells.names)
        with suppress(InputError):  # its nodes may be the tags of a long export
            analysed += read_graph(self.graph, cells.names, lagged=True) if self.graph else []
        time = _names(None if timing.time is None else [timing.time], cells.names)
        arranged = arrange(cells, self._options, time, timing.series, analysed)
        graph = read_graph(self.graph, arranged.cells.names, lagged=True) if self.graph else None
        table = self._table_to_fit(arranged, graph, keep_constants=for_other_rows)
        if is_log(table, arranged, graph, timing, self._only_for_tables):
            from cali.estimators.log import LogExplainer

            carry_axes(table, arranged)
            estimator = LogExplainer(
                graph,
                time=arranged.times.name if arranged.times else None,
                series=arranged.series,
                trusted=self._trusted(table),
                random_state=self.learning.seed or 0,
            )
            frame = with_axes(table, arranged, table.frame, estimator.time, estimator.series)
            return table, frame, estimator
        if not (self.graph or self.choice.columns):
            if for_other_rows:  # only the model of a log can use them
                _carry_constants(table)
            if self.fitting.method == Method.CALI:
                categories = list(table.frame.select_dtypes("category"))
                table.carry(categories, "categories, which the paper's method does not take")
        try:
            if graph is not None:
                check_acyclic(graph)
        except InputError as error:
            raise InputError(f"{self.graph}: {error} Only a log (--time) can have one.") from error
        if self.fitting.method == Method.CALI:
            _check_for_paper(table)
        return table, table.frame, self._estimator(table, graph)

    def _table_to_fit(self, arranged: Arranged, graph: Any, keep_constants: bool) -> Table:
        choice, cells = self.choice, arranged.cells
        columns = None if choice.columns is None else _names(choice.columns, cells.names)
        exclude = _names(choice.exclude, cells.names)
        if self.timing.asks_for_log:
            exclude += arranged.axes
        elif isinstance(cells, Pivoted):
            exclude += cells.times.columns
        for node in graph or ():
            if node in arranged.axes and self.timing.asks_for_log:
                raise InputError(
                    f"The graph has {node!r}, the log's time or series. Remove it from the graph."
                )
            if node in (*exclude, choice.id_column) or node not in (columns or [node]):
                raise InputError(
                    f"The graph has {node!r}, which --columns, --exclude or --id leaves out. "
                    "Analyse it, or remove it from the graph."
                )
        from_graph = graph is not None and columns is None
        return Table(
            cells,
            self._options,
            columns=list(graph) if from_graph else columns,
            exclude=exclude,
            id_column=choice.id_column,
            categorical=_names(choice.categorical, cells.names),
            why_not_chosen="not in the graph" if from_graph else "not chosen",
            keep_constants=keep_constants,
        )

    def _levels_of_model(self, model: Any) -> dict[Any, Any]:
        """Each of the model's columns with its levels, or None for numbers."""
        of_log = _is_for_logs(model)
        if self.timing.no_time if of_log else self.timing.asks_for_log:
            wrong = "--no-time" if of_log else "--time and --series"
            raise InputError(
                f"{self.model} is the model of a {'log' if of_log else 'table'}. "
                f"Leave {wrong} or --model out."
            )
        names = model.columns_ if of_log else model.dag_.names
        encodings = dict(zip(names, getattr(model, "encodings_", ()), strict=False))
        return {name: encodings[name].levels if encodings else None for name in model.columns_}

    def _read_like(self, estimator: Any, levels: Mapping[Any, Any]) -> tuple[Table, pd.DataFrame]:
        """The data, with the columns that the estimator has from elsewhere."""
        source = "model" if self.model else "reference"
        labels = {str(label).strip(): label for label in levels}
        arranged = self._arrange_like(estimator, labels, source)
        cells = arranged.cells
        for name in labels:
            if name not in cells.names:
                unused = set(cells.names) - set(labels)
                has = "was fitted with" if self.model else "has"
                raise InputError(
                    f"The {source} {has} a column {name!r}, which {self.data} lacks."
                    f"{suggestion(name, unused)}"
                )
        if self.choice.id_column in labels:
            raise InputError(f"The model analyses {self.choice.id_column!r}. Choose another --id.")
        table = Table(
            cells,
            self._options,
            columns=labels,
            id_column=self.choice.id_column,
            fitted={name: levels[label] for name, label in labels.items()},
            why_not_chosen="not in the model",
        )
        frame = table.frame.rename(columns=labels)
        if _is_for_logs(estimator):
            carry_axes(table, arranged)
            frame = with_axes(table, arranged, frame, estimator.time, estimator.series)
        return table, frame

    def _arrange_like(self, estimator: Any, analysed: Collection[str], source: str) -> Arranged:
        cells = read_cells(self.data, self._options)
        if not _is_for_logs(estimator):
            return arrange(cells, self._options, analysed=analysed)
        time, series = self.timing.time, self.timing.series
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
                    f"The {source} has its series in {series!r}, which {self.data} lacks. "
                    "Name the column with --series."
                )
        names = _names(None if time is None else [time], cells.names)
        arranged = arrange(cells, self._options, names, series, analysed)
        if estimator.time is not None and arranged.times is None:
            raise InputError(
                f"The {source} has its time in {estimator.time!r}, which {self.data} lacks. "
                "Name the column with --time."
            )
        if arranged.series is not None and series is None:
            raise InputError(
                f"{self.data} has a series for each {arranged.series!r}, and the {source} has "
                "none. Fit with --series, or explain one series at a time."
            )
        return arranged

    def _estimator(self, table: Table, graph: Any) -> Any:
        from cali.discovery.constraints import Constraints
        from cali.estimators.table import TableExplainer
        from cali.table import check_enough_rows

        check_enough_rows(table.frame)
        names, learning = list(table.frame.columns), self.learning
        required = [edge for text in learning.require or () for edge in _edges(text, names)]
        forbidden = [edge for text in learning.forbid or () for edge in _edges(text, names)]
        order = None if learning.order is None else _names(learning.order, names)
        try:
            Constraints.over(names, required, forbidden, order)
        except InputError as error:
            options = {"required_edges": "--require", "forbidden_edges": "--forbid"}
            message = re.sub(r"^\w+", lambda word: options.get(word[0], word[0]), str(error))
            raise InputError(re.sub(r"(^|contradicts )order", r"\1--order", message)) from error
        settings: dict[str, Any] = {"required_edges": required, "forbidden_edges": forbidden}
        settings |= {"order": order, "random_state": learning.seed or 0}
        if self.fitting.method == Method.CALI:
            return cali.CALI(graph, **settings)
        return TableExplainer(graph, trusted=self._trusted(table), **settings)

    def _trusted(self, table: Table) -> list[str]:
        """A column that is only carried along may be named too: it is never changed anyway."""
        known = table.cells.names
        trusted = _names(self.fitting.trusted, known)
        for name in trusted:
            if name not in known:
                raise InputError(
                    f"--trusted names {name!r}, which is not a column.{suggestion(name, known)}"
                )
        return [name for name in table.frame.columns if name in trusted]


def _is_for_logs(estimator: Any) -> bool:
    return bool(estimator.saved_as == "cali_time")


def _carry_constants(table: Table) -> None:
    numbers = table.frame.select_dtypes(float)
    table.carry(list(numbers.columns[numbers.min() == numbers.max()]), kinds.CONSTANT)
    if not table.frame.shape[1]:
        raise InputError(" ".join(["No column can be analysed.", *table.notes]))


def _levels_of_table(table: Table) -> dict[Any, Any]:
    return {
        name: tuple(column.cat.categories) if column.dtype == "category" else None
        for name, column in table.frame.items()
    }


def _names(given: Sequence[str] | None, known: Sequence[str]) -> list[str]:
    """Lists are split at commas, but not a column's whole name."""
    lists = ([text] if text in known else text.split(",") for text in given or ())
    return [name.strip() for names in lists for name in names if name.strip()]


def _edges(text: str, known: Sequence[str]) -> list[tuple[str, str]]:
    single = [name.strip() for name in text.split("->")]
    edges = []
    for part in [text] if set(single) <= set(known) else text.split(","):
        ends = [name.strip() for name in part.split("->")]
        if len(ends) != 2 or not all(ends):
            raise InputError(f"Write an edge as 'cause->effect', in quotes, not as {part!r}.")
        edges.append((ends[0], ends[1]))
    return edges


def _check_for_paper(table: Table) -> None:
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
