"""A log's rows once they are read, and the lines that gave none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints


class TooEarly(Exception):
    """The lines so far do not tell how the log is written. That `is_usual` before any row."""

    def __init__(self, doubt: str, is_usual: bool = False) -> None:
        super().__init__(doubt)
        self.is_usual = is_usual


@dataclass(frozen=True)
class Skipped:
    """`reason` follows "as"; `example` is the text at fault."""

    line: int
    reason: str
    example: str = ""


@dataclass(frozen=True)
class Rows:
    """`seconds` are in UTC where `east`, the offset, is known. A log without times has its lines.

    `values` has a column for each of the model's, and holds objects if any has levels.
    """

    lines: Ints
    seconds: Floats
    east: Floats
    series: np.ndarray
    values: np.ndarray

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, chosen: Any) -> Rows:
        return Rows(*(array[chosen] for array in self._arrays))

    def after(self, earlier: Sequence[Sequence[Any]]) -> Rows:
        """With rows before them that are as `plain` gives them."""
        if not earlier:
            return self
        pairs = zip(zip(*earlier, strict=True), self._arrays, strict=True)
        return Rows(*(np.concatenate([np.array(old, new.dtype), new]) for old, new in pairs))

    def plain(self) -> list[list[Any]]:
        """For JSON, with None for a gap."""
        columns = (np.where(pd.isna(it), np.array(None), it).tolist() for it in self._arrays)
        return [list(row) for row in zip(*columns, strict=True)]

    @property
    def _arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]


def skipped_in_words(name: str, skipped: Sequence[Skipped]) -> Iterator[str]:
    """A sentence for each run of lines with one reason."""
    ordered = enumerate(sorted(skipped, key=lambda it: it.line))
    for _, run in groupby(ordered, key=lambda it: (it[1].line - it[0], it[1].reason)):
        first, *rest = (it for _, it in run)
        example = f" ({first.example}{', ...' * bool(rest)})" if first.example else ""
        if rest:
            reason = first.reason.replace("it ", "each ", 1)
            yield f"{name}, lines {first.line} to {rest[-1].line}: skipped, as {reason}{example}."
        else:
            yield f"{name}, line {first.line}: skipped, as {first.reason}{example}."
