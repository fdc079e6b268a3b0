"""What an explanation warns of."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from cali.errors import name_list
from cali.inputs.tables import Source

FEW_ROWS = 100  # to fit on


class WarningCode(StrEnum):
    """The stable name of each check. A code equals its text, as in `code == "drift"`."""

    VERDICT_NOT_APPLIED = "verdict_not_applied"
    FEW_ROWS = "few_rows"
    NO_EDGES = "no_edges"
    MISSING_CODE = "missing_code"
    OUTSIDE_RANGE = "outside_range"
    MANY_FLAGGED = "many_flagged"
    MISSING_EDGE = "missing_edge"
    FLAGGED_TOGETHER = "flagged_together"
    POOR_FIT = "poor_fit"
    DOUBTFUL_ZEROS = "doubtful_zeros"
    WIDENED = "widened"
    DRIFT = "drift"
    IDLE_EDGE = "idle_edge"
    CUT_SHORT = "cut_short"
    NEW_SERIES = "new_series"
    TIME_LEAP = "time_leap"
    STATUS_WORDS = "status_words"
    UNITS = "units"
    QUALITY_FLAGS = "quality_flags"
    NOT_ANALYSED = "not_analysed"


@dataclass(frozen=True)
class ResultWarning:
    """Something to know before acting on the findings. It is data, and is never raised.

    Attributes
    ----------
    code : WarningCode
        The check that gave it.
    columns : tuple
        The columns concerned, by their names in the table; none if it is about the whole table.
    message : str
        The warning in plain words, which `str` also gives. Its wording may change.
    tags : tuple of str
        For each of `columns`, the few words that stand for the warning beside it.
    """

    code: WarningCode
    columns: tuple[Hashable, ...]
    message: str
    tags: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.message


def how_read(source: Source | None) -> tuple[ResultWarning, ...]:
    """The notes on a caller's columns that were not taken just as they are."""
    if source is None:
        return ()
    notes = (
        ResultWarning(WarningCode(it.code), (name,), it.message, (it.code.replace("_", " "),))
        for name, it in source.notes
    )
    return (*notes, *not_analysed(source.carried))


def not_analysed(carried: Mapping[Hashable, str]) -> tuple[ResultWarning, ...]:
    """One note on all the columns that are only carried along, if there are any."""
    by_reason: dict[str, list[Hashable]] = {}
    for name, reason in carried.items():
        by_reason.setdefault(reason, []).append(name)
    message = " ".join(f"Not analysed ({why}): {name_list(its)}." for why, its in by_reason.items())
    note = ResultWarning(WarningCode.NOT_ANALYSED, tuple(carried), message, (*carried.values(),))
    return (note,) if carried else ()
