"""The table of a log's episodes."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.inference.kinds import KINDS, MEASUREMENT, MECHANISTIC
from cali.model.columns import Column
from cali.series.lasting import SETTLED
from cali.series.reading import STEEPNESS, Piece

TOGETHER = 8  # rows


def joined(pieces: Iterable[Piece], borders: Container[int]) -> list[Piece]:
    """With those joined that meet, as at the end of a block; but not at the `borders` of series."""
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
            # A monitor gives single rows, of which the latest knows most.
            longer = whole[at] if 1 < b.stop - b.start < a.stop - a.start else piece
            fault = replace(longer.fault, start=a.start, stop=b.stop, is_open=b.is_open)
            whole[at] = replace(longer, fault=fault)
        ending[b.column, b.kind, b.stop] = at
    return whole


def episode_table(
    pieces: Sequence[Piece],
    names: Sequence[Hashable],
    encodings: Sequence[Column],
    times: pd.Series,
    series: pd.Series | None,
) -> tuple[pd.DataFrame, Ints]:
    """Worst first, with each line's span. Pieces count rows as the index of `times` does."""
    scales = np.array([np.nan if column.levels else column.scale for column in encodings])
    faults = [piece.fault for piece in pieces]
    spans = np.array([(f.start, f.stop) for f in faults], np.int64).reshape(-1, 2)
    columns, lengths = np.array([f.column for f in faults], int), spans[:, 1] - spans[:, 0]
    odds = STEEPNESS * np.log(np.maximum([f.strength for f in faults], 1.0))
    places = {MEASUREMENT: 0, MECHANISTIC: 1}
    chances = [f.chances[places[f.kind]] if f.kind in places else sum(f.chances) for f in faults]
    table = pd.DataFrame(
        {
            "column": pd.Series([names[j] for j in columns], dtype=object).infer_objects(),
            "kind": pd.Series([KINDS[f.kind] for f in faults], dtype=str),
            "shape": pd.Series([piece.shape for piece in pieces], dtype=str),
            "start": times.loc[spans[:, 0]].array,
            "end": times.loc[spans[:, 1] - 1].array,
            "rows": lengths,
            "size": np.array([piece.size for piece in pieces]) * scales[columns],
            "probability": np.array(chances, float),
            "witnesses": pd.Series(
                [tuple(names[k] for k in f.witnesses) for f in faults], dtype=object
            ),
        }
    )
    if series is not None:
        table["series"] = series.loc[spans[:, 0]].array
    worst_first = np.argsort(-(odds + 0.1) * np.sqrt(lengths), kind="stable")
    table["open"] = np.array([f.is_open for f in faults], bool)
    table, spans = table.iloc[worst_first].reset_index(drop=True), spans[worst_first]
    table["event"] = _events(spans, None if series is None else pd.factorize(table["series"])[0])
    return table, spans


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
        until = max(until, min(stop + TOGETHER, opened + SETTLED))
    return np.asarray(pd.factorize(events)[0], np.int64)
