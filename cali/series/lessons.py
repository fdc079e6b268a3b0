"""What a log's model keeps of a verdict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cali.arrays import Floats

SPANS = (1, 4, 16, 64, 256)  # slots
# A column against what the others predict, against its usual level, and against its last readings.
GIVEN_OTHERS, GIVEN_CALENDAR, GIVEN_PAST = range(3)
ENVELOPES = (3, 2, len(SPANS))


@dataclass(frozen=True, eq=False)
class Trace:
    """What one column did in a stretch.

    Attributes
    ----------
    envelopes : baselines × (up, down) × spans
        The farthest that the mean of so many slots strayed, in standard units.
    peak, dwell : float
        Its largest mark, and the largest for holding a value.
    level : int
        Of a category, the one that was most unusual; otherwise -1.
    """

    column: int
    envelopes: Floats
    peak: float
    dwell: float
    level: int


@dataclass(frozen=True)
class Stretch:
    """How judged readings are known again: by a hash of where they begin, and their checksum."""

    column: int
    first_row: int
    n_rows: int
    checksum: str


@dataclass(frozen=True, eq=False)
class Lesson:
    """`kind` is what the user called the stretch, and `value` its true one if that was given.

    Attributes
    ----------
    traces : tuple of Trace
        Of the judged column, then of those that moved with it. Empty if nothing was unusual.
    odds : float
        The model's own log odds for a fault of the sensor, against a change in the process.
    """

    stretch: Stretch
    kind: int
    value: Any = None
    traces: tuple[Trace, ...] = ()
    odds: float = 0.0
