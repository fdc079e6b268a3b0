"""The results that only some runs write, and what becomes of those that an earlier run left."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from cali.cli.destinations import is_same_file
from cali.cli.episodes import is_episodes_file, write_episodes
from cali.io.tables.excel_writing import (
    is_repaired_workbook,
    workbook_suffix,
    write_repaired_workbook,
)
from cali.io.tables.parquet_writing import is_repaired_parquet, write_repaired_parquet
from cali.io.tables.table import Table
from cali.results.log import LogExplanation

Outcome = list[str] | int | None  # notes for the user, or how many cells got an apostrophe


@dataclass(frozen=True)
class Extra:
    """`is_ours` tells an earlier run's file from a user's own of that name."""

    meaning: str
    is_wanted: Callable[[Table, Any], bool]
    write: Callable[[BinaryIO, Table, Any], Outcome]
    is_ours: Callable[[Path], bool]


def _workbook(suffix: str) -> Extra:
    return Extra(
        "the workbook with the repairs applied and marked",
        lambda table, _: workbook_suffix(table) == suffix,
        write_repaired_workbook,
        is_repaired_workbook,
    )


EXTRAS = {
    "episodes.csv": Extra(
        "one line for each episode, with its event",
        lambda _, result: isinstance(result, LogExplanation),
        write_episodes,
        is_episodes_file,
    ),
    "repaired.xlsx": _workbook(".xlsx"),
    "repaired.xlsm": _workbook(".xlsm"),
    "repaired.parquet": Extra(
        "the Parquet file with the repairs applied, in its own types",
        lambda table, _: table.cells.origin.parquet is not None,
        write_repaired_parquet,
        is_repaired_parquet,
    ),
}


@dataclass
class Plan:
    """`obstructed` are wanted, but an input or a user's own file has their name."""

    written: dict[Path, Extra] = field(default_factory=dict)
    stale: list[Path] = field(default_factory=list)
    obstructed: list[Path] = field(default_factory=list)

    @property
    def listing(self) -> dict[Path, str]:
        return {path: extra.meaning for path, extra in self.written.items()}

    def write(self, opened: Mapping[Path, BinaryIO], table: Table, result: Any) -> list[Outcome]:
        return [extra.write(opened[path], table, result) for path, extra in self.written.items()]


def plan_extras(out: Path, inputs: Iterable[Path | None], table: Table, result: Any) -> Plan:
    plan, inputs = Plan(), list(inputs)
    for name, extra in EXTRAS.items():
        path = out / name
        found = path.parent.resolve() / name  # `new/..` is a folder only once `new` is made
        is_input = any(is_same_file(found, source) for source in inputs)
        is_earlier = not is_input and found.is_file() and extra.is_ours(found)
        if not extra.is_wanted(table, result):
            plan.stale += [path] * is_earlier
        elif is_earlier or not found.exists():
            plan.written[path] = extra
        else:
            plan.obstructed.append(path)
    return plan
