"""A log's episodes in words."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.results.log import LogExplanation
from cali.results.wording import SHOWN_KINDS, Kind, counted, doing, label, number

VERY_PROBABLE, PROBABLE = 0.95, 0.7
_DOINGS = {
    "spike": "spikes{by}",
    "offset": "reads {off}",
    "drift": "drifts{by}",
    "frozen": "is frozen",
    "noise": "is noisier than usual",
    "step": "steps{by}",
    "ramp": "ramps{by}",
    "variance": "varies more than usual",
}


@dataclass(frozen=True)
class Episode:
    """A line of `LogExplanation.episodes`. `rows` are positions, in the order of time."""

    NOUNS: ClassVar = {
        "measurement": "sensor fault",
        "mechanistic": "process change",
        "undetermined": "undetermined episode",
    }

    rank: int
    column: Hashable
    series: str | None
    kind: Kind
    shape: str
    start: str
    period: str
    rows: Ints
    size: float
    probability: float
    witnesses: tuple[Hashable, ...]
    graph_learned: bool

    @property
    def name(self) -> str:
        return label(self.column) + ("" if self.series is None else f" of {self.series}")

    @property
    def sentence(self) -> str:
        opening = f"{self.name} {self._doing} for {counted(len(self.rows), 'row')}"
        if self.kind.name == "undetermined":
            return (
                f"{opening}: {self._adverb} an anomaly, but the other columns do not tell a sensor "
                "fault from a process change."
            )
        if names := list(map(label, self.witnesses)):
            verb = "contradict" if self.kind.name == "measurement" else "follow"
            opening += f", and {doing(names, verb)} it"
        return f"{opening}: {self._adverb} a {self.NOUNS[self.kind.name]}."

    @property
    def _doing(self) -> str:
        if not (np.isfinite(self.size) and self.size):
            return "is frozen" if self.shape == "frozen" else "is unusual"
        amount, up = number(abs(self.size)), self.size > 0
        return _DOINGS.get(self.shape, "is unusual").format(
            by=f" {'up' if up else 'down'} by about {amount}",
            off=f"about {amount} too {'high' if up else 'low'}",
        )

    @property
    def _adverb(self) -> str:
        # A learned edge may point the wrong way, which the probability does not know.
        doubted = self.graph_learned and self.kind.name != "undetermined"
        if self.probability > VERY_PROBABLE and not doubted:
            return "very probably"
        return "probably" if self.probability >= PROBABLE else "possibly"


def episodes_of(explanation: LogExplanation, ranks: Iterable[int]) -> list[Episode]:
    ranks, kinds = list(ranks), {kind.name: kind for kind in SHOWN_KINDS}
    unit = (
        "" if explanation.time is not None else f"{label(explanation.scores.index.name or 'row')} "
    )
    return [
        Episode(
            rank=rank,
            column=line["column"],
            series=label(line["series"]) if "series" in line else None,
            kind=kinds[line["kind"]],
            shape=line["shape"],
            start=moment(line["start"]),
            period=unit + period(line["start"], line["end"]),
            rows=explanation.episode_rows(rank),
            size=float(line["size"]),
            probability=float(line["probability"]),
            witnesses=tuple(line["witnesses"]),
            graph_learned=explanation.graph_learned,
        )
        for rank, line in zip(
            ranks, explanation.episodes.iloc[ranks].to_dict("records"), strict=True
        )
    ]


def finding_sentences(explanation: LogExplanation, n: int) -> list[str]:
    """For each of the first findings, the sentence of the episode that it belongs to."""
    rows, columns = (positions[:n] for positions in explanation.finding_cells)
    names = explanation.scores.columns
    sentences = np.array([f"{label(names[j])} is unusual." for j in columns], dtype=object)
    unplaced = np.ones(len(rows), dtype=bool)
    for rank, j in enumerate(names.get_indexer(pd.Index(explanation.episodes["column"]))):
        if not unplaced.any():
            break
        if (within := (columns == j) & np.isin(rows, explanation.episode_rows(rank))).any():
            sentences[within] = episodes_of(explanation, [rank])[0].sentence
            unplaced &= ~within
    return list(sentences)


def moment(value: Any) -> str:
    """A time without the zeros at its end."""
    if isinstance(value, pd.Timestamp):
        text = f"{value:%Y-%m-%d %H:%M:%S.%f}".rstrip("0").removesuffix(".")
        return text.removesuffix(":00")
    return f"{float(value):.12g}" if isinstance(value, Real) else label(value)


def period(start: Any, end: Any) -> str:
    first, last = moment(start), moment(end)
    if first == last:
        return first
    same_day = isinstance(start, pd.Timestamp) and start.date() == end.date()
    return f"{first} to {last[11:] if same_day else last}"
