"""From a reference log to all that is learned of it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.estimators.logs.fitted import Plant
from cali.inputs.dates import DAY
from cali.model.encodings.columns import Column, describe_table, encode_table
from cali.model.robust import bulk_range, median
from cali.series.axis import LONGEST_GAP, Clock, Track, is_dated, tracks_of
from cali.series.fitting import fit_log_model
from cali.series.lags import lags_by_position
from cali.series.signals import Signals, find_counters, find_flags

STRETCH = 4_000  # rows, of which a long log's sample is made
FEWEST_DAYS = 3


def learn_plant(
    frame: pd.DataFrame,
    names: Sequence[Hashable],
    time: Hashable,
    series: Hashable,
    given: nx.DiGraph | None,
    trusted: Mask,
    max_rows: int,
    **settings: Any,
) -> Plant:
    """`settings` go to `fit_log_model`."""
    tracks = tracks_of(frame, time, series)
    clock, stretches = Clock.of(tracks), _sample(tracks, max_rows, frame[list(names)])
    sample = np.concatenate([stretch.rows for stretch in stretches])
    columns = describe_table(frame, names, sample)
    offsets = {}
    if len(tracks) > 1:
        measured = Signals(columns, False).measured
        for track in tracks:
            rows = track.rows[:: len(track.rows) // STRETCH + 1]
            its = encode_table(columns, names, frame.iloc[rows][list(names)])
            offsets[track.name] = measured * np.array([_middle(z) for z in its.T])
    days = max(np.ptp(track.seconds) for track in tracks) / DAY
    dated = time is not None and is_dated(frame[time]) and days >= FEWEST_DAYS
    values = encode_table(columns, names, frame.iloc[sample][list(names)])
    layout = Signals(
        columns,
        daily=bool(dated and clock.step <= DAY / 8),
        step=clock.step if dated else 0.0,
        counters=find_counters(columns, values),
        flags=find_flags(names, columns, values),
    )
    ends, parts = np.cumsum([len(stretch.rows) for stretch in stretches])[:-1], []
    for stretch, its in zip(stretches, np.split(values, ends), strict=True):
        its = its - offsets.get(stretch.name, 0.0)
        parts += [layout.lay_out(its, stretch, clock.slots(stretch.seconds))]
        parts += [np.full((len(layout.owners), LONGEST_GAP), np.nan)]
    lags = None if given is None else lags_by_position(given, names)
    model = fit_log_model(layout, np.hstack(parts[:-1]), lags, trusted, **settings)
    bounded = [
        column if j in layout.counters else _bounded(column, z)
        for j, (column, z) in enumerate(zip(columns, values.T, strict=True))
    ]
    model = replace(model, signals=replace(layout, columns=bounded))
    return Plant(list(names), time, series, clock, model, offsets, len(frame))


def _sample(tracks: Sequence[Track], max_rows: int, frame: pd.DataFrame) -> list[Track]:
    """Evenly spread stretches, and one more for each column that those leave without a reading."""
    n_rows, size = len(frame), min(STRETCH, max_rows)
    if n_rows <= max_rows:
        return list(tracks)
    stretches = [it[at : at + size] for it in tracks for at in range(0, len(it.rows), size)]
    count = max(round(len(stretches) * max_rows / n_rows), 1)
    chosen = {int((k + 0.5) * len(stretches) / count) for k in range(count)}
    sampled = frame.iloc[np.concatenate([stretches[k].rows for k in chosen])]
    for j in np.flatnonzero(sampled.count() == 0).tolist():
        known = frame.iloc[:, j].notna().to_numpy()
        if known.any():
            chosen.add(int(np.argmax([known[it.rows].sum() for it in stretches])))
    return [stretches[k] for k in sorted(chosen)]


def _middle(z: Floats) -> float:
    known = z[~np.isnan(z)]
    return median(known) if len(known) else 0.0


def _bounded(column: Column, z: Floats) -> Column:
    """A log wanders past its reference, so its limits are a range wider on each side."""
    known = z[~np.isnan(z)]
    if column.levels is not None or len(known) == 0:
        return column
    low, high = bulk_range(known)
    return replace(column, limits=column.limits_of(np.array([low, high]), margin=1.0))
