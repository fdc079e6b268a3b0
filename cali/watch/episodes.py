"""From the monitor's answer for each row to episodes that open once and close once."""

from __future__ import annotations

import copy
import hashlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from cali.arrays import Ints, Mask
from cali.inference.kinds import KINDS, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.series.evidence import Fault
from cali.series.kernels.scan import WIDTHS
from cali.series.reading import Piece
from cali.series.recent import MEMORY
from cali.watch.rows import Rows

OPENED, CLOSED = "opened", "closed"
ENOUGH = 3.0  # the sum of its rows' probabilities at which an episode opens
OPENING_CHANCE, OPENING_MARK = 0.9, 1.5  # or the probability of a single row, or its mark in limits
LASTING_ROWS = 16  # rows: of an upset, and of a kind that outweighs any number of undetermined ones
LONGEST_HOLD = MEMORY  # calm readings, before it closes beside an upset
SHORTEST_CALM, LONGEST_CALM = 10, WIDTHS[-1]  # readings, before it closes

Moment = tuple[float, float | None]  # the seconds and the offset of a row


@dataclass
class Judgement:
    """The rows of an episode that have one kind, and the monitor's latest words for them."""

    rows: int = 0
    weight: float = 0.0
    shape: str = ""
    size: float | None = None
    witnesses: Sequence[int] = ()


@dataclass
class Episode:
    """`rows` are the readings from its `start` to its `end`, and `calm` those since.

    `value` is its first reading, and `repeats` counts the flagged ones that equal it.
    """

    series: str
    column: int
    start: Moment
    end: Moment
    value: Any
    id: str
    rows: int = 0
    calm: int = 0
    repeats: int = 0
    is_open: bool = False
    judgements: dict[str, Judgement] = field(default_factory=dict)

    @property
    def patience(self) -> int:
        return min(max(self.rows // 2, SHORTEST_CALM), LONGEST_CALM)

    @property
    def n_flagged(self) -> int:
        return sum(it.rows for it in self.judgements.values())

    @property
    def kind(self) -> str:
        """The monitor is unsure at first, and again once it has forgotten how a fault began."""
        rows = {kind: it.rows for kind, it in sorted(self.judgements.items())}
        unsure = rows.pop(KINDS[UNDETERMINED], 0)
        named = max(rows, key=rows.__getitem__, default=None)
        is_told = named is not None and rows[named] >= min(unsure / 2, LASTING_ROWS)
        return named if named and is_told else KINDS[UNDETERMINED]

    @property
    def is_upset(self) -> bool:
        return self.n_flagged >= LASTING_ROWS and self.kind != KINDS[MEASUREMENT]

    @classmethod
    def of(cls, plain: dict[str, Any]) -> Episode:
        judgements = {kind: Judgement(**it) for kind, it in plain["judgements"].items()}
        return cls(**plain | {"judgements": judgements})

    def take(self, piece: Piece, moment: Moment, value: Any) -> None:
        fault = piece.fault
        sensor, process = fault.chances
        chance = {MEASUREMENT: sensor, MECHANISTIC: process}.get(fault.kind, sensor + process)
        it = self.judgements.setdefault(KINDS[fault.kind], Judgement())
        it.rows, it.weight, it.witnesses = it.rows + 1, it.weight + chance, fault.witnesses
        it.shape, it.size = piece.shape, piece.size if np.isfinite(piece.size) else None
        self.end, self.rows, self.calm = moment, self.rows + self.calm + 1, 0
        self.repeats += value == self.value


class Tracker:
    """It keeps only the episodes that are going on: one at most for a column of a series.

    In an upset of the process, the blame wanders among the columns that are `related`. So while
    one of them is upset, an episode of another opens only if it lasts, and is slow to close.
    """

    def __init__(self, names: Sequence[str], related: Mask) -> None:
        self._names, self._related = names, related
        self._current: dict[str, dict[int, Episode]] = {}

    def state(self) -> list[dict[str, Any]]:
        return [asdict(it) for its in self._current.values() for it in its.values()]

    def restore(self, state: list[dict[str, Any]]) -> None:
        for episode in map(Episode.of, state):
            self._current.setdefault(episode.series, {})[episode.column] = episode

    def follow(self, rows: Rows, order: Ints, pieces: Sequence[Piece]) -> list[tuple[str, Episode]]:
        """The changes in the order of the rows. `pieces` count the rows in `order`."""
        flagged: dict[int, dict[int, Piece]] = {}  # by row and column
        for piece in pieces:
            for at in order[piece.fault.start : piece.fault.stop].tolist():
                flagged.setdefault(at, {})[piece.fault.column] = piece
        changes: list[tuple[str, Episode]] = []
        for at, name in enumerate(rows.series.tolist()):
            if at in flagged or self._current.get(name):
                changes += self._take_row(rows, at, name, flagged.get(at, {}))
        return changes

    def _take_row(
        self, rows: Rows, at: int, name: str, flagged: dict[int, Piece]
    ) -> Iterator[tuple[str, Episode]]:
        current, east = self._current.setdefault(name, {}), rows.east.item(at)
        moment = rows.seconds.item(at), None if math.isnan(east) else east
        for j in sorted({*current, *flagged}):
            value = rows.values.item(at, j)
            if value is None or value != value:  # a gap neither closes an episode nor adds to it
                continue
            if j in flagged:
                if j not in current:
                    current[j] = Episode(name, j, moment, moment, value, self._id(rows, at, j))
                (episode := current[j]).take(flagged[j], moment, value)
                if not episode.is_open and self._may_open(episode, flagged[j].fault):
                    episode.is_open = True
                    yield OPENED, copy.deepcopy(episode)
                continue
            episode = current[j]
            episode.calm += 1
            if episode.calm >= episode.patience and not self._is_held_open(episode):
                del current[j]
                if episode.is_open:
                    yield CLOSED, episode

    def _may_open(self, episode: Episode, fault: Fault) -> bool:
        if fault.kind != MEASUREMENT and self._beside(episode, lambda it: it.is_open):
            return episode.n_flagged >= LASTING_ROWS
        weight = sum(it.weight for it in episode.judgements.values())
        return (
            weight >= ENOUGH
            or sum(fault.chances) >= OPENING_CHANCE
            or fault.strength >= OPENING_MARK
        )

    def _is_held_open(self, episode: Episode) -> bool:
        if not episode.is_open or not episode.is_upset or episode.calm >= LONGEST_HOLD:
            return False
        return self._beside(episode, lambda it: it.calm < SHORTEST_CALM)

    def _beside(self, episode: Episode, counts: Callable[[Episode], bool]) -> bool:
        """Whether a related column is upset."""
        return any(
            it is not episode and self._related[episode.column, j] and counts(it) and it.is_upset
            for j, it in self._current[episode.series].items()
        )

    def _id(self, rows: Rows, at: int, j: int) -> str:
        """With the reading, since a log may repeat a time."""
        facts = rows.series[at], self._names[j], rows.seconds.item(at), rows.values.item(at, j)
        return hashlib.sha256(ascii(facts).encode()).hexdigest()[:12]
