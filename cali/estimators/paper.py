"""The estimators of the paper: CALI, and the exhaustive search that it approximates."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import astuple
from typing import Any, Self

import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.errors import InputError, name_list
from cali.estimators.fitted_state import FittedGraph, whole_or_not_at_all
from cali.estimators.sklearn_interface import Estimator, taking_x
from cali.inference.costs import Costs
from cali.inference.enumeration import MAX_COLUMNS, best_assignment
from cali.inference.greedy import mle_assign
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.inference.likelihood import Assignment, Likelihood, stratified_levels
from cali.inference.rates import Rates
from cali.inference.scores import score_cells
from cali.inputs.frames import check_enough_rows, complete_numbers
from cali.inputs.settings import check_count, generator, sample_rows
from cali.model.paper.additive import AdditiveMechanism, Uniform, fit_additive_scm
from cali.model.paper.kde import NoiseModel
from cali.model.paper.regressors import Regressor
from cali.model.scm import SCM
from cali.results.explanation import Explanation
from cali.runtime.progress import FITTING, Progress, reporting, stage
from cali.runtime.threads import map_chunks, serial_blas, thread_count


class _AssignmentEstimator(Estimator):
    """Fits the paper's model, and explains each row by one assignment of anomalies."""

    costs_: Costs
    graph_ = FittedGraph()

    def __init__(
        self,
        graph: Any = None,
        *,
        required_edges: Iterable[tuple[Hashable, Hashable]] = (),
        forbidden_edges: Iterable[tuple[Hashable, Hashable]] = (),
        order: Sequence[Hashable] | None = None,
        regressor: str | Regressor = "spline",
        noise_model: NoiseModel | None = None,
        n_samples: int = 100,
        max_fit_rows: int = 20_000,
        random_state: int | None = 0,
        n_jobs: int = -1,
    ) -> None:
        self.graph = graph
        self.required_edges = required_edges
        self.forbidden_edges = forbidden_edges
        self.order = order
        self.regressor = regressor
        self.noise_model = noise_model
        self.n_samples = n_samples
        self.max_fit_rows = max_fit_rows
        self.random_state = random_state
        self.n_jobs = n_jobs

    @whole_or_not_at_all
    def adopt(
        self,
        names: Sequence[Hashable],
        scm: SCM[AdditiveMechanism, Uniform],
        levels: Floats,
        costs: Costs,
        rates: Rates,
    ) -> Self:
        """Take on a saved model instead of fitting one.

        `names` are the table's columns; all else is in the order of `scm.dag`.
        """
        self._set_graph(scm.dag, names)
        self.scm_, self.levels_, self.costs_ = scm, levels, costs
        self._set_rates(rates.measurement, rates.mechanistic)
        return self

    def _use_rates(self, rates: Rates, changed: Mask) -> None:
        costs = astuple(Costs.from_rates(rates.measurement, rates.mechanistic))
        self.costs_ = Costs(*np.where(changed, costs, astuple(self.costs_)))

    def explain(self, frame: Any) -> Explanation:
        """Explain the fitted rows or new ones. No row's result depends on the others."""
        frame, source = self._table_to_explain(frame)
        values = complete_numbers(frame, self.dag_.names)
        scores, confidence, expected = np.empty((3, *values.shape))
        kinds = np.empty(values.shape, np.int8)

        def explain_chunk(rows: slice) -> None:
            likelihood = Likelihood(self.scm_, values[rows], self.levels_)
            assignment = self._assign(likelihood)
            scores[rows], confidence[rows] = score_cells(likelihood, assignment, self.costs_)
            expected[rows] = self.scm_.medians(values[rows], assignment.measurement)
            kinds[rows] = np.select(
                [~assignment.flagged, self.dag_.sinks, assignment.measurement],
                [CLEAN, UNDETERMINED, MEASUREMENT],
                MECHANISTIC,
            )

        with serial_blas():
            list(map_chunks(explain_chunk, values.shape, thread_count(self.n_jobs)))
        return Explanation(
            observed=frame.copy(),
            scores=self._labelled(scores, frame),
            kinds=self._labelled_kinds(kinds[:, self._positions(frame.columns)], frame),
            confidence=self._labelled(confidence, frame),
            row_scores=pd.Series(scores.max(axis=1), frame.index, name="row_score"),
            expected=self._labelled(expected, frame),
            graph=self.graph_.copy(),
            graph_learned=self.graph is None,
            _model=copy.copy(self),
            _source=source,
        )

    def log_conditionals(self, frame: Any) -> pd.DataFrame:
        """log p(value | parents) of every cell under the fitted clean model."""
        frame = self._frame_to_explain(frame)
        values = complete_numbers(frame, self.dag_.names)
        return self._labelled(self.scm_.log_conditionals(values), frame)

    def _fit_model(self, frame: pd.DataFrame) -> Floats:
        check_count("n_samples", self.n_samples, least=1)
        check_enough_rows(frame)
        rng = generator(self.random_state)
        dag = self._given_or_learned_dag(frame)
        values = complete_numbers(frame, dag.names)[sample_rows(len(frame), self.max_fit_rows, rng)]
        with serial_blas(), stage(FITTING):
            self.scm_ = fit_additive_scm(dag, values, self.regressor, self.noise_model)
        self._set_graph(dag, list(frame.columns))
        self.levels_ = stratified_levels(self.n_samples, len(dag), rng)
        return values

    def _assign(self, likelihood: Likelihood) -> Assignment:
        raise NotImplementedError


@taking_x
class CALI(_AssignmentEstimator):
    """Causal Anomaly Localization and Inspection (Suhr, Kaltenpoth and Vreeken).

    Parameters
    ----------
    graph : DiGraph, (cause, effect) pairs, dict of children, edge table, matrix, text or path
        The causal graph over the columns. None learns one.
    required_edges, forbidden_edges, order
        What is known of a graph to learn, as for `CALIPlus`.
    regressor : "spline", "pygam" or a scikit-learn regressor
        Fitted anew for each mechanism.
    noise_model : object with fit, log_density and quantile, optional
        Fitted anew to each mechanism's residuals; by default `TrimmedKDE(trim=0.01)`.
    n_samples : int
        Monte Carlo samples for the true value behind a measurement error.
    max_fit_rows : int
        A longer table is fitted on a random sample of this many rows.
    random_state : int or None
        Seed of both samples.
    n_jobs : int
        Threads; -1 uses every core. Results do not depend on it.

    Attributes
    ----------
    graph_ : DiGraph
        The graph in use, with every column as a node.
    rates_ : DataFrame, columns × ("measurement", "mechanistic", "undetermined")
        The share of each column's cells that the fit assigned to each kind.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> noise = np.random.default_rng(0).normal(size=(500, 3))
    >>> frame = pd.DataFrame(noise.cumsum(axis=1), columns=["a", "b", "c"])
    >>> frame.loc[7, "b"] += 12
    >>> result = CALI(graph=[("a", "b"), ("b", "c")]).fit(frame).explain(frame)
    >>> result.findings.loc[0, ["row", "column", "kind"]].tolist()
    [np.int64(7), 'b', 'measurement']
    """

    saved_as = "cali"

    @whole_or_not_at_all
    def fit(self, frame: Any, y: None = None, *, progress: Progress = False) -> Self:
        """Learn the mechanisms and the anomaly rates. See `CALIPlus.fit`."""
        with reporting(progress):
            values = self._fit_model(self._frame_to_fit(frame))
        likelihood = Likelihood(self.scm_, values, self.levels_)
        with serial_blas(), reporting(progress), stage("Learning the rates"):
            assignment, self.costs_ = mle_assign(likelihood, self._log_peaks())
        self._set_rates(assignment.measurement.mean(axis=0), assignment.mechanistic.mean(axis=0))
        return self

    def _assign(self, likelihood: Likelihood) -> Assignment:
        return mle_assign(likelihood, self._log_peaks(), self.costs_)[0]

    def _log_peaks(self) -> Floats:
        return np.array([mechanism.log_peak for mechanism in self.scm_.mechanisms])


@taking_x
class Opt(_AssignmentEstimator):
    """Opt*: CALI's likelihood, maximised over all assignments under given rates.

    The work grows as 4 to the number of columns, so more than 6 are refused.

    Parameters
    ----------
    rates : float, or DataFrame, columns × ("measurement", "mechanistic")
        The probability of each kind in each column. The other parameters are `CALI`'s.
    """

    saved_as = "opt"

    def __init__(
        self,
        graph: Any = None,
        *,
        rates: pd.DataFrame | float = 0.01,
        regressor: str | Regressor = "spline",
        noise_model: NoiseModel | None = None,
        n_samples: int = 100,
        max_fit_rows: int = 20_000,
        random_state: int | None = 0,
        n_jobs: int = -1,
    ) -> None:
        super().__init__(
            graph,
            regressor=regressor,
            noise_model=noise_model,
            n_samples=n_samples,
            max_fit_rows=max_fit_rows,
            random_state=random_state,
            n_jobs=n_jobs,
        )
        self.rates = rates

    @whole_or_not_at_all
    def fit(self, frame: Any, y: None = None) -> Self:
        """Learn the mechanisms from a contaminated table."""
        frame = self._frame_to_fit(frame)
        if frame.shape[1] > MAX_COLUMNS:
            raise InputError(
                f"Opt tries every assignment and takes at most {MAX_COLUMNS} columns; "
                f"the table has {frame.shape[1]}. Use CALI instead."
            )
        rates = self._checked_rates(frame.columns)
        self._fit_model(frame)
        measurement, mechanistic = rates.loc[list(self.dag_.names)].to_numpy().T
        either = 1 - (1 - measurement) * (1 - mechanistic)
        mechanistic = np.where(self.dag_.sinks, either, mechanistic)
        self.costs_ = Costs.from_rates(measurement, mechanistic)
        self._set_rates(measurement, mechanistic)
        return self

    def _assign(self, likelihood: Likelihood) -> Assignment:
        return best_assignment(likelihood, self.costs_)

    def _checked_rates(self, columns: pd.Index) -> pd.DataFrame:
        kinds = ["measurement", "mechanistic"]
        table = pd.DataFrame(self.rates, columns, kinds).apply(pd.to_numeric, errors="coerce")
        if isinstance(self.rates, pd.DataFrame) and "undetermined" in self.rates:
            table["mechanistic"] += self.rates["undetermined"]
        unusable = ~((table >= 0) & (table < 1)).all(axis=1)
        if unusable.any():
            raise InputError(
                "rates needs a 'measurement' and a 'mechanistic' probability below 1 for "
                f"{name_list(table.index[unusable])}."
            )
        return table.astype(float)
