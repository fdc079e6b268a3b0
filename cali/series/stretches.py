"""Turning the marks of a column, or of a whole log, into stretches of time."""

import numpy as np

from cali.arrays import Floats, Ints, Mask

WARM, PLAIN = 0.9, 2.0  # times the limit: enough to continue a stretch; and to do so in any case
PAUSE_SHARE, LONGEST_PAUSE = 0.3, 96  # of the longer neighbour, and in slots
LASTING, SETTLING = 32, 251  # slots


def runs(chosen: Mask) -> Ints:
    """Runs × 2: the start and the stop of each run of true values."""
    return np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)


def stretches(marks: Floats) -> list[tuple[int, int]]:
    """The runs of warm slots that hold a hot one, joined across pauses that are short for them."""
    warm = marks > WARM
    if len(marks) > 2 * LASTING and warm.any():
        from scipy.ndimage import maximum_filter1d, minimum_filter1d  # tables do without

        # What is left after a fault, as the plant settles, is no part of it.
        lasting = minimum_filter1d(marks, LASTING)
        earlier = maximum_filter1d(lasting, SETTLING, origin=SETTLING // 2, mode="constant")
        warm &= marks > np.minimum(earlier / 2, PLAIN)
    starts, stops = runs(warm).T
    if len(starts) == 0:
        return []
    peaks = np.maximum.reduceat(marks, starts)
    joined: list[list[float]] = []
    for start, stop, peak in zip(starts.tolist(), stops.tolist(), peaks.tolist(), strict=True):
        while joined:
            first, last, top = joined[-1]
            shorter, longer = sorted([last - first, stop - start])
            pause = min(PAUSE_SHARE * longer, 3 * shorter + 4, LONGEST_PAUSE)
            if start - last > 2 + (pause if min(peak, top) > 1 else pause / 2):
                break
            start, peak = int(first), max(peak, top)
            joined.pop()
        joined.append([start, stop, peak])
    return [(int(start), int(stop)) for start, stop, peak in joined if peak > 1]
