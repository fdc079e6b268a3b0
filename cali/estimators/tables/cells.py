"""The arrays of a table's explanation, as the stages of CALI+ fill them in."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cali.arrays import Floats, Ints, Mask
from cali.inference.decisions import CERTAIN
from cali.inference.kinds import CLEAN, MEASUREMENT, UNDETERMINED
from cali.inference.posterior import FLAG_FROM, SURE_ROW, Posterior
from cali.inputs.patching import with_values
from cali.model.encodings.columns import Column, decode_table
from cali.runtime.threads import map_chunks, map_threads
from cali.slips.grid import Grid
from cali.slips.judging import Judge, Recorded, doubted, error_shares
from cali.slips.numbers import Rows
from cali.slips.reasons import CellFinding, How, Reason
from cali.slips.recording import by_column

# The slips of all chunks are weighed together, as each call costs about as much as a chunk's rows.
DOUBTED_CELLS_AT_ONCE = 300_000
NOTHING_FOUND = -12.0  # log odds

Cell = tuple[int, int]


class TableCells:
    """Rows × columns, in the caller's order. `order` gives each column's place in the DAG."""

    def __init__(self, frame: pd.DataFrame, order: Sequence[int], judge: Judge) -> None:
        self.frame, self.order, self.judge = frame, order, judge
        self.columns = [judge.decisions.columns[j] for j in order]
        # Chunks write straight into the results, which are the bulk of the memory.
        self._tables = np.empty((5, *frame.shape[::-1])).transpose(0, 2, 1)
        self.scores, self.confidence, self.p_measurement, self.p_mechanistic = self._tables[:4]
        self.kinds, self.row_scores = np.empty(frame.shape, np.int8), np.empty(len(frame))
        self.cut_short = np.empty(len(frame), bool)
        self.reasons: dict[Cell, Reason] = {}
        self._exact: dict[Cell, float] = {}
        self._ends: list[Floats] = []  # of the errors: row, column, lower and upper
        self._written: list[CellFinding] = []

    def judge_numbers(self, values: Floats, recorded: Recorded, n_threads: int) -> None:
        def first(rows: slice) -> tuple[Ints, Posterior, Floats]:
            found, ratios = self.judge.first(values[rows])
            at, slips = doubted(found), self.judge.slips
            self._write(rows, slips.discounted(found) if slips else found)
            if slips and slips.relations:
                broken = slips.broken_rows(recorded.at(rows, values[rows]))
                at = np.union1d(at, np.flatnonzero(broken))
            return rows.start + at, found.take(at), ratios[at]

        def second(parts: list[tuple[Ints, Posterior, Floats]]) -> None:
            at, ratios = (np.concatenate([part[k] for part in parts]) for k in (0, 2))
            tables = ([getattr(p[1], field.name) for p in parts] for field in fields(Posterior))
            found, its = Posterior(*map(np.concatenate, tables)), values[at]
            revised = self.judge.second(
                Rows(its, recorded.at(at, its), found, error_shares(ratios))
            )
            self._write(at, revised.found)
            rows, columns = np.nonzero(self.kinds[at] == MEASUREMENT)
            cells, places = (rows, np.array(self.order)[columns]), np.argsort(self.order).tolist()
            ends = revised.found.lower[cells], revised.found.upper[cells]
            self._ends.append(np.column_stack([at[rows], columns, *ends]))
            self._exact |= {(int(at[i]), places[j]): it for (i, j), it in revised.exact.items()}
            self.reasons |= {(int(at[i]), places[j]): it for (i, j), it in revised.reasons.items()}

        batches: list[list[tuple[Ints, Posterior, Floats]]] = [[]]
        for part in map_chunks(first, self.frame.shape, n_threads):
            if sum(its[2].size for its in batches[-1]) > DOUBTED_CELLS_AT_ONCE:
                batches.append([])
            batches[-1].append(part)
        list(map_threads(second, batches, n_threads))

    def take_words_and_dates(
        self,
        found: Sequence[CellFinding],
        vouched: Mapping[Hashable, Mask],
        outside: Sequence[Hashable],
    ) -> None:
        place = self.frame.columns.get_loc
        for name in outside:
            self._set((slice(None), place(name)), NOTHING_FOUND, is_error=False)
        for name, rows in vouched.items():
            cells = np.flatnonzero(rows & (self.kinds[:, place(name)] == MEASUREMENT)), place(name)
            self._set(cells, self.scores[cells], is_error=False)
        for finding in self._beyond_the_model(found):
            cell, score = (finding.row, place(finding.column)), float(logit(finding.probability))
            if score > FLAG_FROM or (score > self.scores[cell] and self.kinds[cell] == CLEAN):
                self._set(cell, score, is_error=finding.repair is not None)
                self.row_scores[finding.row] = np.logaddexp(self.row_scores[finding.row], score)
            if score > FLAG_FROM:
                self.reasons[cell] = finding.reason
                self._written.append(finding)

    def estimates(self, outside: Sequence[Hashable]) -> tuple[pd.DataFrame, Floats]:
        """What was expected in each cell, and the interval of each error, row by row."""
        rows, columns = np.nonzero(self.kinds == MEASUREMENT)
        known, width = np.vstack(self._ends), self.frame.shape[1]
        keys = pd.Index((known[:, 0] * width + known[:, 1]).astype(np.int64))
        intervals = np.vstack([known[:, 2:], [np.nan] * 2])[
            keys.get_indexer(rows * width + columns)
        ]
        expected = decode_table(self.columns, self._tables[4], like=self.frame)
        for j in np.unique(columns).tolist():
            here, column = columns == j, self.columns[j]
            intervals[here] = column.decode_numbers(intervals[here])
            if self.frame.columns[j] in outside:
                intervals[here] = np.nan
            elif self.judge.slips and column.levels is None:
                grid = self.judge.slips.grids[self.order[j]]
                repairs = holdable(self._tables[4][rows[here], j], column, grid)
                exact = np.array([self._exact.get((row, j), np.nan) for row in rows[here].tolist()])
                repairs = np.where(np.isnan(exact), repairs, exact)
                expected.iloc[rows[here], j] = repairs
                if column.circle is None:
                    intervals[here] = _around(intervals[here], repairs, column.scale)
        for name in outside:
            expected.isetitem(expected.columns.get_loc(name), self.frame[name].array.copy())
        for name, found in by_column(self._written).items():
            if name in outside:  # nothing is expected there, but for what the findings state
                unknown = [it.row for it in found if it.repair is None and it.suggestion is None]
                column = expected[name].mask(np.isin(np.arange(len(expected)), unknown))
                expected.isetitem(expected.columns.get_loc(name), column)
            if stated := [it for it in found if it.repair is not None or it.suggestion is not None]:
                words = [it.suggestion if it.repair is None else it.repair for it in stated]
                column = with_values(
                    expected[name], np.array([it.row for it in stated]), pd.Series(words)
                )
                expected.isetitem(expected.columns.get_loc(name), column)
        return expected, intervals

    def _beyond_the_model(self, found: Sequence[CellFinding]) -> list[CellFinding]:
        """The causal model sees the whole row. It may single out one of two cells that are at
        odds, or find that a respelled word is itself wrong."""

        def cell(finding: CellFinding) -> Cell:
            return finding.row, self.frame.columns.get_loc(finding.column)

        def is_open(finding: CellFinding) -> bool:
            return finding.reason.how == How.DEPENDENCY and finding.repair is None

        settled = {it.row for it in found if is_open(it) and self.scores[cell(it)] > SURE_ROW}
        return [
            it
            for it in found
            if not (
                it.row in settled if is_open(it) else self.p_measurement[cell(it)] > expit(SURE_ROW)
            )
        ]

    def _write(self, rows: Ints | slice, found: Posterior) -> None:
        confidence = np.abs(np.nan_to_num(found.kind_ratios))
        cells = found.scores, confidence, *found.probabilities(), found.expected
        for table, chunk in zip(self._tables, cells, strict=True):
            table[rows] = chunk[:, self.order]
        self.kinds[rows], self.row_scores[rows] = found.kinds()[:, self.order], found.row_scores
        self.cut_short[rows] = found.cut_short

    def _set(self, cells: tuple, scores: Floats | float, is_error: bool) -> None:
        chances, kind = expit(scores), MEASUREMENT if is_error else UNDETERMINED
        self.scores[cells], self.confidence[cells] = scores, CERTAIN * is_error
        self.p_measurement[cells] = chances if is_error else chances / 2
        self.p_mechanistic[cells] = 0.0 if is_error else chances / 2
        self.kinds[cells] = np.where(np.greater(scores, FLAG_FROM), kind, CLEAN)


def holdable(estimates: Floats, column: Column, grid: Grid) -> Floats:
    if not column.continuous:
        levels = column.point_masses
        return np.asarray(levels[np.abs(estimates[:, None] - levels).argmin(axis=1)])
    limits = (-np.inf, np.inf) if column.circle else column.limits
    on_atom = np.isin(estimates, column.point_masses)
    return np.where(on_atom, estimates, grid.within(estimates, *limits))


def _around(intervals: Floats, repairs: Floats, scale: float) -> Floats:
    """Widened to hold the rounded repair, and without the noise of standard units."""
    ends = np.where(
        np.abs(intervals - repairs[:, None]) < 1e-9 * scale, repairs[:, None], intervals
    )
    return np.column_stack([np.fmin(ends[:, 0], repairs), np.fmax(ends[:, 1], repairs)])
