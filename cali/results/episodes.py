"""The table of a log's episodes."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.inference.kinds import KINDS, MEASUREMENT, MECHANISTIC
from cali.model.encodings.columns import Column
from cali.results.checksums import as_checksum, cell_hashes
from cali.series.lasting import NEW_LEVEL_AFTER
from cali.series.reading import SCORE_SLOPE, Piece

EVENT_GAP = 8  # rows


def joined(pieces: Iterable[Piece], borders: Container[int], live: bool = False) -> list[Piece]:
    """With those joined that meet, as at the end of a block; but not at the `borders` of series.

    The longer of two knows more, but in a `live` log the later one does.
    """
    whole: list[Piece] = []
    ending: dict[tuple[int, int, int], int] = {}  # by column, kind and stop
    for piece in sorted(pieces, key=lambda it: (it.fault.column, it.fault.start, -it.fault.stop)):
        b = piece.fault
        at = None if b.start in borders else ending.pop((b.column, b.kind, b.start), None)
        if at is None:
            at = len(whole)
            whole.append(piece)
        else:
            a = whole[at].fault
            longer = whole[at] if 1 < b.stop - b.start < a.stop - a.start and not live else piece
            fault = replace(longer.fault, start=a.start, stop=b.stop, is_open=b.is_open)
            sums = whole[at].hash_sum, piece.hash_sum
            total = None if None in sums else sum(filter(None, sums))
            whole[at] = replace(longer, fault=fault, hash_sum=total)
        ending[b.column, b.kind, b.stop] = at
    return whole


def with_hash_sums(pieces: Sequence[Piece], observed: pd.DataFrame, order: Ints) -> list[Piece]:
    """`order` gives the row of `observed` at each place that the pieces count."""
    found, by_column = list(pieces), dict[int, list[int]]()
    for at, piece in enumerate(pieces):
        by_column.setdefault(piece.fault.column, []).append(at)
    for j, its in by_column.items():
        rows = [order[pieces[at].fault.start : pieces[at].fault.stop] for at in its]
        hashes = cell_hashes(observed.iloc[np.concatenate(rows), j])
        sums = np.add.reduceat(hashes, np.cumsum([0, *map(len, rows[:-1])]))
        for at, total in zip(its, sums.tolist(), strict=True):
            found[at] = replace(pieces[at], hash_sum=total)
    return found


def episode_table(
    pieces: Sequence[Piece],
    names: Sequence[Hashable],
    encodings: Sequence[Column],
    times: pd.Series,
    series: pd.Series | None,
) -> tuple[pd.DataFrame, Ints]:
    """Worst first, with each line's span. Pieces count rows as the index of `times` does."""
    if not pieces and len(names):  # as for most batches of a live log
        empty = _no_episodes(times.dtype, None if series is None else series.dtype)
        return empty.copy(), np.zeros((0, 2), np.int64)
    strengths, lengths = np.reshape(
        [(max(it.fault.strength, 1.0), it.fault.stop - it.fault.start) for it in pieces], (-1, 2)
    ).T
    weights = (SCORE_SLOPE * np.log(strengths) + 0.1) * np.sqrt(lengths)
    pieces = [pieces[at] for at in np.argsort(-weights, kind="stable").tolist()]
    faults = [piece.fault for piece in pieces]
    spans = np.array([(f.start, f.stop) for f in faults], np.int64).reshape(-1, 2)
    scales = [np.nan if encodings[f.column].levels else encodings[f.column].scale for f in faults]
    places = {MEASUREMENT: 0, MECHANISTIC: 1}
    chances = [f.chances[places[f.kind]] if f.kind in places else sum(f.chances) for f in faults]
    witnesses = (tuple(names[k] for k in f.witnesses) for f in faults)
    table = {
        "column": pd.Series([names[f.column] for f in faults], dtype=object).infer_objects().array,
        "kind": pd.Index([KINDS[f.kind] for f in faults], dtype=str),
        "shape": pd.Index([piece.shape for piece in pieces], dtype=str),
        "start": _at(times, spans[:, 0]),
        "end": _at(times, spans[:, 1] - 1),
        "rows": spans[:, 1] - spans[:, 0],
        "size": np.array([piece.size for piece in pieces]) * scales,
        "probability": np.array(chances, float),
        "witnesses": np.fromiter(witnesses, object, len(faults)),
    }
    if series is not None:
        table["series"] = _at(series, spans[:, 0])
    table["open"] = np.array([f.is_open for f in faults], bool)
    table["event"] = _events(spans, None if series is None else pd.factorize(table["series"])[0])
    checksums = ["" if it.hash_sum is None else as_checksum(it.hash_sum) for it in pieces]
    table["checksum"] = np.array(checksums, object)
    return pd.DataFrame(table, copy=False), spans


@lru_cache(maxsize=8)
def _no_episodes(times: Any, series: Any) -> pd.DataFrame:
    """For times and series of these types."""
    labels = None if series is None else pd.Series(dtype=series)
    return episode_table([], [], [], pd.Series(dtype=times), labels)[0]


def _at(column: pd.Series, labels: Ints) -> Any:
    by_position = column.index.equals(pd.RangeIndex(len(column)))
    return column.array[labels] if by_position else column.loc[labels].array


def _events(spans: Ints, series: Ints | None) -> Ints:
    """Numbered in the order of the lines. An episode joins one that began shortly before it, or one
    that it overlaps and that has not yet become the new level."""
    events, event = np.zeros(len(spans), np.int64), -1
    until, last = -1, None
    for line in np.argsort(spans[:, 0], kind="stable").tolist():
        start, stop = spans[line].tolist()
        machine = None if series is None else series[line]
        if start > until or machine != last:
            event, until, opened = event + 1, start, start
        events[line], last = event, machine
        until = max(until, min(stop + EVENT_GAP, opened + NEW_LEVEL_AFTER))
    numbers: dict[int, int] = {}
    return np.array([numbers.setdefault(it, len(numbers)) for it in events.tolist()], np.int64)
