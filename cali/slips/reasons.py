"""How a value went wrong."""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

SINGLED_OUT = 0.8  # of the blame for a broken relation, from which one cell is the wrong one


class How(StrEnum):
    """The stable name of each way. One equals its text, as in `how == "sign"`."""

    ESTIMATE = "estimate"
    POWER_OF_TEN = "power_of_ten"
    SIGN = "sign"
    TRANSPOSED = "digits_transposed"
    CHANGED = "digit_changed"
    DROPPED = "digit_dropped"
    DOUBLED = "digit_doubled"
    UNIT = "unit"
    SWAP = "cells_swapped"
    RELATION = "relation"
    FORM = "case_or_spaces"
    MISSPELLING = "misspelling"
    DEPENDENCY = "dependency"
    DATE_DISTANCE = "date_distance"
    DAY_AND_MONTH = "day_and_month"
    YEAR = "year"
    VERDICT = "verdict"


@dataclass(frozen=True)
class Reason:
    """`words` name the cause, alike for all findings that share it; `evidence` is a clause."""

    how: How
    words: str
    evidence: str = ""


@dataclass(frozen=True)
class CellFinding:
    """Of a word or a date. Without a `repair`, its kind is undetermined."""

    row: int
    column: Hashable
    probability: float
    reason: Reason
    repair: Any = None
    suggestion: Any = None


def written(value: float) -> str:
    return f"{value:,.15g}"
