"""Checking the columns of words: their spelling, and the dependencies among them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats, Ints, Mask
from cali.slips.dependencies import Dependency, is_misspelling
from cali.slips.edits import folded
from cali.slips.profiles import Profile
from cali.slips.reasons import SINGLED_OUT, CellFinding, How, Reason
from cali.slips.spelling import Vocabulary

# How much likelier a cell is to blame for each further column that it disagrees with, or less
# likely for each that settles it as it is. A wrong determinant may settle the same level.
DEPENDENCY_ODDS, DETERMINANT_ODDS = 10.0, 3.0
UNHEARD_OF = 30.0  # the same, for a word that no group has
LEAST_NOTED = 0.05
MOST_MISSPELLING_CHANCE = 0.995


@dataclass(frozen=True)
class WordColumn:
    """`levels` begin with the vocabulary's words."""

    name: Hashable
    levels: tuple[Any, ...]
    vocabulary: Vocabulary | None = None
    profile: Profile | None = None

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {level: k for k, level in enumerate(self.levels)}

    def read(self, column: pd.Series) -> tuple[Ints, dict[int, tuple[int, float]]]:
        """Each row's level once respelled: -1 for a gap, and past the levels for a new word.
        And by row, the level of which it may be a misspelling, with the probability."""
        codes, distinct = pd.factorize(column)
        seen = distinct.tolist()
        places = [self._positions.get(word, len(self.levels)) for word in seen]
        new = [w for w in seen if isinstance(w, str) and w not in self._positions]
        found = self.vocabulary.respellings(new) if self.vocabulary and new else {}
        doubted = {i: found[word] for i, word in enumerate(seen) if word in found}
        for i, (level, chance) in doubted.items():
            places[i] = level if chance > 0.5 else places[i]
        rows = np.flatnonzero(np.isin(codes, list(doubted))).tolist()
        return np.array([*places, -1])[codes], {row: doubted[codes[row]] for row in rows}


@dataclass(frozen=True)
class WordModel:
    """`numeric` names the columns to which the profiles refer."""

    columns: tuple[WordColumn, ...] = ()
    dependencies: tuple[Dependency, ...] = ()
    numeric: tuple[Hashable, ...] = ()

    def check(
        self, frame: pd.DataFrame, numbers: Floats, trusted: Collection[Hashable]
    ) -> tuple[list[CellFinding], dict[Hashable, Mask]]:
        """The findings; and by column, the rows in which a dependency vouches for it."""
        codes, found = [], dict[tuple[int, int], CellFinding]()
        for j, column in enumerate(self.columns):
            its, doubted = column.read(frame[column.name])
            codes.append(its)
            words = frame[column.name].iloc[list(doubted)].tolist()
            for word, (row, (level, chance)) in zip(words, doubted.items(), strict=True):
                found[row, j] = _misspelt(
                    row, column, word, level, min(chance, MOST_MISSPELLING_CHANCE)
                )
        verdicts = [
            it.verdicts(codes[it.determinant], codes[it.dependent]) for it in self.dependencies
        ]
        vouched = defaultdict[Hashable, Mask](lambda: np.zeros(len(frame), bool))
        for it, (_, held) in zip(self.dependencies, verdicts, strict=True):
            vouched[self.columns[it.dependent].name] |= held
        if verdicts:
            states = np.array([broken * np.int8(1) - held for broken, held in verdicts])
            for row in np.flatnonzero((states > 0).any(axis=0)).tolist():
                levels = [int(its[row]) for its in codes]
                blamed = _Row(self, frame, row, levels, states[:, row], numbers[row], trusted)
                found |= {(row, j): finding for j, finding in blamed.findings().items()}
        for (row, j), finding in found.items():
            if finding.reason.how in (How.FORM, How.MISSPELLING) and finding.probability > 0.5:
                name = self.columns[j].name
                if (
                    name in vouched
                    and vouched[name][row]
                    and finding.probability < MOST_MISSPELLING_CHANCE
                ):
                    found[row, j] = CellFinding(
                        row, name, MOST_MISSPELLING_CHANCE, finding.reason, finding.repair
                    )
        return [it for it in found.values() if it.probability >= LEAST_NOTED], dict(vouched)

    @cached_property
    def leading(self) -> list[set[int]]:
        """By column, the levels that some determinant settles."""
        leading: list[set[int]] = [set() for _ in self.columns]
        for it in self.dependencies:
            leading[it.dependent] |= set(it.settled.tolist())
        return leading


def _misspelt(row: int, column: WordColumn, word: Any, level: int, chance: float) -> CellFinding:
    right = column.levels[level]
    how, words = How.MISSPELLING, "a misspelling"
    if folded(str(word)) == folded(str(right)):
        how, words = How.FORM, "a slip of case or spaces"
    return CellFinding(row, column.name, chance, Reason(how, words, f"“{right}” is meant"), right)


@dataclass(frozen=True)
class _Row:
    """One that breaks a dependency. `states` are 1 for each broken one, and -1 for each held."""

    model: WordModel
    frame: pd.DataFrame
    row: int
    levels: Sequence[int]
    states: Ints
    numbers: Floats
    trusted: Collection[Hashable]

    def findings(self) -> dict[int, CellFinding]:
        broken, blame = self._with_state(1), defaultdict[int, tuple[float, float]](lambda: (0, 0))
        weights = {j: self._weight(j) for j in {j for it in broken for j in _ends(it)}}
        for it in broken:
            support = it.support[self.levels[it.determinant]]
            exceptional = (
                0.0 if self._is_misspelt(it.dependent) else max(it.exceptional, 0.5 / support**2)
            )
            for j in _ends(it):
                share = weights[j] / (weights[it.determinant] + weights[it.dependent])
                blame[j] = max(
                    blame[j], (min(1 - exceptional, MOST_MISSPELLING_CHANCE) * share, share)
                )
        return {j: self._finding(j, *it) for j, it in blame.items() if it[0] >= LEAST_NOTED}

    def _with_state(self, state: int) -> list[Dependency]:
        return [self.model.dependencies[k] for k in np.flatnonzero(self.states == state).tolist()]

    def _proposal(self, j: int) -> tuple[int, list[int]] | None:
        """The level that most determinants settle, and which they are."""
        votes = defaultdict(list)
        for it in self._with_state(1):
            if it.dependent == j:
                votes[int(it.settled[self.levels[it.determinant]])].append(it.determinant)
        return max(votes.items(), key=lambda vote: len(vote[1]), default=None)

    def _word(self, j: int) -> Any:
        return self.frame[self.model.columns[j].name].iloc[self.row]

    def _is_misspelt(self, j: int) -> bool:
        proposal = self._proposal(j)
        if proposal is None:
            return False
        word, column = self._word(j), self.model.columns[j]
        is_level = self.levels[j] in self.model.leading[j] and column.levels[self.levels[j]] == word
        return not is_level and is_misspelling(word, column.levels[proposal[0]])

    def _weight(self, j: int) -> float:
        column, proposal = self.model.columns[j], self._proposal(j)
        if column.name in self.trusted:
            return 1e-12
        against = {k for it in self._with_state(1) if j in _ends(it) for k in _ends(it)}
        settling = {it.determinant for it in self._with_state(-1) if it.dependent == j}
        settled = {it.dependent for it in self._with_state(-1) if it.determinant == j} - settling
        weight = DEPENDENCY_ODDS ** (len(against) - len(settling)) / DETERMINANT_ODDS ** len(
            settled
        )
        if proposal is not None:
            if self.levels[j] not in self.model.leading[j]:
                weight *= UNHEARD_OF ** (1 + self._is_misspelt(j))
            elif column.profile is not None:
                weight *= column.profile.ratio(self.numbers, proposal[0], self.levels[j])
        return float(weight)

    def _finding(self, j: int, chance: float, share: float) -> CellFinding:
        column, proposal = self.model.columns[j], self._proposal(j)
        if proposal is not None and share >= SINGLED_OUT:
            if self._is_misspelt(j):
                return _misspelt(self.row, column, self._word(j), proposal[0], chance)
            right, by = column.levels[proposal[0]], self.model.columns[proposal[1][0]].name
            reason = Reason(How.DEPENDENCY, f"at odds with {by}", f"{by} settles it as “{right}”")
            return CellFinding(self.row, column.name, chance, reason, right)
        other = next(k for it in self._with_state(1) if j in _ends(it) for k in _ends(it) if k != j)
        name = self.model.columns[other].name
        rival = f"{name} could be the wrong one instead" if share < SINGLED_OUT else ""
        suggestion = None if proposal is None else column.levels[proposal[0]]
        reason = Reason(How.DEPENDENCY, f"at odds with {name}", rival)
        return CellFinding(self.row, column.name, chance, reason, None, suggestion)


def _ends(dependency: Dependency) -> tuple[int, int]:
    return dependency.determinant, dependency.dependent
