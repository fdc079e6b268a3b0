"""A log's events in words: one line for the episodes that belong together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from cali.report.episodes import Episode, Narrator
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS, Kind, counted, listed

MOST_ALIKE = 12  # episodes; an event with more is only counted
_PLURALS = {"is": "are", "varies": "vary", "switches": "switch"}


@dataclass(frozen=True)
class Event:
    """`ranks` are its lines of `episodes`, worst first, and `place` orders events by time."""

    number: int
    ranks: list[int]
    names: list[str]
    kinds: list[Kind]
    is_open: bool
    place: int
    period: str
    sentence: str


def events_of(narrator: Narrator, numbers: Iterable[int]) -> list[Event]:
    lines = narrator.explanation.episodes.groupby("event").indices
    return [_event(narrator, number, lines[number].tolist()) for number in numbers]


def count_events(explanation: LogExplanation) -> tuple[int, int]:
    """How many there are, and how many of them still go on."""
    found = explanation.episodes
    return found["event"].nunique(), found.loc[found["open"], "event"].nunique()


def leading_events(explanation: LogExplanation, most: int) -> list[int]:
    """The worst, but with room for those that still go on, which need attention now."""
    is_open = explanation.episodes.groupby("event")["open"].any()
    chosen = dict.fromkeys([*is_open.index[is_open][: most // 2], *is_open.index[:most]])
    return sorted(list(chosen)[:most])


def _event(narrator: Narrator, number: int, ranks: list[int]) -> Event:
    found, spans = narrator.explanation.episodes.iloc[ranks], narrator.spans[ranks]
    worst, is_open = narrator.episode(ranks[0]), bool(found["open"].any())
    where = "" if worst.series is None else f" of {worst.series}"
    names = [narrator.labels[name] for name in dict.fromkeys(found["column"])]
    sentence = worst.sentence
    if len(ranks) > 1:
        episodes = list(map(narrator.episode, ranks)) if len(ranks) <= MOST_ALIKE else []
        sentence = f"{listed(names)}{where} {_doing(episodes, names, len(ranks))}: "
        sentence += f"{_verdict(episodes, found)}."
        going_on = list(dict.fromkeys(found.loc[found["open"], "column"]))
        if 0 < len(going_on) < len(names):
            sentence += f" It goes on in {listed([narrator.labels[name] for name in going_on])}."
    return Event(
        number=number,
        ranks=ranks,
        names=[name + where for name in names],
        kinds=[kind for kind in SHOWN_KINDS if (found["kind"] == kind.name).any()],
        is_open=is_open,
        place=int(spans[:, 0].min()),
        period=narrator.when(ranks[spans[:, 0].argmin()], ranks[spans[:, 1].argmax()], is_open),
        sentence=sentence,
    )


def _doing(episodes: list[Episode], names: list[str], n_episodes: int) -> str:
    doings = {episode.doing for episode in episodes}
    verb, _, rest = (doings.pop() if len(doings) == 1 else "is unusual").partition(" ")
    if len(names) > 1:
        verb = _PLURALS.get(verb, verb.removesuffix("s"))
    return f"{verb} {rest}".strip() + f", in {n_episodes:,} episodes" * (n_episodes > len(names))


def _verdict(episodes: list[Episode], found: pd.DataFrame) -> str:
    counts = found["kind"].value_counts()
    if len(counts) == 1 and episodes:
        adverb = min(episodes, key=lambda episode: episode.probability).adverb
        if counts.index[0] == "undetermined":
            return f"{adverb} anomalies, of unclear kind"
        return f"{adverb} {Episode.NOUNS[counts.index[0]]}s"
    kinds = [kind.name for kind in SHOWN_KINDS if kind.name in counts]
    return listed([counted(counts[kind], Episode.NOUNS[kind]) for kind in kinds])
