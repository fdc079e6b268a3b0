"""From the command's options to a table and an estimator."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import cali
from cali.cli.options import Choice, Fitting, Learning, Method, Reading
from cali.errors import InputError, name_list, suggestion
from cali.io.graphs import read_graph
from cali.io.tables.cells import Cells
from cali.io.tables.files import read_cells
from cali.io.tables.options import ReadOptions
from cali.io.tables.table import Table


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

    def __post_init__(self) -> None:
        choice, learning = self.choice, self.learning
        guides = {"--require": learning.require, "--forbid": learning.forbid}
        guides |= {"--order": learning.order}
        settled: dict[str, Any] = {"--graph": self.graph, "--method": self.fitting.method, **guides}
        settled |= {"--columns": choice.columns, "--exclude": choice.exclude}
        settled |= {"--categorical": choice.categorical, "--seed": learning.seed}
        settled |= {"--trusted": self.fitting.trusted}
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
    def inputs(self) -> list[Path | None]:
        return [self.data, self.graph, self.model]

    def prepare(self) -> tuple[Table, pd.DataFrame, Any]:
        """The table, the part of it that the estimator takes, and the estimator."""
        options = ReadOptions(**asdict(self.reading) | {"missing": self.reading.missing or ()})
        cells = read_cells(self.data, options)
        if self.model:
            estimator = cali.load(self.model)
            table, frame = self._table_for_model(cells, options, estimator)
        else:
            graph = read_graph(self.graph, cells.names) if self.graph else None
            table = self._table_to_fit(cells, options, graph)
            if self.fitting.method == Method.CALI and not (self.graph or self.choice.columns):
                categories = list(table.frame.select_dtypes("category"))
                table.carry(categories, "categories, which the paper's method does not take")
            estimator = self._estimator(table, graph)
            frame = table.frame
        if not isinstance(estimator, cali.CALIPlus):
            self._refuse_for_paper(f"Leave it out, or fit {self.model} without --method cali.")
            _check_for_paper(table)
        elif self.repair_from is not None:
            estimator.repair_from = self.repair_from
        estimator.n_jobs = self.fitting.threads or -1
        return table, frame, estimator

    def _table_to_fit(self, cells: Cells, options: ReadOptions, graph: Any) -> Table:
        choice = self.choice
        columns = None if choice.columns is None else _names(choice.columns, cells.names)
        exclude = _names(choice.exclude, cells.names)
        for node in graph or ():
            if node in (*exclude, choice.id_column) or node not in (columns or [node]):
                raise InputError(
                    f"The graph has {node!r}, which --columns, --exclude or --id leaves out. "
                    "Analyse it, or remove it from the graph."
                )
        from_graph = graph is not None and columns is None
        return Table(
            cells,
            options,
            columns=list(graph) if from_graph else columns,
            exclude=exclude,
            id_column=choice.id_column,
            categorical=_names(choice.categorical, cells.names),
            why_not_chosen="not in the graph" if from_graph else "not chosen",
        )

    def _table_for_model(
        self, cells: Cells, options: ReadOptions, model: Any
    ) -> tuple[Table, pd.DataFrame]:
        labels = {str(label).strip(): label for label in model.columns_}
        for name in labels:
            if name not in cells.names:
                unused = set(cells.names) - set(labels)
                raise InputError(
                    f"The model was fitted with a column {name!r}, which {self.data} lacks."
                    f"{suggestion(name, unused)}"
                )
        if self.choice.id_column in labels:
            raise InputError(f"The model analyses {self.choice.id_column!r}. Choose another --id.")
        encodings = dict(zip(model.dag_.names, getattr(model, "encodings_", ()), strict=False))
        table = Table(
            cells,
            options,
            columns=labels,
            id_column=self.choice.id_column,
            fitted={
                name: encodings[label].levels if encodings else None
                for name, label in labels.items()
            },
            why_not_chosen="not in the model",
        )
        return table, table.frame.rename(columns=labels)

    def _estimator(self, table: Table, graph: Any) -> Any:
        from cali.discovery.constraints import Constraints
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
        return cali.CALIPlus(graph, trusted=self._trusted(table), **settings)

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
