"""From the command's options to a table and its estimator."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cali.cli.asked import Asked
from cali.cli.like_model import levels_of_model, levels_of_table, outside_of, read_like
from cali.cli.to_fit import check_for_paper, read_to_fit
from cali.errors import InputError, name_list, suggestion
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
    outside: Sequence[Any] = ()  # the columns that the causal model does not see
    asks_for_causes: bool = False

    def __iter__(self) -> Iterator[Any]:
        """It unpacks as the table, the frame and the estimator."""
        return iter((self.table, self.frame, self.estimator))


@dataclass(frozen=True)
class Request(Asked):
    def prepare(self, for_other_rows: bool = False, with_outside: bool = True) -> Prepared:
        """Read the inputs. `for_other_rows` says that the model will explain rows not yet seen."""
        training, notes = None, []
        if self.model:
            from cali.io.models.estimators import WITHOUT_SKLEARN, load

            estimator = load(self.model, methods=WITHOUT_SKLEARN)
            levels, outside = levels_of_model(self, estimator), outside_of(estimator)
            table, frame = read_like(self, estimator, levels, outside)
        elif self.reference:
            healthy, training, estimator = read_to_fit(
                self, self.reference_files, for_other_rows=True
            )
            outside = healthy.outside
            table, frame = read_like(self, estimator, levels_of_table(healthy), outside, healthy)
            notes = [f"In the reference: {n}" for n in healthy.notes if n not in table.notes]
            if self.alarms.healthy is None and getattr(estimator, "healthy", False):
                notes.append(
                    "All that the reference does is taken as normal. If it may hold faults, give "
                    "--not-healthy."
                )
        else:
            table, frame, estimator = read_to_fit(
                self, self.data_files, for_other_rows, with_outside
            )
            training, outside = frame, table.outside
            if self.healthy and not for_other_rows:
                notes = [
                    "With --healthy and no --reference, this log's own faults are taken as normal."
                ]
        if not hasattr(estimator, "repair_from"):
            self._refuse_for_paper(f"Leave it out, or fit {self.model} without --method cali.")
            check_for_paper(table)
        elif self.repair_from is not None:
            estimator.repair_from = self.repair_from
        estimator.n_jobs = self.fitting.threads or -1
        target = self._target(table, frame)
        return Prepared(
            table,
            frame,
            estimator,
            training,
            notes + table.notes,
            target,
            list(outside),
            self.target is not None,
        )

    def _target(self, table: Table, frame: pd.DataFrame) -> Any:
        labels = dict(zip(table.frame.columns, frame.columns, strict=False))
        if (
            self.model
            and self.target not in labels
            and self.target in getattr(table.cells, "held", ())
        ):
            table.note(
                f"The model does not know {self.target!r}, so the causes are those of all that "
                "was found. To follow them to it, fit with a graph that has it."
            )
        elif self.target is not None and self.target not in labels:
            raise InputError(
                f"--target names {self.target!r}, which is not an analysed column."
                f"{suggestion(self.target, labels)} Those are {name_list(labels)}."
            )
        return labels.get(self.target)
