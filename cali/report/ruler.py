"""A horizontal scale of time, from which the long pauses of a log are cut out."""

from __future__ import annotations

from typing import Any

import numpy as np

from cali.arrays import Floats

LONG_PAUSE = 10  # typical steps without a row
MOST_CUTS = 40
EMPTY_ENOUGH = 1 / 4  # the share of the whole that the pauses must take, to be cut out
CUT = 0.012  # the width that a cut keeps, as a share of all the stretches with rows


class Ruler:
    """Maps these times onto `left` to `right`.

    Attributes
    ----------
    stretches : array, n × 2
        The first and the last time of each stretch between cuts.
    """

    def __init__(self, times: Floats, left: float, right: float) -> None:
        times = np.unique(times) if len(times) else np.zeros(1)
        cuts = _cuts(times)
        self.stretches = np.c_[times[np.r_[0, cuts + 1]], times[np.r_[cuts, -1]]]
        lengths = np.diff(self.stretches.ravel())
        lengths[1::2] = CUT * lengths[::2].sum()
        self.width, self._places = right - left, np.full(2, (left + right) / 2)
        if lengths.any():
            self._places = left + self.width * np.r_[0, lengths.cumsum()] / lengths.sum()

    def __call__(self, times: Any) -> Any:
        return np.interp(times, self.stretches.ravel(), self._places)

    @property
    def cuts(self) -> list[tuple[float, float]]:
        """The place and the width of each."""
        ends = self._places[1:-1].reshape(-1, 2).tolist()
        return [(round(left, 2), round(right - left, 2)) for left, right in ends]

    def share(self, low: float, high: float) -> float:
        """Of the width, between these times."""
        return float(self(high) - self(low)) / self.width


def _cuts(times: Floats) -> Any:
    """The positions of the times after which a pause is cut out."""
    steps = np.diff(times)
    if len(steps) < 2:
        return np.zeros(0, np.int64)
    is_pause = steps > LONG_PAUSE * np.median(steps)
    long = np.flatnonzero(is_pause & (steps > 2 * CUT * steps[~is_pause].sum()))
    longest = np.sort(long[np.argsort(-steps[long], kind="stable")[:MOST_CUTS]])
    return longest if steps[longest].sum() > EMPTY_ENOUGH * steps.sum() else longest[:0]
