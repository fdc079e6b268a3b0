"""The result of explaining a log."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.inputs.frames import holds_numbers
from cali.inputs.patching import Changes
from cali.results.causes import Usual, incident_evidence, possible_causes, ranking
from cali.results.explanation import PosteriorExplanation
from cali.results.warnings import ResultWarning, not_analysed
from cali.series.reading import Piece
from cali.series.stretches import runs

LASTING = 16  # rows
MOST_INCIDENT_ROWS = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class LogExplanation(PosteriorExplanation):
    """The explanation of `CALITime`. Its tables hold the analysed columns, in the caller's order.

    Attributes
    ----------
    episodes : DataFrame
        A line for each run of findings, worst first: column, kind, shape, start, end, rows, size,
        probability and witnesses; and the series, if there are several.
    order : array, rows
        The positions of the rows, sorted by series and time.
    time, series : Series or None
        Those columns of the log.
    """

    episodes: pd.DataFrame = field(kw_only=True)
    order: Ints = field(kw_only=True)
    time: pd.Series | None = field(kw_only=True)
    series: pd.Series | None = field(kw_only=True)
    pieces: tuple[Piece, ...] = field(kw_only=True)  # the episodes, in the terms of the model
    _spans: Ints = field(kw_only=True)  # of each episode, as places in `order`
    _all_columns: pd.Index = field(kw_only=True)
    _usual: Usual = field(kw_only=True)
    _warnings: tuple[ResultWarning, ...] = field(kw_only=True)

    def episode_rows(self, line: int) -> Ints:
        """The positions of the rows in this line of `episodes`, in time order."""
        start, stop = self._spans[line]
        return self.order[start:stop]

    @cached_property
    def warnings(self) -> tuple[ResultWarning, ...]:
        """What to know before acting on the findings, gravest first."""
        return (*self._warnings, *not_analysed(self.carried))

    def _whole_with(self, changes: Changes) -> pd.DataFrame:
        table = self._observed_with(changes)
        for column in (self.time, self.series):
            if column is not None:
                table[column.name] = column.array
        return table[self._all_columns]

    def causes(self, target: Hashable = None) -> pd.DataFrame:
        """The columns as causes of the incident, or of what happened to `target`; likeliest first.

        Returns
        -------
        DataFrame indexed by column
            The `evidence`, the number of `findings`, and the `path` to the target.
        """
        paths, names = possible_causes(self.graph, self.graph_learned, target), self.scores.columns
        # A reading that is merely wrong does nothing to the target, unless it is the target's own.
        errors = self._lasting_errors()
        errors = errors & [target is not None and name != target for name in names]
        real = self.flagged.to_numpy(dtype=bool) & ~errors & [name in paths for name in names]
        incident = real.any(axis=1)[self.order]
        near = np.flatnonzero(_around(incident)) if incident.any() else np.arange(len(incident))
        near = near[:: len(near) // MOST_INCIDENT_ROWS + 1]
        evidence = np.zeros(len(names))
        if len(near):
            parents = nx.to_numpy_array(self.graph, list(names), weight=None) > 0
            np.fill_diagonal(parents, False)
            rows = self.order[near]
            observed, expected = (self._numbers(t, rows) for t in (self.observed, self.expected))
            evidence = incident_evidence(
                np.where(errors[rows], expected, observed),
                expected,
                self._usual,
                None if self.graph_learned else parents,
                None if target is None else names.get_loc(target),
                incident[near] | (not incident[near].any()),
            )
            if self.graph_learned:  # then only the findings tell a source from what follows it
                evidence *= 1 + real.sum(axis=0) / max(incident.sum(), 1)
        return ranking(pd.Series(evidence, names), self.flagged.sum(), paths)

    def _lasting_errors(self) -> np.ndarray:
        """In a few rows, an effect that falls short of its forecast looks like an error too."""
        errors, episodes = np.zeros(self.scores.shape, bool), self.episodes
        lasting = (episodes["kind"] == "measurement") & (episodes["rows"] >= LASTING)
        for line, name in episodes.loc[lasting, "column"].items():
            errors[self.episode_rows(line), self.scores.columns.get_loc(name)] = True
        return errors

    @staticmethod
    def _numbers(table: pd.DataFrame, rows: Ints) -> np.ndarray:
        columns = (column for _, column in table.iloc[rows].items())
        return np.column_stack(
            [
                column.to_numpy(dtype=float, na_value=np.nan)
                if holds_numbers(column)
                else np.full(len(rows), np.nan)
                for column in columns
            ]
        )


def _around(chosen: np.ndarray) -> np.ndarray:
    """With rows on both sides, so that the start and the end of each stretch show."""
    near = chosen.copy()
    for start, stop in runs(chosen).tolist():
        margin = max((stop - start) // 2, 5)
        near[max(start - margin, 0) : stop + margin] = True
    return near
