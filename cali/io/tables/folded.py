"""Logs in which each source writes lines of its own, with only its own keys."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Ints, Mask
from cali.errors import name_list
from cali.inputs.text.numbers import as_mask
from cali.io.tables.cells import Cells, Chunk
from cali.io.tables.instants import assign_rows, elapsed
from cali.io.tables.options import ReadOptions
from cali.io.tables.times import find_time, glance, read_times

LARGEST_SOURCE_SHARE = 0.75  # of one source; with more, the other lines are exceptions
MOST_ROWS_PER_LINE = 0.75  # for each line; with more, the sources do not report side by side


class Folded(Cells):
    """The lines of one sampling period as one row. `holders` has each cell's line, or -1."""

    def __init__(self, lines: Cells, first: Ints, holders: dict[str, Ints], note: str) -> None:
        def chunks() -> Iterator[Chunk]:
            texts = (
                lines.column(j).take(pa.array(holders[name], mask=holders[name] < 0))
                for j, name in enumerate(lines.names)
            )
            yield lines.lines[first], [text.fill_null("").combine_chunks() for text in texts]

        super().__init__(lines.header, chunks(), lines.origin, [*lines.notes, note])
        self._lines = {n: lines.lines[np.where(it < 0, first, it)] for n, it in holders.items()}

    def lines_of(self, name: str | None) -> Ints:
        return self.lines if name is None else self._lines[name]


def folded(cells: Cells, options: ReadOptions) -> Cells:
    """The cells as they are, unless their lines are of several sources that take turns."""
    filled = {n: as_mask(pc.not_equal(cells.column(j), "")) for j, n in enumerate(cells.names)}
    shared = [name for name, its in filled.items() if its.all()]
    own = {name: its for name, its in filled.items() if name not in shared}
    sources = _sources(list(own.values()), len(cells.lines))
    is_mostly_one = np.bincount(sources + 1).max() > LARGEST_SOURCE_SHARE * len(sources)
    if is_mostly_one or sources.max() < 1:
        return cells
    seen = glance(cells, options)
    named = [name for name in shared if name == cells.origin.time]
    found = find_time({name: seen[name] for name in shared}, named)
    if len(found) != 1:
        return cells
    times = read_times(cells, np.arange(len(sources)), found[0], options)
    if times.values.isna().any():
        return cells
    labels = pd.DataFrame(
        {n: cells.column(cells.names.index(n)).to_pandas() for n in shared if n not in found[0]}
    )
    # A topic follows from the source. Any other label, such as a machine, keeps lines apart.
    apart = [name for name in labels if labels[name].groupby(sources).nunique().max() > 1]
    series = labels.groupby(apart).ngroup().to_numpy() if apart else np.zeros_like(sources)
    seconds = elapsed(times.values)
    rows = assign_rows(seconds, sources + 1, series)
    if rows.max() >= MOST_ROWS_PER_LINE * len(rows):
        cells.notes.append(
            f"Each line has only some of {name_list(own)}, and was read as a row of its own, in "
            "which they cannot be compared. Write them in one line, or as a long export."
        )
        return cells
    first = np.unique(rows, return_index=True)[1]
    holders = dict.fromkeys(shared, first)
    for name, its in own.items():
        holders[name] = np.full(len(first), -1)
        holders[name][rows[its]] = np.flatnonzero(its)
    note = (
        f"Each line has only some of the keys: the {len(rows):,} lines were arranged as "
        f"{len(first):,} rows, one for each sampling period. Each has its first line's "
        f"{name_list(shared)}."
    )
    return Folded(cells, first, holders, note)


def _sources(columns: list[Mask], n_lines: int) -> Ints:
    """Lines that have a key in common are of one source. It is -1 for a line without keys."""
    sources = np.full(n_lines, -1)
    for number, filled in enumerate(columns):
        met = np.unique(sources[filled])
        sources[filled | np.isin(sources, met[met >= 0])] = number
    return np.where(sources < 0, -1, np.searchsorted(np.unique(sources[sources >= 0]), sources))
