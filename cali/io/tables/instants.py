"""Which readings of a long export belong in one row, when tags are sampled moments apart."""

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints

ROUND_PAUSE = 0.6  # of the sampling period: a longer one separates two rounds of readings
LONGEST_SILENCE = 2_000  # periods; in a longer one the logger was off


def elapsed(times: pd.Series) -> Floats:
    since = times - times.min()
    return np.asarray(since.dt.total_seconds() if since.dtype.kind == "m" else since, dtype=float)


def steps_by_tag(times: Floats, tags: Ints, series: Ints) -> pd.Series:
    """The times between each tag's successive readings, indexed by the tag."""
    order = np.lexsort((times, tags, series))
    steps = np.diff(times[order])
    within = (np.diff(tags[order]) == 0) & (np.diff(series[order]) == 0) & (steps > 0)
    return pd.Series(steps[within], tags[order][1:][within])


def _period(times: Floats, tags: Ints, series: Ints) -> float:
    steps = steps_by_tag(times, tags, series).groupby(level=0)
    counts = steps.size()
    # A tag that is seldom logged, such as an alarm, does not set the pace.
    return float(steps.median()[counts >= counts.max() / 10].min()) if len(counts) else np.inf


def assign_rows(times: Floats, tags: Ints, series: Ints, period: float | None = None) -> Ints:
    """Each reading's row, numbered as they first occur. No row gets two readings of a tag."""
    period = period or _period(times, tags, series)
    # A repeated stamp, as when the clocks go back, gets a row of its own.
    repeat = pd.Series(tags).groupby([series, times, tags]).cumcount().to_numpy()
    order = np.lexsort((times, repeat, series))
    times, tags = times[order], tags[order]
    starts = np.diff(times, prepend=-np.inf) > ROUND_PAUSE * period
    starts[1:] |= (np.diff(series[order]) != 0) | (np.diff(repeat[order]) != 0)
    starts[0] = True
    if (np.diff(times)[~starts[1:]] > 0).any():
        starts[_further_starts(times.tolist(), tags.tolist(), starts.tolist(), period)] = True
    rows = np.empty(len(order), np.int64)
    rows[order] = starts.cumsum()
    return np.asarray(pd.factorize(rows)[0])


def _further_starts(
    times: list[float], tags: list[int], starts: list[bool], period: float
) -> list[int]:
    """Without a pause, a row ends when a tag comes round again or a period has passed."""
    further: list[int] = []
    seen: set[int] = set()
    first = instant = 0
    for k, (time, tag) in enumerate(zip(times, tags, strict=True)):
        if time != times[instant]:
            instant = k
        if starts[k]:
            first, instant, seen = k, k, set()
        elif tag in seen or time - times[first] >= period:
            first, seen = instant, set(tags[instant:k])  # readings of one instant stay together
            further.append(first)
        seen.add(tag)
    return further


def rows_in_silences(times: Floats, series: Ints, period: float, most: int) -> tuple[Ints, Floats]:
    """A row for each period in which nothing changed: the row that it follows, and by how much.

    The longest silences stay empty, as far as there would be over `most` rows.
    """
    order = np.lexsort((times, series))
    silences = np.diff(times[order]) * (np.diff(series[order]) == 0)
    counts = np.maximum(np.round(silences / period) - 1, 0)
    counts[counts > LONGEST_SILENCE] = 0
    rising = np.argsort(counts, kind="stable")
    counts[rising[np.cumsum(counts[rising]) > most]] = 0
    after = np.repeat(np.arange(len(counts)), counts.astype(np.int64))
    nth = np.arange(len(after)) - (np.cumsum(counts) - counts)[after] + 1
    return order[after], nth * period
