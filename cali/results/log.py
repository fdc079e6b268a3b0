"""The result of explaining a log."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints, Mask
from cali.inputs.patching import Changes
from cali.model.encodings.columns import Column, encode_table
from cali.results.causes import RECENT, Incident, incident_evidence, possible_causes, ranking
from cali.results.deferred import Deferred
from cali.results.explanation import PosteriorExplanation
from cali.results.warnings import ResultWarning, how_read
from cali.series.model import LogModel
from cali.series.reading import SCORE_SLOPE, Piece
from cali.series.signals import MOST_STATES

SHORTEST_TRUSTED_ERROR = 16  # rows
MOST_INCIDENT_ROWS = 50_000


@dataclass(frozen=True, eq=False, repr=False)
class LogExplanation(PosteriorExplanation, Deferred):
    """The explanation of `CALITime`. Its tables hold the analysed columns, in the caller's order.

    Attributes
    ----------
    episodes : DataFrame
        A line for each run of findings, worst first: column, kind, shape, start, end, rows, size,
        probability and witnesses; the series, if there are several; whether it is still `open` at
        the end of the log; the number of its `event`, shared by episodes that belong together; and
        a `checksum` of its readings, by which a verdict notices a change. A monitor gives none.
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
    parts: tuple[Piece, ...] = field(kw_only=True, default=())  # a monitor's, each as first judged
    _spans: Ints = field(kw_only=True)  # of each episode, as places in `order`
    _all_columns: pd.Index = field(kw_only=True)
    _marks: Floats = field(kw_only=True)  # as in `Reading`, but rows × columns
    _model: LogModel = field(kw_only=True)
    _warnings: tuple[ResultWarning, ...] = field(kw_only=True)

    def __getstate__(self) -> dict[str, object]:
        self.completed()
        return super().__getstate__() | {"_model": self._model}  # `causes` needs it

    def episode_rows(self, line: int) -> Ints:
        """The positions of the rows in this line of `episodes`, in time order."""
        start, stop = self._spans[line]
        return self.order[start:stop]

    @cached_property
    def warnings(self) -> tuple[ResultWarning, ...]:
        """What to know before acting on the findings, gravest first."""
        return (*self._notes, *self._warnings, *how_read(self._source))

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
        flags = {names[j] for j in self._model.signals.flags} - {target}  # evidence, and no cause
        paths = {name: path for name, path in paths.items() if name not in flags}
        possible, evidence = np.array([name in paths for name in names]), np.zeros(len(names))
        if len(self.order):
            parents = nx.to_numpy_array(self.graph, list(names), weight=None) > 0
            np.fill_diagonal(parents, False)
            at = None if target is None else names.get_loc(target)
            given = None if self.graph_learned else parents
            evidence = incident_evidence(self._incident(at), given, possible, at)
        return ranking(pd.Series(evidence, names), self.flagged.sum(), paths)

    def _incident(self, target: int | None) -> Incident:
        """Of a long log, the rows that lead up to its most unusual ones."""
        rows = self.order
        if len(rows) > MOST_INCIDENT_ROWS:
            stretch = np.arange(len(rows)) // (4 * RECENT)
            totals = np.bincount(stretch, self.row_scores.to_numpy()[rows])
            worst = np.argsort(-totals, kind="stable")[: MOST_INCIDENT_ROWS // (8 * RECENT)]
            rows = rows[np.isin(stretch, np.r_[worst, worst - 1])]
        names, layout = list(self.scores.columns), self._model.signals
        values, expected = (
            encode_table(layout.columns, names, table.iloc[rows])
            for table in (self.observed, self.expected)
        )
        # A reading that is merely wrong does nothing to the target, unless it is the target's own.
        errors = (
            self._lasting_errors()[rows] & (target is not None) & (np.arange(len(names)) != target)
        )
        numbers = np.array(
            [it.levels is None and j not in layout.counters for j, it in enumerate(layout.columns)]
        )
        n_new = np.array([_n_new_values(*it) for it in zip(layout.columns, values.T, strict=True)])
        n_known = np.array([len(column.atoms) for column in layout.columns])
        return Incident(
            np.where(numbers, np.where(errors, expected, values), np.nan),
            expected,
            np.where(errors, 0, self._marks[rows]),
            np.where(errors, 0, self.scores.to_numpy()[rows].clip(0) / SCORE_SLOPE),
            ~numbers | (~layout.measured & (n_new == 0)),
            ~numbers | (~layout.measured & (n_new + n_known <= MOST_STATES)),
            *self._model.spreads[:2],
        )

    def _lasting_errors(self) -> Mask:
        """In a few rows, an effect that falls short of its forecast looks like an error too."""
        errors, episodes = np.zeros(self.scores.shape, bool), self.episodes
        lasting = (episodes["kind"] == "measurement") & (episodes["rows"] >= SHORTEST_TRUSTED_ERROR)
        for line, name in episodes.loc[lasting, "column"].items():
            errors[self.episode_rows(line), self.scores.columns.get_loc(name)] = True
        return errors


def _n_new_values(column: Column, z: Floats) -> int:
    return len(np.setdiff1d(z[~np.isnan(z)], column.atoms))
