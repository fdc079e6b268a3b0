"""From rows to their final posterior: the two models' verdict, and then the slips."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from cali.arrays import Floats, Ints
from cali.inference.decisions import Decisions
from cali.inference.kernels.layout import Model
from cali.inference.kinds import CLEAN
from cali.inference.posterior import Posterior, posterior
from cali.inputs.frames import as_numbers
from cali.model.encodings.columns import Column
from cali.slips.channels import PRIOR_SHARES
from cali.slips.grid import Grid
from cali.slips.hypotheses import SUSPECT_FROM
from cali.slips.numbers import NumberSlips, Revised, Rows
from cali.slips.relation_search import find_relations

MOST_LEARNED_ROWS = 3000


class Recorded:
    """A table's numbers as they were written, in the DAG's order."""

    def __init__(
        self, frame: pd.DataFrame, names: Sequence[Hashable], columns: Sequence[Column]
    ) -> None:
        self.columns = columns
        self.numbers = {
            j: as_numbers(frame[name]) for j, name in enumerate(names) if columns[j].levels is None
        }

    def at(self, rows: Ints | slice, values: Floats) -> Floats:
        """NaN wherever the model's `values` of these rows have a gap, and for categories."""
        recorded = np.full(values.shape[::-1], np.nan)
        for j, numbers in self.numbers.items():
            recorded[j] = numbers[rows]
        return np.where(np.isnan(values), np.nan, recorded.T)


@dataclass(frozen=True)
class Judge:
    packed: Model
    decisions: Decisions
    slips: NumberSlips | None

    def first(self, values: Floats, found: Posterior | None = None) -> tuple[Posterior, Floats]:
        """The verdict without slips, and the kinds' log odds under the graph as it is."""
        pooled = self.decisions.pooled(found or posterior(self.packed, values), values)
        return self.decisions.settled(pooled, values), pooled.kind_ratios

    def second(self, rows: Rows, again: bool = True) -> Revised:
        """With slips. The other findings of a row are judged anew once its slips are undone."""
        if self.slips is None or len(rows.values) == 0:
            return Revised(rows.found, {}, {})
        revised = self.slips.revise(self.decisions, rows)
        undone, recorded = np.zeros(rows.values.shape, bool), rows.recorded.copy()
        for cell, value in revised.exact.items():
            if revised.found.scores[cell] > 0:
                undone[cell], recorded[cell] = True, value
        others = (revised.found.kinds() != CLEAN) & ~undone
        at = np.flatnonzero(undone.any(axis=1) & others.any(axis=1))
        if not (again and len(at)):
            return revised
        values = np.where(undone, revised.found.expected, rows.values)[at]
        found, ratios = self.first(values)
        rest = self.second(Rows(values, recorded[at], found, error_shares(ratios)), again=False)
        return _merged(revised, rest, at, ~undone)


def error_shares(kind_ratios: Floats) -> Floats:
    return np.asarray(expit(np.nan_to_num(kind_ratios)))


def doubted(found: Posterior) -> Ints:
    return np.flatnonzero((found.scores.max(axis=1) > SUSPECT_FROM) | (found.row_scores > 0))


def learn_slips(
    judge: Judge, values: Floats, recorded: Floats, found: Posterior, without: frozenset[str]
) -> NumberSlips:
    """From the fitted rows, and the causal model's last posterior of them."""
    grids = [
        Grid.of(column).with_zeros_of(column[scores < 0])
        for column, scores in zip(recorded.T, found.scores.T, strict=True)
    ]
    angles = [column.circle is not None for column in judge.decisions.columns]
    plain = np.where(angles, np.nan, recorded)
    slips = NumberSlips.before_learning(
        grids, () if "relations" in without else find_relations(plain, grids)
    )
    if "slips" in without:
        return slips
    at = np.union1d(doubted(found), np.flatnonzero(slips.broken_rows(recorded)))[:MOST_LEARNED_ROWS]
    if len(at) == 0:
        return replace(slips, shares=slips.shares + PRIOR_SHARES)
    settled, ratios = judge.first(values[at], found.take(at))
    return slips.learned(
        judge.decisions, Rows(values[at], recorded[at], settled, error_shares(ratios))
    )


def _merged(revised: Revised, rest: Revised, at: Ints, open_cells: np.ndarray) -> Revised:
    """With the open cells of the rows `at` taken from `rest`."""
    for name in (field.name for field in fields(Posterior)):
        if (table := getattr(revised.found, name)) is not None and table.ndim == 2:
            table[at] = np.where(open_cells[at], getattr(rest.found, name), table[at])
    replaced = np.zeros(open_cells.shape, bool)
    replaced[at] = open_cells[at]

    def merged(first: dict, second: dict) -> dict:
        moved = {(int(at[row]), j): it for (row, j), it in second.items()}
        kept = {cell: it for cell, it in first.items() if not replaced[cell]}
        return kept | {cell: it for cell, it in moved.items() if replaced[cell]}

    return Revised(
        revised.found, merged(revised.exact, rest.exact), merged(revised.reasons, rest.reasons)
    )
