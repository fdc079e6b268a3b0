"""The time and the series of a log, where a DataFrame holds them in its index."""

from collections.abc import Hashable, Mapping
from itertools import count

import pandas as pd
from pandas.api import types

ROWS_PER_SERIES = 10  # on average, at least; a level with fewer numbers the rows


def axes_of(frame: pd.DataFrame, time: Hashable, series: Hashable) -> tuple[Hashable, Hashable]:
    """The names of the time and the series: those given, or else those of the index's levels."""
    levels = _levels(frame)
    timed = [name for name, level in levels.items() if name != series and _holds_times(level)]
    given = time
    if time is None and len(timed) == 1:
        time = timed[0]
    if series is not None or not isinstance(time, Hashable) or time not in levels:
        return time, series
    others = [name for name in levels if name != time and _holds_series(levels[name])]
    if len(others) > 1:
        others = [name for name in others if _is_unique(levels[name], levels[time])]
        if not others and not levels[time].is_unique:
            return given, None  # only several levels together tell the series apart
    return time, others[0] if others else None


def axes_in_index(
    frame: pd.DataFrame, time: Hashable, series: Hashable
) -> dict[Hashable, pd.Index]:
    """The levels that stand for those of these two columns which the frame lacks."""
    lacking = [name for name in (time, series) if name is not None and name not in frame.columns]
    if not lacking:
        return {}
    levels = _levels(frame)
    found = {name: levels.pop(name) for name in lacking if name in levels}
    timed = [level for name, level in levels.items() if _holds_times(level)]
    if time in lacking and time not in found and len(timed) == 1:
        found[time] = timed[0]
    return found


def with_levels(frame: pd.DataFrame, levels: Mapping[Hashable, pd.Index]) -> pd.DataFrame:
    """The frame with these levels as columns too."""
    if levels:
        frame = frame.copy(deep=False)
        for position, (name, level) in enumerate(levels.items()):
            frame.insert(position, name, level.array)
    return frame


def _levels(frame: pd.DataFrame) -> dict[Hashable, pd.Index]:
    """By name. A level gets one if it has none, or if a column with other values has it."""
    levels: dict[Hashable, pd.Index] = {}
    for k, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(k)
        is_taken = name in levels or (name in frame and not pd.Index(frame[name]).equals(level))
        if name is None or is_taken:
            stem = "time" if _holds_times(level) else "series"
            names = (f"{stem} ({n})" if n > 1 else stem for n in count(1))
            name = next(it for it in names if it not in (*frame, *frame.index.names, *levels))
        levels[name] = level
    return levels


def _holds_times(level: pd.Index) -> bool:
    if level.dtype == object:
        return types.infer_dtype(level) in ("datetime", "date", "timedelta")
    return level.dtype.kind in "Mm" or isinstance(level, pd.PeriodIndex)


def _holds_series(level: pd.Index) -> bool:
    return not level.hasnans and level.nunique() <= len(level) / ROWS_PER_SERIES


def _is_unique(*levels: pd.Index) -> bool:
    return pd.MultiIndex.from_arrays(levels).is_unique
