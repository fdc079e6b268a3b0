"""The released home of `cali.results.wording`."""

from cali.results.wording import (
    SHOWN_KINDS,
    Kind,
    as_typed,
    counted,
    doing,
    label,
    listed,
    number,
    percent,
)

__all__ = [
    "SHOWN_KINDS",
    "Kind",
    "as_typed",
    "counted",
    "doing",
    "label",
    "listed",
    "number",
    "percent",
]
