"""Which findings of a table to ask about first."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.results.explanation import PosteriorExplanation
from cali.verdicts.likeness import likeness, traits_of

MOST_COMPARED = 1500
# How much an answer tells of any other finding, of one in its column, and of one just like it.
OF_TABLE, OF_COLUMN, OF_ALIKE = 0.1, 0.2, 0.7
LEAST_DOUBT = 0.1  # a sure finding is worth checking too, as it gets overwritten


def instructive_findings(result: PosteriorExplanation, n: int) -> Ints:
    """Up to `n` lines of `findings` that have no verdict, first the one whose answer would remove
    most doubt about itself and the others."""
    rows, columns = result.finding_cells
    chances = np.array(
        [it.to_numpy()[rows, columns] for it in (result.p_measurement, result.p_mechanistic)]
    )
    doubt = 1 - np.maximum(chances.max(axis=0), 1 - chances.sum(axis=0)) + LEAST_DOUBT
    cells = zip(rows.tolist(), columns.tolist(), strict=True)
    unjudged = np.flatnonzero([result.verdict_at(*cell) is None for cell in cells])
    lines = unjudged[np.argsort(-doubt[unjudged], kind="stable")[:MOST_COMPARED]]
    traits = traits_of(result, rows[lines], columns[lines])
    told = OF_TABLE + OF_COLUMN * (columns[lines, None] == columns[lines])
    return np.asarray(
        lines[most_telling(told + OF_ALIKE * likeness(traits, traits), doubt[lines], n)]
    )


def most_telling(told: Floats, doubt: Floats, n: int) -> Ints:
    """`told[i, j]` is the share of the doubt about j that an answer on i removes."""
    chosen, left = list[int](), doubt.copy()
    for _ in range(min(n, len(doubt))):
        gains = np.sqrt(doubt) * (told @ left)
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        left *= 1 - told[chosen[-1]]
    return np.array(chosen, int)
