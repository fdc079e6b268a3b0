"""All that is learned of a log, and its use on the rows of another."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints
from cali.estimators.table import TableExplainer
from cali.inference.kinds import KINDS
from cali.model.columns import Column, decode_table, encode_table
from cali.results.episodes import episode_table, joined
from cali.results.log import LogExplanation
from cali.results.log_cells import Cells
from cali.results.log_checks import log_warnings
from cali.series.axis import Clock, Track, tracks_of
from cali.series.model import LogModel
from cali.series.reading import BLOCK, Piece, Reading, read

LASTING = 8  # rows: among independent ones, CALI+ is the better judge of anything shorter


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

    def offsets_of(self, series: Hashable) -> Floats:
        return self.offsets.get(series, np.zeros(len(self.names)))

    def encode(self, frame: pd.DataFrame) -> Floats:
        return encode_table(self.columns, self.names, frame[list(self.names)])

    def read_rows(self, values: Floats, track: Track, kept: slice, n_threads: int = 1) -> Reading:
        """Explain the `kept` among these consecutive rows of one series."""
        slots = self.clock.slots(track.seconds)
        if self.offsets:
            values = values - self.offsets_of(track.name)
        signals, shortest = (
            self.model.signals.lay_out(values, track, slots),
            LASTING if self.table else 1,
        )
        return read(self.model, values, signals, slots, kept, shortest, n_threads)

    def explain(
        self,
        frame: pd.DataFrame,
        repair_from: float,
        n_threads: int,
        reader: Callable[[Track, Floats], list[tuple[int, Reading]]] | None = None,
        tracks: list[Track] | None = None,
    ) -> LogExplanation:
        """`reader` gives the readings of a series, each with its first row."""
        tracks, values = tracks or tracks_of(frame, self.time, self.series), self.encode(frame)
        cells, pieces = Cells((len(frame), len(self.names))), []
        borders = np.cumsum([0, *(len(track.rows) for track in tracks)]).tolist()

        def whole(track: Track, values: Floats) -> list[tuple[int, Reading]]:
            if len(track.rows) == 0:
                return []
            in_order = len(tracks) == 1 and (np.diff(track.rows) > 0).all()  # then without a copy
            its = values if in_order else values[track.rows]
            return [(0, self.read_rows(its, track, slice(None), n_threads))]

        for track, border in zip(tracks, borders, strict=False):
            found = cells.write(
                track.rows, (reader or whole)(track, values), self.offsets_of(track.name)
            )
            pieces += [piece.shifted(border) for piece in found]
        order = np.concatenate([np.zeros(0, np.int64), *(track.rows for track in tracks)])
        if self.table:
            for start in range(0, len(frame), 4 * BLOCK):
                rows = np.arange(start, min(start + 4 * BLOCK, len(frame)))
                single = self.table.explain(frame.iloc[rows][list(self.names)])
                cells.take_single_rows(rows, single, self.columns)
            pieces += cells.single_row_pieces(order, values, pieces)
        cells.hold_within(self.columns, values)
        unknown = [t.name for t in tracks if self.offsets and t.name not in self.offsets]
        pieces = joined(pieces, set(borders))
        return self._explanation(frame, order, cells, pieces, unknown, repair_from)

    def _explanation(
        self,
        frame: pd.DataFrame,
        order: Ints,
        cells: Cells,
        pieces: list[Piece],
        unknown: list[Hashable],
        repair_from: float,
    ) -> LogExplanation:
        names, columns = list(self.names), self.columns
        observed = frame[names].copy()
        time, series = (
            None if name is None else frame[name].copy() for name in (self.time, self.series)
        )
        episodes, spans = episode_table(
            pieces,
            names,
            columns,
            pd.Series((frame.index.to_flat_index() if time is None else pd.Index(time))[order]),
            None if series is None else pd.Series(series.array[order]),
        )

        def labelled(table: np.ndarray) -> pd.DataFrame:
            return pd.DataFrame(table, observed.index, observed.columns, table.dtype, copy=False)

        intervals = cells.intervals(columns)
        return LogExplanation(
            observed=observed,
            scores=labelled(cells.scores),
            kinds=labelled(np.array(KINDS, dtype=object)[cells.kinds]),
            confidence=labelled(cells.confidence()),
            row_scores=pd.Series(cells.row_scores, frame.index, name="row_score"),
            expected=decode_table(columns, cells.expected, like=observed),
            graph=self.graph,
            graph_learned=self.model.edges is None,
            p_measurement=labelled(cells.chances[0]),
            p_mechanistic=labelled(cells.chances[1]),
            intervals=intervals,
            repair_from=repair_from,
            episodes=episodes,
            order=order,
            time=time,
            series=series,
            pieces=tuple(pieces),
            _spans=spans,
            _all_columns=frame.columns,
            _marks=cells.marks,
            _model=self.model,
            _cut_short=cells.cut_short,
            _warnings=log_warnings(
                observed, columns, cells.kinds, self.n_rows, unknown, int(cells.cut_short.sum())
            ),
        )
