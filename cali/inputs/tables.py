"""From a caller's table to the columns that a model analyses, and back."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cali.errors import InputError, name_list
from cali.inputs.columns import Spelling, can_model, plain, read_numbers, why_carried
from cali.inputs.forms import Form, form_of
from cali.inputs.frames import check_has_columns
from cali.inputs.outside import outside_columns
from cali.inputs.patching import Changes
from cali.inputs.sensors import read_sensor
from cali.inputs.text.sensors import Fitted, Note

UNKNOWN = "not in the model"


@dataclass(frozen=True)
class Chosen:
    """A DataFrame whose columns are all to be analysed, whatever they look like.

    `outside` are the dates and labels among them that the causal model is not to see.
    """

    frame: pd.DataFrame
    outside: Sequence[Hashable] = ()


@dataclass(frozen=True)
class Source:
    """The caller's table behind an explanation, where it is more than the analysed columns."""

    form: Form
    others: Sequence[Hashable]
    spellings: Mapping[Hashable, Spelling] = field(default_factory=dict)
    notes: Sequence[tuple[Hashable, Note]] = ()  # on how columns were read

    @cached_property
    def carried(self) -> dict[Hashable, str]:
        return {name: why_carried(plain(self.form.frame[name])) or UNKNOWN for name in self.others}

    def restored(self, changes: Changes) -> Any:
        written = dict(changes)
        for name in changes.keys() & self.spellings.keys():
            rows, values = changes[name]
            written[name] = rows, self.spellings[name](values, self.form.frame[name].iloc[rows])
        return self.form.restored(written)


def table_to_fit(
    table: Any,
    wanted: Callable[[list[Hashable]], Collection[Hashable]],
    axes: Collection = (),
    of_log: bool = False,
) -> tuple[pd.DataFrame, list[Hashable]]:
    """The columns to analyse, with the `axes` of a log as they are; and the names of all.

    `wanted` picks those among all names that the settings speak of, which are never carried.
    """
    chosen, names = choose_columns(table, wanted, axes, of_log=of_log)
    return chosen.frame, names


def choose_columns(
    table: Any,
    wanted: Callable[[list[Hashable]], Collection[Hashable]],
    axes: Collection = (),
    sorts: Collection[str] = (),
    of_log: bool = False,
) -> tuple[Chosen, list[Hashable]]:
    """As `table_to_fit`, and with these `sorts` of `cali.inputs.outside`."""
    if isinstance(table, Chosen):
        return table, list(table.frame.columns)
    frame = form_of(table).frame
    names = list(frame.columns)
    if not all(axis in names for axis in axes):
        return Chosen(frame), names  # whole, for the error that suggests the right name
    columns = {name: plain(column) for name, column in frame.items() if name not in axes}
    columns = {name: read_sensor(column, of_log)[0] for name, column in columns.items()}
    carried = {name: why for name, column in columns.items() if (why := why_carried(column))}
    outside = outside_columns(columns, carried, sorts)
    if carried:
        kept = wanted(names)
        outside = [name for name in outside if name not in kept or not can_model(columns[name])]
        carried = {name: why for name, why in carried.items() if name not in (*kept, *outside)}
    if carried and len(carried) == len(columns):
        reasons = "; ".join(f"{name!r}: {why}" for name, why in list(carried.items())[:10])
        raise InputError(f"No column can be analysed ({reasons}).")
    read = {
        name: column if name in outside else read_numbers(column, False)[0]
        for name, column in columns.items()
        if name not in carried
    }
    analysed = _with_columns(frame, [name for name in names if name not in carried], read)
    return Chosen(analysed, outside), names


def table_to_explain(
    table: Any,
    needed: Sequence[Hashable],
    known: Callable[[], Mapping[Hashable, Fitted]],
    fitted: Sequence[Hashable],
    axes: Collection = (),
    optional: Collection[Hashable] = (),
    of_log: bool = False,
) -> tuple[pd.DataFrame, Source | None]:
    """The `needed` columns in the caller's order, and the source unless they are all of it.

    Columns without names stand for those that were `fitted`, or else for those needed.
    An `optional` one that the table lacks comes last, and is empty.
    `known` gives what the model knows of its columns.
    """
    form = form_of(table)
    required = [name for name in needed if name not in optional]
    if form.nameless:
        form.frame = _named(form.frame, fitted, needed, required)
    frame, wanted = form.frame, set(needed)
    check_has_columns(frame.columns, required)
    others = [name for name in frame.columns if name not in wanted]
    read, spellings = {}, dict[Hashable, Spelling]()
    notes: list[tuple[Hashable, Note]] = []
    dtypes = zip(frame.columns, frame.dtypes, strict=True)
    unread = [n for n, dtype in dtypes if n in wanted and n not in axes and not _is_plain(dtype)]
    encodings = known() if unread else {}
    for name in unread:
        read[name] = plain(frame[name])
        if encoding := encodings.get(name):
            read[name], spelling, its = read_sensor(read[name], of_log, encoding)
            if encoding.levels is None and spelling is None:
                read[name], spelling = read_numbers(read[name], True)
            spellings |= {name: spelling} if spelling else {}
            notes += [(name, note) for note in its]
    analysed = _with_columns(frame, [name for name in frame.columns if name in wanted], read)
    if absent := [name for name in optional if name not in frame.columns]:
        analysed = analysed.reindex(columns=[*analysed.columns, *absent])
    if analysed is frame and type(form) is Form and not notes:
        return frame, None
    return analysed, Source(form.snapshot(), others, spellings, notes)


def rereadable(setting: Any) -> Any:
    """An iterator as a list, so that looking for names in it does not spend it."""
    return list(setting) if isinstance(setting, Iterator) else setting


def names_in(setting: Any) -> list[Hashable]:
    """Whatever may be a column's name in a `rereadable` setting."""
    if isinstance(setting, pd.DataFrame):
        return list(setting.index)
    own = [setting] if isinstance(setting, Hashable) else []
    if isinstance(setting, Collection) and not isinstance(setting, str):
        return own + [name for part in setting for name in names_in(part)]
    return own


def _is_plain(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "fiub"


def _with_columns(
    frame: pd.DataFrame, names: list[Hashable], read: Mapping[Hashable, pd.Series]
) -> pd.DataFrame:
    changed = {name: column for name, column in read.items() if column.dtype != frame[name].dtype}
    if len(names) == frame.shape[1] and not changed:
        return frame
    frame = frame.iloc[:, [frame.columns.get_loc(name) for name in names]].copy(deep=False)
    for name, column in changed.items():
        frame.isetitem(names.index(name), column.array)
    return frame


def _named(frame: pd.DataFrame, *choices: Sequence[Hashable]) -> pd.DataFrame:
    for names in choices:
        if len(names) == frame.shape[1]:
            return frame.set_axis(list(names), axis=1)
    # The first sentence is scikit-learn's, by which its users and its checks know this error.
    raise InputError(
        f"X has {frame.shape[1]} features, but the model is expecting {len(choices[0])} features "
        f"as input. Columns without names must be, in this order, {name_list(choices[0])}."
    )
