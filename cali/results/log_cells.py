"""Collecting the readings of a log's blocks into one explanation."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.inference.kinds import CLEAN, KINDS, MEASUREMENT
from cali.model.encodings.columns import Column, encode_table
from cali.results.explanation import PosteriorExplanation
from cali.series.evidence import Fault
from cali.series.reading import GAP_SCORE, SCORE_SLOPE, Piece, Reading


class Cells:
    """The tables of an explanation as arrays of rows × columns, in standard units.

    `chances` are of the two kinds. The ends of an interval are kept as distances from `expected`.
    """

    def __init__(self, shape: tuple[int, int], with_gaps: bool = False) -> None:
        self._with_gaps = with_gaps  # whether `below` is wanted there too
        self.scores, self.expected = np.empty((2, *shape[::-1])).transpose(0, 2, 1)
        self.chances = np.zeros((2, *shape[::-1])).transpose(0, 2, 1)
        compact: np.ndarray = np.zeros((3, *shape[::-1]), np.float32)
        self.marks, self.below, self.above = compact.transpose(0, 2, 1)
        self.kinds, self.cut_short = np.zeros(shape, np.int8), np.zeros(shape[0], bool)
        self.row_scores = np.zeros(shape[0])

    def write(self, rows: Ints, readings: list[tuple[int, Reading]], offsets: Floats) -> None:
        """Those of one series, each with its first place among the `rows`."""
        for start, reading in readings:
            self._write(rows[start : start + len(reading.row_scores)], reading, offsets)

    def _write(self, rows: Ints, reading: Reading, offsets: Floats) -> None:
        self.row_scores[rows] = reading.row_scores
        for j, offset in enumerate(offsets):
            self.scores[rows, j], self.marks[rows, j] = reading.scores[j], reading.marks[j]
            self.expected[rows, j] = reading.expected[j] + offset
        if self._with_gaps:
            self.below[rows] = reading.reaches.T
        for fault in (piece.fault for piece in reading.pieces):
            its, j = rows[fault.start : fault.stop], fault.column
            known = self.scores[its, j] > GAP_SCORE
            self.kinds[its[known], j] = fault.kind
            self.chances[:, its[known], j] = np.array(fault.chances)[:, None]
            self.below[its, j] = self.above[its, j] = reading.reaches[j, fault.start : fault.stop]

    def has_reading(self, j: int) -> Mask:
        return np.asarray(self.scores[:, j] > GAP_SCORE)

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
        self.row_scores[at] = np.logaddexp(0, table.row_scores.to_numpy()[free])
        self.cut_short[at] = table.cut_short.to_numpy()[free]
        self.scores[at], self.kinds[at] = table.scores.to_numpy()[free], kinds[free]
        self.chances[:, at] = np.array(chances)[:, free]
        self.marks[at] = np.exp(self.scores[at].clip(max=50) / SCORE_SLOPE)
        self.expected[at], (self.below[at], self.above[at]) = expected[free], ends[:, free]

    def single_row_pieces(
        self, order: Ints, values: Floats, lasting: Sequence[Piece]
    ) -> list[Piece]:
        """A spike for each finding outside the lasting faults."""
        found = self.kinds[order] != CLEAN
        for piece in lasting:
            found[piece.fault.start : piece.fault.stop, piece.fault.column] = False
        pieces = []
        for place, j in np.argwhere(found).tolist():
            cell = order[place], j
            chances = float(self.chances[0][cell]), float(self.chances[1][cell])
            fault = Fault(
                j, place, place + 1, int(self.kinds[cell]), chances, float(self.marks[cell])
            )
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

    def confidence(self) -> Floats:
        """The absolute log odds between the two kinds."""
        confidence, found = np.zeros(self.kinds.shape), np.nonzero(self.kinds)
        logs = np.log(self.chances[:, found[0], found[1]] + 1e-300)
        confidence[found] = np.abs(logs[0] - logs[1])
        return confidence
