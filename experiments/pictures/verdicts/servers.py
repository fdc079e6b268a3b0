"""Verdicts on the servers' logs, with the labelled incidents answering as a user would."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from baselines.base import Need, Task
from baselines.logs.cali_time import fitted
from baselines.logs.each_log import logs_of
from cali.estimators.logs.explainer import LogExplainer
from cali.results.log import LogExplanation
from cali.verdicts.log_questions import instructive_episodes
from data_gen.logs.labelling import separate
from data_gen.logs.servers import MACHINES, Servers
from data_gen.settings import check_choice
from experiments.pictures.base import Bench
from experiments.running.units import Unit, run_unit

TUNING = MACHINES[::2]


@dataclass(frozen=True)
class FittedToLog:
    """CALITime on the reference of the log at this place. It sees no label."""

    place: int
    needs = frozenset[Need]()

    def run(self, task: Task) -> LogExplainer:
        model: LogExplainer = fitted(list(logs_of(task))[self.place], task.seed, n_jobs=1)
        return model


def servers_curve(
    bench: Bench, machines: Sequence[str] | None, counts: Sequence[int]
) -> pd.DataFrame:
    """A line for each machine and number of `verdicts`, of which it may have fewer `given`."""
    source, lines = Servers(), []
    logs = list(separate(source.generate(0)))
    for machine in machines or MACHINES:
        check_choice("machines", machine, MACHINES)
        place, half = MACHINES.index(machine), "tuning" if machine in TUNING else "held out"
        model = run_unit(Unit(source, 0, FittedToLog(place)), bench.store).result
        measured = measure(model, logs[place].frame, logs[place].anomalous_rows, counts)
        lines += [{"machine": machine, "half": half, **line} for line in measured]
    return pd.DataFrame(lines)


def measure(
    model: LogExplainer, frame: pd.DataFrame, incidents: NDArray[np.bool_], counts: Sequence[int]
) -> Iterator[dict[str, int]]:
    """The user goes through the first half's episodes in the report's order, and calls those fine
    that touch no incident. Only the second half counts."""
    middle = len(frame) // 2
    first, second, later = frame.iloc[:middle], frame.iloc[middle:], incidents[middle:]
    before = model.explain(first)
    asked = instructive_episodes(before, len(before.episodes))
    false = asked[_are_false(before, incidents[:middle])[asked]]
    verdicts = before.episodes.loc[false, ["column", "start", "end"]].assign(verdict="fine")
    for count in counts:
        given = verdicts.iloc[:count]
        result = (copy.copy(model).learn(first, given) if len(given) else model).explain(second)
        yield {
            "verdicts": count,
            "given": len(given),
            "false_episodes": int(_are_false(result, later).sum()),
            "found": int(result.flagged.to_numpy()[later].any(axis=1).sum()),
            "incident_rows": int(later.sum()),
        }


def _are_false(result: LogExplanation, incidents: NDArray[np.bool_]) -> NDArray[np.bool_]:
    lines = range(len(result.episodes))
    return np.array([not incidents[result.episode_rows(line)].any() for line in lines], bool)
