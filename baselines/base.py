"""What a benchmarked method is given, and what it returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Protocol, TypeVar

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.recording import Recording

Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Need(StrEnum):
    """A part of the truth that a method gets only by declaring it."""

    GRAPH = "graph"  # networkx DiGraph
    CONTAMINATION = "contamination"  # share of anomalous rows
    CAUSES_PER_ROW = "causes_per_row"  # mean number of root causes in an anomalous row
    ROWS = "rows"  # sorted positions of the rows to explain
    RATES = "rates"  # DataFrame, columns × ("measurement", "mechanistic")
    WORLD = "world"  # baselines.world.World, which only synthetic data have


class Step(Protocol[Result_co]):
    """A computation on a task: a method, or a part that several methods share.

    A step is a frozen dataclass of its settings. Its `needs` include those of the steps it uses.
    """

    @property
    def needs(self) -> frozenset[Need]: ...

    def run(self, task: Task) -> Result_co: ...


@dataclass(frozen=True)
class Task:
    """One table, a seed, and the parts of the truth that the method declared.

    `recordings` are the logs that the table consists of. Their graphs come only with `Need.GRAPH`.
    """

    frame: pd.DataFrame
    seed: int
    granted: Mapping[Need, Any] = field(default_factory=dict)
    run_shared: Callable[[Step[Any]], Any] | None = None
    recordings: tuple[Recording, ...] = ()

    def given(self, need: Need) -> Any:
        if need not in self.granted:
            raise LookupError(f"The method did not declare Need.{need.name} in its `needs`.")
        return self.granted[need]

    def shared(self, step: Step[Result]) -> Result:
        """Run a step whose result the runner stores for every method that uses it."""
        return step.run(self) if self.run_shared is None else self.run_shared(step)


@dataclass(frozen=True)
class Prediction:
    """A method's answer, in the row and column order of the task. It fills what it offers.

    Attributes
    ----------
    scores : rows × columns
        Finite root-cause scores; higher is more to blame.
    flagged : rows × columns
        The cells that the method calls root causes.
    kinds : rows × columns
        "clean", "measurement", "mechanistic" or "undetermined".
    confidence : rows × columns
        How sure the method is of the kind.
    row_scores : rows
        Higher is more anomalous.
    row_classes : rows
        "normal", "sensor" if one recorded value is off, or "process" if several are.
    graph : DiGraph
        The graph that the method worked with, whose sinks have no kind. Nor has a node with the
        attribute `may_be_sink=True`.
    p_measurement, p_mechanistic : rows × columns
        The probability of each kind.
    repairs : rows × columns
        Estimated true values; NaN in the cells for which the method proposes none.
    applied : rows × columns
        The cells that the method really overwrites. Without it, every repair is applied.
    lower, upper : rows × columns
        The ends of each repair's 90% interval.
    causes : logs × columns
        Higher is likelier the cause of the whole log's trouble; -inf is ruled out.
    onsets : rows × columns
        The first cell of each episode. Without it, each run of flagged cells is one.
    """

    scores: NDArray[np.float64] | None = None
    flagged: NDArray[np.bool_] | None = None
    kinds: NDArray[np.str_] | None = None
    confidence: NDArray[np.float64] | None = None
    row_scores: NDArray[np.float64] | None = None
    graph: nx.DiGraph | None = None
    p_measurement: NDArray[np.float64] | None = None
    p_mechanistic: NDArray[np.float64] | None = None
    repairs: NDArray[np.float64] | None = None
    lower: NDArray[np.float64] | None = None
    upper: NDArray[np.float64] | None = None
    row_classes: NDArray[np.str_] | None = None
    applied: NDArray[np.bool_] | None = None
    causes: NDArray[np.float64] | None = None
    onsets: NDArray[np.bool_] | None = None


Method = Step[Prediction]
Detector = Step[Prediction]  # fills `row_scores`
GraphSource = Step[nx.DiGraph]
