"""Which of a column's rare words are misspellings of its commoner ones.

A rare word beside a common one is either a slip, which common words attract in proportion to
their use, or a level of its own that happens to look alike. How often each happens is learned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cali.arrays import Floats
from cali.slips.edits import CODE, FORM, difference, ease, near_pairs

# By kind of difference: its share of the slips, and the chance that a real level has such a
# neighbour, before the column's own levels say more.
SLIP_SHARES, LOOK_ALIKE = np.array([0.3, 0.55, 0.15]), np.array([0.001, 0.01, 0.05])
PRIOR_LEVELS = 10.0
PRIOR_RATE, SPELLING_PRIOR_CELLS = 0.002, 1000.0  # of misspellings
FREQUENCY_RATIO = 3  # how many times as often the right spelling is used, at least
REPEATED = 0.15  # the chance that a slip is made once more
MOST_WORDS = 5000

# A commoner word's position, the kind of difference, and how easily it would have come about.
Neighbours = list[tuple[int, int, float]]


@dataclass(frozen=True)
class Vocabulary:
    """A column's words, the commonest first.

    Attributes
    ----------
    rate : float
        The chance that a cell is misspelt.
    look_alikes : array, kinds of difference
        The expected number of real levels, seen once, that lie so near any one word.
    misspelt : dict
        For each fitted word that was left out: the right word's position, and the probability.
    """

    words: tuple[str, ...]
    counts: Floats
    rate: float
    look_alikes: Floats
    misspelt: Mapping[str, tuple[int, float]]

    def respellings(self, words: Sequence[str]) -> dict[str, tuple[int, float]]:
        """As `misspelt`, for those of these words that may be misspellings."""
        known = {*self.words, *self.misspelt}
        new = [word for word in words if word not in known]
        found = {word: self.misspelt[word] for word in words if word in self.misspelt}
        for i, near in _neighbours(new, np.ones(len(new)), self.words, self.counts).items():
            found[new[i]] = _best(near, self.odds(near, 1))
        return found

    def odds(self, near: Neighbours, count: float) -> Floats:
        """That a word seen so often is a slip of each neighbour, against a level of its own."""
        positions, kinds, eases = map(np.array, zip(*near, strict=True))
        expected = self.counts[positions] * self.rate * eases / eases.max()
        # Another case or a stray space is a habit, and may well recur.
        again = np.minimum(REPEATED + expected / 20, 0.8) ** (count - 1)
        again = np.where(kinds == FORM, np.maximum(again, count**-2), again)
        return np.asarray(
            expected * SLIP_SHARES[kinds] * again * count / self.look_alikes[kinds].max()
        )


class SpellingFit:
    """`fits(word, other)` is the likelihood ratio that the rest of the first word's rows gives
    for the two being one level. `words` come commonest first."""

    def __init__(
        self, words: Sequence[str], counts: Floats, fits: Callable[[int, int], float]
    ) -> None:
        self.words, self.counts, self.accepted = words, counts, list[int]()
        self.near = _neighbours(words, counts, words, counts)
        self.context = {i: [fits(i, k) for k, *_ in near] for i, near in self.near.items()}
        self.look_alikes = self._look_alikes() if self.near else LOOK_ALIKE / 2

    def suspects(self) -> list[int]:
        """The words near a commoner one by more than case and spaces, which may be a habit."""
        return [i for i, near in self.near.items() if all(it[1] != FORM for it in near)]

    def accept(self, words: Collection[int]) -> None:
        self.accepted = sorted(words)
        self.near = {i: near for i, near in self.near.items() if i not in words}

    def n_slips(self, rate: float) -> float:
        """Each misspelt word counts once, so that a real level cannot vouch for itself."""
        return sum(chance for _, chance in self._judged(rate).values())

    def vocabulary(self, rate: float) -> Vocabulary:
        misspelt = {i: it for i, it in self._judged(rate).items() if it[1] > 0.5}
        misspelt = {i: it for i, it in misspelt.items() if it[0] not in misspelt}
        kept = [i for i in range(len(self.words)) if i not in misspelt]
        places = {i: place for place, i in enumerate(kept)}
        return replace(
            self._whole(rate),
            words=tuple(self.words[i] for i in kept),
            counts=self.counts[kept],
            misspelt={self.words[i]: (places[k], p) for i, (k, p) in misspelt.items()},
        )

    def _whole(self, rate: float) -> Vocabulary:
        return Vocabulary((), self.counts, rate, self.look_alikes, {})

    def _judged(self, rate: float) -> dict[int, tuple[int, float]]:
        whole = self._whole(rate)
        return {
            i: _best(near, whole.odds(near, self.counts[i]) * self.context[i])
            for i, near in self.near.items()
        }

    def _look_alikes(self) -> Floats:
        """From the words that are no one's misspelling: how many are rare, and how many alike."""
        others = [i for i in range(len(self.words)) if i not in self.near]
        sample = [self.words[i] for i in others[:: len(others) // 1000 + 1]]
        everyone = [self.words[i] for i in others[:MOST_WORDS]]
        alike = np.zeros((len(sample), CODE + 1), bool)
        for i, k in near_pairs(sample, everyone):
            if sample[i] != everyone[k] and not alike[i, 1:].all():
                alike[i, difference(sample[i], everyone[k])] = True
        shares = (alike.sum(axis=0)[:CODE] + PRIOR_LEVELS * LOOK_ALIKE) / (
            len(sample) + PRIOR_LEVELS
        )
        n_rare = np.sum(self.counts[others] <= 2) + 0.5
        n_common = max(np.sum(self.counts[others] >= FREQUENCY_RATIO), 1)
        return np.asarray(n_rare * shares / (1 - shares) / n_common)


def learn_vocabularies(fits: Sequence[SpellingFit]) -> list[Vocabulary]:
    """The rate of misspellings by EM: one for the table, from which each column's may rise."""
    sizes, rate = np.array([fit.counts.sum() for fit in fits]), PRIOR_RATE
    rates = np.full(len(fits), rate)
    for _ in range(4):
        counts = np.array([fit.n_slips(its) for fit, its in zip(fits, rates, strict=True)])
        rate = max(
            (counts.sum() + SPELLING_PRIOR_CELLS * PRIOR_RATE)
            / (sizes.sum() + SPELLING_PRIOR_CELLS),
            PRIOR_RATE / 4,
        )
        rates = (counts + SPELLING_PRIOR_CELLS * rate) / (sizes + SPELLING_PRIOR_CELLS)
        rates = np.maximum(rates, rate)
    return [fit.vocabulary(float(its)) for fit, its in zip(fits, rates, strict=True)]


def _neighbours(
    words: Sequence[str], counts: Floats, usual: Sequence[str], usual_counts: Floats
) -> dict[int, Neighbours]:
    common = usual[: min(int(np.sum(usual_counts >= FREQUENCY_RATIO)), MOST_WORDS)]
    near = defaultdict(list)
    for i, k in near_pairs(words, common):
        commoner = usual_counts[k] >= FREQUENCY_RATIO * counts[i]
        if commoner and (kind := difference(words[i], common[k])) != CODE:
            near[i].append((k, kind, ease(words[i], common[k])))
    return dict(near)


def _best(near: Neighbours, odds: Floats) -> tuple[int, float]:
    return near[int(odds.argmax())][0], float(odds.max() / (1 + odds.sum()))
