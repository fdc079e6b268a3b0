"""What all estimators share: checking the input, and labelling arrays for the caller."""

import os
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import astuple
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.errors import InputError
from cali.estimators.fitted_state import FittedGraph
from cali.inference.kinds import KINDS
from cali.inference.rates import Rates
from cali.inputs.dag import DAG
from cali.inputs.priors import edited_rates
from cali.inputs.tables import Chosen, Source, names_in, table_to_explain, table_to_fit
from cali.inputs.text.sensors import Fitted
from cali.model.encodings.columns import Column
from cali.results.explanation import Explanation
from cali.results.warnings import ResultWarning
from cali.runtime.progress import stage
from cali.runtime.services import service

RATE_COLUMNS = ["measurement", "mechanistic", "undetermined"]


def known_columns(names: Sequence[Hashable], columns: Sequence[Column]) -> dict[Hashable, Fitted]:
    pairs = zip(names, columns, strict=True)
    return {name: Fitted(it.levels, _usual_size(it)) for name, it in pairs}


def _usual_size(column: Column) -> float | None:
    return max(abs(column.centre), column.scale) if column.continuous else None


class Explainer:
    """A method without scikit-learn's interface, whose import takes longer than a small fit."""

    _last_fitted = "rates_"  # the attribute that shows a whole fit
    graph: Any
    columns_: list[Hashable]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which `cali.load` reads. It holds no pickle."""
        self._check_fitted()
        self._follow_edits()
        service("save")(self, path)

    def _follow_edits(self) -> None:
        """Let what the user has done to the fitted attributes take effect, or refuse it."""

    def _check_fitted(self) -> None:
        if not hasattr(self, self._last_fitted):
            from sklearn.exceptions import NotFittedError

            raise NotFittedError(f"Call fit on this {type(self).__name__} first.")

    def _fitted_names(self) -> list[Hashable]:
        """All columns of the fitted table. A loaded model knows only those that it needs."""
        self._check_fitted()
        return vars(self).get("_names_in") or self.columns_

    def _frame_to_fit(self, table: Any) -> pd.DataFrame:
        frame, self._names_in = table_to_fit(table, self._named_in_settings)
        return frame

    def _table_to_explain(self, table: Any) -> tuple[pd.DataFrame, Source | None]:
        fitted = self._fitted_names()
        self._follow_edits()
        return table_to_explain(table, self.columns_, self._known, fitted, (), self._outside())

    def _outside(self) -> Sequence[Hashable]:
        """The analysed columns that the causal model does not see, and that new rows may lack."""
        return ()

    def _known(self) -> dict[Hashable, Fitted]:
        """What the model knows of the columns that it encodes."""
        return dict.fromkeys(self.columns_, Fitted())

    def _named_in_settings(self, names: list[Hashable]) -> list[Hashable]:
        settings = ("trusted", "rates", "order", "required_edges", "forbidden_edges")
        named = names_in([getattr(self, setting, None) for setting in settings])
        if self.graph is not None:
            with suppress(InputError):  # it may fit the analysed columns, or else is refused later
                named += service("resolve_graph")(self.graph, names, lagged=True)
        return named


class GraphExplainer(Explainer):
    """A method for tables. Inside it, arrays have their columns in the DAG's order."""

    dag_: DAG
    required_edges: Any = ()
    forbidden_edges: Any = ()
    order: Any = None
    random_state: int | None

    def warnings_for(self, explanation: Explanation) -> tuple[ResultWarning, ...]:
        """Check one of this model's explanations, as its `warnings` does on first use."""
        from cali.results.checks import find_warnings  # slow to import, and often not needed
        from cali.results.view import View

        return find_warnings(View(self, explanation))

    def _given_or_learned_dag(self, frame: pd.DataFrame) -> DAG:
        return DAG.over(list(frame.columns), self._given_or_learned_graph(frame))

    def _given_or_learned_graph(self, frame: pd.DataFrame) -> Any:
        graph = self.graph
        if graph is None:
            from cali.discovery import learn_graph

            with stage("Learning the graph"):
                return learn_graph(
                    Chosen(frame),
                    required_edges=self.required_edges,
                    forbidden_edges=self.forbidden_edges,
                    order=self.order,
                    random_state=self.random_state,
                )
        if any(map(list, (self.required_edges, self.forbidden_edges))) or self.order is not None:
            raise InputError(
                "required_edges, forbidden_edges and order guide the learning of a graph. "
                "Leave them out, or leave out the graph."
            )
        return service("resolve_graph")(graph, list(frame.columns))

    def _set_graph(
        self, dag: DAG, columns: Sequence[Hashable], learned: nx.DiGraph | None = None
    ) -> None:
        self.dag_, self.columns_, graph = dag, list(columns), dag.to_networkx()
        if learned is not None:
            graph.update(learned)
        FittedGraph.set_on(self, graph)

    def _set_rates(self, measurement: Floats, mechanistic: Floats) -> None:
        self.rates_ = self._rate_table(measurement, mechanistic)
        self._rates_in_force = self.rates_.copy()

    def _follow_edits(self) -> None:
        before = vars(self).get("_rates_in_force")
        if before is None or before.equals(self.rates_):
            return
        edited, order = (
            edited_rates(self.rates_, before),
            np.argsort(self._positions(self.columns_)),
        )
        old, new = (
            Rates.of_table(it.to_numpy()[order], self.dag_.sinks) for it in (before, edited)
        )
        self._use_rates(new, np.array(astuple(new)) != np.array(astuple(old)))
        self._rates_in_force = edited

    def _use_rates(self, rates: Rates, changed: Mask) -> None:
        """`changed` is kinds × columns."""
        raise NotImplementedError

    def _frame_to_explain(self, table: Any) -> pd.DataFrame:
        return self._table_to_explain(table)[0]

    def _positions(self, columns: Sequence[Hashable]) -> list[int]:
        position = {name: j for j, name in enumerate(self.dag_.names)}
        return [position[name] for name in columns]

    def _labelled(self, cells: np.ndarray, like: pd.DataFrame) -> pd.DataFrame:
        ordered = cells[:, self._positions(like.columns)]
        return pd.DataFrame(ordered, index=like.index, columns=like.columns, copy=False)

    def _labelled_kinds(self, codes: np.ndarray, like: pd.DataFrame) -> pd.DataFrame:
        """`codes` are in the order of `like`'s columns."""
        # References to four strings: a fixed-width text array would take six times the memory.
        words = np.array(KINDS, dtype=object)[codes]
        return pd.DataFrame(words, like.index, like.columns, dtype=object, copy=False)

    def _rate_table(self, measurement: Floats, mechanistic: Floats) -> pd.DataFrame:
        """Rates by column. A sink has only a joint rate, which it reports as undetermined."""
        sinks = self.dag_.sinks
        rates = np.column_stack([measurement * ~sinks, mechanistic * ~sinks, mechanistic * sinks])
        index = pd.Index(self.columns_, tupleize_cols=False)
        return pd.DataFrame(rates[self._positions(self.columns_)], index, RATE_COLUMNS)
