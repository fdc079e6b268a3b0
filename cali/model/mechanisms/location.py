"""Fitting where a column lies given its parents: smooth effects, and interactions on demand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

import numpy as np

from cali.arrays import Floats, Ints
from cali.model.curves.features import Features
from cali.model.curves.predictor import Predictor, Term
from cali.model.curves.splines import smooth_solve
from cali.model.curves.thinning import EVERY_ROW, Thinning

MAX_INTERACTIONS = 16
MAX_INTERACTION_SIZE = 150
START_PENALTY = 1.0
LINE_SD = 1e3  # of an effect from end to end; it only settles parents that repeat each other
THINNED_FROM = 48  # coefficients
CACHED_NUMBERS = 100_000  # numbers of the design, which stay in the cache


def surprise(scores: Floats, variances: Floats) -> float:
    """Evidence that some of these features matter: their χ², less what chance gives.

    Each score is normalised by its own summands, so no single row can make it large.
    """
    return float((scores**2 / (variances + 1e-300)).sum() - 2 * scores.size)


def enough_surprise(n_rows: int, n_candidates: int) -> float:
    return float(np.log(n_rows) + 2 * np.log(n_candidates) + 2)


@dataclass(frozen=True)
class _Interaction:
    """All products of the first `sizes` coarse curves of the parents at `inputs`."""

    inputs: tuple[int, ...]
    sizes: tuple[int, ...]

    def design(self, parents: Sequence[Features]) -> Floats:
        """Products × rows."""
        design = np.ones((1, len(parents[0].values)))
        for k, size in zip(self.inputs, self.sizes, strict=True):
            design = (design[:, None] * parents[k].coarse_lines[:size]).reshape(-1, design.shape[1])
        return design

    def terms(self, parents: Sequence[Features], coefficients: Floats) -> list[Term]:
        *leading, last = (parents[k].coarse for k in self.inputs)
        table = coefficients.reshape(self.sizes)
        return [
            Term(
                self.inputs,
                (
                    *(curves[:, :, a] for curves, a in zip(leading, at, strict=True)),
                    last[:, :, : self.sizes[-1]] @ table[at],
                ),
            )
            for at in product(*map(range, self.sizes[:-1]))
        ]


class LocationFit:
    """A penalised regression that is refitted as the weights of its rows change."""

    def __init__(
        self, parents: Sequence[Features], y: Floats, thinning: Thinning = EVERY_ROW
    ) -> None:
        self.parents, self.y, self.thinning = parents, y, thinning
        self.interactions: list[_Interaction] = []
        # The design, as features × rows; and the blocks of it that have been thinned so far.
        self._blocks = [np.ones((1, len(y))), *(parent.fine_lines for parent in parents)]
        self._thinned: list[Floats] = []
        groups = [np.where(p.groups < 0, -1, 2 * k + p.groups) for k, p in enumerate(parents)]
        self.groups = np.concatenate([[-1], *groups]).astype(np.int64)
        self.penalties = np.full(2 * len(parents), START_PENALTY)
        self.starts = np.cumsum([1, *(p.fine.shape[2] for p in parents)])

    def refit(self, precisions: Floats, n_updates: int = 2, *, thorough: bool = False) -> None:
        """Unless `thorough`, many coefficients are fitted on the thinned rows alone."""
        thinning: Any = self._thinning(thorough)
        roots = np.sqrt(precisions[thinning.rows] * thinning.weights)
        blocks, targets = self._blocks, roots * self.y[thinning.rows]
        if thinning is not EVERY_ROW:
            self._thinned += [b.take(thinning.rows, axis=1) for b in blocks[len(self._thinned) :]]
            blocks = self._thinned
        gram, moment = np.zeros((len(self.groups),) * 2), np.zeros(len(self.groups))
        size = max(CACHED_NUMBERS // len(moment), 256)
        for rows in (slice(start, start + size) for start in range(0, len(roots), size)):
            rooted = np.concatenate([block[:, rows] for block in blocks])
            rooted *= roots[rows]
            gram += rooted @ rooted.T
            moment += rooted @ targets[rows]
        lines = np.where(self.groups < 0, LINE_SD**-2, 0.0) * (np.arange(len(gram)) > 0)
        self.coefficients, self.covariance, self.penalties = smooth_solve(
            gram + np.diag(lines), moment, self.groups, self.penalties, n_updates
        )
        ridge = lines + np.append(self.penalties, 0.0)[self.groups] + 1e-9 * np.diag(gram)
        self._precision = gram + np.diag(ridge)
        self.freedom = float(np.clip((self.covariance * gram).sum(), 1, len(gram)))
        self.fitted, start = np.zeros(len(self.y)), 0
        for block in self._blocks:
            self.fitted += self.coefficients[start : (start := start + len(block))] @ block

    def _thinning(self, thorough: bool) -> Thinning:
        return EVERY_ROW if thorough or len(self.groups) < THINNED_FROM else self.thinning

    def add_interactions(self, precisions: Floats) -> bool:
        """Add the few products of parents that the residuals call for most, if any."""
        n_products = len(self.groups) - self.starts[len(self.parents)]
        is_full = len(self.interactions) >= MAX_INTERACTIONS or n_products >= MAX_INTERACTION_SIZE
        if len(self.parents) < 2 or is_full:
            return False
        thinning = self._thinning(False)
        pulls = (precisions * (self.y - self.fitted))[thinning.rows] * thinning.weights
        evidence = self._screen(pulls, thinning.rows)
        needed = enough_surprise(len(self.y), len(evidence) + 1)
        ranked = sorted(evidence, key=evidence.__getitem__, reverse=True)
        chosen = [interaction for interaction in ranked[:3] if evidence[interaction] > needed]
        for interaction in chosen:
            block = interaction.design(self.parents)
            # The product of lines has a penalty of its own: often it is the whole story.
            groups = len(self.penalties) + (np.arange(len(block)) > 0)
            self._blocks.append(block)
            self.groups = np.r_[self.groups, groups]
            self.penalties = np.r_[self.penalties, START_PENALTY, START_PENALTY]
            self.starts = np.r_[self.starts, len(self.groups)]
            self.interactions.append(interaction)
        return bool(chosen)

    def predictor(self) -> Predictor:
        _, *blocks = np.split(self.coefficients, self.starts[:-1])
        terms = [
            Term((k,), (parent.fine @ blocks[k],))
            for k, parent in enumerate(self.parents)
            if len(blocks[k])
        ]
        for interaction, block in zip(self.interactions, blocks[len(self.parents) :], strict=True):
            terms += interaction.terms(self.parents, block)
        return Predictor(float(self.coefficients[0]), tuple(terms))

    def uncertainties(self) -> Floats:
        """How little each parent's effect can be trusted to carry on as a line: the spread of its
        bends over the knots, with the standard error of its change from end to end."""
        variances = np.zeros(len(self.parents))
        for k, parent in enumerate(self.parents):
            block = slice(self.starts[k], self.starts[k + 1] - parent.n_points)
            heights = parent.fine[1:, 0, : block.stop - block.start]
            knots = parent.axis.knots
            if parent.axis.gap is not None:
                heights, knots = heights[knots != parent.axis.gap], knots[knots != parent.axis.gap]
            effect = heights @ self.coefficients[block]
            line = knots - knots.mean()
            change = heights[-1] - heights[0]
            variances[k] = np.var(effect - line * (line @ effect) / (line @ line or 1.0))
            # Given the other effects: how parents that repeat each other share theirs is no doubt.
            precision = self._precision[block, block]
            variances[k] += abs(change @ np.linalg.solve(precision, change))
        blocks = np.split(self.coefficients, self.starts[len(self.parents) : -1])[1:]
        for interaction, products in zip(self.interactions, blocks, strict=True):
            variances[list(interaction.inputs)] += products[1:] @ products[1:]
        return np.sqrt(variances)

    def _screen(self, pulls: Floats, rows: Ints | slice) -> dict[_Interaction, float]:
        coarse = np.vstack([parent.coarse_lines[:, rows] for parent in self.parents])
        starts = np.cumsum([0, *(parent.coarse.shape[2] for parent in self.parents)])
        pulled, squares = coarse * pulls, coarse**2
        scores, variances = pulled @ coarse.T, pulled**2 @ squares.T
        usable = [k for k, p in enumerate(self.parents) if p.coarse.shape[2] and not p.is_grouping]
        evidence = {}
        for a, b in combinations(usable, 2):
            sizes = self._pair_sizes(a, b)
            cells = slice(starts[a], starts[a] + sizes[0]), slice(starts[b], starts[b] + sizes[1])
            evidence[_Interaction((a, b), sizes)] = surprise(scores[cells], variances[cells])
        pairs = [known.inputs for known in self.interactions if len(known.inputs) == 2]
        if pairs:
            first, second = starts[np.array(pairs).T]
            pulled, thirds = pulled[first] * coarse[second], starts[usable]
            gains = (pulled @ coarse[thirds].T) ** 2 / (pulled**2 @ squares[thirds].T + 1e-300) - 2
            for pair, line in zip(pairs, gains.tolist(), strict=True):
                for third, gain in zip(usable, line, strict=True):
                    if third not in pair:
                        evidence[_Interaction(tuple(sorted([*pair, third])), (1, 1, 1))] = gain
        known = set(self.interactions)
        return {found: value for found, value in evidence.items() if found not in known}

    def _pair_sizes(self, a: int, b: int) -> tuple[int, int]:
        first, second = (self.parents[k].coarse.shape[2] for k in (a, b))
        if first * second > MAX_INTERACTION_SIZE:
            most = int(MAX_INTERACTION_SIZE**0.5)
            return min(first, most), min(second, most)
        return first, second
