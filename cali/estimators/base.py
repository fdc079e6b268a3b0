"""What all estimators share: checking the input, and labelling arrays for the caller."""

import os
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.dag import DAG
from cali.errors import InputError
from cali.explanation import KINDS
from cali.io.graphs import resolve_graph
from cali.table import as_frame, check_same_columns

RATE_COLUMNS = ["measurement", "mechanistic", "undetermined"]


class Explainer:
    """A method without scikit-learn's interface, whose import takes longer than a small fit."""

    _last_fitted = "rates_"  # the attribute that shows a whole fit

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted model to one file, which `cali.load` reads. It holds no pickle."""
        from cali.io.models import save

        self._check_fitted()
        save(self, path)

    def _check_fitted(self) -> None:
        if not hasattr(self, self._last_fitted):
            from sklearn.exceptions import NotFittedError

            raise NotFittedError(f"Call fit on this {type(self).__name__} first.")


class GraphExplainer(Explainer):
    """A method for tables. Inside it, arrays have their columns in the DAG's order."""

    dag_: DAG
    columns_: list[Hashable]
    graph: Any
    required_edges: Any = ()
    forbidden_edges: Any = ()
    order: Any = None
    random_state: int | None

    def _given_or_learned_dag(self, frame: pd.DataFrame) -> DAG:
        return DAG.over(list(frame.columns), self._given_or_learned_graph(frame))

    def _given_or_learned_graph(self, frame: pd.DataFrame) -> Any:
        graph = self.graph
        if graph is None:
            from cali.discovery import learn_graph

            return learn_graph(
                frame,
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
        return resolve_graph(graph, list(frame.columns))

    def _set_graph(self, dag: DAG, columns: Sequence[Hashable]) -> None:
        self.dag_, self.graph_, self.columns_ = dag, dag.to_networkx(), list(columns)

    def _frame_to_explain(self, table: Any) -> pd.DataFrame:
        self._check_fitted()
        frame = as_frame(table)
        if not isinstance(table, pd.DataFrame) and frame.shape[1] == len(self.columns_):
            frame = frame.set_axis(self.columns_, axis=1)
        check_same_columns(frame, self.columns_)
        return frame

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
