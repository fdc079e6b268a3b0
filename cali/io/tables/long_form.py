"""Recognising a long export, with a line for each reading, and the roles of its columns."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from cali.arrays import Floats, Ints
from cali.inputs.text import kinds
from cali.inputs.text.kinds import TextColumn
from cali.inputs.text.statuses import switch_of
from cali.io.tables.cells import Cells
from cali.io.tables.instants import elapsed, steps_by_tag
from cali.io.tables.times import Times, plain_name

_TAG = re.compile(
    r"(tag|sensor|signal|variable|var|metric|parameter|param|channel|point|datapoint|measurement"
    r"|measure|field|characteristic|messstelle)(name|id|code|path|key)?|entityid"
)
_WEAK_TAG = re.compile(
    r"(display|browse)?name|key|(item|node)(id|name)?|series|topic|attribute|property|path"
)
_VALUE = re.compile(r"\w*(value|wert)|val|v|pv|reading|result|measurement|valeur|valor")
_REMARK = re.compile(
    r"\w*(quality|status|flags?|qualifier)(code|detail)?|q|qc|qual|dataintegrity"
    r"|(is)?(good|questionable|substituted|annotated)"
)
_SERIES = re.compile(
    r"(series|machine|device|asset|site|station|host|instance|plant|line|unit|location|equipment"
    r"|run|batch)(name|id|code|no|number)?"
)


@dataclass(frozen=True)
class LongForm:
    tag: str
    value: str
    series: str | None


def is_named_as_long(names: Collection[str]) -> bool:
    has_tags = any(_is(_TAG, name) or _is(_WEAK_TAG, name) for name in names)
    return has_tags and any(plain_name(name) == "value" for name in names)


def remarks_among(names: Collection[str]) -> list[str]:
    """The columns that may say how good a reading is."""
    return [name for name in names if _is(_REMARK, name)]


def lacking_readings(seen: dict[str, TextColumn]) -> list[str]:
    """The columns that are named like a long export's tags and readings, but hold nothing."""
    roles = [[name for name in seen if _is(role, name)] for role in (_TAG, _VALUE)]
    return [name for names in roles for name in names if all(roles) and not seen[name].n_present]


def may_be_long(seen: dict[str, TextColumn], keys: Collection[str]) -> str | None:
    """The column of readings, if the columns beside these keys are those of a long export."""
    rest = {n: c for n, c in seen.items() if n not in keys and not _is(_REMARK, n) and c.n_present}
    if values := [column for name, column in rest.items() if plain_name(name) == "value"]:
        # Some historians repeat the reading as text.
        rest = {n: c for n, c in rest.items() if c is values[0] or c.sample != values[0].sample}
    numbers = [name for name, column in rest.items() if _is_measured(column)]
    has_tags = any(_is(_TAG, name) or _is(_WEAK_TAG, name) for name in rest)
    named = [name for name in rest if _is(_VALUE, name) and rest[name].may_hold_numbers()]
    if not named and has_tags:
        named = [name for name in rest if _holds_states(rest[name]) and numbers in ([], [name])]
    if len(named) == 1 and (numbers in ([], named) or _is_only_labelled(rest, numbers, named[0])):
        return named[0]
    return numbers[0] if len(numbers) == 1 and len(rest) > 1 else None


def find_long_form(
    cells: Cells, rows: Ints, value: str, times: Times, series: str | None
) -> LongForm | None:
    """By the names of the columns, or else by tags that are each sampled at a steady pace."""
    keys = (*times.columns, value, series)
    coded = {
        n: codes_of(cells, rows, n)[0] for n in cells.names if not (n in keys or _is(_REMARK, n))
    }
    sizes = {name: int(codes.max()) + 1 for name, codes in coded.items()}
    named = [
        n
        for n in coded
        if _is(_TAG, n) or (is_named_as_long([n, value]) and _opens(coded[n], times))
    ]
    labels = [n for n in coded if sizes[n] > 1 and (sizes[n] <= len(rows) / 2 or n in named)]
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
    if (is_named and (_is(_VALUE, value) or plain_name(value) == "state")) or _are_sampled_together(
        seconds, tags, codes_of(cells, rows, series)[0], may_take_turns=is_named
    ):
        return LongForm(tag, value, series)
    return None


def _opens(tags: Ints, times: Times) -> bool:
    """With a line for most tags at once, as an export of changes does even if few follow."""
    at_first = (times.values == times.values.min()).to_numpy()
    return bool(len(np.unique(tags[at_first])) > (tags.max() + 1) / 2)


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
    coded = {name: codes_of(cells, rows, name)[0] for name in names if name not in times.columns}
    long_enough = {name: codes for name, codes in coded.items() if codes.max() < len(rows) / 10}
    return find_series(long_enough, elapsed(times.values))


def _is(role: re.Pattern[str], name: str) -> bool:
    return role.fullmatch(plain_name(name)) is not None


def _holds_states(column: TextColumn) -> bool:
    """A column of readings may have switches only, or be called the state."""
    if not _is(_VALUE, column.name) and plain_name(column.name) != "state":
        return False
    return column.may_hold_numbers() or any(switch_of([word]) for word in set(column.sample))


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


def codes_of(cells: Cells, rows: Ints, name: str | None) -> tuple[Ints, list[str]]:
    if name is None:
        return np.zeros(len(rows), np.int64), []
    text = pc.utf8_trim_whitespace(cells.column(cells.names.index(name)).take(rows))
    coded = text.combine_chunks().dictionary_encode()
    words = [unicodedata.normalize("NFC", word) for word in coded.dictionary.to_pylist()]
    codes, labels = pd.factorize(np.array(words, dtype=object))
    return codes[coded.indices.to_numpy()], list(labels)
