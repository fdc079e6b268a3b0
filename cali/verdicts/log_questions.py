"""Which episodes of a log to ask about first."""

from __future__ import annotations

import numpy as np

from cali.arrays import Floats, Ints
from cali.results.log import LogExplanation
from cali.verdicts.questions import MOST_COMPARED, most_telling

# How much an answer tells of any episode in its column, of a like one, and of one in its event.
OF_ITS_COLUMN, OF_A_LIKE_EPISODE, OF_EVENT = 0.6, 0.9, 0.7
EPISODE_SIZE_WIDTH = 1.0  # in logs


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
        np.maximum(OF_A_LIKE_EPISODE * _covers(sizes.astype(float)), OF_ITS_COLUMN)
        * (columns[lines, None] == columns[lines]),
        OF_EVENT * (events[:, None] == events),
    )
    np.fill_diagonal(told, 1)
    return np.asarray(lines[most_telling(told, np.ones(len(lines)), n)])


def _covers(sizes: Floats) -> Floats:
    """An answer on an episode also settles smaller ones of its sign. States have no size."""
    with np.errstate(all="ignore"):
        ratios = sizes / sizes[:, None]
        near = np.exp(-((np.log(np.maximum(ratios, 1)) / EPISODE_SIZE_WIDTH) ** 2) / 2)
    return np.asarray(np.maximum(np.where(ratios > 0, near, 0), np.isnan(sizes)[:, None]))
