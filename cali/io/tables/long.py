"""Long exports, with a line for each reading: making a column of each tag."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from cali.arrays import Floats, Ints, Mask
from cali.errors import InputError, name_list
from cali.inputs.text.kinds import TextColumn
from cali.io.tables.cells import TEXT_CELLS_PER_CHUNK, Cells, Chunk, check_width
from cali.io.tables.changes import DENSE, Changes, Expected, histories
from cali.io.tables.formulas import require_saved
from cali.io.tables.instants import assign_rows, elapsed, rows_in_silences
from cali.io.tables.long_form import LongForm, codes_of
from cali.io.tables.times import Times

MAX_CELLS = 200_000_000
ROWS_PER_READING, SPARE_ROWS = 20, 5_000  # the most that are added where nothing changes


class Pivoted(Cells):
    """A long export as a wide table, which knows where each of its cells came from.

    Attributes
    ----------
    long : Cells
    value : str
        The column of `long` that holds the readings.
    sources, in_force : dict
        For each tag, the position in `long` of each row's own reading, or -1; and the same with
        the readings that hold from an earlier row.
    held : list of str
        The tags that are logged only when they change.
    unrepeated : list of str
        Those of them whose words are too many to be categories.
    absent : list of str
        The expected tags of which it has no line.
    period : float or None
        The time from row to row, if any tag is held.
    times : Times
        Each row's: that of its earliest reading.
    """

    def __init__(
        self, long: Cells, rows: Ints, form: LongForm, times: Times, expected: Expected
    ) -> None:
        tags, names = _tags(long, rows, form)
        seconds, series = elapsed(times.values), codes_of(long, rows, form.series)[0]
        self.long, self.value = long, form.value
        wide = assign_rows(seconds, tags, series)
        changes = None
        if expected.only_changes or np.bincount(tags).min() < DENSE * (wide.max() + 1):
            text = long.column(long.names.index(form.value)).take(rows)
            found = histories(TextColumn(form.value, text, ()), seconds, tags, series)
            first_row = seconds[wide == wide[seconds.argmin()]].max()
            changes = Changes.among(found, int(wide.max()) + 1, first_row, expected)
        held = changes.held if changes else []
        self.period = changes.period if changes else None
        if changes:
            wide = assign_rows(seconds, tags, series, changes.period)
        earliest = pd.Series(seconds).groupby(wide).idxmin().to_numpy()
        is_shared, later = (seconds != seconds[earliest][wide]).any(), np.zeros(len(earliest))
        if changes and not changes.silence_is_gap:
            wide, earliest, later = _with_silences(wide, earliest, seconds, series, changes.period)
        absent = _absent(expected.tags, [*names, *long.names]) if held else []
        names, n_rows = [*names, *absent], len(earliest)
        if n_rows * len(names) > MAX_CELLS:
            raise InputError(
                f"The {len(names):,} tags in {form.tag!r} are logged at such different times that "
                f"they make {n_rows:,} rows, mostly empty. Export them at a common interval."
            )
        sources = np.full((len(names), n_rows), -1)
        sources[tags, wide] = rows
        in_force = sources.copy() if held else sources
        if held:
            in_force[held] = _held(sources[held], seconds[earliest] + later, series[earliest])
        keys = [*times.columns, *filter(None, [form.series])]

        def chunks() -> Iterator[Chunk]:
            *labels, values = (
                long.column(long.names.index(name)).combine_chunks() for name in [*keys, form.value]
            )
            size = max(TEXT_CELLS_PER_CHUNK // len(names), 1)
            for start in range(0, n_rows, size):
                leading = rows[earliest[start : start + size]]
                columns = [label.take(leading) for label in labels]
                for found in in_force[:, start : start + size]:
                    columns.append(values.take(pa.array(found, mask=found < 0)).fill_null(""))
                yield long.lines[leading], columns

        note = (
            f"This is a long export: its {len(rows):,} readings in {form.value!r} were arranged as "
            f"{n_rows:,} rows, with a column for each of the {len(names) - len(absent):,} tags in "
            f"{form.tag!r}."
        )
        if is_shared:
            note += " Readings taken within one sampling period share a row."
        if others := [name for name in long.names if name not in (*keys, form.tag, form.value)]:
            note += f" Carried along: {name_list(others)}."
        note += f" If it is none, name {form.value!r} in --columns."
        notes = [
            *long.notes,
            note,
            *(_assumptions(changes, names, absent, times) if changes else ()),
        ]
        super().__init__([*keys, *names], chunks(), long.origin, notes)
        self.times = times.take(earliest).delayed(later)
        self.sources = dict(zip(self.names[len(keys) :], sources, strict=True))
        self.in_force = dict(zip(self.sources, in_force, strict=True))
        self.held = [self.names[len(keys) + tag] for tag in held]
        self.absent = absent
        self.unrepeated = [names[tag] for tag in changes.unrepeated] if changes else []

    def lines_of(self, name: str | None) -> Ints:
        if name is None or (found := self.in_force.get(name)) is None:
            return self.lines
        return np.where(found < 0, self.lines, self.long.lines[found])

    def position_of(self, name: str) -> int:
        return self.long.names.index(self.value if name in self.sources else name)

    def has_source(self, name: str) -> Mask:
        return self.sources[name] >= 0 if name in self.sources else super().has_source(name)


def _assumptions(
    changes: Changes, names: list[str], absent: list[str], times: Times
) -> Iterator[str]:
    unit = "seconds" if times.values.dtype.kind == "M" else f"in {times.name!r}"
    held = [names[tag] for tag in changes.held]
    note = (
        f"The export holds only changes: a value of {name_list(held)} was taken to hold until the "
        f"next, with a row about every {changes.period:.3g} {unit}."
    )
    if sampled := [name for name in names if name not in {*held, *absent}]:
        note += f" Taken as sampled, with gaps between readings: {name_list(sampled)}."
    yield note
    if absent:
        yield f"The export has no line of {name_list(absent)}, whose values are unknown."


def _tags(long: Cells, rows: Ints, form: LongForm) -> tuple[Ints, list[str]]:
    for label in filter(None, [form.tag, form.series]):
        require_saved(long, label, rows)
    tags, names = codes_of(long, rows, form.tag)
    if "" in names:
        place = long.place(rows[np.argmax(tags == names.index(""))])
        raise InputError(f"The reading in {place} has no {form.tag!r}. Name it, or remove it.")
    check_width(len(names))
    return tags, names


def _absent(wanted: Collection[str], names: list[str]) -> list[str]:
    """A graph's node finds its column whatever its case and spaces."""
    present = {"".join(name.casefold().split()) for name in names}
    return [it for it in dict.fromkeys(wanted) if "".join(it.casefold().split()) not in present]


def _with_silences(
    wide: Ints, earliest: Ints, seconds: Floats, series: Ints, period: float
) -> tuple[Ints, Ints, Floats]:
    """Each reading's row; and each row's earliest reading, with the time that has passed since."""
    most = ROWS_PER_READING * len(wide) + SPARE_ROWS
    after, delays = rows_in_silences(seconds[earliest], series[earliest], period, most)
    leading = np.r_[np.arange(len(earliest)), after]
    order = np.argsort(leading, kind="stable")
    later = np.r_[np.zeros(len(earliest)), delays]
    return np.argsort(order)[wide], earliest[leading[order]], later[order]


def _held(sources: Ints, seconds: Floats, series: Ints) -> Ints:
    """With each reading in the later rows of its series too, up to the next."""
    order = np.lexsort((seconds, series))
    places, held = np.arange(len(order)), np.empty_like(sources)
    opens = np.diff(series[order], prepend=-1) != 0
    for line, found in zip(held, sources[:, order], strict=True):
        line[order] = found[np.maximum.accumulate(np.where(opens | (found >= 0), places, 0))]
    return held
