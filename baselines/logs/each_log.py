"""Running a method on each log of a task, and putting the answers together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import networkx as nx
import numpy as np
import pandas as pd

from baselines.base import Need, Prediction, Task

Model = TypeVar("Model")

# What a field holds in the columns that a log lacks. Any other field holds 0.
ABSENT = {"kinds": "clean", "causes": -np.inf, "repairs": np.nan, "lower": np.nan, "upper": np.nan}


@dataclass(frozen=True)
class Log:
    """One log. If it has no healthy period, `reference` is `frame` itself."""

    frame: pd.DataFrame
    reference: pd.DataFrame
    times: pd.DatetimeIndex | None = None
    reference_times: pd.DatetimeIndex | None = None
    trusted: tuple[str, ...] = ()
    target: str | None = None
    graph: nx.DiGraph | None = None
    healthy: bool = False
    alarms: tuple[str, ...] = ()

    @property
    def targets(self) -> list[str | None]:
        """The alarms that are on at the end, if it has any."""
        return [name for name in self.alarms if self.frame[name].iloc[-1] > 0] or [self.target]

    def shares_fit_with(self, other: "Log") -> bool:
        same = ("reference", "reference_times", "graph")
        shared = all(getattr(self, name) is getattr(other, name) for name in same)
        return shared and self.trusted == other.trusted


def logs_of(task: Task) -> Iterator[Log]:
    """A table without recordings is one dirty log."""
    if not task.recordings:
        yield Log(task.frame, task.frame, graph=task.granted.get(Need.GRAPH))
    start = 0
    for it in task.recordings:
        frame = task.frame.iloc[start : start + it.n_rows][list(it.columns)].reset_index(drop=True)
        start += it.n_rows
        fitted = (frame, it.times) if it.reference is None else (it.reference, it.reference_times)
        known = it.trusted, it.target, it.graph, it.healthy, it.alarms
        yield Log(frame, fitted[0], it.times, fitted[1], *known)


def on_each_log(
    task: Task, fit: Callable[[Log], Model], explain: Callable[[Model, Log], Prediction]
) -> Prediction:
    """Logs that follow one another and share a reference are fitted once."""
    logs, answers = list(logs_of(task)), []
    for place, log in enumerate(logs):
        if place == 0 or not log.shares_fit_with(logs[place - 1]):
            model = fit(log)
        answer = explain(model, log)
        if answer.causes is not None:
            ruled_out = log.frame.columns.isin(log.alarms)
            answer = replace(answer, causes=np.where(ruled_out, -np.inf, answer.causes))
        answers.append(answer)
    places = [task.frame.columns.get_indexer(log.frame.columns) for log in logs]
    stacked: dict[str, Any] = {
        field.name: _stacked(field.name, answers, places, task.frame.shape[1])
        for field in fields(Prediction)
        if field.name != "graph" and getattr(answers[0], field.name) is not None
    }
    return Prediction(**stacked)


def _stacked(
    name: str, answers: Sequence[Prediction], places: Sequence[np.ndarray], width: int
) -> np.ndarray:
    parts = []
    for answer, columns in zip(answers, places, strict=True):
        part = getattr(answer, name)
        if part.ndim == 2:
            wide = np.full((len(part), width), ABSENT.get(name, 0), dtype=part.dtype)
            wide[:, columns] = part
            part = wide
        parts.append(part)
    return np.concatenate(parts)
