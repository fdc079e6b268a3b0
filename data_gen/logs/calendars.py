"""The times of a generated log, and what its plant does by the local clock."""

import numpy as np
import pandas as pd

from cali import InputError
from data_gen.logs.dynamics import DAY_ROWS
from data_gen.logs.faults import Signal

STEP = pd.Timedelta(days=1) / DAY_ROWS
OPENS, CLOSES = 8, 18  # local hours
WORKDAYS = 5


def log_times(start: str, timezone: str | None, n_rows: int) -> pd.DatetimeIndex:
    """Evenly spaced in real time, so the local clock jumps when summer time begins or ends."""
    try:
        return pd.date_range(pd.Timestamp(start, tz=timezone), periods=n_rows, freq=STEP)
    except (ValueError, TypeError, LookupError) as error:
        raise InputError(
            "start must be a date like '2024-01-01', and timezone None or a name like "
            f"'Europe/Berlin', not {start!r} and {timezone!r}."
        ) from error


def clock_rows(times: pd.DatetimeIndex) -> Signal:
    """How far the local clock has gone since the first row, in rows."""
    local = times.tz_localize(None)
    return ((local - local[0]) / STEP).to_numpy()


def working_hours(times: pd.DatetimeIndex) -> Signal:
    """1 by day from Monday to Friday, and else 0."""
    at_work = (times.day_of_week < WORKDAYS) & (times.hour >= OPENS) & (times.hour < CLOSES)
    return np.asarray(at_work, dtype=float)
