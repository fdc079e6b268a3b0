"""The table of a log's episodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from cali.arrays import Floats, Ints
from cali.explanation import KINDS, UNDETERMINED
from cali.series.reading import STEEPNESS, Piece


def joined(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Pieces of one series, with those joined that meet at the border of two blocks."""
    last: Piece | None = None
    for piece in sorted(pieces, key=lambda piece: (piece.fault.column, piece.fault.start)):
        if last is not None:
            a, b = last.fault, piece.fault
            if (a.column, a.kind, a.stop) == (
                b.column,
                b.kind,
                b.start,
            ) and a.stop - a.start + b.stop - b.start > 2:
                longer = max(last, piece, key=lambda p: p.fault.stop - p.fault.start)
                last = replace(longer, fault=replace(longer.fault, start=a.start, stop=b.stop))
                continue
            yield last
        last = piece
    if last is not None:
        yield last


def episode_table(
    pieces: Sequence[Piece],
    names: Sequence[object],
    scales: Floats,
    times: pd.Index,
    series: pd.Index | None,
) -> tuple[pd.DataFrame, Ints]:
    """Worst first, with each line's span. Pieces count the rows of `times` and `series`."""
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
            "start": times[spans[:, 0]].to_flat_index(),
            "end": times[spans[:, 1] - 1].to_flat_index(),
            "rows": lengths,
            "size": np.array([piece.size for piece in pieces]) * scales[columns],
            "probability": expit(odds) * shares,
            "witnesses": pd.Series(
                [tuple(names[k] for k in f.witnesses) for f in faults], dtype=object
            ),
        }
    )
    if series is not None:
        table["series"] = series[spans[:, 0]]
    worst_first = np.argsort(-(odds + 0.1) * np.sqrt(lengths), kind="stable")
    return table.iloc[worst_first].reset_index(drop=True), spans[worst_first]
