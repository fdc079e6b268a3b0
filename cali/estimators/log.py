"""Fitting CALITime to a log, and explaining logs with it."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any, Self

import networkx as nx
import pandas as pd

from cali.errors import InputError
from cali.estimators.base import Explainer
from cali.estimators.table import TableExplainer
from cali.explanation import REPAIR_FROM
from cali.inputs.priors import check_repair_from, known_rates
from cali.results.log import LogExplanation
from cali.series.dependence import rank_memories
from cali.series.lags import graph_in_use, lagged_graph
from cali.series.learning import learn_plant
from cali.series.monitor import Monitor
from cali.series.plant import Plant
from cali.settings import check_count, generator
from cali.table import MIN_ROWS, as_frame, check_enough_rows, check_same_columns
from cali.threads import serial_blas, thread_count

FAINT_MEMORY = 0.1  # a rank correlation with the row before


class LogExplainer(Explainer):
    """See `CALITime`, which adds scikit-learn's interface."""

    saved_as, _last_fitted = "cali_time", "plant_"

    def __init__(
        self,
        graph: Any = None,
        *,
        time: Hashable = None,
        series: Hashable = None,
        trusted: Collection[Hashable] = (),
        repair_from: float = REPAIR_FROM,
        max_fit_rows: int = 40_000,
        random_state: int | None = 0,
        n_jobs: int = -1,
    ) -> None:
        self.graph = graph
        self.time = time
        self.series = series
        self.trusted = trusted
        self.repair_from = repair_from
        self.max_fit_rows = max_fit_rows
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, frame: Any, y: None = None) -> Self:
        """Learn what is normal from a log, of which most must be."""
        frame = as_frame(frame)
        check_enough_rows(frame)
        check_repair_from(self.repair_from)
        check_count("max_fit_rows", self.max_fit_rows, least=MIN_ROWS)
        generator(self.random_state), thread_count(self.n_jobs)
        memories = rank_memories(frame, self.time, self.series)
        names = [name for name in frame.columns if name not in (self.time, self.series)]
        if not names:
            raise InputError("The log has no column besides its time and series.")
        trusted = known_rates(names, None, self.trusted)[0] == 0
        given = None if self.graph is None else lagged_graph(self.graph, names)
        with serial_blas():
            plant = learn_plant(
                frame, names, self.time, self.series, given, trusted, self.max_fit_rows
            )
        without_memory = 2 * len(memories) > len(names) and memories.max() < FAINT_MEMORY
        if without_memory and not plant.offsets and _is_static(given):
            table = TableExplainer(
                given, trusted=self.trusted, random_state=self.random_state, n_jobs=self.n_jobs
            )
            plant = replace(plant, table=table.fit(frame[names]))
        graph = plant.table.graph_ if plant.table else graph_in_use(plant.model, names, given)
        return self.adopt(replace(plant, graph=graph))

    def adopt(self, plant: Plant) -> Self:
        """Take on a fitted model, such as a saved one."""
        self.plant_, self.graph_, self.columns_ = plant, plant.graph, list(plant.names)
        self.encodings_ = list(plant.model.signals.columns)
        return self

    def explain(self, frame: Any) -> LogExplanation:
        """Explain the fitted log or another. A cell's result depends on the rows around it."""
        frame, repair_from = self._log_to_explain(frame), check_repair_from(self.repair_from)
        return self.plant_.explain(frame, repair_from, thread_count(self.n_jobs))

    def monitor(self) -> Monitor:
        """Follow a live log: `update` explains rows as they come, by earlier rows alone."""
        self._check_fitted()
        return Monitor(self.plant_, check_repair_from(self.repair_from), self._log_to_explain)

    def _log_to_explain(self, table: Any) -> pd.DataFrame:
        self._check_fitted()
        frame, needed = as_frame(table), self.plant_.needed
        if not isinstance(table, pd.DataFrame) and frame.shape[1] == len(needed):
            frame = frame.set_axis(needed, axis=1) if needed == self.columns_ else frame
        check_same_columns(frame, needed)
        return frame


def _is_static(graph: nx.DiGraph | None) -> bool:
    if graph is None:
        return True
    lags = [lag for *_, lags in graph.edges(data="lag") for lag in lags]
    return not any(lags) and nx.is_directed_acyclic_graph(graph)
