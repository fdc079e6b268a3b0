"""The results that only some runs write, and what becomes of those that an earlier run left."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from cali.cli.destinations import identity
from cali.cli.episodes import is_episodes_file, write_episodes
from cali.cli.ledger import LEDGER, digest, unchanged_files
from cali.io.tables.excel_writing import (
    is_repaired_workbook,
    workbook_suffix,
    write_repaired_workbook,
)
from cali.io.tables.own_shape import STEM, edits_by_file, own_shapes, write_own_shape
from cali.io.tables.parquet_writing import is_repaired_parquet, write_repaired_parquet
from cali.io.tables.sources import Input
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
    """What a run does in the folder `out`.

    Attributes
    ----------
    given_back : dict
        The inputs that are written again in their own shape.
    obstructed : list
        These are wanted, but an input or a user's own file has their name.
    spared : dict
        An earlier run's files that are inputs now, as the ledger has them.
    """

    out: Path
    extras: dict[Path, Extra] = field(default_factory=dict)
    given_back: dict[Path, Input] = field(default_factory=dict)
    stale: list[Path] = field(default_factory=list)
    obstructed: list[Path] = field(default_factory=list)
    spared: dict[str, str] = field(default_factory=dict)

    @property
    def written(self) -> list[Path]:
        ledger = [self.out / LEDGER] * bool(self.given_back or self.spared)
        return [*self.extras, *self.given_back, *ledger]

    @property
    def listing(self) -> dict[Path, str]:
        listing = {path: extra.meaning for path, extra in self.extras.items()}
        for path in self.given_back:
            if path.parent == self.out:
                listing[path] = "the input in its own format, with the repairs applied"
            else:
                listing[self.out / STEM] = "each input in its own format, with the repairs applied"
        return listing

    def write(self, opened: Mapping[Path, BinaryIO], table: Table, result: Any) -> list[Outcome]:
        outcomes = [extra.write(opened[path], table, result) for path, extra in self.extras.items()]
        edits, digests = edits_by_file(table, result) if self.given_back else {}, dict(self.spared)
        for path, source in self.given_back.items():
            with opened[path] as file:
                outcomes.append(write_own_shape(file, source, edits))
            digests[path.relative_to(self.out).as_posix()] = digest(Path(file.name))
        if digests:
            opened[self.out / LEDGER].write(json.dumps(digests, indent=0).encode())
        return outcomes


def plan_extras(out: Path, inputs: Iterable[Path | None], table: Table, result: Any) -> Plan:
    plan, sources = Plan(out), {identity(path) for path in inputs} - {None}
    folder = out.resolve()  # `new/..` is a folder only once `new` is made
    shapes, earlier = own_shapes(table), unchanged_files(folder)
    for name in dict.fromkeys([*EXTRAS, *shapes, *earlier]):
        path, found, extra = out / name, folder / name, EXTRAS.get(name)
        is_ours = found.is_file() and (extra.is_ours(found) if extra else name in earlier)
        is_earlier = is_ours and identity(found) not in sources
        if name in earlier and not is_earlier:
            plan.spared[name] = earlier[name]
        if not (extra.is_wanted(table, result) if extra else name in shapes):
            plan.stale += [path] * is_earlier
        elif not is_earlier and (found.exists() or any(map(Path.is_file, found.parents))):
            plan.obstructed.append(path)
        elif extra:
            plan.extras[path] = extra
        else:
            plan.given_back[path] = shapes[name]
    if (folder / LEDGER).is_file() and out / LEDGER not in plan.written:
        plan.stale.append(out / LEDGER)
    return plan
