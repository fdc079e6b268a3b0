"""The keys of the speed experiment's config and their types."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from omegaconf import MISSING

from experiments.metrics import SECONDS
from experiments.planning.schema import Common

MEMORY = "peak_megabytes"
CPU = "cpu_seconds"
RECALL = "top_k_recall"
SKIPPED = "skipped"  # the only line of a method that is not installed, or lacks its data


class Timed(Enum):
    table = "table"  # fit and explain, after a warm-up
    one_row = "one_row"  # a fitted model on one new row
    new_rows = "new_rows"  # a fitted model on a table of new rows
    live = "live"  # a fitted model on a log that comes in batches, for each row
    first_use = "first_use"  # fit and explain, with nothing compiled yet
    command = "command"  # a whole process, from start to exit


@dataclass
class Case:
    runs: dict[str, int] = MISSING
    timed: Timed = Timed.table
    data: dict[str, Any] = field(default_factory=dict)  # with a `_target_`, another source
    label: str = "{shape}"


@dataclass
class Target:
    """A bound on a measurement, or on its ratio to another. Both are named as case/method."""

    of: str = MISSING
    over: str | None = None
    metric: str = SECONDS
    fastest: bool = False  # take the least run of `of`, not its median
    at_least: float | None = None
    at_most: float | None = None
    about: float | None = None  # shown, not judged


@dataclass
class SpeedConfig(Common):
    cases: dict[str, Case] = MISSING
    only_cases: list[str] | None = None
    cases_of_profile: dict[str, list[str]] = field(default_factory=dict)
    warm_up: dict[str, Any] = MISSING
    free_detector: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)

    def data_of(self, case: str) -> dict[str, Any]:
        own = self.cases[case].data
        data = dict(own) if "_target_" in own else self.data | own
        if self.max_rows is not None and isinstance(data.get("n_rows"), int):
            data["n_rows"] = min(data["n_rows"], self.max_rows)
        return data

    def label_of(self, case: str) -> str:
        data = self.data_of(case)
        label = self.cases[case].label
        if "n_rows" not in data:
            return label
        shape = label.format(shape=f"{data['n_rows']:,} × {data['n_nodes']}")
        return {
            Timed.table: shape,
            Timed.one_row: f"one new row of {data['n_nodes']}",
            Timed.new_rows: shape,
            Timed.live: shape,
            Timed.first_use: f"first use, {shape}",
            Timed.command: "start-up" if label == "{shape}" else shape,
        }[self.cases[case].timed]
