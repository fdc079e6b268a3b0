"""From a reference log to all that is learned of it."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.estimators.plant import Plant
from cali.model.columns import Column, describe_table, encode_table
from cali.model.robust import bulk_range, median
from cali.series.axis import DAY, LONGEST_GAP, Clock, Track, is_dated, tracks_of
from cali.series.fitting import fit_log_model
from cali.series.lags import lags_by_position
from cali.series.signals import Signals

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
) -> Plant:
    tracks = tracks_of(frame, time, series)
    clock, stretches = Clock.of(tracks), _sample(tracks, max_rows)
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
    daily = (
        time is not None and is_dated(frame[time]) and days >= FEWEST_DAYS and clock.step <= DAY / 8
    )
    layout, parts = Signals(columns, bool(daily)), []
    values = encode_table(columns, names, frame.iloc[sample][list(names)])
    ends = np.cumsum([len(stretch.rows) for stretch in stretches])[:-1]
    for stretch, its in zip(stretches, np.split(values, ends), strict=True):
        its = its - offsets.get(stretch.name, 0.0)
        parts += [layout.lay_out(its, stretch.seconds, clock.slots(stretch.seconds))]
        parts += [np.full((len(layout.owners), LONGEST_GAP), np.nan)]
    lags = None if given is None else lags_by_position(given, names)
    model = fit_log_model(layout, np.hstack(parts[:-1]), lags, trusted)
    bounded = [_bounded(column, z) for column, z in zip(columns, values.T, strict=True)]
    model = replace(model, signals=Signals(bounded, layout.daily))
    return Plant(list(names), time, series, clock, model, offsets, len(frame))


def _sample(tracks: Sequence[Track], max_rows: int) -> list[Track]:
    if sum(len(track.rows) for track in tracks) <= max_rows:
        return list(tracks)
    size = min(STRETCH, max_rows)
    stretches = [
        Track(track.name, track.rows[at : at + size], track.seconds[at : at + size])
        for track in tracks
        for at in range(0, len(track.rows), size)
    ]
    count = max(round(len(stretches) * max_rows / sum(len(s.rows) for s in stretches)), 1)
    return [stretches[int((k + 0.5) * len(stretches) / count)] for k in range(count)]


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
