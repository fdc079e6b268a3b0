"""Collecting the readings of a log's blocks into one explanation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from cali.arrays import Floats, Ints
from cali.inference.kinds import CLEAN, KINDS, MEASUREMENT
from cali.model.columns import Column, encode_table
from cali.results.explanation import PosteriorExplanation
from cali.series.evidence import Fault
from cali.series.reading import Piece, Reading


class Cells:
    """The tables of an explanation as arrays of rows × columns, in standard units.

    `lower` and `upper` are kept as the distance from `expected`.
    """

    def __init__(self, shape: tuple[int, int]) -> None:
        self.scores, self.shares, self.expected = np.empty((3, *shape[::-1])).transpose(0, 2, 1)
        self.below, self.above = np.zeros((2, *shape), np.float32)
        self.kinds, self.cut_short = np.zeros(shape, np.int8), np.zeros(shape[0], bool)

    def write(self, rows: Ints, reading: Reading, offsets: Floats) -> None:
        self.scores[rows], self.kinds[rows] = reading.scores, reading.kinds
        self.shares[rows], self.expected[rows] = reading.shares, reading.expected + offsets
        self.below[rows] = self.above[rows] = reading.reaches

    def hold_within(self, columns: Sequence[Column], values: Floats) -> None:
        """Keep estimates to what a column can hold, or what a clean cell shows that it can."""
        for j, column in enumerate(columns):
            expected, clean = self.expected[:, j], self.kinds[:, j] == CLEAN
            held, (low, high) = np.where(clean, values[:, j], np.nan), column.standard_limits
            np.clip(expected, np.fmin(low, held), np.fmax(high, held), out=expected)
            np.copyto(expected, held, where=np.isnan(expected))

    def take_single_rows(
        self, rows: Ints, table: PosteriorExplanation, columns: Sequence[Column]
    ) -> None:
        """Outside the lasting faults, adopt the answer of CALI+ for these rows."""
        free = ~(self.kinds[rows] != CLEAN).any(axis=1)
        names, kinds = list(table.scores.columns), np.zeros(table.scores.shape, np.int8)
        found_rows, found_columns = table.finding_cells
        kinds[found_rows, found_columns] = [KINDS.index(k) for k in table.findings["kind"]]
        expected = encode_table(columns, names, table.expected)
        chances = table.p_measurement.to_numpy(), table.p_mechanistic.to_numpy()
        ends = np.zeros((2, *kinds.shape))
        errors = np.nonzero(kinds == MEASUREMENT)
        scales = np.array([column.scale for column in columns])[errors[1]]
        repairs = (
            np.array([column.centre for column in columns])[errors[1]] + scales * expected[errors]
        )
        ends[:, errors[0], errors[1]] = np.abs(table.intervals.T - repairs) / scales
        at = rows[free]
        self.cut_short[at] = table.cut_short.to_numpy()[free]
        self.scores[at], self.kinds[at] = table.scores.to_numpy()[free], kinds[free]
        self.shares[at] = ((chances[0] + 1e-300) / (chances[0] + chances[1] + 2e-300))[free]
        self.expected[at], (self.below[at], self.above[at]) = expected[free], ends[:, free]

    def single_row_pieces(
        self, order: Ints, values: Floats, lasting: Sequence[Piece], steepness: float
    ) -> list[Piece]:
        """A spike for each finding outside the lasting faults."""
        found = self.kinds[order] != CLEAN
        for piece in lasting:
            found[piece.fault.start : piece.fault.stop, piece.fault.column] = False
        pieces = []
        for place, j in np.argwhere(found).tolist():
            cell = order[place], j
            strength = float(np.exp(min(self.scores[cell], 500) / steepness))
            share = float(max(self.shares[cell], 1 - self.shares[cell]))
            fault = Fault(j, place, place + 1, int(self.kinds[cell]), share, strength, (), True)
            pieces.append(Piece(fault, "spike", float(values[cell] - self.expected[cell])))
        return pieces

    def intervals(self, columns: Sequence[Column]) -> Floats:
        """Of the measurement errors, row by row, in the columns' own units."""
        errors = np.nonzero(self.kinds == MEASUREMENT)
        ends = self.expected[errors][:, None] + np.c_[-self.below[errors], self.above[errors]]
        for j in np.unique(errors[1]).tolist():
            here = errors[1] == j
            ends[here] = columns[j].decode_numbers(ends[here].clip(*columns[j].standard_limits))
        return np.asarray(ends)

    def probabilities(self) -> tuple[Floats, Floats, Floats]:
        """Of each kind, and the confidence. The last takes over the memory of the shares."""
        p_mechanistic = expit(self.scores)
        p_measurement = p_mechanistic * self.shares
        p_mechanistic -= p_measurement
        confidence = logit(self.shares, out=self.shares).clip(-700, 700, out=self.shares)
        return p_measurement, p_mechanistic, np.abs(confidence, out=confidence)
