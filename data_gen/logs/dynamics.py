"""How one column of a dynamic SCM moves. Every recursion is a linear filter, and so is fast."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from data_gen.logs.faults import Signal

WANDERING_ROWS = 300  # the time constant of slow wandering
DAY_ROWS = 96
SWITCH_ROWS = 60  # the mean time between two changes of an on/off state
CONTROLLER_MEMORY = 0.9


@dataclass(frozen=True)
class Loop:
    """x[t] = memory x[t-1] + u[t-1] + drive[t], where u[t] = CONTROLLER_MEMORY u[t-1] - gain x[t].

    With a gain of 0 there is no controller.
    """

    memory: float
    gain: float = 0.0

    def state(self, drive: Signal) -> Signal:
        own, leak = self.memory, CONTROLLER_MEMORY
        return lfilter([1, -leak], [1, self.gain - own - leak, own * leak], drive)

    def action(self, state: Signal) -> Signal:
        return lfilter([-self.gain], [1, -CONTROLLER_MEMORY], state)


def delayed(signal: Signal, lag: int) -> Signal:
    return np.concatenate([np.full(lag, signal[0]), signal[: len(signal) - lag]])


def wandering(n_rows: int, rng: np.random.Generator) -> Signal:
    """A slow autoregression of variance 1."""
    memory = 1 - 1 / WANDERING_ROWS
    shocks = rng.normal(size=n_rows)
    shocks[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], shocks)


def daily_cycle(n_rows: int, rng: np.random.Generator, clock: Signal | None = None) -> Signal:
    """A sine of variance 1, over the rows or over a `clock` that counts in rows."""
    rows = np.arange(n_rows) if clock is None else clock
    return np.sqrt(2) * np.sin(2 * np.pi * (rows / DAY_ROWS + rng.random()))


def on_off(n_rows: int, rng: np.random.Generator) -> Signal:
    return (np.cumsum(rng.random(n_rows) < 1 / SWITCH_ROWS) % 2).astype(float)


def held(signal: Signal, period: int) -> Signal:
    """As shown by an analyser that takes a sample every `period` rows."""
    return signal[np.arange(len(signal)) // period * period]
