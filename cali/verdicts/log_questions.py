"""Which episodes of a log to ask about first."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.results.log import LogExplanation
from cali.verdicts.questions import MOST_COMPARED, most_telling

# How much an answer tells of an episode in the same columns, and of one in its own event.
OF_ALIKE, OF_EVENT = 0.9, 0.7
SIZE_WIDTH = 1.0  # in logs


def instructive_episodes(result: LogExplanation, n: int) -> Ints:
    """Up to `n` lines of `episodes` that have no verdict, first the one whose answer would settle
    most of the others."""
    episodes = result.episodes
    columns = result.scores.columns.get_indexer(episodes["column"])
    unjudged = [
        result.verdict_at(int(result.episode_rows(line)[0]), j) is None
        for line, j in enumerate(columns.tolist())
    ]
    lines = np.flatnonzero(unjudged)[:MOST_COMPARED]
    sizes, events = (episodes[name].to_numpy()[lines] for name in ("size", "event"))
    told = np.maximum(
        OF_ALIKE * (columns[lines, None] == columns[lines]) * _near(sizes.astype(float)),
        OF_EVENT * (events[:, None] == events),
    )
    np.fill_diagonal(told, 1)
    return np.asarray(lines[most_telling(told, np.ones(len(lines)), n)])


def _near(sizes: Floats) -> Floats:
    """Episodes of states have no size, and are all alike."""
    with np.errstate(all="ignore"):
        near = np.nan_to_num(np.exp(-((np.log(sizes[:, None] / sizes) / SIZE_WIDTH) ** 2) / 2))
    return np.asarray(np.maximum(near, np.isnan(sizes)[:, None]))
