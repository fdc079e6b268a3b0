"""A log too long for memory, as overlapping blocks on a fixed grid."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cali.errors import InputError
from cali.estimators.logs.cali_time import CALITime
from cali.results.episodes import episode_table, joined
from cali.runtime.extras import require
from cali.series.axis import tracks_of
from cali.series.reading import Piece, Reading, blocks_of

dask = require("dask", extra="cluster")


@dataclass(frozen=True)
class Block:
    """What is found in some rows of one series.

    The lines of `findings` and `repairs` are indexed by partition, row in it, and column.
    `times` holds those of the pieces' first and last rows, by their places in the series.
    """

    series: Hashable
    findings: pd.DataFrame
    repairs: pd.DataFrame
    pieces: list[Piece]
    times: pd.Series


def plan_blocks(
    model: CALITime, shipped: Any, frames: Sequence[Any]
) -> tuple[list[Any], list[list[Any]]]:
    """The delayed blocks, and those that touch each partition. It takes a pass to count rows."""
    delay = dask.delayed
    by_partition = [delay(_split, pure=False)(shipped, f, p) for p, f in enumerate(frames)]
    counts = dask.compute(*(delay(_lengths, pure=False)(parts) for parts in by_partition))
    blocks: list[Any] = []
    touching: list[list[Any]] = [[] for _ in frames]
    for series in dict.fromkeys(name for count in counts for name in count):
        bounds = np.cumsum([0, *(count.get(series, 0) for count in counts)]).tolist()
        for rows, kept in blocks_of(bounds[-1]):
            shares = [
                delay(_share, pure=False)(by_partition[p], _Name(series), low, high)
                for p, low, high in _spanning(bounds, rows.start, rows.stop)
            ]
            blocks.append(delay(_explain, pure=False)(shipped, shares, rows.start, kept))
            for p, _, _ in _spanning(bounds, rows.start + kept.start, rows.start + kept.stop):
                touching[p].append(blocks[-1])
    return blocks, touching


class _Name:
    """Hides a series' name from Dask, which would take it for a task of the same name."""

    def __init__(self, value: Hashable) -> None:
        self.value = value


def _spanning(bounds: list[int], start: int, stop: int) -> Iterator[tuple[int, int, int]]:
    for p, first in enumerate(bounds[:-1]):
        low, high = max(start, first), min(stop, bounds[p + 1])
        if low < high:
            yield p, low - first, high - first


def _split(model: CALITime, frame: pd.DataFrame, partition: int) -> dict[Hashable, tuple]:
    known, _ = model._table_to_explain(frame.loc[:, frame.columns.isin(model.plant_.needed)])
    tracks = tracks_of(known, None, model.plant_.series)
    return {t.name: (known.iloc[t.rows], np.c_[0 * t.rows + partition, t.rows]) for t in tracks}


def _lengths(parts: dict[Hashable, tuple]) -> dict[Hashable, int]:
    return {series: len(frame) for series, (frame, _) in parts.items()}


def _share(parts: dict[Hashable, tuple], series: _Name, low: int, high: int) -> tuple:
    frame, places = parts[series.value]
    return frame.iloc[low:high], places[low:high]


def _explain(model: CALITime, shares: Sequence[tuple], first: int, kept: slice) -> Block:
    frame = pd.concat([frame for frame, _ in shares])
    plant = model.plant_.for_rows(frame)
    (track,) = tracks_of(frame, plant.time, plant.series)
    if (np.diff(track.rows) < 0).any():
        where = "" if plant.series is None else f" of the series {track.name!r}"
        raise InputError(f"The rows{where} are not in time order. Sort them by {plant.time!r}.")
    reading = _cropped(plant.read_rows(plant.encode(frame), track, slice(None)), kept)
    result = plant.explain(frame.iloc[kept], model.repair_from, 1, lambda *_: [(0, reading)])
    places, first = np.vstack([places for _, places in shares])[kept], first + kept.start

    def placed(lines: pd.DataFrame, rows: np.ndarray, columns: np.ndarray) -> pd.DataFrame:
        return lines.set_axis(pd.MultiIndex.from_arrays([*places[rows].T, columns]))

    ends = np.unique([at for p in result.pieces for at in (p.fault.start, p.fault.stop - 1)])
    times = result.scores.index if result.time is None else pd.Index(result.time)
    return Block(
        series=track.name,
        findings=placed(result.findings, *result.finding_cells),
        repairs=placed(result.repairs, *(result.kinds == "measurement").to_numpy().nonzero()),
        pieces=[piece.shifted(first) for piece in result.pieces],
        times=pd.Series(times[ends.astype(int)].to_flat_index(), ends.astype(int) + first),
    )


def _cropped(reading: Reading, kept: slice) -> Reading:
    """A piece keeps the shape and the size that it has with its rows in the margins."""
    pieces = []
    for piece in reading.pieces:
        fault = piece.fault
        start, stop = max(fault.start, kept.start), min(fault.stop, kept.stop)
        if start < stop:
            part = replace(
                fault, start=start, stop=stop, is_open=fault.is_open or stop < fault.stop
            )
            pieces.append(replace(piece, fault=part).shifted(-kept.start))
    arrays = {name: it[..., kept] for name, it in vars(reading).items() if name != "pieces"}
    return Reading(**arrays, pieces=pieces)


def stacked(parts: Sequence[pd.DataFrame], values: Sequence[str]) -> pd.DataFrame:
    """With `values` as objects, or a part with only booleans would be converted to numbers."""
    filled = [part.astype(dict.fromkeys(values, object)) for part in parts if len(part)]
    return pd.concat(filled or parts[:1])


def lines_of(
    parts: Sequence[pd.DataFrame], partition: int, values: Sequence[str]
) -> tuple[pd.DataFrame, np.ndarray]:
    """The blocks' lines about this partition, in the order of its cells, and their rows in it."""
    parts = [part[part.index.get_level_values(0) == partition] for part in parts]
    lines = stacked(parts, values).sort_index()
    return lines.reset_index(drop=True), lines.index.get_level_values(1).to_numpy()


def all_episodes(model: CALITime, found: Sequence[tuple]) -> pd.DataFrame:
    """From the series, pieces and times of all blocks, in their order."""
    plant, pieces, times, names = model.plant_, [], [], []
    offsets = {series: k << 40 for k, series in enumerate(dict.fromkeys(f[0] for f in found))}
    for series, its_pieces, its_times in found:
        pieces += [piece.shifted(offsets[series]) for piece in its_pieces]
        times.append(its_times.set_axis(its_times.index + offsets[series]))
        names += [series] * len(its_times)
    at = pd.concat([part for part in times if len(part)] or times or [pd.Series()])
    series_at = None if plant.series is None else pd.Series(names, at.index)
    return episode_table(_whole(pieces), plant.names, plant.columns, at, series_at)[0]


def _whole(pieces: list[Piece]) -> list[Piece]:
    """A fault within a lasting change is not joined to it, even if both cross one border."""
    outer: list[Piece] = []
    inner: list[Piece] = []
    for piece in sorted(pieces, key=_place):
        last, fault = outer[-1].fault if outer else None, piece.fault
        within = last is not None and last.column == fault.column and fault.stop <= last.stop
        (inner if within else outer).append(piece)
    return sorted(joined(outer, ()) + joined(inner, ()), key=_place)


def _place(piece: Piece) -> tuple[int, int, int]:
    return piece.fault.column, piece.fault.start, -piece.fault.stop
