"""An episode's opening or closing, as a program and an operator read it."""

from __future__ import annotations

from datetime import timedelta, timezone
from typing import Any

import numpy as np
import pandas as pd

from cali.estimators.logs.fitted import Plant
from cali.report import episodes as narration
from cali.report.names import distinct_labels
from cali.results.wording import SHOWN_KINDS, label, quoted
from cali.series.kernels.scan import WIDTHS
from cali.watch.episodes import OPENED, Episode, Moment
from cali.watch.times import AS_DATES, AS_UNIX_TIME

Event = dict[str, Any]
_KINDS = {kind.name: kind for kind in SHOWN_KINDS}


def shown_time(moment: Moment, sort: str) -> str | float:
    """A date in ISO 8601, on the log's own clock; or else the number."""
    seconds, east = moment
    if sort not in (AS_DATES, AS_UNIX_TIME):
        return int(seconds) if seconds.is_integer() else seconds
    zone = None if east is None or np.isnan(east) else timezone(timedelta(seconds=east))
    return pd.Timestamp(round(seconds * 1e6), unit="us", tz=zone).isoformat()


class EventWriter:
    def __init__(self, plant: Plant) -> None:
        self._plant, self._labels = plant, distinct_labels(plant.names)

    def event(self, change: str, episode: Episode, time_sort: str) -> Event:
        kind, has_series = episode.kind, self._plant.series is not None
        judged = episode.judgements[kind]
        probability = round(judged.weight / judged.rows, 3)
        return {
            "event": change,
            "id": episode.id,
            **({"series": episode.series} if has_series else {}),
            "column": str(self._plant.names[episode.column]),
            "kind": kind,
            "start": shown_time(episode.start, time_sort),
            "end": shown_time(episode.end, time_sort),
            "probability": probability,
            "sentence": self._sentence(episode, probability, change == OPENED),
        }

    def _sentence(self, episode: Episode, probability: float, is_open: bool) -> str:
        plant, kind, name = self._plant, episode.kind, self._plant.names[episode.column]
        witnesses = [plant.names[k] for k in episode.judgements[kind].witnesses]
        sentence = narration.Episode(
            rank=0,
            column=name,
            label=self._labels[name],
            series=None if plant.series is None else label(episode.series),
            kind=_KINDS[kind],
            doing=self._doing(episode, is_open),
            start="",
            period="",
            is_open=is_open,
            within=None,
            rows=np.broadcast_to(0, episode.rows),
            probability=probability,
            witnesses={it: self._labels[it] for it in witnesses},
            graph_learned=plant.model.edges is None,
        ).sentence
        return sentence.replace(" for 1 row so far", "")  # the first that showed it

    def _doing(self, episode: Episode, is_open: bool) -> str:
        signals, j, judged = (
            self._plant.model.signals,
            episode.column,
            episode.judgements[episode.kind],
        )
        column, value = signals.columns[j], None
        if episode.repeats == episode.n_flagged:
            value = f"{episode.value:.7g}" if column.levels is None else quoted(episode.value)
        is_switch = column.levels is not None or (
            not signals.measured[j] and len(column.atoms) <= narration.MOST_STATES
        )
        sort = "counter" if j in signals.counters else "switch" * is_switch
        size = np.nan if judged.size is None or column.levels else judged.size * column.scale
        shape = judged.shape
        if shape == "spike" and (is_open or episode.rows > WIDTHS[1]):  # as it was at first
            shape = "offset"
        return narration.what_it_does(sort, episode.kind, shape, size, value, episode.rows)
