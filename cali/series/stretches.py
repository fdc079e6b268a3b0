"""Turning the marks of a column, or of a whole log, into stretches of time."""

import numpy as np

from cali.arrays import Floats, Ints, Mask
from cali.series.kernels.scan import WARNING_LIMIT, WIDTHS


def runs(chosen: Mask) -> Ints:
    """Runs × 2: the start and the stop of each run of true values."""
    padded = np.zeros(len(chosen) + 2, bool)
    padded[1:-1] = chosen
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def longest_pause(longer: float, shorter: float = np.inf) -> float:
    """Between two runs of these lengths that are one stretch."""
    return 2 + min(longer / 3, 3 * shorter, WIDTHS[-1])


def stretches(marks: Floats) -> list[tuple[int, int]]:
    """The runs over the warning limit that somewhere pass the control limit, joined across pauses
    that are short for them."""
    if marks.max(initial=0) <= 1:
        return []
    starts, stops = runs(marks > WARNING_LIMIT).T
    peaks = np.maximum.reduceat(marks, starts)
    joined: list[tuple[int, int, float]] = []
    for start, stop, peak in zip(starts.tolist(), stops.tolist(), peaks.tolist(), strict=True):
        while joined:
            first, last, top = joined[-1]
            shorter, longer = sorted([last - first, stop - start])
            if start - last > longest_pause(longer, shorter):
                break
            start, peak = first, max(peak, top)
            joined.pop()
        joined.append((start, stop, peak))
    return [(start, stop) for start, stop, peak in joined if peak > 1]
