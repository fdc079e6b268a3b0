"""A fitted model of a log, and the evidence that it finds in a stretch of slots."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.series.kernels.scan import LEVEL, N_SCANNED, STEP, find_residuals, mark_residuals
from cali.series.limits import still_runs
from cali.series.signals import NO_COLUMN, Signals

FROZEN = N_SCANNED  # the marks have a layer for each scanned channel, and then this one
LEANING = 1.15  # the ratio of the two errors
UNSEEN = 3.0  # the mark of a state or category that the reference never had


@dataclass(frozen=True)
class LogModel:
    """Columns are known by their position.

    Attributes
    ----------
    lists : columns × channels × 2
        The first and the stop of each channel's `models`, whose `terms` and `limits` are as the
        kernels take them.
    still_limits, resting : by column
        From how many equal readings it is frozen, unless at one of these values.
    memories : columns
        The correlation of the repair model's error with that of the slot before.
    edges : columns × columns, or None
        The given graph, from cause to effect.
    """

    signals: Signals
    lists: Ints
    models: np.ndarray
    terms: np.ndarray
    limits: Floats
    still_limits: Floats
    resting: tuple[Floats, ...]
    memories: Floats
    edges: Mask | None
    trusted: Mask

    @property
    def n_columns(self) -> int:
        return len(self.lists)

    @cached_property
    def longest_lag(self) -> int:
        return int(self.terms["lag"].max(initial=0))

    @cached_property
    def uses(self) -> Mask:
        """[k, j] is true if column k helps to predict column j."""
        uses = np.zeros((self.n_columns,) * 2, bool)
        for j in range(self.n_columns):
            for channel in (LEVEL, STEP):
                owners = self.signals.owners[self.leading_terms(j, channel)["signal"]]
                uses[owners[owners != NO_COLUMN], j] = True
        return uses & ~np.eye(self.n_columns, dtype=bool)

    @cached_property
    def leans_on(self) -> Mask:
        """[k, j] is true if column j is predicted much worse without k."""
        leans = np.zeros((self.n_columns,) * 2, bool)
        for k, j in np.argwhere(self.uses).tolist():
            for channel in (LEVEL, STEP):
                variants = self.models[slice(*self.lists[j, channel])]
                inputs = (self.terms["signal"][m["first"] : m["stop"]] for m in variants)
                without = [k not in self.signals.owners[signals] for signals in inputs]
                if any(without):
                    leans[k, j] |= variants["sd"][without.index(True)] > LEANING * variants["sd"][0]
        return leans

    @cached_property
    def reaches(self) -> Mask:
        """[k, j] is true if the given graph has a path from k to j; without one, always."""
        if self.edges is None:
            return np.ones((self.n_columns,) * 2, bool)
        graph = nx.from_numpy_array(self.edges, create_using=nx.DiGraph)
        reaches = np.eye(self.n_columns, dtype=bool)
        for k in graph:
            reaches[k, list(nx.descendants(graph, k))] = True
        return reaches

    def leading_terms(self, j: int, channel: int) -> np.ndarray:
        """Those of the model that speaks when nothing is missing."""
        first, stop = self.lists[j, channel]
        if first == stop:
            return self.terms[:0]
        return self.terms[self.models[first]["first"] : self.models[first]["stop"]]

    def predict(
        self, signals: Floats, columns: Ints, channel: int, start: int, stop: int
    ) -> tuple[Floats, Ints]:
        """Columns × slots: the predictions, and the models that made them."""
        predicted = np.empty((len(columns), stop - start))
        speakers = np.empty(predicted.shape, np.int64)
        find_residuals(
            self.lists,
            self.models,
            self.terms,
            signals,
            start,
            columns,
            channel,
            predicted,
            speakers,
        )
        return predicted, speakers

    def scan(
        self, signals: Floats, columns: Ints, start: int, stop: int, channels: tuple[int, ...]
    ) -> Floats:
        """Channels × columns × slots: how unusual each cell's surroundings are; 1 is the limit."""
        marks, work = (
            np.zeros((len(channels), len(columns), stop - start)),
            np.empty((2, stop - start + 1)),
        )
        values = signals[columns, start:stop]
        for layer, channel in zip(marks, channels, strict=True):
            if channel == FROZEN:
                for line, z, j in zip(layer, values, columns.tolist(), strict=True):
                    line[:] = self._stuck(j, z)
            else:
                predicted, speakers = self.predict(signals, columns, channel, start, stop)
                mark_residuals(self.models, self.limits, values - predicted, speakers, work, layer)
        return marks

    def _stuck(self, j: int, z: Floats) -> Floats:
        if not self.signals.measured[j]:
            unseen = ~np.isin(z, self.signals.columns[j].atoms) & ~np.isnan(z)
            return np.where(unseen, UNSEEN, 0.0)
        starts, lengths = still_runs(z)
        ratios = np.sqrt(lengths / self.still_limits[j]) * (lengths > 1)
        if len(self.resting[j]):
            ratios[np.isin(z[starts], self.resting[j])] = 0
        marks = np.repeat(ratios, lengths)
        marks[starts] = 0  # the first reading was still a real one
        return np.asarray(marks, float)
