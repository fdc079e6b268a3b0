"""The result of explaining a table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.inference.kinds import KINDS
from cali.inputs.patching import Changes, with_values
from cali.inputs.tables import Source
from cali.results.causes import possible_causes, ranking
from cali.results.lines import cells_at, storable
from cali.results.verdict import Answer, Verdict
from cali.results.warnings import ResultWarning, how_read
from cali.runtime.services import service
from cali.slips.reasons import How, Reason

REPAIR_FROM = 0.9


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Which cells are to blame, and how. Its tables keep the caller's index and column names.

    Attributes
    ----------
    observed : DataFrame, rows × columns
        The columns that were analysed, with durations in seconds.
    scores : DataFrame, rows × columns
        Root-cause scores; higher is more to blame.
    kinds : DataFrame, rows × columns
        "clean", "measurement", "mechanistic", or "undetermined" for a flagged cell without
        children to tell the two kinds apart, or whose children in a learned graph may as well
        be its causes.
    confidence : DataFrame, rows × columns
        Absolute log-likelihood ratio between the two kinds.
    row_scores : Series, rows
        How anomalous each row is.
    expected : DataFrame, rows × columns
        What the model expected in each cell: the estimated true value of a measurement error or
        a missing cell, and otherwise the typical value given the parents.
    graph : DiGraph
        The causal graph behind the result.
    graph_learned : bool
        Whether that graph was learned from the table. Kinds depend on the directions of its
        edges, which data alone may not settle.
    """

    observed: pd.DataFrame
    scores: pd.DataFrame
    kinds: pd.DataFrame
    confidence: pd.DataFrame
    row_scores: pd.Series
    expected: pd.DataFrame
    graph: nx.DiGraph
    graph_learned: bool
    _model: Any = field(default=None, kw_only=True)  # as it was when it gave this result
    _source: Source | None = field(default=None, kw_only=True)
    _notes: tuple[ResultWarning, ...] = field(default=(), kw_only=True)  # on verdicts

    @property
    def carried(self) -> dict[Hashable, str]:
        """The caller's columns that were not analysed, each with the reason."""
        return dict(self._source.carried) if self._source else {}

    @cached_property
    def flagged(self) -> pd.DataFrame:
        """rows × columns: true at the root causes."""
        return self.kinds != "clean"

    @cached_property
    def finding_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Row and column positions of the findings, in their order."""
        rows, columns = np.nonzero(self.flagged.to_numpy(dtype=bool))
        worst_first = np.argsort(-self.scores.to_numpy()[rows, columns], kind="stable")
        return rows[worst_first], columns[worst_first]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """One line for each flagged cell, worst first."""
        return self._lines(
            *self.finding_cells,
            kind=self.kinds,
            score=self.scores,
            confidence=self.confidence,
            observed=self.observed,
            expected=self.expected,
        )

    @cached_property
    def warnings(self) -> tuple[ResultWarning, ...]:
        """What to know before acting on the findings, gravest first. Checked on first use."""
        found = () if self._model is None else self._model.warnings_for(self)
        return (*self._notes, *found, *how_read(self._source))

    def causes(self, target: Hashable = None) -> pd.DataFrame:
        """The columns as causes of all findings, or of what happened to `target`; likeliest first.

        Returns
        -------
        DataFrame indexed by column
            The `evidence`, which is the sum of the scores of its `findings`, and the `path` to
            the target. A measurement error in another column does nothing to the target.
        """
        paths = possible_causes(self.graph, self.graph_learned, target)
        counted = self.flagged
        if target is not None:
            counted = counted & ((self.kinds != "measurement") | [n == target for n in counted])
        evidence = np.logaddexp(0, self.scores.to_numpy(dtype=float)) * counted.to_numpy(dtype=bool)
        return ranking(pd.Series(evidence.sum(axis=0), counted.columns), counted.sum(), paths)

    def __getstate__(self) -> dict[str, Any]:
        # The model is kept only for the checks, and may hold a regressor that does not pickle.
        return {"warnings": self.warnings, **self.__dict__, "_model": None}

    def _lines(self, rows: np.ndarray, columns: np.ndarray, **tables: pd.DataFrame) -> pd.DataFrame:
        lines = {
            "row": self.scores.index[rows].to_flat_index(),
            "column": self.scores.columns[columns].to_flat_index(),
            **{name: cells_at(table, rows, columns) for name, table in tables.items()},
        }
        return storable(pd.DataFrame(lines))

    def __repr__(self) -> str:
        n_rows, n_columns = self.scores.shape
        counts = self.findings["kind"].value_counts()
        found = ", ".join(f"{counts.get(kind, 0)} {kind}" for kind in KINDS[1:])
        graph = "learned" if self.graph_learned else "given"
        if n_warnings := len(self.warnings):
            found += f"; {n_warnings} warning{'s' * (n_warnings > 1)}"
        return f"<Explanation of {n_rows} rows × {n_columns} columns, {graph} graph: {found}>"

    def _repr_html_(self) -> str:
        return str(service("notebook_html")(self))


@dataclass(frozen=True, eq=False, repr=False)
class PosteriorExplanation(Explanation):
    """The explanation of `CALIPlus`. Its scores are log odds, of a cell and of a row.

    Attributes
    ----------
    p_measurement, p_mechanistic : DataFrame, rows × columns
        The posterior probability of each kind. Where no child can tell them apart, each has half.
    intervals : array, measurement errors × 2
        The ends of each repair's 90% interval, row by row; `repairs` has them with labels.
    repair_from : float
        The least `p_measurement` at which `repaired` overwrites a measurement error.
    """

    p_measurement: pd.DataFrame
    p_mechanistic: pd.DataFrame
    intervals: np.ndarray
    repair_from: float = field(default=REPAIR_FROM, kw_only=True)
    _unwritable: np.ndarray | None = field(default=None, kw_only=True)  # in the caller's file
    _cut_short: np.ndarray | None = field(default=None, kw_only=True)
    _reasons: Mapping[tuple[int, int], Reason] | None = field(default=None, kw_only=True)
    _verdicts: tuple[Verdict, ...] = field(default=(), kw_only=True)

    def verdict_at(self, row: int, column: int) -> Answer | None:
        """What the user has said of the cell at these positions: "wrong", "real" or "fine"."""
        return self._answers.get((row, column))

    @cached_property
    def _answers(self) -> dict[tuple[int, int], Answer]:
        return {(row, it.column): it.answer for it in self._verdicts for row in it.rows.tolist()}

    def reason_at(self, row: int, column: int) -> Reason | None:
        """How the finding at these positions went wrong, if more is known than its kind."""
        return (self._reasons or {}).get((row, column))

    @cached_property
    def how(self) -> pd.Series:
        """For each line of `findings`, a code of `cali.slips.reasons.How`, or "" if there is none.

        A measurement error that no slip explains has "estimate".
        """
        errors = self.findings["kind"] == "measurement"
        return self._hows(*self.finding_cells).mask(lambda how: (how == How.ESTIMATE) & ~errors, "")

    @cached_property
    def groups(self) -> pd.DataFrame:
        """The findings that share a cause, the largest group first.

        A line has the `column`, `how`, the `cause` in words, and the numbers of `findings` and of
        repairs `applied`.
        """
        applied, names = self.applied.to_numpy(dtype=bool), self.scores.columns.to_flat_index()
        counts: Counter[tuple[int, str, str]] = Counter()
        repaired = counts.copy()
        for cell, reason in sorted((self._reasons or {}).items()):
            counts[key := (cell[1], reason.how.value, reason.words)] += 1
            repaired[key] += int(applied[cell])
        lines = [(names[key[0]], *key[1:], n, repaired[key]) for key, n in counts.most_common()]
        return pd.DataFrame(lines, columns=["column", "how", "cause", "findings", "applied"])

    def _hows(self, rows: np.ndarray, columns: np.ndarray) -> pd.Series:
        reasons = map(self.reason_at, rows.tolist(), columns.tolist())
        hows = [(reason.how if reason else How.ESTIMATE).value for reason in reasons]
        return pd.Series(hows, dtype=object, name="how")

    @cached_property
    def cut_short(self) -> pd.Series:
        """rows: true where so much is amiss that the bound on a row's work ended its search.

        The scores there are rougher, and kinds that were not compared are undetermined.
        """
        rows = False if self._cut_short is None else self._cut_short
        return pd.Series(rows, self.scores.index, dtype=bool, name="cut_short")

    @cached_property
    def applied(self) -> pd.DataFrame:
        """rows × columns: true where `repaired` overwrites the recorded value."""
        applied = np.zeros(self.scores.shape, bool)
        applied[self._errors] = self.p_measurement.to_numpy()[self._errors] >= self.repair_from
        for verdict in self._verdicts:  # a cell may be known to be wrong, and its value unknown
            known = self.expected.iloc[verdict.rows, verdict.column].notna()
            applied[verdict.rows, verdict.column] &= known.to_numpy()
        if self._unwritable is not None:
            applied &= ~self._unwritable
        return pd.DataFrame(applied, self.scores.index, self.scores.columns, copy=False)

    @cached_property
    def repaired(self) -> Any:
        """The caller's whole table, in its own type, with each sure measurement error replaced."""
        changes = self._changes(*np.nonzero(self.applied.to_numpy(dtype=bool)))
        return self._source.restored(changes) if self._source else self._whole_with(changes)

    @cached_property
    def repairs(self) -> pd.DataFrame:
        """One line for each measurement error, with a 90% interval unless it is a category."""
        rows, columns = self._errors
        known = cells_at(self.expected, rows, columns).notna().to_numpy()
        proposed = self._observed_with(self._changes(rows[known], columns[known]))
        table = self._lines(rows, columns, observed=self.observed, repaired=proposed)
        if not known.all():
            table["repaired"] = table["repaired"].where(known)
        applied = self.applied.to_numpy(dtype=bool)[self._errors]
        (lower, upper), how = self.intervals.T, self._hows(*self._errors)
        return table.assign(lower=lower, upper=upper, applied=applied, how=how)

    def _changes(self, rows: np.ndarray, columns: np.ndarray) -> Changes:
        by_column = {j: rows[columns == j] for j in np.unique(columns).tolist()}
        names = self.expected.columns
        return {names[j]: (its, self.expected.iloc[its, j]) for j, its in by_column.items()}

    def _observed_with(self, changes: Changes) -> pd.DataFrame:
        table = self.observed.copy()
        for name, (rows, estimates) in changes.items():
            table.isetitem(table.columns.get_loc(name), with_values(table[name], rows, estimates))
        return table

    def _whole_with(self, changes: Changes) -> pd.DataFrame:
        return self._observed_with(changes)

    @cached_property
    def _errors(self) -> tuple[np.ndarray, np.ndarray]:
        rows, columns = np.nonzero(self.flagged.to_numpy(dtype=bool))
        wrong = self.kinds.to_numpy()[rows, columns] == "measurement"
        return rows[wrong], columns[wrong]
