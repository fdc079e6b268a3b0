"""A log's episodes in words."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from cali.arrays import Ints, Mask
from cali.inputs.frames import holds_numbers
from cali.report.moments import as_time, moment, period
from cali.report.names import distinct_labels
from cali.report.obeyed import BY_VERDICT, verdicts_by_cell
from cali.results.log import LogExplanation
from cali.results.verdict import Verdict
from cali.results.wording import SHOWN_KINDS, Kind, counted, doing, label, number, quoted
from cali.series.signals import MOST_STATES

VERY_PROBABLE, PROBABLE = 0.95, 0.7

_KINDS = {kind.name: kind for kind in SHOWN_KINDS}
_DOINGS = {
    "spike": "spikes{by}",
    "offset": "reads {off}",
    "drift": "drifts{by}",
    "noise": "is noisier than usual",
    "step": "steps{by}",
    "ramp": "ramps{by}",
    "variance": "varies more than usual",
}


@dataclass(frozen=True)
class Episode:
    """A line of `LogExplanation.episodes`.

    `rows` are positions, in the order of time. `doing` is what its column does, such as "is
    frozen", and `within` when a longer episode of that column began, if this one lies inside it.
    One that `is_judged` has its kind from the user's verdict.
    """

    NOUNS: ClassVar = {
        "measurement": "sensor fault",
        "mechanistic": "process change",
        "undetermined": "undetermined episode",
    }

    rank: int
    column: Hashable
    label: str
    series: str | None
    kind: Kind
    doing: str
    start: str
    period: str
    is_open: bool
    within: str | None
    rows: Ints
    probability: float
    witnesses: dict[Hashable, str]
    graph_learned: bool
    is_judged: bool = False
    has_true_value: bool = False

    @property
    def name(self) -> str:
        return self.label + ("" if self.series is None else f" of {self.series}")

    @property
    def sentence(self) -> str:
        opening = f"{self.name} {self.doing} for {counted(len(self.rows), 'row')}"
        opening += " so far" * self.is_open
        if self.within is not None:
            opening += f", within its longer episode from {self.within}"
        if self.is_judged:
            return f"{opening}: a {self.NOUNS[self.kind.name]}, {BY_VERDICT}."
        if self.kind.name == "undetermined":
            return f"{opening}: {self.adverb} an anomaly, of unclear kind."
        if names := list(self.witnesses.values()):
            verb = "contradict" if self.kind.name == "measurement" else "follow"
            opening += f", and {doing(names, verb)} it"
        return f"{opening}: {self.adverb} a {self.NOUNS[self.kind.name]}."

    @property
    def adverb(self) -> str:
        # A learned edge may point the wrong way, which the probability does not know.
        doubted = self.graph_learned and self.kind.name != "undetermined"
        if self.probability > VERY_PROBABLE and not doubted:
            return "very probably"
        return "probably" if self.probability >= PROBABLE else "possibly"


class Narrator:
    """Words the episodes of one explanation. Its model, if at hand, knows which columns count."""

    def __init__(self, explanation: LogExplanation, model: Any = None) -> None:
        self.explanation, self._model = explanation, model
        self.labels = distinct_labels(explanation.scores.columns)
        series = explanation.series
        self.series_labels = distinct_labels(() if series is None else series.unique())
        found = explanation.episodes
        self._columns = explanation.scores.columns.get_indexer(pd.Index(found["column"]))
        self._switches: dict[int, bool] = {}

    @cached_property
    def spans(self) -> Ints:
        """Each episode's first and last row, by their rank in the order of series and time."""
        result = self.explanation
        ends = [result.episode_rows(k)[[0, -1]] for k in range(len(result.episodes))]
        return np.argsort(result.order)[np.array(ends, np.int64).reshape(-1, 2)]

    def when(self, first: int, last: int, is_open: bool) -> str:
        """From the start of one episode to the end of another."""
        start, end = self._time("start", first), self._time("end", last)
        if is_open:
            return f"since {self._unit}{moment(start)}, and still going on"
        return self._unit + period(start, end)

    def is_counter(self, column: Hashable) -> bool:
        j = self.explanation.scores.columns.get_loc(column)
        if self._model is not None:
            return j in self._model.plant_.model.signals.counters
        values = self.explanation.observed.iloc[:, j]
        if not holds_numbers(values):
            return False
        moves = values.take(self.explanation.order).astype(float).dropna().diff()
        return bool((moves > 0).sum() > 10 * ((moves < 0).sum() + 1))

    def episode(self, rank: int) -> Episode:
        result = self.explanation
        (line,) = result.episodes.iloc[[rank]].to_dict("records")
        outer, verdict = self._around(rank), self.verdict_on(rank)
        return Episode(
            rank=rank,
            column=line["column"],
            label=self.labels[line["column"]],
            series=self.series_labels[line["series"]] if "series" in line else None,
            kind=_KINDS[line["kind"]],
            doing=self._doing(rank, line, outer is not None),
            start=self._start(rank),
            period=self.when(rank, rank, line["open"]),
            is_open=bool(line["open"]),
            within=None if outer is None else self._start(outer),
            rows=result.episode_rows(rank),
            probability=float(line["probability"]),
            witnesses={name: self.labels[name] for name in line["witnesses"]},
            graph_learned=result.graph_learned,
            is_judged=verdict is not None,
            has_true_value=verdict is not None and verdict.value is not None,
        )

    def verdict_on(self, rank: int) -> Verdict | None:
        """Verdicts cut episodes at their ends, so the first row tells."""
        first = int(self.explanation.episode_rows(rank)[0])
        return self._verdicts.get((first, int(self._columns[rank])))

    def repairs(self, rank: int) -> tuple[int, int]:
        """How many are applied, and how many only proposed."""
        result = self.explanation
        if result.episodes["kind"].iat[rank] != "measurement":
            return 0, 0
        cells = result.episode_rows(rank), self._columns[rank]
        applied, errors = (it[cells] for it in self.applied_and_errors)
        return int(applied.sum()), int((errors & ~applied).sum())

    @cached_property
    def applied_and_errors(self) -> tuple[Mask, Mask]:
        result = self.explanation
        return result.applied.to_numpy(dtype=bool), result.kinds.to_numpy() == "measurement"

    @cached_property
    def _verdicts(self) -> dict[tuple[int, int], Verdict]:
        return verdicts_by_cell(self.explanation)

    @cached_property
    def _unit(self) -> str:
        """What a time counts, unless it is a date."""
        time = self.explanation.time
        if time is None:
            return f"{label(self.explanation.scores.index.name or 'row')} "
        return f"{label(time.name, 20)} " if holds_numbers(time) else ""

    def _time(self, end: str, rank: int) -> Any:
        value = self.explanation.episodes[end].iloc[rank]
        return value if self.explanation.time is None else as_time(value)

    def _start(self, rank: int) -> str:
        return self._unit + moment(self._time("start", rank))

    def _around(self, rank: int) -> int | None:
        (first, last), (firsts, lasts) = self.spans[rank], self.spans.T
        around = (self._columns == self._columns[rank]) & (firsts < first) & (lasts >= last)
        return int(around.argmax()) if around.any() else None

    def _doing(self, rank: int, line: dict[Hashable, Any], is_inner: bool) -> str:
        j, rows = int(self._columns[rank]), self.explanation.episode_rows(rank)
        column = self.explanation.observed.iloc[:, j]
        held = column.take(rows).dropna().unique()
        if j not in self._switches:
            self._switches[j] = not holds_numbers(column) or column.nunique() <= MOST_STATES
        value = None
        if len(held) == 1:
            value = f"{float(held[0]):.7g}" if _is_amount(column) else quoted(held[0])
        sort = "counter" if self.is_counter(column.name) else "switch" * self._switches[j]
        shape, size = line["shape"], float(line["size"])
        return what_it_does(sort, line["kind"], shape, size, value, len(rows), is_inner)


def what_it_does(
    sort: str,
    kind: str,
    shape: str,
    size: float,
    value: str | None,
    n_rows: int,
    is_inner: bool = False,
) -> str:
    """Of a "counter", a "switch" or another `sort` of column; `value` if it holds only one.

    Words that blame the sensor, such as "reads too high", are kept for its faults.
    """
    is_sensor, stands = kind == "measurement", value is not None and n_rows > 1
    if sort == "counter":
        return "stops counting" if stands else _counting(shape, 0 if is_inner else size)
    if shape == "frozen":
        return "is frozen" if is_sensor else "stands still"
    if sort == "switch" and value is not None:
        return f"stays at {value}" if stands else f"shows {value}"
    if sort == "switch":
        return "switches unusually"
    if is_inner:  # its shape and size include those of the longer episode
        return "spikes" if shape == "spike" else "changes again"
    if not (np.isfinite(size) and size):
        return "is unusual"
    amount = number(abs(size))
    if shape == "offset" and not is_sensor:
        return f"is about {amount} {'higher' if size > 0 else 'lower'} than expected"
    return _DOINGS.get(shape, "is unusual").format(
        by=f" {'up' if size > 0 else 'down'} by about {amount}",
        off=f"about {amount} too {'high' if size > 0 else 'low'}",
    )


def _is_amount(column: pd.Series) -> bool:
    return holds_numbers(column) and not pd.api.types.is_bool_dtype(column.dtype)


def _counting(shape: str, size: float) -> str:
    """The size of a counter's episode is that of its rise from row to row."""
    if shape in ("noise", "variance", "frozen") or not (np.isfinite(size) and size):
        return "counts unusually"
    return f"counts about {number(abs(size))} a row too {'much' if size > 0 else 'little'}"


def finding_sentences(model: Any, explanation: LogExplanation, n: int) -> list[str]:
    """For each of the first findings, the sentence of the shortest episode that it belongs to."""
    rows, columns = (positions[:n] for positions in explanation.finding_cells)
    narrator, names = Narrator(explanation, model), explanation.scores.columns
    places, (firsts, lasts) = np.argsort(explanation.order)[rows], narrator.spans.T
    owners = names.get_indexer(pd.Index(explanation.episodes["column"]))
    sentences = np.array([f"{narrator.labels[names[j]]} is unusual." for j in columns], object)
    for rank in np.argsort(firsts - lasts, kind="stable").tolist():
        within = (columns == owners[rank]) & (places >= firsts[rank]) & (places <= lasts[rank])
        if within.any():
            sentences[within] = narrator.episode(rank).sentence
    return list(sentences)
