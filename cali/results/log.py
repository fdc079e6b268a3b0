"""The result of explaining a log."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.inputs.frames import holds_numbers
from cali.inputs.patching import Changes
from cali.results.causes import incident_evidence, possible_causes, ranking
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
    _marks: Floats = field(kw_only=True)  # as in `Reading`, but rows × columns
    _values: Floats = field(kw_only=True)  # in standard units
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
        parents = nx.to_numpy_array(self.graph, list(names), weight=None) > 0
        np.fill_diagonal(parents, False)
        evidence = incident_evidence(self, parents, paths, target)
        return ranking(pd.Series(evidence, names), self.flagged.sum(), paths)
