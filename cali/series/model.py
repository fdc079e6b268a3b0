"""A fitted model of a log, and how unusual it finds a stretch of slots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.series.dwell import Dwell
from cali.series.kernels.mixture import NO_TABLE, find_terms
from cali.series.kernels.scan import (
    LEVEL,
    MARGINAL,
    N_CHANNELS,
    ONE_STEP,
    OWN,
    Predictors,
    mark_residuals,
    scan,
)
from cali.series.lessons import Lesson
from cali.series.mixtures import predictions, workspace
from cali.series.signals import NO_COLUMN, Signals

# The layers of marks: of a column by itself, given other columns, and of its dwell time.
ALONE, RELATED, DWELL = range(3)


@dataclass(frozen=True)
class LogModel:
    """Columns are known by their position.

    Attributes
    ----------
    memories : columns
        The correlation of the repair model's error with that of the slot before.
    spreads : 3 × columns
        The standard deviation of each, that of its error given other columns, and its mean step.
    edges : columns × columns, or None
        The given graph, from cause to effect.
    """

    signals: Signals
    predictors: Predictors
    dwells: tuple[Dwell, ...]
    memories: Floats
    spreads: Floats
    edges: Mask | None
    trusted: Mask
    lessons: tuple[Lesson, ...] = ()

    @property
    def n_columns(self) -> int:
        return len(self.dwells)

    @cached_property
    def reach_back(self) -> int:
        """How many earlier slots a prediction reads."""
        terms = self.predictors.terms[self.predictors.terms["table"] == NO_TABLE]
        return int((terms["lag"] + terms["width"] - 1).max(initial=0))

    @property
    def follows_calendar(self) -> bool:
        return bool((self.predictors.terms["table"] != NO_TABLE).any())

    @cached_property
    def uses(self) -> Mask:
        """[k, j] is true if column k helps to predict column j."""
        uses = np.zeros((self.n_columns,) * 2, bool)
        for j, dwell in enumerate(self.dwells):
            uses[list(dwell.parents), j] = True
            for channel in (LEVEL, ONE_STEP):
                owners = self.signals.owners[self.terms(j, channel)["signal"]]
                uses[owners[owners != NO_COLUMN], j] = True
        return uses & ~np.eye(self.n_columns, dtype=bool)

    @cached_property
    def reaches(self) -> Mask:
        """[k, j] is true if a path leads from k to j: in the given graph, or else either way."""
        edges = self.uses | self.uses.T if self.edges is None else self.edges
        reaches = np.eye(self.n_columns, dtype=bool)
        condensed = nx.condensation(nx.from_numpy_array(edges, create_using=nx.DiGraph))
        for node in reversed(list(nx.topological_sort(condensed))):
            members = list(condensed.nodes[node]["members"])
            later = [next(iter(condensed.nodes[child]["members"])) for child in condensed[node]]
            reaches[members] = reaches[members + later].any(axis=0)
        return reaches

    def terms(self, j: int, channel: int) -> np.ndarray:
        line = self.predictors.table[j * N_CHANNELS + channel]
        return self.predictors.terms[line["first"] : line["first"] + line["n_terms"]]

    def components(self, j: int, channel: int) -> Floats:
        _, n_terms, offset, count, *_ = self.predictors.table[j * N_CHANNELS + channel].tolist()
        length = (n_terms + 1) * (n_terms + 2) + 1
        return self.predictors.numbers[offset : offset + count * length].reshape(count, length)

    def slopes(self, j: int, channel: int) -> tuple[np.ndarray, Floats]:
        """The terms, and the column's slope along each, averaged over the modes."""
        terms, components = self.terms(j, channel), self.components(j, channel)
        size = len(terms) + 1
        scales = components[:, 1 + size :].reshape(-1, size, size)
        slopes = np.linalg.solve(scales[:, :-1, :-1], scales[:, :-1, -1:])[:, :, 0]
        return terms, components[:, 0] @ slopes

    def predict(self, signals: Floats, j: int, channel: int, start: int, stop: int) -> Floats:
        """As `predictions` gives them; NaN if the column has no such prediction."""
        terms, components = self.terms(j, channel), self.components(j, channel)
        if len(components) == 0:
            return np.full((3, stop - start), np.nan)
        x = np.empty((len(terms), stop - start))
        find_terms(terms, self.predictors.profiles, signals, start, x)
        line = self.predictors.table[j * N_CHANNELS + channel]
        found = predictions(components, x, line["leverage"])
        found[1] *= line["scale"]
        return found

    def marks(self, signals: Floats, columns: Ints, layer: int, start: int, stop: int) -> Floats:
        """Columns × slots: how unusual each cell's surroundings are; 1 is the control limit."""
        part = signals[:, start:stop]
        if layer == DWELL:
            marks = np.zeros((len(columns), stop - start))
        else:
            channels = (MARGINAL, OWN) if layer == ALONE else (LEVEL, ONE_STEP)
            marks = self._scanned(signals, columns, channels, start, stop)
        for line, j in zip(marks, columns.tolist(), strict=True):
            if layer == DWELL:
                line[:] = self.dwells[j].marks(self.signals, part, j)
            elif layer == RELATED and self.dwells[j].parents:
                np.maximum(line, self.dwells[j].joint_marks(self.signals, part, j), out=line)
        return marks

    def residual_marks(self, j: int, channel: int, z: Floats) -> Floats:
        p = j * N_CHANNELS + channel
        limits = self.predictors.limits[p]
        return marks_of(z, np.ones(len(z)), limits, limits, self.predictors.table["size"][p])

    @cached_property
    def largest(self) -> tuple[int, int]:
        """The most components and terms of any prediction."""
        table = self.predictors.table
        return int(table["n_components"].max()), int(table["n_terms"].max())

    def _scanned(
        self, signals: Floats, columns: Ints, channels: Sequence[int], start: int, stop: int
    ) -> Floats:
        (n_components, n_terms), n = self.largest, stop - start
        chosen = (columns[:, None] * N_CHANNELS + channels).ravel()
        marks = np.zeros((len(chosen), n))
        scan(
            self.predictors,
            signals,
            start,
            chosen,
            np.empty((n_terms, n)),
            workspace(n_components, n_terms),
            np.empty((n_components, (n_terms + 2) ** 2)),
            np.empty((4, n)),
            np.empty(n, np.int64),
            marks,
        )
        return np.asarray(marks.reshape(len(columns), len(channels), n).max(axis=1))


def marks_of(z: Floats, shares: Floats, limits: Floats, fallback: Floats, size: float) -> Floats:
    marks, lines = np.zeros(len(z)), np.array([z, z, shares, z])
    mark_residuals(limits, fallback, float(size), lines, np.empty(len(z), np.int64), marks)
    return marks
