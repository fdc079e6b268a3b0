"""Long exports, with a line for each reading: recognising them, and making a column of each tag."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Ints, Mask
from cali.errors import InputError, name_list
from cali.inputs.text import kinds
from cali.inputs.text.kinds import TextColumn
from cali.io.tables.cells import Cells, Chunk, check_width
from cali.io.tables.formulas import require_saved
from cali.io.tables.instants import assign_rows, elapsed, steps_by_tag
from cali.io.tables.times import Times, plain_name

MAX_CELLS = 200_000_000
CELLS_PER_CHUNK = 500_000
_TAG = re.compile(
    r"(tag|sensor|signal|variable|var|metric|parameter|param|channel|point|datapoint|measurement"
    r"|measure|field|characteristic|messstelle)(name|id|code|path|key)?"
)
_WEAK_TAG = re.compile(r"name|key|item(id|name)?|series|topic|attribute|property")
_VALUE = re.compile(r"\w*(value|wert)|val|v|pv|reading|result|measurement|valeur|valor")
_REMARK = re.compile(r"\w*(quality|status|flags?|qualifier)(code)?|q|qc|qual|good|questionable")
_SERIES = re.compile(
    r"(series|machine|device|asset|site|station|host|instance|plant|line|unit|location|equipment"
    r"|run|batch)(name|id|code|no|number)?"
)


@dataclass(frozen=True)
class LongForm:
    tag: str
    value: str
    series: str | None


class Pivoted(Cells):
    """A long export as a wide table, which knows where each of its cells came from.

    Attributes
    ----------
    long : Cells
    value : str
        The column of `long` that holds the readings.
    sources : dict
        For each tag, the position in `long` of each row's reading, or -1.
    times : Times
        Each row's: that of its earliest reading.
    """

    def __init__(self, long: Cells, rows: Ints, form: LongForm, times: Times) -> None:
        for label in filter(None, [form.tag, form.series]):
            require_saved(long, label, rows)
        tags, names = _codes(long, rows, form.tag)
        if "" in names:
            place = long.place(rows[np.argmax(tags == names.index(""))])
            raise InputError(f"The reading in {place} has no {form.tag!r}. Name it, or remove it.")
        check_width(len(names))
        seconds = elapsed(times.values)
        wide = assign_rows(seconds, tags, _codes(long, rows, form.series)[0])
        if (n_rows := int(wide.max()) + 1) * len(names) > MAX_CELLS:
            raise InputError(
                f"The {len(names):,} tags in {form.tag!r} are logged at such different times that "
                f"they make {n_rows:,} rows, mostly empty. Export them at a common interval."
            )
        sources = np.full((len(names), n_rows), -1)
        sources[tags, wide] = rows
        earliest = pd.Series(seconds).groupby(wide).idxmin().to_numpy()
        keys = [*times.columns, *filter(None, [form.series])]

        def chunks() -> Iterator[Chunk]:
            *labels, values = (
                long.column(long.names.index(name)).combine_chunks() for name in [*keys, form.value]
            )
            size = max(CELLS_PER_CHUNK // len(names), 1)
            for start in range(0, n_rows, size):
                leading = rows[earliest[start : start + size]]
                columns = [label.take(leading) for label in labels]
                for found in sources[:, start : start + size]:
                    columns.append(values.take(pa.array(found, mask=found < 0)).fill_null(""))
                yield long.lines[leading], columns

        note = (
            f"This is a long export: its {len(rows):,} readings in {form.value!r} were arranged as "
            f"{n_rows:,} rows, with a column for each of the {len(names):,} tags in {form.tag!r}."
        )
        if (seconds != seconds[earliest][wide]).any():
            note += " Readings taken within one sampling period share a row."
        if others := [name for name in long.names if name not in (*keys, form.tag, form.value)]:
            note += f" Carried along: {name_list(others)}."
        note += f" If it is none, name {form.value!r} in --columns."
        super().__init__([*keys, *names], chunks(), long.origin, [*long.notes, note])
        self.long, self.value, self.times = long, form.value, times.take(earliest)
        self.sources = dict(zip(self.names[len(keys) :], sources, strict=True))

    def lines_of(self, name: str | None) -> Ints:
        if name is None or (found := self.sources.get(name)) is None:
            return self.lines
        return np.where(found < 0, self.lines, self.long.lines[found])

    def position_of(self, name: str) -> int:
        return self.long.names.index(self.value if name in self.sources else name)

    def has_source(self, name: str) -> Mask:
        return self.sources[name] >= 0 if name in self.sources else super().has_source(name)


def lacking_readings(seen: dict[str, TextColumn]) -> list[str]:
    """The columns that are named like a long export's tags and readings, but hold nothing."""
    roles = [[name for name in seen if _is(role, name)] for role in (_TAG, _VALUE)]
    return [name for names in roles for name in names if all(roles) and not seen[name].n_present]


def may_be_long(seen: dict[str, TextColumn], keys: Collection[str]) -> str | None:
    """The column of readings, if the columns beside these keys are those of a long export."""
    rest = {n: c for n, c in seen.items() if n not in keys and not _is(_REMARK, n) and c.n_present}
    numbers = [name for name, column in rest.items() if _is_measured(column)]
    named = [name for name in rest if _is(_VALUE, name) and rest[name].may_hold_numbers()]
    if len(named) == 1 and (numbers in ([], named) or _is_only_labelled(rest, numbers, named[0])):
        return named[0]
    return numbers[0] if len(numbers) == 1 and len(rest) > 1 else None


def find_long_form(
    cells: Cells, rows: Ints, value: str, times: Times, series: str | None
) -> LongForm | None:
    """By the names of the columns, or else by tags that are each sampled at a steady pace."""
    keys = (*times.columns, value, series)
    coded = {
        n: _codes(cells, rows, n)[0] for n in cells.names if not (n in keys or _is(_REMARK, n))
    }
    sizes = {name: int(codes.max()) + 1 for name, codes in coded.items()}
    labels = [n for n in coded if sizes[n] > 1 and (sizes[n] <= len(rows) / 2 or _is(_TAG, n))]
    if not labels:
        return None
    tag = max(
        labels, key=lambda n: (_is(_TAG, n), _is(_WEAK_TAG, n), not _is(_SERIES, n), sizes[n])
    )
    tags, seconds = coded[tag], elapsed(times.values)
    if series is None:
        # A unit or a description follows from the tag, and so separates no series.
        apart = {n: coded[n] for n in labels if _n_distinct(tags, coded[n]) > sizes[tag]}
        series = find_series(apart, seconds, tags) or next(
            (name for name in apart if _is(_SERIES, name) and plain_name(name) != "unit"), None
        )
    is_named = _is(_TAG, tag) or _is(_WEAK_TAG, tag)
    if (is_named and _is(_VALUE, value)) or _are_sampled_together(
        seconds, tags, _codes(cells, rows, series)[0], may_take_turns=is_named
    ):
        return LongForm(tag, value, series)
    return None


def _are_sampled_together(times: Floats, tags: Ints, series: Ints, may_take_turns: bool) -> bool:
    """Steadily and side by side, unlike the shifts or the products of a plain table."""
    steps = steps_by_tag(times, tags, series)
    if not (steps / steps.groupby(level=0).transform("median")).between(0.7, 1.3).mean() > 0.8:
        return False
    turn = 0.6 if may_take_turns else 0.6 / (tags.max() + 1)
    return bool(np.quantile(np.diff(np.sort(times)), 0.4) < turn * steps.median())


def find_series(labels: dict[str, Ints], *keys: np.ndarray) -> str | None:
    """If the keys repeat a lot, the column with the fewest labels that tells those rows apart."""
    n_rows = len(keys[0])
    if not labels or _n_distinct(*keys) > 0.75 * n_rows:
        return None
    fitting = [name for name, codes in labels.items() if _n_distinct(codes, *keys) > 0.98 * n_rows]
    return min(fitting, key=lambda name: labels[name].max(), default=None)


def series_in(cells: Cells, rows: Ints, seen: dict[str, TextColumn], times: Times) -> str | None:
    """The column of a wide table that tells apart machines that share their time stamps."""
    if times.values.nunique() > 0.75 * len(rows):
        return None
    names = [n for n, c in seen.items() if _is(_SERIES, n) or not c.may_hold_numbers()]
    coded = {name: _codes(cells, rows, name)[0] for name in names if name not in times.columns}
    long_enough = {name: codes for name, codes in coded.items() if codes.max() < len(rows) / 10}
    return find_series(long_enough, elapsed(times.values))


def _is(role: re.Pattern[str], name: str) -> bool:
    return role.fullmatch(plain_name(name)) is not None


def _is_measured(column: TextColumn) -> bool:
    if _is(_SERIES, column.name) or (_is(_TAG, column.name) and column.has_few_levels()):
        return False
    if not column.may_hold_numbers():
        return False
    values = column.read_numbers(None).values
    return column.is_numeric(values) and column.why_not_numbers(values) != kinds.ID


def _is_only_labelled(rest: dict[str, TextColumn], numbers: list[str], value: str) -> bool:
    """Beside a tag and a value, numbers such as a depth or a limit are few, and not readings."""
    has_tag = any(_is(_TAG, name) for name in rest if name not in numbers)
    return has_tag and all(rest[name].has_few_levels() for name in numbers if name != value)


def _n_distinct(*keys: np.ndarray) -> int:
    return int((~pd.DataFrame(dict(enumerate(keys))).duplicated()).sum())


def _codes(cells: Cells, rows: Ints, name: str | None) -> tuple[Ints, list[str]]:
    if name is None:
        return np.zeros(len(rows), np.int64), []
    text = pc.utf8_trim_whitespace(cells.column(cells.names.index(name)).take(rows))
    coded = text.combine_chunks().dictionary_encode()
    words = [unicodedata.normalize("NFC", word) for word in coded.dictionary.to_pylist()]
    codes, labels = pd.factorize(np.array(words, dtype=object))
    return codes[coded.indices.to_numpy()], list(labels)
