"""All that is learned of how a table gets recorded wrongly, beside the causal model."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints, Mask
from cali.inputs.dag import name_key
from cali.inputs.dates import holds_dates
from cali.inputs.frames import as_numbers, is_categorical
from cali.inputs.patching import with_values
from cali.slips.dates import DateModel
from cali.slips.numbers import NumberSlips
from cali.slips.reasons import CellFinding
from cali.slips.word_learning import learn_words
from cali.slips.words import WordModel


@dataclass(frozen=True)
class Recording:
    """`outside` are the dates and many-levelled labels, which the causal model does not see."""

    numbers: NumberSlips | None = None
    words: WordModel = field(default_factory=WordModel)
    dates: DateModel = field(default_factory=DateModel)
    outside: tuple[Hashable, ...] = ()

    @classmethod
    def of_words_and_dates(
        cls,
        frame: pd.DataFrame,
        outside: Collection[Hashable],
        sample: Ints | slice,
        trusted: Collection[Hashable],
        with_words: bool,
    ) -> Recording:
        names = sorted(frame.columns, key=name_key)
        dates = [name for name in names if name in outside and holds_dates(frame[name])]
        others = [name for name in names if name not in dates]
        words = [name for name in others if name in outside or is_categorical(frame[name])]
        model = WordModel()
        if words and with_words:
            numeric = [name for name in others if name not in words]
            model = learn_words(frame, words, numeric, _numbers(frame, numeric), trusted)
        learned = DateModel.learn(frame.iloc[sample], dates) if dates else DateModel()
        return cls(None, model, learned, tuple(name for name in names if name in outside))

    def check(
        self, frame: pd.DataFrame, trusted: Collection[Hashable]
    ) -> tuple[list[CellFinding], dict[Hashable, Mask]]:
        """The findings among words and dates; and the rows in which a dependency vouches for a
        column."""
        profiled = any(column.profile for column in self.words.columns)
        numbers = _numbers(frame, self.words.numeric if profiled else ())
        found, vouched = self.words.check(frame, numbers, trusted)
        return found + self.dates.check(frame, trusted), vouched

    def as_modelled(self, frame: pd.DataFrame, found: Iterable[CellFinding] = ()) -> pd.DataFrame:
        """With the likely repairs made, and a constant for each column outside the model."""
        likely = [it for it in found if it.repair is not None and it.probability > 0.5]
        changes = by_column([it for it in likely if it.column not in self.outside])
        if not changes and not self.outside:
            return frame
        frame = frame.copy(deep=False)
        for name, its in changes.items():
            rows, repairs = [it.row for it in its], pd.Series([it.repair for it in its])
            column = with_values(frame[name], np.array(rows), repairs)
            frame.isetitem(frame.columns.get_loc(name), column.array)
        for name in self.outside:
            frame.isetitem(frame.columns.get_loc(name), np.zeros(len(frame)))
        return frame

    def relations(self, names: Sequence[Hashable]) -> list[str]:
        """In words. `names` are in the DAG's order."""
        texts, words, dates = list(map(str, names)), self.words.columns, self.dates.columns
        exact = self.numbers.relations if self.numbers else ()
        lines = [f"{texts[it.members[0]]} = {it.formula(texts)}" for it in exact]
        for j, column in enumerate(words):
            settled = [
                words[it.dependent].name for it in self.words.dependencies if it.determinant == j
            ]
            lines += [f"{column.name} settles {', '.join(map(str, settled))}"] * bool(settled)
        return lines + [
            f"{dates[it.later].name} is {it.usual()} after {dates[it.earlier].name}"
            for it in self.dates.distances
        ]


def by_column(found: Iterable[CellFinding]) -> dict[Hashable, list[CellFinding]]:
    """Each column's findings, by rising row."""
    columns: dict[Hashable, list[CellFinding]] = {}
    for finding in sorted(found, key=lambda it: it.row):
        columns.setdefault(finding.column, []).append(finding)
    return columns


def _numbers(frame: pd.DataFrame, names: Sequence[Hashable]) -> Floats:
    numbers = np.empty((len(names), len(frame)))
    for j, name in enumerate(names):
        numbers[j] = as_numbers(frame[name]).clip(-1e100, 1e100)
    return numbers.T
