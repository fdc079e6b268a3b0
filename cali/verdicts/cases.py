"""What a table's model has learned from verdicts, and how that revises its findings."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_softmax, softmax

from cali.arrays import Floats, Ints
from cali.inference.decisions import DECISIVE_ODDS
from cali.inference.kinds import CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED
from cali.inference.posterior import FLAG_FROM
from cali.results.checksums import cell_hashes, row_hashes
from cali.results.explanation import REPAIR_FROM, PosteriorExplanation
from cali.results.verdict import Answer, Verdict
from cali.slips.hypotheses import SUSPECT_FROM
from cali.verdicts.amending import amended
from cali.verdicts.likeness import likeness, traits_of
from cali.verdicts.obeying import Estimate

ANSWERS = (Answer.WRONG, Answer.REAL, Answer.FINE)
# The prior standard deviation, in log odds, of an effect that findings with these traits share.
# Answers on doubtful findings say little of those that are `sure` enough to be overwritten.
EFFECTS = {
    (): 0.5,
    ("sure",): 1.4,
    ("kind",): 0.5,
    ("how", "sure"): 0.7,
    ("name", "sure"): 0.7,
    ("name", "kind", "how"): 0.5,
}
VOTES = 9.0  # of a case just like the finding, against the model's one
SURPRISE = 0.03  # no answer is taken to have been less likely, or one would outweigh all others
PAIRS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Case:
    """A verdict on one cell, with the traits that the cell had before any verdict.

    `row_hash` is that of the row's analysed values, and `value` the true one if it was given.
    """

    name: Hashable
    row_hash: int
    answer: Answer
    value: Any
    kind: int
    how: str
    recorded: int
    residual: float
    p_measurement: float
    p_mechanistic: float


@dataclass(frozen=True)
class Cases:
    """A multinomial logistic regression, with the model's own probabilities as offsets, learns how
    the answers differ from them. Then the cases that are much like a finding vote on it."""

    cases: tuple[Case, ...] = ()

    def adding(
        self, result: PosteriorExplanation, verdicts: Sequence[Verdict], names: Sequence[Hashable]
    ) -> Cases:
        """`result` is the explanation without any verdicts, and `names` identify a row. A new
        verdict on a cell replaces the old one."""
        rows, columns = np.array([(it.rows[0], it.column) for it in verdicts], int).reshape(-1, 2).T
        lines = traits_of(result, rows, columns).assign(
            row_hash=_row_hashes(result.observed.iloc[rows], names),
            answer=pd.Series([it.answer for it in verdicts], dtype=object),
            value=pd.Series([it.value for it in verdicts], dtype=object),
        )
        new = map(Case, *(lines[field.name].tolist() for field in fields(Case)))
        by_cell = {(it.name, it.row_hash, it.recorded): it for it in (*self.cases, *new)}
        return Cases(tuple(by_cell.values()))

    def recalled(self, frame: pd.DataFrame, names: Sequence[Hashable]) -> list[Verdict]:
        """The verdicts on rows that this table holds again, value for value."""
        found = []
        for name in dict.fromkeys(it.name for it in self.cases):
            known = {(it.recorded, it.row_hash): it for it in self.cases if it.name == name}
            hashes, j = cell_hashes(frame[name]), frame.columns.get_loc(name)
            # NumPy 2.0's lookup table overflows on hashes beyond 2**63.
            sought = np.array([it[0] for it in known], np.uint64)
            rows = np.flatnonzero(np.isin(hashes, sought, kind="sort"))
            keys = zip(
                hashes[rows].tolist(), _row_hashes(frame.iloc[rows], names).tolist(), strict=True
            )
            for row, key in zip(rows, keys, strict=True):
                if case := known.get(key):
                    found.append(Verdict(case.answer, j, np.array([row]), case.value))
        return found

    def revised(self, result: PosteriorExplanation, estimate: Estimate) -> PosteriorExplanation:
        if not self.cases:
            return result
        suspects = result.flagged.to_numpy(dtype=bool) | (result.scores.to_numpy() > SUSPECT_FROM)
        cells = traits_of(result, *np.nonzero(suspects))
        before = _chances(cells)
        chances = self._voted(cells, self._calibrated(cells, before))
        moved = np.abs(chances - before).max(axis=1, initial=0) > 1e-9
        cells, before, chances = cells[moved].copy(), before[moved], chances[moved]
        kinds = _kinds(cells["kind"].to_numpy(), before, chances)
        if (new_errors := (kinds == MEASUREMENT) & (cells["kind"] != MEASUREMENT).to_numpy()).any():
            as_errors = estimate(cells[new_errors])
            cells.loc[new_errors, as_errors.columns] = as_errors
            kinds[new_errors & (cells["kind"] != MEASUREMENT).to_numpy()] = UNDETERMINED
        lost = (kinds == CLEAN) | ((kinds != MEASUREMENT) & (cells["kind"] == MEASUREMENT))
        cells.loc[lost, "reason"] = None
        cells[["p_measurement", "p_mechanistic"]] = chances[:, :2]
        return amended(result, cells.assign(kind=kinds))

    @cached_property
    def _lines(self) -> pd.DataFrame:
        names = [field.name for field in fields(Case)]
        lines = pd.DataFrame([vars(it) for it in self.cases], columns=names, dtype=object)
        numbers = dict.fromkeys(["residual", "p_measurement", "p_mechanistic"], float)
        return lines.astype(numbers | {"recorded": np.uint64, "kind": int})

    @cached_property
    def _answers(self) -> Floats:
        return np.array([[it.answer == answer for answer in ANSWERS] for it in self.cases], float)

    @cached_property
    def _effects(self) -> tuple[dict[tuple, int], Floats]:
        """The position of each effect that a case has shown, and the likeliest values of all."""
        from scipy.optimize import minimize

        found = (self._lines["kind"] != CLEAN).to_numpy()
        lines, answers = self._lines[found], self._answers[found]
        keys = {key: None for line in _effect_keys(lines) for key in line}
        positions = {key: k for k, key in enumerate(keys)}
        at, offsets = _positions(lines, positions), np.log(_chances(lines).clip(min=SURPRISE))
        variances = np.array([EFFECTS[traits] for traits, _ in positions] + [1.0])[:, None] ** 2

        def loss(flat: Floats) -> tuple[float, Floats]:
            effects = flat.reshape(-1, len(ANSWERS))
            logs, slopes = (
                log_softmax(offsets + effects[at].sum(axis=1), axis=1),
                effects / variances,
            )
            value = (effects * slopes).sum() / 2 - (answers * logs).sum()
            np.add.at(slopes, at, (np.exp(logs) - answers)[:, None])
            return float(value), slopes.ravel()

        best = minimize(loss, np.zeros(len(variances) * len(ANSWERS)), jac=True, method="L-BFGS-B")
        return positions, best.x.reshape(-1, len(ANSWERS))

    def _calibrated(self, cells: pd.DataFrame, chances: Floats) -> Floats:
        """Of the findings only: verdicts are given on findings, and say little of other cells."""
        positions, effects = self._effects
        shifts = effects[_positions(cells, positions)].sum(axis=1)
        with np.errstate(divide="ignore"):
            calibrated = softmax(np.log(chances) + shifts, axis=1) if len(cells) else chances
        return np.where((cells["kind"] != CLEAN).to_numpy()[:, None], calibrated, chances)

    def _voted(self, cells: pd.DataFrame, chances: Floats) -> Floats:
        """A "wrong" case only multiplies the model's odds, whereas the others can overrule it,
        since a wrong overwrite is worse than a missed error."""
        votes, step = np.zeros(chances.shape), PAIRS_AT_ONCE // len(self.cases) + 1
        for start in range(0, len(cells), step):
            alike = likeness(cells[start : start + step], self._lines)
            votes[start : start + step] = alike**2 @ self._answers * VOTES
        anomalous = np.where(cells["kind"] == CLEAN, chances[:, 1], 1 - chances[:, 2])
        totals = chances + votes * np.column_stack([chances[:, 0], anomalous, np.ones(len(cells))])
        return np.asarray(totals / totals.sum(axis=1, keepdims=True))


def _chances(lines: pd.DataFrame) -> Floats:
    """Of each answer."""
    chances = lines[["p_measurement", "p_mechanistic"]].to_numpy(dtype=float)
    return np.column_stack([chances, (1 - chances.sum(axis=1)).clip(min=0)])


def _effect_keys(lines: pd.DataFrame) -> list[list[tuple]]:
    lines = lines.assign(sure=lines["p_measurement"] >= REPAIR_FROM)
    return [
        [(traits, tuple(line[it] for it in traits)) for traits in EFFECTS]
        for line in lines[["name", "kind", "how", "sure"]].to_dict("records")
    ]


def _positions(lines: pd.DataFrame, positions: dict[tuple, int]) -> Ints:
    """An effect that no case has shown comes last, and is zero."""
    found = [[positions.get(key, -1) for key in line] for line in _effect_keys(lines)]
    return np.array(found, int).reshape(len(lines), len(EFFECTS))


def _kinds(kinds: Ints, before: Floats, chances: Floats) -> Ints:
    """A finding takes another kind only on decisive odds, and keeps its own while that leads."""
    odds = np.log(chances[:, 0] + 1e-300) - np.log(chances[:, 1] + 1e-300)
    leading = np.where(odds > 0, MEASUREMENT, MECHANISTIC)
    decided = np.where((leading == kinds) | (np.abs(odds) >= DECISIVE_ODDS), leading, UNDETERMINED)
    # The likeliest cell of a surely anomalous row was flagged below the usual probability.
    least = np.minimum(expit(FLAG_FROM), np.where(kinds == CLEAN, 1, 0.9 * (1 - before[:, 2])))
    return np.where(1 - chances[:, 2] > least, decided, CLEAN)


def _row_hashes(frame: pd.DataFrame, names: Sequence[Hashable]) -> np.ndarray:
    return row_hashes((frame[name] for name in names), len(frame))
