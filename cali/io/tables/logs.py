"""A file's cells with what makes them a log: a time, perhaps series, and a column for each tag."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.errors import InputError, name_list, suggestion
from cali.io.tables.cells import Cells
from cali.io.tables.changes import Expected
from cali.io.tables.formulas import require_saved
from cali.io.tables.header import rows_of_remarks
from cali.io.tables.long import Pivoted
from cali.io.tables.long_form import (
    find_long_form,
    is_named_as_long,
    lacking_readings,
    may_be_long,
    series_in,
)
from cali.io.tables.options import ReadOptions
from cali.io.tables.times import Times, find_time, glance, read_times


@dataclass(frozen=True)
class Arranged:
    """`cells` are wide. `times` is None unless exactly one of `candidates` could be the time."""

    cells: Cells
    times: Times | None = None
    series: str | None = None
    candidates: list[tuple[str, ...]] = field(default_factory=list)

    @property
    def axes(self) -> list[str]:
        return [*(self.times.columns if self.times else ()), *filter(None, [self.series])]

    @property
    def only_changes(self) -> bool:
        return isinstance(self.cells, Pivoted) and bool(self.cells.held)

    def series_labels(self, rows: Ints) -> pd.Series:
        assert self.series is not None
        require_saved(self.cells, self.series, rows)
        text = self.cells.column(self.cells.names.index(self.series)).take(rows)
        return pd.Series(text.to_pandas().str.strip())


def arrange(
    cells: Cells,
    options: ReadOptions,
    time: Sequence[str] = (),
    series: str | None = None,
    analysed: Collection[str] = (),
    expected: Expected | None = None,
) -> Arranged:
    """Find the time and the series unless they are named, and pivot a long export.

    A column among `analysed` is taken for neither, nor for the readings of a long export.
    """
    for option, names in (("--time", time), ("--series", [] if series is None else [series])):
        for name in names:
            if name not in cells.names:
                raise InputError(
                    f"{option} names {name!r}, which is not a column."
                    f"{suggestion(name, cells.names)} The columns are {name_list(cells.names, 30)}."
                )
    if series in time:
        raise InputError(f"{series!r} cannot be both --time and --series.")
    seen = glance(cells, options)
    candidates = find_time(
        seen, time, [*analysed, *filter(None, [series])], is_named_as_long(cells.names)
    )
    if len(candidates) != 1:
        return Arranged(cells, None, series, candidates)
    remarks = rows_of_remarks(cells)
    rows = np.delete(np.arange(len(cells.lines)), list(remarks))
    times = read_times(cells, rows, candidates[0], options)
    for name in () if options.stray_as_missing else lacking_readings(seen):
        require_saved(cells, name, rows)
    value = may_be_long(seen, [*times.columns, *filter(None, [series])])
    if (
        value
        and value not in analysed
        and (form := find_long_form(cells, rows, value, times, series))
    ):
        if times.fault:
            raise InputError(times.fault)
        wide = Pivoted(cells, rows, form, times, expected or Expected())
        wide.notes += [
            f"Not analysed (it holds {w}): {cells.place(k)}." for k, w in remarks.items()
        ]
        return Arranged(wide, wide.times, form.series, candidates)
    arranged = Arranged(cells, times, series, candidates)
    if series is None:
        free = {name: column for name, column in seen.items() if name not in analysed}
        return replace(arranged, series=series_in(cells, rows, free, times))
    return arranged
