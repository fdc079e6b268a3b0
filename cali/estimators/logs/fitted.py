"""All that is learned of a log, and its use on the rows of another."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.estimators.tables.explainer import TableExplainer
from cali.inference.kinds import KINDS
from cali.inputs.quality import BAD, graded, without_flagged
from cali.model.encodings.columns import Column, decode_table, encode_table
from cali.results.episodes import episode_table, joined, with_hash_sums
from cali.results.flagged import faults_of_flagged
from cali.results.log import LogExplanation
from cali.results.log_cells import Cells
from cali.results.log_checks import log_warnings
from cali.series.axis import Clock, Track, tracks_of
from cali.series.model import LogModel
from cali.series.reading import BLOCK, Reading, read

SHORTEST_EPISODE = 8  # rows: among independent ones, CALI+ is the better judge of anything shorter


@dataclass(frozen=True)
class Plant:
    """Arrays are in the order of `names`, the analysed columns.

    Attributes
    ----------
    offsets : by series
        Its usual levels, in standard units. Empty if the log has a single series.
    table : TableExplainer or None
        The judge of single rows, if the reference showed no memory.
    """

    names: Sequence[Hashable]
    time: Hashable
    series: Hashable
    clock: Clock
    model: LogModel
    offsets: Mapping[Hashable, Floats]
    n_rows: int
    graph: nx.DiGraph = field(default_factory=nx.DiGraph)
    table: TableExplainer | None = None

    @property
    def columns(self) -> Sequence[Column]:
        return self.model.signals.columns

    @property
    def needed(self) -> list[Hashable]:
        """The columns that a log must have."""
        return [*(name for name in (self.time, self.series) if name is not None), *self.names]

    @property
    def shortest(self) -> int:
        """The rows of the shortest fault that is not left to the `table`."""
        return SHORTEST_EPISODE if self.table else 1

    def for_rows(self, frame: pd.DataFrame) -> Plant:
        """Rows that may come without their time are in order."""
        is_timed = self.time is None or self.time in frame
        return self if is_timed else replace(self, time=None, clock=Clock())

    def offsets_of(self, series: Hashable) -> Floats:
        return self.offsets.get(series, np.zeros(len(self.names)))

    def encode(self, frame: pd.DataFrame) -> Floats:
        return encode_table(self.columns, self.names, self.sound(frame)[list(self.names)])

    def sound(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With gaps for the readings that a quality flag calls bad."""
        return without_flagged(frame, self._bad(frame))

    def _bad(self, frame: pd.DataFrame) -> dict[Hashable, Mask]:
        bad = {name: its == BAD for name, its in graded(frame).items() if its.max(initial=0) == BAD}
        return {n: its for n, its in bad.items() if not self.model.trusted[self.names.index(n)]}

    def read_rows(self, values: Floats, track: Track, kept: slice, n_threads: int = 1) -> Reading:
        """Explain the `kept` among these consecutive rows of one series."""
        slots = self.clock.slots(track.seconds)
        if self.offsets:
            values = values - self.offsets_of(track.name)
        signals = self.model.signals.lay_out(values, track, slots)
        return read(self.model, values, signals, slots, kept, self.shortest, n_threads)

    def explain(
        self,
        frame: pd.DataFrame,
        repair_from: float,
        n_threads: int,
        reader: Callable[[Track, Floats], list[tuple[int, Reading]]] | None = None,
    ) -> LogExplanation:
        """`reader` gives the readings of a series, each with its first row."""
        tracks, values = tracks_of(frame, self.time, self.series), self.encode(frame)

        def whole(track: Track, values: Floats) -> list[tuple[int, Reading]]:
            if len(track.rows) == 0:
                return []
            in_order = len(tracks) == 1 and (np.diff(track.rows) > 0).all()  # then without a copy
            its = values if in_order else values[track.rows]
            return [(0, self.read_rows(its, track, slice(None), n_threads))]

        readings = [(reader or whole)(track, values) for track in tracks]
        return self.explanation(frame, values, tracks, readings, repair_from).completed()

    def explanation(
        self,
        frame: pd.DataFrame,
        values: Floats,
        tracks: list[Track],
        readings: list[list[tuple[int, Reading]]],
        repair_from: float,
        live: bool = False,
        **known: Any,
    ) -> LogExplanation:
        """From the `readings` of each track, which it uses up. It has the episodes at once, and
        the tables of cells when one is read; so `frame` must not change."""
        borders = np.cumsum([0, *(len(track.rows) for track in tracks)]).tolist()
        order = np.concatenate([np.zeros(0, np.int64), *(track.rows for track in tracks)])
        pieces = [
            piece.shifted(border + start)
            for border, its in zip(borders, readings, strict=False)
            for start, reading in its
            for piece in reading.pieces
        ]

        bad = self._bad(frame)

        @cache
        def cells() -> Cells:
            found = Cells((len(frame), len(self.names)), with_gaps=bool(bad))
            for track, its in zip(tracks, readings, strict=True):
                found.write(track.rows, its, self.offsets_of(track.name))
            readings.clear()
            return found

        cut_short = np.zeros(len(frame), bool)
        if self.table:
            for start in range(0, len(frame), 4 * BLOCK):
                rows = np.arange(start, min(start + 4 * BLOCK, len(frame)))
                single = self.table.explain(self.sound(frame.iloc[rows])[list(self.names)])
                cells().take_single_rows(rows, single, self.columns)
            pieces += cells().single_row_pieces(order, values, pieces)
            cut_short = cells().cut_short
        for name, flagged in bad.items():
            if self.model.signals.measured[j := self.names.index(name)]:
                z = np.where(flagged, self.columns[j].encode(frame[name]), np.nan)
                miss = self.model.spreads[1, j]
                pieces += faults_of_flagged(cells(), j, z, order, borders, miss, live)
        parts, pieces = tuple(pieces) if live else (), joined(pieces, set(borders), live)
        if not live:
            pieces = with_hash_sums(pieces, frame[list(self.names)], order)
        times = frame.index.to_flat_index() if self.time is None else frame[self.time]
        episodes, spans = episode_table(
            pieces,
            self.names,
            self.columns,
            pd.Series(times.array[order], copy=False),
            None if self.series is None else pd.Series(frame[self.series].array[order]),
        )
        unknown = [t.name for t in tracks if self.offsets and t.name not in self.offsets]
        return LogExplanation.deferring(
            lambda: self._tables(frame, values, cells(), unknown),
            graph=self.graph,
            graph_learned=self.model.edges is None,
            repair_from=repair_from,
            episodes=episodes,
            order=order,
            pieces=tuple(pieces),
            parts=parts,
            _spans=spans,
            _all_columns=frame.columns,
            _model=self.model,
            _cut_short=cut_short,
            **known,
        )

    def _tables(
        self, frame: pd.DataFrame, values: Floats, cells: Cells, unknown: list[Hashable]
    ) -> dict[str, Any]:
        columns, observed = self.columns, frame[list(self.names)].copy()
        cells.hold_within(columns, values)

        def labelled(table: np.ndarray) -> pd.DataFrame:
            return pd.DataFrame(table, observed.index, observed.columns, table.dtype, copy=False)

        return {
            "observed": observed,
            "scores": labelled(cells.scores),
            "kinds": labelled(np.array(KINDS, dtype=object)[cells.kinds]),
            "confidence": labelled(cells.confidence()),
            "row_scores": pd.Series(cells.row_scores, frame.index, name="row_score"),
            "p_measurement": labelled(cells.chances[0]),
            "p_mechanistic": labelled(cells.chances[1]),
            "intervals": cells.intervals(columns),
            "time": None if self.time is None else frame[self.time].copy(),
            "series": None if self.series is None else frame[self.series].copy(),
            "_marks": cells.marks,
            "_warnings": log_warnings(
                observed, columns, cells.kinds, self.n_rows, unknown, int(cells.cut_short.sum())
            ),
            # Last, since it overwrites the estimates in standard units.
            "expected": decode_table(columns, cells.expected, like=observed),
        }
