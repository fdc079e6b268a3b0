"""The slips of a number: for a recorded value, the true ones that would have led to it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cali.arrays import Floats, Ints
from cali.slips.grid import Grid
from cali.slips.reasons import How

POWERS = np.array([1, -1, 2, -2, 3, -3, 6, -6])
HOWS = (
    *[How.POWER_OF_TEN] * len(POWERS),
    *(How.SIGN, How.TRANSPOSED, How.CHANGED, How.DROPPED, How.DOUBLED, How.UNIT, How.SWAP),
)
SIGN, TRANSPOSED, CHANGED, DROPPED, DOUBLED, UNIT, SWAP = range(len(POWERS), len(HOWS))
# The shares of a table's anomalies that each slip is expected to cause, before any is seen.
PRIOR_SHARES = np.array([2, 2, 1, 1, 0.5, 0.5, 0.1, 0.1, 1, 1.5, 1, 0.5, 1, 1, 1]) / 100
# The slips' rival: a real value so many times its prediction, in a column with a long tail.
TAIL_FACTORS = np.array([3.0, 10.0, 30.0, 100.0])
PRIOR_TAILS = np.full(len(TAIL_FACTORS), 0.0005)
MOST_PLACES = 6
# A slip shows less the later its digit, and the rates count only anomalies that show.
LATER_PLACE = 0.5
CHANNEL_WORDS = {
    SIGN: "a wrong sign",
    TRANSPOSED: "two digits transposed",
    CHANGED: "a wrong digit",
    DROPPED: "a digit left out",
    DOUBLED: "a digit typed twice",
}


@dataclass(frozen=True)
class Candidates:
    """Cells × candidates: `values`, and the `chances` of the recorded value under each one's
    slip, which `channels` names."""

    values: Floats
    chances: Floats
    channels: Ints


def candidates(recorded: Floats, grid: Grid) -> Candidates:
    """Those that are off the grid, or equal to the recorded value, have no chance."""
    x = recorded[:, None]
    scaled = np.where(POWERS > 0, x / 10.0 ** np.abs(POWERS), x * 10.0 ** np.abs(POWERS))
    parts = [(scaled, np.ones(scaled.shape), np.arange(len(POWERS))), _part(-x, 1.0, SIGN)]
    parts += _digit_slips(recorded, grid)
    values, chances, channels = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
    chances *= grid.holds(values) & (values != x) & (x != 0)
    return Candidates(values, chances, channels)


def words_for(channel: int, recorded: float, true: float) -> str:
    if channel >= len(POWERS):
        return CHANNEL_WORDS[channel]
    if recorded % 1 or true % 1:
        return "a slipped decimal point"
    count, too_many = abs(POWERS[channel]), POWERS[channel] > 0
    if count == 1:
        return "an extra zero" if too_many else "a missing zero"
    return f"{count} {'extra' if too_many else 'missing'} zeros"


def _part(values: Floats, chances: Floats | float, channel: int) -> tuple[Floats, Floats, Ints]:
    chances = np.broadcast_to(chances, values.shape).reshape(len(values), -1).astype(float)
    return values.reshape(chances.shape), chances, np.full(chances.shape[1], channel)


def _digit_slips(recorded: Floats, grid: Grid) -> list[tuple[Floats, Floats, Ints]]:
    """Numbers that no one rounded were not typed, so they get only the leading transposition."""
    sign, size = np.sign(recorded)[:, None], np.abs(recorded)[:, None]
    n_places = MOST_PLACES if grid.is_rounded else 2
    # From the place before the first digit, since 015 is read as 15.
    lead = np.floor(np.log10(np.maximum(size, 1e-280)) + 1e-13)
    places = 10.0 ** (lead + 1 - np.arange(n_places + 1))
    above = np.floor(size / places * (1 + 1e-13) + (2e-7 if grid.is_rounded else 0))
    digits, decay = above % 10, LATER_PLACE ** np.maximum(np.arange(n_places + 1) - 1, 0)
    swapped = size + np.diff(digits) * -np.diff(places)
    lead_place = places[:, 1:2] * (1 - 1e-9)  # no true value was written with a leading zero
    parts = [_part(sign * swapped, decay[:-1] * (swapped >= lead_place), TRANSPOSED)]
    if not grid.is_rounded:
        return parts

    each = np.arange(10)
    changed = size[:, :, None] + (each - digits[:, :, None]) * places[:, :, None]
    chances = decay[:, None] / 9 * (changed >= lead_place[:, :, None])
    parts.append(_part(sign[:, :, None] * changed, chances, CHANGED))
    # Only before the decimal point does a digit more or less move the others.
    whole, below = places >= 1, size - above * places
    longer = ((10 * above)[:, :, None] + each) * places[:, :, None] + below[:, :, None]
    chances = whole / np.maximum(whole.sum(axis=1, keepdims=True), 1)
    parts.append(_part(sign[:, :, None] * longer, chances[:, :, None], DROPPED))
    shorter = (np.floor(above / 10) * places + below)[:, 1:]
    twice = whole[:, 1:] & (np.diff(digits) == 0)
    parts.append(_part(sign * shorter, twice / np.maximum(lead, 1), DOUBLED))
    return parts
