"""Fitting CALI+ to a table, and explaining rows with it."""

from __future__ import annotations

import copy
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, Self

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError, name_list
from cali.estimators.base import GraphExplainer
from cali.inference.kernels.packing import FlexibleSCM, pack
from cali.inference.kinds import MEASUREMENT
from cali.inference.posterior import posterior
from cali.inference.rates import Rates
from cali.inference.training import train
from cali.inference.verdicts import Verdicts
from cali.inputs.dag import DAG
from cali.inputs.frames import check_enough_rows, copy_of
from cali.inputs.priors import check_repair_from, known_rates
from cali.inputs.settings import generator, sample_rows
from cali.model.columns import Column, decode_table, encode_table, numeric_names
from cali.model.regimes import Regimes
from cali.results.explanation import REPAIR_FROM, PosteriorExplanation
from cali.runtime.progress import Progress, reporting
from cali.runtime.threads import map_chunks, serial_blas, thread_count

PARTS = (
    *("learned_replacement", "refits", "mixtures", "spread", "interactions", "warp", "widening"),
    *("regimes", "missing_codes", "angles", "gaps", "fallback"),
)


class TableExplainer(GraphExplainer):
    """See `CALIPlus`, which adds scikit-learn's interface."""

    saved_as = "cali_plus"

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

    def fit(self, frame: Any, y: None = None, *, progress: Progress = False) -> Self:
        """Learn what is normal, and what anomalies look like, from a contaminated table.

        `progress` is True for bars on standard error, or a function of (stage, done, total).
        """
        frame = self._frame_to_fit(frame)
        check_enough_rows(frame)
        if unknown := set(self.without) - set(PARTS):
            raise InputError(f"without takes {name_list(PARTS)}, not {name_list(unknown)}.")
        check_repair_from(self.repair_from)
        known_rates(list(frame.columns), self.rates, self.trusted)  # before any long work
        rng, n_threads = generator(self.random_state), thread_count(self.n_jobs)
        sample = sample_rows(len(frame), self.max_fit_rows, rng)
        with serial_blas(), reporting(progress):
            graph = self._given_or_learned_graph(frame)
            dag = DAG.over(list(frame.columns), graph)
            known = known_rates(dag.names, self.rates, self.trusted)
            columns, fitted = train(
                dag, frame, sample, known, rng, frozenset(self.without), n_threads
            )
        return self.adopt(
            list(frame.columns),
            columns,
            fitted.scm,
            fitted.rates,
            regimes=fitted.regimes,
            known=known,
            learned=graph if self.graph is None else None,
        )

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
    ) -> Self:
        """Take on a model instead of fitting one: a saved one, or the true one of a simulation.

        `names` are the table's columns; all else is in the order of `scm.dag`. `known` holds the
        rates that were given, and `learned` the graph with what `learn_graph` says of it.
        """
        dag = scm.dag
        self._set_graph(dag, names)
        if learned is not None:
            self.graph_.update(learned)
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
        self.verdicts_ = Verdicts(scm, self.encodings_, rates, regimes, known, shares)
        self.rates_ = self._rate_table(rates.measurement, rates.mechanistic)
        return self

    def _numeric(self) -> set[Hashable]:
        return numeric_names(self.dag_.names, self.encodings_)

    def explain(self, frame: Any) -> PosteriorExplanation:
        """Explain the fitted rows or new ones. No row's result depends on the others."""
        frame, source = self._table_to_explain(frame)
        repair_from = check_repair_from(self.repair_from)
        values = encode_table(self.encodings_, self.dag_.names, frame)
        order = self._positions(frame.columns)
        columns = [self.encodings_[j] for j in order]
        # Chunks write straight into the results, which are the bulk of the memory.
        tables = np.empty((5, *frame.shape[::-1])).transpose(0, 2, 1)
        scores, confidence, p_measurement, p_mechanistic, expected = tables
        kinds, row_scores = np.empty(frame.shape, np.int8), np.empty(len(frame))
        cut_short = np.empty(len(frame), bool)

        def explain_chunk(rows: slice) -> Floats:
            found = self.verdicts_(posterior(self.packed_, values[rows]), values[rows])
            codes = found.kinds()
            errors = codes == MEASUREMENT
            cells = (
                found.scores,
                np.abs(np.nan_to_num(found.kind_ratios)),
                *found.probabilities(),
                found.expected,
            )
            for table, chunk in zip(tables, cells, strict=True):
                table[rows] = chunk[:, order]
            kinds[rows], row_scores[rows] = codes[:, order], found.row_scores
            cut_short[rows] = found.cut_short
            ends = (end[:, order][errors[:, order]] for end in (found.lower, found.upper))
            return np.column_stack(list(ends))

        intervals = np.vstack(
            list(map_chunks(explain_chunk, frame.shape, thread_count(self.n_jobs)))
        )
        owners = np.nonzero(kinds == MEASUREMENT)[1]
        for j in np.unique(owners):
            intervals[owners == j] = columns[j].decode_numbers(intervals[owners == j])

        def labelled(table: Floats) -> pd.DataFrame:
            return pd.DataFrame(table, frame.index, frame.columns, copy=False)

        return PosteriorExplanation(
            observed=copy_of(frame),
            scores=labelled(scores),
            kinds=self._labelled_kinds(kinds, frame),
            confidence=labelled(confidence),
            row_scores=pd.Series(row_scores, frame.index, name="row_score"),
            expected=decode_table(columns, expected, like=frame),
            graph=self.graph_,
            graph_learned=self.graph is None,
            p_measurement=labelled(p_measurement),
            p_mechanistic=labelled(p_mechanistic),
            intervals=intervals,
            repair_from=repair_from,
            _cut_short=cut_short,
            _model=copy.copy(self),
            _source=source,
        )
