"""A log's events in words: one line for the episodes that belong together."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from cali.report.episodes import Episode, Narrator
from cali.report.obeyed import BY_VERDICT
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS, Kind, counted, listed

MOST_ALIKE = 12  # episodes; an event with more is told by its worst
MOST_OF_A_COLUMN = 2  # leading events, while other columns have any left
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
    """The worst, with room for those that still go on, and without one column filling the list."""
    found = explanation.episodes
    is_open, leads = found.groupby("event")["open"].any(), found.drop_duplicates("event")
    repeats = leads.groupby("column", observed=True, sort=False).cumcount() >= MOST_OF_A_COLUMN
    worst = leads["event"].iloc[repeats.argsort(kind="stable")]
    chosen = dict.fromkeys([*is_open.index[is_open][: most // 2], *worst[:most]])
    return sorted(list(chosen)[:most])


def _event(narrator: Narrator, number: int, ranks: list[int]) -> Event:
    found, spans = narrator.explanation.episodes.iloc[ranks], narrator.spans[ranks]
    worst, is_open = narrator.episode(ranks[0]), bool(found["open"].any())
    where = "" if worst.series is None else f" of {worst.series}"
    names = [narrator.labels[name] for name in dict.fromkeys(found["column"])]
    sentence = worst.sentence
    if len(ranks) > 1:
        episodes = list(map(narrator.episode, ranks)) if len(ranks) <= MOST_ALIKE else []
        if len({(it.doing, it.kind, it.is_judged) for it in episodes}) == 1:
            sentence = _alike(episodes, names, where)
        else:
            sentence = f"{replace(worst, witnesses={}).sentence} {_others(narrator, ranks[1:])}"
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


def _alike(episodes: list[Episode], names: list[str], where: str) -> str:
    """Episodes of one kind that do the same, no surer than the least sure of them."""
    least = min(episodes, key=lambda episode: episode.probability)
    verb, space, rest = least.doing.partition(" ")
    if len(names) > 1:
        verb = _PLURALS.get(verb, verb.removesuffix("s"))
    again = f", in {len(episodes)} episodes" * (len(episodes) > len(names))
    verdict = f"{Episode.NOUNS[least.kind.name]}s"
    if least.kind.name == "undetermined":
        verdict = "anomalies, of unclear kind"
    verdict = f"{verdict}, {BY_VERDICT}" if least.is_judged else f"{least.adverb} {verdict}"
    return f"{listed(names)}{where} {verb}{space}{rest}{again}: {verdict}."


def _others(narrator: Narrator, ranks: list[int]) -> str:
    found = narrator.explanation.episodes.iloc[ranks]
    n_judged = sum(narrator.verdict_on(rank) is not None for rank in ranks)
    judged = f" ({f'{n_judged:,} ' * (n_judged < len(ranks))}{BY_VERDICT})" * (n_judged > 0)
    counts = found["kind"].value_counts()
    tally = [counted(counts[kind], noun) for kind, noun in Episode.NOUNS.items() if kind in counts]
    names = [narrator.labels[name] for name in dict.fromkeys(found["column"])]
    return f"With it come{'s' * (len(found) == 1)} {listed(tally)}{judged}, in {listed(names, 2)}."
