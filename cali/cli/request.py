"""The command's options, checked against one another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from cali.cli.like_model import levels_of_model, levels_of_table, read_like
from cali.cli.options import Choice, Fitting, Learning, Method, Reading, Timing
from cali.cli.to_fit import check_for_paper, read_to_fit
from cali.errors import InputError, name_list, suggestion
from cali.io.tables.options import ReadOptions
from cali.io.tables.table import Table


@dataclass(frozen=True)
class Prepared:
    """`frame` is the part of `table` that the estimator takes; `training` is None once fitted."""

    table: Table
    frame: pd.DataFrame
    estimator: Any
    training: pd.DataFrame | None
    notes: list[str]
    target: Any

    def __iter__(self) -> Iterator[Any]:
        """It unpacks as the table, the frame and the estimator."""
        return iter((self.table, self.frame, self.estimator))


@dataclass(frozen=True)
class Request:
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

    def __post_init__(self) -> None:
        choice, learning = self.choice, self.learning
        guides = {"--require": learning.require, "--forbid": learning.forbid}
        guides |= {"--order": learning.order}
        settled: dict[str, Any] = {"--graph": self.graph, "--method": self.fitting.method, **guides}
        settled |= {"--columns": choice.columns, "--exclude": choice.exclude}
        settled |= {"--categorical": choice.categorical, "--seed": learning.seed}
        settled |= {"--trusted": self.fitting.trusted, "--reference": self.reference}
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
        if self.timing.asks_for_log and (other := self.only_for_tables):
            option = "--series" if self.timing.time is None else "--time"
            raise InputError(f"{option} is for logs, and {other} is not. Leave one of them out.")
        if self.fitting.method == Method.CALI:
            self._refuse_for_paper("Leave it or --method cali out.")

    def _refuse_for_paper(self, advice: str) -> None:
        if self.repair_from is not None:
            raise InputError(
                "--repair-from needs probabilities, which the paper's method does not give: it "
                f"overwrites every measurement error. {advice}"
            )
        if self.fitting.trusted is not None:
            raise InputError(f"--trusted is not part of the paper's method. {advice}")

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

    @property
    def inputs(self) -> list[Path | None]:
        return [self.data, self.graph, self.model, self.reference]

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**asdict(self.reading) | {"missing": self.reading.missing or ()})

    def prepare(self, for_other_rows: bool = False) -> Prepared:
        """Read the inputs. `for_other_rows` says that the model will explain rows not yet seen."""
        training, notes = None, []
        if self.model:
            from cali.io.models.estimators import WITHOUT_SKLEARN, load

            estimator = load(self.model, methods=WITHOUT_SKLEARN)
            table, frame = read_like(self, estimator, levels_of_model(self, estimator))
        elif self.reference:
            healthy, training, estimator = read_to_fit(self, self.reference, for_other_rows=True)
            table, frame = read_like(self, estimator, levels_of_table(healthy))
            notes = [f"In the reference: {n}" for n in healthy.notes if n not in table.notes]
        else:
            table, frame, estimator = read_to_fit(self, self.data, for_other_rows)
            training = frame
        if not hasattr(estimator, "repair_from"):
            self._refuse_for_paper(f"Leave it out, or fit {self.model} without --method cali.")
            check_for_paper(table)
        elif self.repair_from is not None:
            estimator.repair_from = self.repair_from
        estimator.n_jobs = self.fitting.threads or -1
        target = self._target(table, frame)
        return Prepared(table, frame, estimator, training, notes + table.notes, target)

    def _target(self, table: Table, frame: pd.DataFrame) -> Any:
        labels = dict(zip(table.frame.columns, frame.columns, strict=False))
        if self.target is not None and self.target not in labels:
            raise InputError(
                f"--target names {self.target!r}, which is not an analysed column."
                f"{suggestion(self.target, labels)} Those are {name_list(labels)}."
            )
        return labels.get(self.target)
