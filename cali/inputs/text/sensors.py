"""A sensor's column as exports write it: with status words, and in changing units."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Mask
from cali.errors import name_list
from cali.inputs.text.kinds import FEW_CODES, MOST_STRAYS, TextColumn
from cali.inputs.text.numbers import NumberStyle, as_mask
from cali.inputs.text.spelling import is_unit
from cali.inputs.text.statuses import is_status, switch_of, words_in
from cali.inputs.text.units import UnitStyle, prefixes_of, style_of, suffixes_of

STATUS_WORDS, UNITS = "status_words", "units"
FEW_VALUES = 8  # no more may well be sizes or settings
STATUSES_IN_NOTE = 8
OTHER_SIZE_RATIO, SAME_SIZE_RATIO = 100, 5  # ratios to a model's usual size
FEW_CELLS = 20
_HAS_UNIT = re.compile(r"\d\s?[^\d\s.,:/+-]\S{0,7}$")


@dataclass(frozen=True)
class Fitted:
    """What a model knows of a column: its levels, or else the usual size of its numbers."""

    levels: Sequence[Any] | None = None
    size: float | None = None


@dataclass(frozen=True)
class Note:
    code: str
    message: str


@dataclass(frozen=True)
class SwitchStyle(NumberStyle):
    """A switch in words, which a model knows as 0 and 1."""

    words: tuple[str, str] = ("false", "true")

    def parse(self, text: pa.ChunkedArray) -> np.ndarray:
        found = pc.index_in(pc.utf8_lower(text), pa.array(self.words))
        return np.asarray(found.cast(pa.float64()).to_numpy())

    def spell(
        self, values: np.ndarray, like: list[str], plain: bool = False, cells: Sequence[str] = ()
    ) -> list[str]:
        own = {text.lower(): text for text in like}
        words = ["0", "1"] if plain else [own.get(word, word) for word in self.words]
        return [words[int(value > 0.5)] for value in values]


def as_sensor(
    column: TextColumn,
    of_log: bool,
    fitted: Fitted | None = None,
    recorded: Callable[[], Mask] | None = None,
) -> tuple[TextColumn, list[Note]]:
    """The column with its status words as gaps, and with a style that reads its units.

    In a log any word among numbers is a status. In a table only the well-known ones are, and only
    where the column would be refused otherwise. `recorded` gives the cells that a note counts.
    """
    notes, wants_numbers = [], fitted is not None and fitted.levels is None
    if statuses := _statuses(column, of_log, fitted):
        gaps = as_mask(pc.is_in(column.text, pa.array(statuses)))
        counted = column.text.filter(gaps & recorded() if recorded else gaps)
        notes.append(Note(STATUS_WORDS, _status_note(column.name, counted)))
        column = column.without(gaps)
    if of_log and wants_numbers and (words := switch_of(set(column.sample))):
        return column.in_style(SwitchStyle(words=words)), notes
    if 2 * sum(map(bool, map(_HAS_UNIT.search, column.sample[::10]))) > len(column.sample[::10]):
        column, note = _in_one_unit(column, of_log, fitted)
        notes += [Note(UNITS, note)] * bool(note)
    return column, notes


def _statuses(column: TextColumn, of_log: bool, fitted: Fitted | None) -> list[str]:
    wants_numbers = fitted is not None and fitted.levels is None
    is_numeric = wants_numbers or (fitted is None and column.may_hold_numbers())
    if not is_numeric and not (of_log and column.n_distinct <= FEW_CODES):
        return []
    words = words_in(column.text)
    known = [word for word in words if is_status(word)]
    if not is_numeric:
        levels = [str(level) for level in (fitted.levels or () if fitted else ())]
        states = [word for word in [*words, *levels] if not is_status(word)]
        return [word for word in known if word not in levels] if switch_of(states) else []
    if wants_numbers:
        is_switch = switch_of({*words} - {*known}) and len(words) == column.n_distinct
        return words if of_log and not is_switch else known
    if not of_log:
        return known if known and _is_numeric(_with_units(column)) else []
    return words if words and _are_statuses(column, words, len(known) == len(words)) else []


def _are_statuses(column: TextColumn, words: list[str], all_known: bool) -> bool:
    """Rather than the levels of a column of mixed codes."""
    rest = _with_units(column.without(as_mask(pc.is_in(column.text, pa.array(words)))))
    if not rest.n_present or not _is_numeric(rest):
        return False
    if all_known or rest.n_distinct > max(FEW_VALUES, 3 * len(words)):
        return all_known or rest.n_distinct > FEW_CODES or not column.holds_labels()
    return rest.n_present >= (1 - MOST_STRAYS) * column.n_present and not column.holds_labels()


def _is_numeric(column: TextColumn) -> bool:
    return column.is_numeric(column.read_numbers(None).values)


def _with_units(column: TextColumn) -> TextColumn:
    has_units = any(map(_HAS_UNIT.search, column.sample[::10]))
    style = style_of(_without_slips(suffixes_of(column.text))) if has_units else None
    return column.in_style(style) if style else column


def _in_one_unit(column: TextColumn, of_log: bool, fitted: Fitted | None) -> tuple[TextColumn, str]:
    suffixes = _without_slips(suffixes_of(column.text))
    units = list(dict.fromkeys(suffix.strip() for suffix in suffixes))
    prefixes, style = prefixes_of(suffixes), style_of(suffixes)
    is_measured = fitted.levels is None if fitted else column.n_distinct > FEW_VALUES
    if style is None or not is_measured:
        most = sum(suffixes.values()) >= (1 - MOST_STRAYS) * column.n_present
        is_mixed = most and len(units) > 1 and (style or _are_units(suffixes))
        note = (
            f"{column.name!r} mixes the units {name_list(units)}, and was not read as numbers. If "
            "it is a measurement, write it in one unit."
        )
        return column, note if is_mixed else ""
    own = prefixes[0] if len(units) == 1 else ""
    prefix = _prefix_of_model(column, suffixes, own, fitted.size if fitted else None)
    style = style_of(suffixes, prefix)
    assert style is not None
    if len(units) > 1 or prefix != own:
        why = ", since the model's numbers are of that size" * (prefix != own)
        note = f"{column.name!r} is written in {name_list(units)}, and was read in {style.unit}"
        return column.in_style(style), f"{note}{why}."
    is_read = all(suffix[0].isspace() for suffix in suffixes)  # by the usual style
    return column.in_style(style) if (of_log or fitted) and not is_read else column, ""


def _without_slips(suffixes: dict[str, int]) -> dict[str, int]:
    """A rare other unit is refused by its line, and leaves the rest a column of numbers."""
    usual = max(suffixes, key=suffixes.__getitem__, default="")
    alike = {suffix: n for suffix, n in suffixes.items() if style_of([usual, suffix])}
    is_most = sum(alike.values()) >= (1 - MOST_STRAYS) * sum(suffixes.values())
    return alike if is_most and len(prefixes_of(alike)) > 1 else suffixes


def _are_units(suffixes: Mapping[str, int]) -> bool:
    """Rather than the letters of codes such as 12A and 12B."""
    units = [it for it in suffixes if is_unit(it) and (it[0].isspace() or len(it) > 1)]
    return len(units) > 1 or (len(units) == 1 and len(suffixes) <= 3)


def _prefix_of_model(
    column: TextColumn, suffixes: Mapping[str, int], own: str, usual: float | None
) -> str:
    """A model does not keep its unit, and all the rows at hand may have another prefix."""

    def size(prefix: str) -> float:
        style: UnitStyle | None = style_of(suffixes, prefix)
        assert style is not None
        values = np.abs(column.in_style(style).read_numbers(None).values)
        return float(np.median(values[values > 0])) if (values > 0).any() else np.nan

    if not usual or not abs(np.log((written := size(own)) / usual)) > np.log(OTHER_SIZE_RATIO):
        return own
    # A display that picks its prefix shows 1 to 999. A few other values are merely odd.
    if column.n_present < FEW_CELLS and len(suffixes) == 1 and not 1 <= written < 1000:
        return own
    candidates = ["", *prefixes_of(suffixes), "k", "M"]
    return next(
        (it for it in candidates if abs(np.log(size(it) / usual)) < np.log(SAME_SIZE_RATIO)), own
    )


def _status_note(name: str, words: pa.ChunkedArray) -> str:
    counts = sorted(pc.value_counts(words).to_pylist(), key=lambda it: -it["counts"])
    named = [f"{it['values'][:60]!r} ({it['counts']:,})" for it in counts[:STATUSES_IN_NOTE]]
    if rest := counts[STATUSES_IN_NOTE:]:
        named.append(f"{len(rest):,} others ({sum(it['counts'] for it in rest):,})")
    return f"Status words in {name!r} were read as gaps: {', '.join(named)}."
