"""How a plant is operated: its modes and its working hours, neither of which is logged."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from data_gen.logs.calendars import clock_rows, working_hours
from data_gen.logs.faults import Signal

MODE_ROWS = (40, 120)  # the shortest and the longest stay in a mode
MODE_LEVEL = 3.0  # the spread of a column's levels, in standard deviations of its noise's effect
MODE_FACTOR = 1.5  # the most by which a mode multiplies or divides a gain or a noise


@dataclass(frozen=True)
class Duty:
    """For each row, a column's level, and the factors on its parents' push and on its noise."""

    level: Signal
    gain: Signal
    noise: Signal


@dataclass(frozen=True)
class Operation:
    clock: Signal  # the local time, in rows
    duties: dict[str, Duty]

    @classmethod
    def draw(
        cls,
        columns: Iterable[str],
        times: pd.DatetimeIndex,
        n_modes: int,
        calendar: float,
        rng: np.random.Generator,
    ) -> "Operation":
        """The first mode is the plant as it was drawn."""
        turn_rng, mode_rng, calendar_rng = rng.spawn(3)
        modes, at_work = mode_of_rows(len(times), n_modes, turn_rng), working_hours(times)
        duties = {}
        for name in columns:
            levels = np.append(0, mode_rng.normal(scale=MODE_LEVEL, size=n_modes - 1))
            gains, noises = (
                MODE_FACTOR ** np.append(0, mode_rng.uniform(-1, 1, n_modes - 1)) for _ in range(2)
            )
            step = calendar * calendar_rng.choice([-1, 1])
            duties[name] = Duty(levels[modes] + step * at_work, gains[modes], noises[modes])
        return cls(clock_rows(times), duties)


def mode_of_rows(n_rows: int, n_modes: int, rng: np.random.Generator) -> NDArray[np.int_]:
    """Each round visits every mode once, so that a reference of some length has seen them all."""
    n_rounds = n_rows // (n_modes * MODE_ROWS[0]) + 1
    turns = np.concatenate([rng.permutation(n_modes) for _ in range(n_rounds)])
    return np.repeat(turns, rng.integers(*MODE_ROWS, size=len(turns), endpoint=True))[:n_rows]
