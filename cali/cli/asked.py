"""The command's options, checked against one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from cali.cli.options import Alarms, Choice, Fitting, Learning, Method, Pipeline, Reading, Timing
from cali.errors import InputError
from cali.inputs.priors import check_false_alarms
from cali.io.tables.options import ReadOptions
from cali.io.tables.patterns import expand, in_words


@dataclass(frozen=True)
class Asked:
    data: Path
    graph: Path | None
    model: Path | None
    choice: Choice
    fitting: Fitting
    learning: Learning
    reading: Reading
    repair_from: float | None = None
    timing: Timing = field(default_factory=Timing)
    reference: Path | None = None
    target: str | None = None
    alarms: Alarms = field(default_factory=Alarms)
    more_data: Sequence[Path] = field(default=(), kw_only=True)
    verdicts: Path | None = field(default=None, kw_only=True)
    pipeline: Pipeline = field(default_factory=Pipeline, kw_only=True)

    def __post_init__(self) -> None:
        choice, learning = self.choice, self.learning
        guides = {"--require": learning.require, "--forbid": learning.forbid}
        guides |= {"--order": learning.order}
        settled: dict[str, Any] = {"--graph": self.graph, "--method": self.fitting.method, **guides}
        settled |= {"--columns": choice.columns, "--exclude": choice.exclude}
        settled |= {"--categorical": choice.categorical, "--seed": learning.seed}
        settled |= {"--trusted": self.fitting.trusted, "--reference": self.reference}
        if self.alarms.given:
            settled[self.alarms.given] = True
        for option, value in settled.items():
            if value is not None and self.model:
                raise InputError(
                    f"{option} is settled by the saved model. Leave it or --model out."
                )
            if value is not None and self.graph and option in guides:
                raise InputError(
                    f"{option} guides the learning of a graph. Leave it or --graph out."
                )
        if self.repair_from is not None and not 0 <= self.repair_from <= 1:
            raise InputError(
                f"--repair-from takes a probability from 0 to 1, not {self.repair_from:g}."
            )
        if self.alarms.false_alarms is not None:
            check_false_alarms(self.alarms.false_alarms, "--false-alarms")
        if (ours := self.only_for_logs) and (other := self.only_for_tables):
            raise InputError(f"{ours} is for logs, and {other} is not. Leave one of them out.")
        if self.fitting.method == Method.CALI:
            self._refuse_for_paper("Leave it or --method cali out.")

    def _refuse_for_paper(self, advice: str) -> None:
        if self.repair_from is not None:
            raise InputError(
                "--repair-from needs probabilities, which the paper's method does not give: it "
                f"overwrites every measurement error. {advice}"
            )
        for option, value in (("--trusted", self.fitting.trusted), ("--verdicts", self.verdicts)):
            if value is not None:
                raise InputError(f"{option} is not part of the paper's method. {advice}")

    @property
    def healthy(self) -> bool:
        """Whether the log to learn from is believed to hold no faults."""
        return self.reference is not None if self.alarms.healthy is None else self.alarms.healthy

    @property
    def only_for_logs(self) -> str | None:
        return self.timing.given or self.alarms.given

    @property
    def only_for_tables(self) -> str | None:
        given = {
            "--no-time": self.timing.no_time,
            "--method cali": self.fitting.method == Method.CALI,
            "--require": self.learning.require,
            "--forbid": self.learning.forbid,
            "--order": self.learning.order,
        }
        return next((option for option, value in given.items() if value), None)

    @cached_property
    def data_files(self) -> list[Path]:
        return expand([self.data, *self.more_data])

    @cached_property
    def reference_files(self) -> list[Path]:
        return expand([self.reference] if self.reference else [])

    @property
    def data_name(self) -> str:
        return in_words(self.data_files)

    @property
    def inputs(self) -> list[Path | None]:
        return [*self.data_files, self.graph, self.model, self.verdicts, *self.reference_files]

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**asdict(self.reading) | {"missing": self.reading.missing or ()})
