"""The table of a log's episodes."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from cali.arrays import Ints
from cali.inference.kinds import KINDS, UNDETERMINED
from cali.model.columns import Column
from cali.series.reading import STEEPNESS, Piece


def joined(pieces: Iterable[Piece], borders: Container[int]) -> Iterator[Piece]:
    """With those joined that meet, as at the end of a block; but not at the `borders` of series."""
    last: Piece | None = None
    for piece in sorted(pieces, key=lambda piece: (piece.fault.column, piece.fault.start)):
        if last is not None:
            a, b = last.fault, piece.fault
            meet = (a.column, a.kind, a.stop) == (b.column, b.kind, b.start)
            if meet and b.start not in borders:
                # A monitor gives single rows, of which the latest knows most.
                longer = last if 1 < b.stop - b.start < a.stop - a.start else piece
                last = replace(longer, fault=replace(longer.fault, start=a.start, stop=b.stop))
                continue
            yield last
        last = piece
    if last is not None:
        yield last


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
    shares = [1.0 if f.kind == UNDETERMINED else f.share for f in faults]
    table = pd.DataFrame(
        {
            "column": pd.Series([names[j] for j in columns], dtype=object).infer_objects(),
            "kind": pd.Series([KINDS[f.kind] for f in faults], dtype=str),
            "shape": pd.Series([piece.shape for piece in pieces], dtype=str),
            "start": times.loc[spans[:, 0]].array,
            "end": times.loc[spans[:, 1] - 1].array,
            "rows": lengths,
            "size": np.array([piece.size for piece in pieces]) * scales[columns],
            "probability": expit(odds) * shares,
            "witnesses": pd.Series(
                [tuple(names[k] for k in f.witnesses) for f in faults], dtype=object
            ),
        }
    )
    if series is not None:
        table["series"] = series.loc[spans[:, 0]].array
    worst_first = np.argsort(-(odds + 0.1) * np.sqrt(lengths), kind="stable")
    return table.iloc[worst_first].reset_index(drop=True), spans[worst_first]
