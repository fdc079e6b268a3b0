"""Telling the tags that are logged only when they change from slow or gappy sensors."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Ints, Mask
from cali.inputs.frames import MIN_ROWS, are_few_levels
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.numbers import as_mask
from cali.inputs.text.statuses import is_status, words_in

DENSE = 0.9  # of the rows: a tag with so many readings leaves nothing to assume
REGULAR_SHARE, STEP_TOLERANCE = (
    0.75,
    0.3,
)  # so many steps of a sampled tag are this close to their median
FEWEST_STEPS = 5
FEWEST_MISSED = 6  # repeats that a sampled sensor would have shown
QUIET_ROWS = 600
PAUSE_STEPS = 3  # usual steps
_NUMBER = r"^(?P<number>[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d{1,3})?)(?:[^\d_]|$)"


@dataclass(frozen=True)
class History:
    """One tag's readings in time order, without gaps and status words.

    Attributes
    ----------
    values : array
        Its numbers, or codes of its words.
    follows : array
        For each reading but the first, whether it is of the same series as the one before.
    """

    seconds: Floats
    values: Floats
    follows: Mask
    in_words: bool

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.seconds)[self.follows]

    @cached_property
    def moves(self) -> Floats:
        return np.diff(self.values)[self.follows]

    @cached_property
    def n_repeats(self) -> int:
        return int((self.moves == 0).sum())

    @cached_property
    def is_state(self) -> bool:
        return self.in_words or bool(np.isin(self.values, (0, 1)).all())

    @cached_property
    def is_steady(self) -> bool:
        if len(self.steps) < FEWEST_STEPS:
            return False
        usual = np.median(self.steps)
        return bool((np.abs(self.steps - usual) <= STEP_TOLERANCE * usual).mean() >= REGULAR_SHARE)

    @cached_property
    def n_missed(self) -> float:
        """The repeats to expect if it were sampled: staying is about as likely as the least move
        up or down. That also sees a dead band, and says nothing of a counter."""
        moves = self.moves[self.moves != 0]
        if len(moves) == 0 or not 0.2 < (moves > 0).mean() < 0.8:
            return 0
        return float((np.abs(moves) < 1.99 * np.abs(moves).min()).sum() / 2)

    def shows_changes(self, start: float) -> bool:
        """Whether it lacks the repeats of a sampled tag. `start` is the time of the first row."""
        if not self.is_state:
            return self.n_missed >= FEWEST_MISSED * max(self.n_repeats, 1)
        if len(self.moves) < 2:
            return self.n_repeats == 0 and bool(self.seconds[0] <= start)
        return self.n_repeats <= len(self.moves) / (10 if self.is_steady else 3)

    def may_hold(self) -> bool:
        """Where other tags are logged on change: whether nothing shows that this one is sampled."""
        if self.is_steady:
            return self._rests()
        return self.is_state or self.n_repeats <= self.n_missed / 2 + 2

    def has_levels(self) -> bool:
        return not self.in_words or are_few_levels(len(np.unique(self.values)), len(self.values))

    def _rests(self) -> bool:
        """It falls silent again and again at the same values, as a speed does at zero."""
        before = self.values[:-1][self.follows][self.steps > PAUSE_STEPS * np.median(self.steps)]
        recurs = pd.Series(before).duplicated(keep=False)
        return self.n_repeats <= len(self.moves) / 10 and 2 * recurs.sum() > len(before)


def histories(column: TextColumn, seconds: Floats, tags: Ints, series: Ints) -> dict[int, History]:
    """By tag, of those that have a reading."""
    text = column.text
    statuses = pa.array([word for word in words_in(text) if is_status(word)], pa.string())
    is_read = as_mask(text.is_valid()) & ~as_mask(pc.is_in(text, statuses))
    leading = pc.struct_field(pc.extract_regex(text, _NUMBER), "number")
    numbers = pc.replace_substring(leading, ",", ".").cast(pa.float64()).to_numpy()
    words = text.combine_chunks().dictionary_encode().indices.fill_null(-1).to_numpy()
    order = np.lexsort((seconds, series, tags))
    order, found = order[is_read[order]], {}
    for its in filter(len, np.split(order, np.flatnonzero(np.diff(tags[order])) + 1)):
        is_number = np.isfinite(numbers[its])
        in_words = bool(is_number.mean() < 0.5)
        at = its if in_words else its[is_number]
        values = (words if in_words else numbers)[at].astype(float)
        found[int(tags[at[0]])] = History(seconds[at], values, np.diff(series[at]) == 0, in_words)
    return found


@dataclass(frozen=True)
class Expected:
    """What a graph, a model or a reference says of an export that holds only changes.

    Attributes
    ----------
    tags : collection of str
        They get a column even if the export has no line of them.
    period : float, optional
        The time from row to row.
    only_changes : bool
        Whether the export is known to be of that kind.
    """

    tags: Collection[str] = ()
    period: float | None = None
    only_changes: bool = False


@dataclass(frozen=True)
class Changes:
    """How an export of changes is read.

    Attributes
    ----------
    held, unrepeated : list of int
        The tags whose value holds until the next; and those of them with too many words.
    period : float
        The time from row to row.
    silence_is_gap : bool
        Whether a tag is sampled in most rows, so that a time without lines is an outage.
    """

    held: list[int]
    unrepeated: list[int]
    period: float
    silence_is_gap: bool

    @classmethod
    def among(
        cls, found: dict[int, History], n_rows: int, start: float, expected: Expected
    ) -> Changes | None:
        """None if nothing shows that any tag is logged on change."""
        shown = {tag for tag, it in found.items() if it.shows_changes(start)}
        dense = {tag for tag, it in found.items() if len(it.values) >= DENSE * n_rows}
        held = [tag for tag, it in found.items() if tag in shown or it.may_hold()]
        if not held or (shown <= dense and not expected.only_changes):
            return None
        return cls(
            held,
            [tag for tag in held if not found[tag].has_levels()],
            expected.period or _period(found),
            any(found[tag].n_repeats > 2 for tag in dense.difference(held)),
        )


def _period(found: dict[int, History]) -> float:
    """Where little changes, the pace of the readings would leave too few rows to learn from."""
    span = np.ptp(
        [seconds for it in found.values() for seconds in (it.seconds.min(), it.seconds.max())]
    )
    pace = _pace(found)
    return float(span / QUIET_ROWS) if 0 < span < 2 * MIN_ROWS * pace else pace


def _pace(found: dict[int, History]) -> float:
    """The time from row to row: that of the fastest among the numbers that are logged often."""
    most = max(len(it.steps) for it in found.values())
    often = [it for it in found.values() if (it.steps > 0).sum() >= max(most / 10, FEWEST_STEPS)]
    numbers = [it for it in often if not it.is_state]
    if steady := [np.median(it.steps[it.steps > 0]) for it in numbers if it.is_steady]:
        return float(min(steady))
    if numbers:
        return float(min(np.quantile(it.steps[it.steps > 0], 0.25) for it in numbers))
    steps = np.diff(np.unique(np.concatenate([it.seconds for it in found.values()])))
    return float(np.median(steps)) if len(steps) else 1.0
