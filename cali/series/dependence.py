"""Whether the rows of a table depend on one another."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.inputs.frames import holds_numbers
from cali.series.axis import tracks_of

MOST_CORRELATED_ROWS = 20_000
CLEAR_CORRELATION = (
    0.3  # a rank correlation; one lasting fault among independent rows stays below it
)


def rows_depend(frame: pd.DataFrame, time: Hashable = None, series: Hashable = None) -> bool:
    """Whether a quarter or more of the numeric columns resemble their previous row."""
    memories = rank_memories(frame, time, series)
    return bool(len(memories) and np.mean(memories > CLEAR_CORRELATION) >= 0.25)


def rank_memories(frame: pd.DataFrame, time: Hashable, series: Hashable) -> Floats:
    """Each numeric column's rank correlation with its previous row, less what chance can give."""
    names = [n for n in frame.columns if n not in (time, series) and holds_numbers(frame[n])]
    pairs, n_left = [], MOST_CORRELATED_ROWS
    for track in tracks_of(frame, time, series):
        if n_left > 0:
            ranks = frame.iloc[track.rows[:n_left]][names].astype(float).rank(pct=True)
            centred = (ranks - ranks.mean()).to_numpy()
            pairs.append(np.array([centred[1:] * centred[:-1], centred[1:] ** 2]))
            n_left -= len(centred)
    if not pairs:
        return np.zeros(0)
    products, squares = np.concatenate(pairs, axis=1)
    total, counts = np.nansum(squares, axis=0), (~np.isnan(products)).sum(axis=0)
    usable = (total > 1e-9) & (counts > 0)
    return np.asarray(np.nansum(products, 0)[usable] / total[usable] - 2 / np.sqrt(counts[usable]))
