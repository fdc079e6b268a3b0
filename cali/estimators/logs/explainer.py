"""Fitting CALITime to a log, and explaining logs with it."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace
from typing import Any, Self

import networkx as nx
import numpy as np
import pandas as pd

from cali.errors import InputError
from cali.estimators.fitted_state import FittedGraph, check_lags_unchanged, whole_or_not_at_all
from cali.estimators.logs.fitted import Plant
from cali.estimators.logs.fitting import learn_plant
from cali.estimators.logs.inputs import LogReader
from cali.estimators.logs.monitor import Monitor
from cali.estimators.logs.verdicts import taught
from cali.estimators.tables.explainer import RECORDING_PARTS, TableExplainer
from cali.inputs.frames import MIN_ROWS, check_enough_rows
from cali.inputs.priors import check_false_alarms, check_repair_from, known_rates
from cali.inputs.settings import check_count, generator
from cali.inputs.tables import Chosen
from cali.results.explanation import REPAIR_FROM
from cali.results.log import LogExplanation
from cali.runtime.progress import Progress, reporting, stage
from cali.runtime.threads import serial_blas, thread_count
from cali.series.dependence import rank_memories
from cali.series.lags import graph_in_use, lagged_graph
from cali.series.limits import FALSE_ALARMS
from cali.verdicts.episodes import obeyed_in_log
from cali.verdicts.placing import place_verdicts, verdicts_to_learn
from cali.verdicts.stretches import recalled

FAINT_MEMORY = 0.1  # a rank correlation with the row before


class LogExplainer(LogReader):
    """See `CALITime`, which adds scikit-learn's interface."""

    saved_as, _last_fitted = "cali_time", "plant_"
    graph_ = FittedGraph()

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
        healthy: bool = False,
        false_alarms: float = FALSE_ALARMS,
    ) -> None:
        self.graph = graph
        self.time = time
        self.series = series
        self.trusted = trusted
        self.repair_from = repair_from
        self.max_fit_rows = max_fit_rows
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.healthy = healthy
        self.false_alarms = false_alarms

    @whole_or_not_at_all
    def fit(self, frame: Any, y: None = None, *, progress: Progress = False) -> Self:
        """Learn what is normal from a log, of which most must be. See `CALIPlus.fit`."""
        frame, time, series = self._log_to_fit(frame)
        check_enough_rows(frame)
        check_repair_from(self.repair_from)
        check_count("max_fit_rows", self.max_fit_rows, least=MIN_ROWS)
        generator(self.random_state)
        settings = {
            "healthy": _checked_flag(self.healthy),
            "false_alarms": check_false_alarms(self.false_alarms),
            "n_threads": thread_count(self.n_jobs),
        }
        memories = rank_memories(frame, time, series)
        names = [name for name in frame.columns if name not in (time, series)]
        if not names:
            raise InputError("The log has no column besides its time and series.")
        trusted = known_rates(names, None, self.trusted)[0] == 0
        given = None if self.graph is None else lagged_graph(self.graph, names)
        with serial_blas(), reporting(progress), stage("Fitting the log"):
            plant = learn_plant(
                frame, names, time, series, given, trusted, self.max_fit_rows, **settings
            )
        without_memory = 2 * len(memories) > len(names) and memories.max() < FAINT_MEMORY
        without_memory &= not plant.model.follows_calendar
        if without_memory and not plant.offsets and _is_static(given):
            table = TableExplainer(
                given,
                trusted=self.trusted,
                random_state=self.random_state,
                n_jobs=self.n_jobs,
                without=RECORDING_PARTS,
            )
            plant = replace(plant, table=table.fit(Chosen(frame[names]), progress=progress))
        graph = plant.table.graph_ if plant.table else graph_in_use(plant.model, names, given)
        return self.adopt(replace(plant, graph=graph))

    @whole_or_not_at_all
    def adopt(self, plant: Plant) -> Self:
        """Take on a fitted model, such as a saved one."""
        self.plant_, self.columns_ = plant, list(plant.names)
        FittedGraph.set_on(self, plant.graph)
        self.encodings_ = list(plant.model.signals.columns)
        return self

    def explain(self, frame: Any, verdicts: Any = None) -> LogExplanation:
        """Explain the fitted log or another. A cell's result depends on the rows around it.

        `verdicts` are as for `CALIPlus`, but may name a `start` and an `end` in place of a row.
        """
        frame, source = self._table_to_explain(frame)
        result = replace(self._explained(frame), _source=source)
        given = recalled(result, self.plant_.model.lessons)
        if verdicts is not None:
            placed, notes = place_verdicts(result, verdicts)
            result, given = replace(result, _notes=notes), [*given, *placed]
        return obeyed_in_log(result, given, lambda it: self._explained(_with(frame, it)))

    def learn(self, frame: Any, verdicts: Any) -> Self:
        """Learn from verdicts on this log's episodes or rows, and return this model.

        Episodes like a "fine" one no longer alarm, and those like a "wrong" or a "real" one become
        surer. A `UserWarning` names the verdicts that do not apply. Monitors that are running go
        on as they were, and `fit` forgets all verdicts.
        """
        frame, source = self._table_to_explain(frame)
        result = replace(self._explained(frame), _source=source)
        return self.adopt(taught(self.plant_, frame, result, verdicts_to_learn(result, verdicts)))

    def _explained(self, frame: pd.DataFrame) -> LogExplanation:
        repair_from, n_threads = check_repair_from(self.repair_from), thread_count(self.n_jobs)
        self._follow_edits()
        plant = replace(self.plant_, graph=self.graph_.copy())
        return plant.for_rows(frame).explain(frame, repair_from, n_threads)

    def _follow_edits(self) -> None:
        check_lags_unchanged(self.graph_, self.plant_.graph)

    def monitor(self) -> Monitor:
        """Follow a live log: `update` explains rows as they come, by earlier rows alone."""
        self._check_fitted()
        self._follow_edits()
        return Monitor(self.plant_, check_repair_from(self.repair_from), self._table_to_explain)


def _with(frame: pd.DataFrame, columns: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    for name, column in columns.items():
        frame.isetitem(frame.columns.get_loc(name), column.array)
    return frame


def _checked_flag(healthy: Any) -> bool:
    if not isinstance(healthy, bool | np.bool_):
        raise InputError(f"healthy must be True or False, not {healthy!r}.")
    return bool(healthy)


def _is_static(graph: nx.DiGraph | None) -> bool:
    if graph is None:
        return True
    lags = [lag for *_, lags in graph.edges(data="lag") for lag in lags]
    return not any(lags) and nx.is_directed_acyclic_graph(graph)
