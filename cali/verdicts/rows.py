"""Finding the row that a verdict names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.inputs.text.kinds import ID
from cali.results.explanation import Explanation
from cali.verdicts.lines import Line, VerdictLines
from cali.verdicts.retyped import as_moments, as_number, is_same, key_of

FIRST_LINES = (2, 1, *range(3, 12))  # where a file's first row may be, the likeliest first
MOST_VOTES = 50


class NotApplied(Exception):
    """The message says why, as a clause."""


class Labels:
    """The positions of labels, however they were written."""

    def __init__(self, labels: Iterable[Any]) -> None:
        self.index = labels if isinstance(labels, pd.Index) else pd.Index(labels)

    def find(self, label: Any) -> list[int]:
        index = self.index
        if index.dtype.kind in "iuf":
            key = key_of(label)
            number = int(key) if key.removeprefix("-").isdecimal() else as_number(label)
            return [row for row in index.get_indexer_for([number]).tolist() if row >= 0]
        if isinstance(index, pd.DatetimeIndex):
            moments = [(index.tz_localize(None), it) for it in as_moments(label)]
            alike = [(index if it.tz and index.tz else local, it) for local, it in moments]
            at = (
                np.flatnonzero(its == (it if its.tz else it.tz_localize(None))) for its, it in alike
            )
            return [row for rows in at for row in rows.tolist()]
        return self._by_key.get(key_of(label), [])

    @cached_property
    def _by_key(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, label in enumerate(self.index):
            positions.setdefault(key_of(label), []).append(position)
        return positions


class RowFinder:
    """An id outlasts sorting and new rows, so it goes before the row's number."""

    def __init__(self, result: Explanation, verdicts: VerdictLines) -> None:
        self.result, self.verdicts, self.file = result, verdicts, verdicts.file_rows
        self.columns = Labels(result.observed.columns.to_flat_index())
        self._by_line: dict[int, Labels] = {}

    def column(self, line: Line) -> int:
        names = self.result.observed.columns
        if isinstance(line["column"], str) and line["column"] in names:
            return int(names.to_flat_index().get_loc(line["column"]))
        if len(found := self.columns.find(line["column"])) != 1:
            raise NotApplied("no such column was analysed")
        return found[0]

    def rows(self, line: Line, j: int) -> Ints:
        """One row; or, for a line of an export of changes, all in which its value holds."""
        rows = self._numbered(line, j) if "row" in line.fields else []
        if "id" in line.fields and self._ids is not None:
            ids = self._ids.index
            rows = [it for it in rows if is_same(line["id"], ids[it], self.verdicts.decimal)]
            rows = rows or self._ids.find(line["id"])
        if not rows:
            raise NotApplied("there is no such row")
        unchanged = [row for row in rows if self._holds(line, row, j)]
        if not unchanged:
            now = self.result.observed.iloc[rows[0], j]
            raise NotApplied(
                f"it was {line['observed']} and is now {'empty' if pd.isna(now) else now}"
            )
        if len(unchanged) > 1 and not self._share_a_line(unchanged, j):
            raise NotApplied(f"{len(unchanged)} rows have that label")
        order = getattr(self.result, "order", None) if len(unchanged) > 1 else None
        return np.array(unchanged) if order is None else order[np.isin(order, unchanged)]

    def _share_a_line(self, rows: list[int], j: int) -> bool:
        if (file := self.file) is None:
            return False
        names = {file.files(j)[row] for row in rows} if file.files else {""}
        return len(names) == len(set(file.lines(j)[rows].tolist())) == 1

    def _holds(self, line: Line, row: int, j: int) -> bool:
        cell = self.result.observed.iloc[row, j]
        return "observed" not in line.fields or is_same(
            line["observed"], cell, self.verdicts.decimal
        )

    def _numbered(self, line: Line, j: int) -> list[int]:
        if self.file is None:
            return self._labels.find(line["row"])
        if j not in self._by_line:
            self._by_line[j] = Labels(self.file.lines(j))
        rows = self._by_line[j].find(line["row"])
        if self.file.files is None or "file" not in line.fields:
            return rows
        files = self.file.files(j)
        return [row for row in rows if key_of(files[row]) == key_of(line["file"])]

    @cached_property
    def _ids(self) -> Labels | None:
        if self.file is not None:
            return None if self.file.ids is None else Labels(self.file.ids)
        source = self.result._source
        name = next((name for name, why in self.result.carried.items() if why == ID), None)
        return None if source is None or name is None else Labels(source.form.frame[name])

    @cached_property
    def _labels(self) -> Labels:
        """The numbering under which most recorded values are found where the lines say."""
        lines = [it for it in self.verdicts.lines if it.fields.keys() >= {"row", "observed"}]

        def votes(labels: Labels) -> int:
            return sum(self._agrees(line, labels) for line in lines[:MOST_VOTES])

        choices = numberings(self.result.observed.index, self.verdicts.counts_lines)
        return choices[0] if len(choices) == 1 else max(choices, key=votes)

    def _agrees(self, line: Line, labels: Labels) -> bool:
        rows, columns = labels.find(line["row"]), self.columns.find(line["column"])
        return any(self._holds(line, row, j) for row in rows for j in columns)


def numberings(index: pd.Index, counts_lines: bool) -> Sequence[Labels]:
    """The caller's labels. What the command wrote counts the file's lines, which pandas forgets."""
    own = Labels(index.to_flat_index())
    if not counts_lines or index.name in ("line", "row"):
        return [own]
    rows = index if index.dtype.kind in "iu" and index.name is None else pd.RangeIndex(len(index))
    return [*(Labels(rows + first) for first in FIRST_LINES), own]
