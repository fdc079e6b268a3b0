"""Fitting CALI+ to a table, and explaining rows with it."""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import astuple, replace
from functools import partial
from typing import Any, Self

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.errors import InputError, name_list
from cali.estimators.base import GraphExplainer, known_columns
from cali.estimators.fitted_state import FittedGraph, whole_or_not_at_all
from cali.estimators.tables.cells import TableCells
from cali.estimators.tables.true_values import as_errors, as_gaps
from cali.inference.decisions import Decisions
from cali.inference.kernels.packing import FlexibleSCM, pack
from cali.inference.kinds import MEASUREMENT
from cali.inference.rates import Rates
from cali.inference.training import train
from cali.inputs.dag import DAG
from cali.inputs.frames import check_enough_rows, copy_of
from cali.inputs.outside import DATE_COLUMNS, LABEL_COLUMNS
from cali.inputs.priors import check_repair_from, known_rates
from cali.inputs.settings import generator, sample_rows
from cali.inputs.tables import choose_columns
from cali.inputs.text.sensors import Fitted
from cali.model.encodings.columns import Column, encode_table
from cali.model.row_mixtures.regimes import Regimes
from cali.results.explanation import REPAIR_FROM, PosteriorExplanation
from cali.runtime.progress import Progress, reporting
from cali.runtime.threads import serial_blas, thread_count
from cali.slips.judging import Judge, Recorded, learn_slips
from cali.slips.recording import Recording
from cali.verdicts.cases import Cases
from cali.verdicts.obeying import obeyed
from cali.verdicts.placing import place_verdicts, verdicts_to_learn

RECORDING_PARTS = ("slips", "relations", "words", "dates")
PARTS = (
    *("learned_replacement", "refits", "mixtures", "spread", "interactions", "warp", "widening"),
    *("regimes", "missing_codes", "angles", "gaps", "fallback", *RECORDING_PARTS),
)


class TableExplainer(GraphExplainer):
    """See `CALIPlus`, which adds scikit-learn's interface."""

    saved_as = "cali_plus"
    graph_ = FittedGraph()

    def __init__(
        self,
        graph: Any = None,
        *,
        required_edges: Iterable[tuple[Hashable, Hashable]] = (),
        forbidden_edges: Iterable[tuple[Hashable, Hashable]] = (),
        order: Sequence[Hashable] | None = None,
        trusted: Collection[Hashable] = (),
        rates: Any = None,
        repair_from: float = REPAIR_FROM,
        max_fit_rows: int = 20_000,
        random_state: int | None = 0,
        n_jobs: int = -1,
        without: Collection[str] = (),
    ) -> None:
        self.graph = graph
        self.required_edges = required_edges
        self.forbidden_edges = forbidden_edges
        self.order = order
        self.trusted = trusted
        self.rates = rates
        self.repair_from = repair_from
        self.max_fit_rows = max_fit_rows
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.without = without

    @whole_or_not_at_all
    def fit(self, frame: Any, y: None = None, *, progress: Progress = False) -> Self:
        """Learn what is normal, and what anomalies look like, from a contaminated table.

        `progress` is True for bars on standard error, or a function of (stage, done, total).
        """
        without = frozenset(self.without)
        if unknown := without - set(PARTS):
            raise InputError(f"without takes {name_list(PARTS)}, not {name_list(unknown)}.")
        sorts = [
            sort
            for sort, part in ((LABEL_COLUMNS, "words"), (DATE_COLUMNS, "dates"))
            if part not in without
        ]
        chosen, self._names_in = choose_columns(frame, self._named_in_settings, sorts=sorts)
        frame, names = chosen.frame, list(chosen.frame.columns)
        check_enough_rows(frame)
        check_repair_from(self.repair_from)
        trusted = _trusted(names, known_rates(names, self.rates, self.trusted))
        rng, n_threads = generator(self.random_state), thread_count(self.n_jobs)
        sample = sample_rows(len(frame), self.max_fit_rows, rng)
        with serial_blas(), reporting(progress):
            recording = Recording.of_words_and_dates(
                frame, chosen.outside, sample, trusted, "words" not in without
            )
            frame = recording.as_modelled(frame, recording.check(frame, trusted)[0])
            graph = self._graph_beside(frame, recording.outside)
            dag = DAG.over(names, graph)
            known = known_rates(dag.names, self.rates, self.trusted)
            columns, fitted = train(dag, frame, sample, known, rng, without, n_threads)
            learned = graph if self.graph is None else None
            self.adopt(
                names,
                columns,
                fitted.scm,
                fitted.rates,
                regimes=fitted.regimes,
                known=known,
                learned=learned,
            )
            if not without >= set(RECORDING_PARTS):
                rows = frame.iloc[sample]
                values = encode_table(columns, dag.names, rows)
                recorded = Recorded(rows, dag.names, columns).at(slice(None), values)
                slips = learn_slips(self._judge(), values, recorded, fitted.found, without)
                recording = replace(recording, numbers=slips)
        self.recording_ = recording
        return self

    def _graph_beside(self, frame: pd.DataFrame, outside: Sequence[Hashable]) -> nx.DiGraph:
        """In which the columns outside the causal model have no edges."""
        inside = [name for name in frame.columns if name not in outside]
        if self.graph is None and inside:
            return self._given_or_learned_graph(frame[inside] if outside else frame)
        graph = nx.DiGraph() if self.graph is None else self._given_or_learned_graph(frame)
        if linked := [name for name in outside if name in graph and graph.degree[name]]:
            raise InputError(
                f"The graph has edges at {name_list(linked)}, but dates, ids and free text cannot "
                "be causes or effects. Convert the column to numbers, or remove its edges."
            )
        return graph

    @whole_or_not_at_all
    def adopt(
        self,
        names: Sequence[Hashable],
        columns: Sequence[Column],
        scm: FlexibleSCM,
        rates: Rates,
        *,
        regimes: Regimes | None = None,
        known: Floats | None = None,
        learned: nx.DiGraph | None = None,
        recording: Recording | None = None,
        cases: Cases | None = None,
    ) -> Self:
        """Take on a model instead of fitting one: a saved one, or the true one of a simulation.

        `names` are the table's columns; all else is in the order of `scm.dag`. `known` holds the
        rates that were given, and `learned` the graph with what `learn_graph` says of it.
        """
        dag = scm.dag
        self._set_graph(dag, names, learned)
        self.encodings_, self.scm_, self.priors_ = list(columns), scm, rates
        self.regimes_, self.packed_ = regimes, pack(scm, rates)
        self.missing_codes_ = {
            name: column.missing_codes
            for name, column in zip(dag.names, columns, strict=True)
            if column.missing_codes
        }
        known = np.full((2, len(dag)), np.nan) if known is None else known
        nodes = [self.graph_.nodes[name] for name in dag.names]
        shares = np.array([1.0 if n.get("may_be_sink") else n.get("sink_share", 0) for n in nodes])
        self.decisions_ = Decisions(scm, self.encodings_, rates, regimes, known, shares)
        self.recording_, self.cases_ = recording or Recording(), cases or Cases()
        self._set_rates(rates.measurement, rates.mechanistic)
        return self

    def _use_rates(self, rates: Rates, changed: Mask) -> None:
        """As if they had been given. A sink's joint rate says nothing of its kinds."""
        given = np.where(changed & ~self.dag_.sinks, astuple(rates), self.decisions_.known)
        decisions = replace(self.decisions_, rates=rates, known=given)
        vars(self).update(priors_=rates, packed_=pack(self.scm_, rates), decisions_=decisions)

    @property
    def relations_(self) -> list[str]:
        """The exact relations, dependencies and distances of dates that were learned, in words."""
        return self.recording_.relations(self.dag_.names)

    def _known(self) -> dict[Hashable, Fitted]:
        known = known_columns(self.dag_.names, self.encodings_)
        return {name: it for name, it in known.items() if name not in self._outside()}

    def _outside(self) -> Sequence[Hashable]:
        return self.recording_.outside

    def _judge(self) -> Judge:
        return Judge(self.packed_, self.decisions_, self.recording_.numbers)

    def explain(self, frame: Any, verdicts: Any = None) -> PosteriorExplanation:
        """Explain the fitted rows or new ones. No row's result depends on the others.

        `verdicts` are obeyed exactly: a file, table or list of dicts with a `row`, a `column`, a
        `verdict` ("wrong", "real" or "fine") and, if it is known, the true `value`.
        """
        frame, source = self._table_to_explain(frame)
        result = replace(self._with_cases(frame), _source=source)
        said = self.cases_.recalled(frame, self._modelled())
        if verdicts is not None:
            given, notes = place_verdicts(result, verdicts)
            said, result = said + given, replace(result, _notes=notes)
        return obeyed(result, said, partial(self._true_values, frame), self._with_cases)

    def learn(self, frame: Any, verdicts: Any) -> Self:
        """Learn from verdicts on this table's cells, and return this model.

        Findings like a "fine" one no longer alarm, and those like a "wrong" or a "real" one become
        surer. A `UserWarning` names the verdicts that do not apply. `fit` forgets them all.
        """
        frame, source = self._table_to_explain(frame)
        result = replace(self._explained(frame), _source=source)
        self.cases_ = self.cases_.adding(
            result, verdicts_to_learn(result, verdicts), self._modelled()
        )
        return self

    def _modelled(self) -> list[Hashable]:
        return [name for name in self.dag_.names if name not in self._outside()]

    def _with_cases(self, frame: pd.DataFrame) -> PosteriorExplanation:
        return self.cases_.revised(self._explained(frame), partial(self._as_errors, frame))

    def _as_errors(self, frame: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
        """By a model in which the process never changes."""
        model, known = copy.copy(self), self.decisions_.known.copy()
        known[1] = 0
        model.decisions_ = replace(self.decisions_, known=known)
        return as_errors(model._explained, frame, cells)

    def _true_values(self, frame: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
        cells = self._as_errors(frame, cells)
        if (rest := cells["kind"] != MEASUREMENT).any():
            slips, place = self.recording_.numbers, self.dag_.names.index
            modelled = {
                name: (self.encodings_[place(name)], slips.grids[place(name)] if slips else None)
                for name in self._modelled()
            }
            cells.loc[rest] = as_gaps(self._explained, frame, cells[rest], modelled)
        return cells

    def _explained(self, frame: pd.DataFrame) -> PosteriorExplanation:
        repair_from = check_repair_from(self.repair_from)
        names, recording = self.dag_.names, self.recording_
        found, vouched = recording.check(frame, _trusted(names, self.decisions_.known))
        modelled = recording.as_modelled(frame, found)
        values = encode_table(self.encodings_, names, modelled)
        cells = TableCells(frame, self._positions(frame.columns), self._judge())
        recorded = Recorded(modelled, names, self.encodings_)
        cells.judge_numbers(values, recorded, thread_count(self.n_jobs))
        cells.take_words_and_dates(found, vouched, recording.outside)
        expected, intervals = cells.estimates(recording.outside)

        def labelled(table: Floats) -> pd.DataFrame:
            return pd.DataFrame(table, frame.index, frame.columns, copy=False)

        return PosteriorExplanation(
            observed=copy_of(frame),
            scores=labelled(cells.scores),
            kinds=self._labelled_kinds(cells.kinds, frame),
            confidence=labelled(cells.confidence),
            row_scores=pd.Series(cells.row_scores, frame.index, name="row_score"),
            expected=expected,
            graph=self.graph_.copy(),
            graph_learned=self.graph is None,
            p_measurement=labelled(cells.p_measurement),
            p_mechanistic=labelled(cells.p_mechanistic),
            intervals=intervals,
            repair_from=repair_from,
            _cut_short=cells.cut_short,
            _reasons=cells.reasons,
            _model=copy.copy(self),
        )


def _trusted(names: Sequence[Hashable], known: Floats) -> set[Hashable]:
    return {name for name, rate in zip(names, known[0], strict=True) if rate == 0}
