"""What a user has said of some cells."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from cali.arrays import Ints
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC


class Answer(StrEnum):
    """A recording error; true and unusual; normal."""

    WRONG = "wrong"
    REAL = "real"
    FINE = "fine"

    @property
    def kind(self) -> int:
        return {"wrong": MEASUREMENT, "real": MECHANISTIC, "fine": CLEAN}[self.value]


@dataclass(frozen=True, eq=False)
class Verdict:
    """By positions in an explanation's tables. The `rows` of a log are in time order.

    `value` is the true one of a `wrong` cell, if the user knows it.
    """

    answer: Answer
    column: int
    rows: Ints
    value: Any = None
