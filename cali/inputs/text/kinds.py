"""What a column holds: numbers, categories, or something that is only carried along."""

from __future__ import annotations

import copy
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Ints, Mask
from cali.inputs.frames import MAX_LEVELS, are_few_levels
from cali.inputs.text.numbers import NumberStyle, as_mask, sample_of
from cali.inputs.text.respelling import respelled
from cali.inputs.text.spelling import DATE, MISSING, looks_like_number, narrowed

ID, DATES, FREE_TEXT, EMPTY, CONSTANT = "ids", "dates or times", "free text", "empty", "constant"
LABELS = "numbered labels"
MANY_LEVELS = f"too many categories (at most {MAX_LEVELS}, and they must repeat)"
AXIS = "the time or the series of a log"
MOST_STRAYS = 0.2  # of a column of numbers; more words than that are levels
FEWEST_MISTYPED = 8  # different ones; fewer are slips to correct in a column of measurements
FEW_CODES = 30  # a numeric column named like an id, with no more values, is a grouping

_LETTER = "[A-HJ-NP-Za-kmnp-z]"  # an O or an l is a mistyped digit
_LABEL = rf"^(\d+[-/]?{_LETTER}|{_LETTER}{{1,2}}-?\d+)$"
_ID_WORDS = {"id", "uuid", "guid", "zip", "zipcode", "postcode", "phone"}
_SERIAL_WORDS = {"index", "idx", "key", "no", "nr", "number", "serial", "row", "unnamed"}
_DATE_WORDS = {"date", "datetime", "timestamp", "datum"}


@dataclass
class Reading:
    """A column as numbers. `doubt` is the first row whose value hangs on the decimal mark."""

    style: NumberStyle
    values: Floats
    shows_mark: bool = False
    doubt: int | None = None


class TextColumn:
    """A column's trimmed text, and the tests that tell its kind."""

    def __init__(self, name: str, raw: pa.ChunkedArray, missing: Collection[str]) -> None:
        self.name = name
        self.trimmed = pc.utf8_trim_whitespace(raw)
        self.also_missing = {
            form(word.strip()).lower() for word in missing for form in (str, narrowed)
        }
        for code in filter(re.compile(r"-?\d+").fullmatch, list(self.also_missing)):  # -999.00
            self.also_missing |= {code + mark + "0" * n for mark in ".," for n in range(1, 9)}
        self.text = _without(_narrowed(self.trimmed), MISSING | self.also_missing)
        self.n_present = len(raw) - self.text.null_count
        self.sample = sample_of(self.text)
        self._style: NumberStyle | None = None

    def without(self, gaps: Mask) -> TextColumn:
        return TextColumn(self.name, pc.if_else(gaps, "", self.trimmed), self.also_missing)

    def in_style(self, style: NumberStyle) -> TextColumn:
        """With its numbers in this style, but for the decimal mark."""
        column = copy.copy(self)
        column._style = style
        return column

    @cached_property
    def n_distinct(self) -> int:
        return int(pc.count_distinct(self.text).as_py())

    def may_hold_numbers(self) -> bool:
        return self._style is not None or any(map(looks_like_number, self.sample))

    def read_numbers(self, decimal: str | None) -> Reading:
        """With the given decimal mark, or else the one under which more cells are numbers."""
        sample = self.sample[::10] if len(self.sample) > 500 else self.sample
        style = self._style or NumberStyle.of(sample)
        if decimal is not None:
            style = style if decimal == "." else style.with_other_mark()
            return Reading(style, style.parse(self.text))
        # The sample usually shows the mark, which spares reading the column in both ways.
        for text in (pa.chunked_array([self.sample], pa.string()), self.text):
            point, comma = style.parse(text), style.with_other_mark().parse(text)
            if lead := int(np.isnan(comma).sum()) - int(np.isnan(point).sum()):
                style = style if lead > 0 else style.with_other_mark()
                return Reading(style, style.parse(self.text), shows_mark=True)
        differs = np.abs(point - comma) > 0
        return Reading(style, point, doubt=int(differs.argmax()) if differs.any() else None)

    def strays(self, values: Floats) -> Ints:
        return np.flatnonzero(np.isnan(values) & as_mask(self.text.is_valid()))

    def is_numeric(self, values: Floats) -> bool:
        """Words among numbers are mistakes, unless they are so common as to be levels."""
        strays = self.strays(values)
        if len(strays) <= max(MOST_STRAYS * self.n_present, 1):
            return len(strays) < self.n_present
        n_words = pc.count_distinct(self.text.take(strays)).as_py()
        return bool(self.n_distinct - n_words > max(FEW_CODES, 3 * n_words))

    def holds_dates(self) -> bool:
        sample = self.sample[:: len(self.sample) // 100 + 1]
        others = (text for text in sample if not re.match(DATE, text))
        misses = (text for text in others if not re.match(DATE, respelled(text)))
        allowed = (len(sample) - 1) // 5  # fewer than a fifth
        return bool(sample) and next(islice(misses, allowed, None), None) is None

    def holds_codes(self) -> bool:
        """Whole numbers with leading zeros are names, like 01234 and 00420."""
        padded = sum(len(text) > 1 and text[0] == "0" for text in self.sample)
        return all(map(str.isdigit, self.sample)) and padded > 0.02 * len(self.sample)

    def holds_labels(self) -> bool:
        """Whole numbers among which a few have a letter, like 135, 136 and 136A; or numbers that
        recur as labels do, of which several are mistyped."""
        return self._has_lettered_numbers() or self._has_mistyped_labels()

    def _has_mistyped_labels(self) -> bool:
        if self.n_distinct > self.n_present / 2 or not self.may_hold_numbers():
            return False
        values = self.read_numbers(None).values
        strays = pc.unique(self.text.take(self.strays(values)))
        with_digits = pc.match_substring_regex(strays, r"\d.*\pL|\pL.*\d").true_count
        return with_digits >= FEWEST_MISTYPED and self.is_numeric(values)

    def _has_lettered_numbers(self) -> bool:
        if 2 * sum(map(str.isdigit, self.sample)) <= len(self.sample):
            return False
        others = self.text.filter(pc.invert(pc.ascii_is_decimal(self.text)))
        few = 0 < len(others) <= MOST_STRAYS * self.n_present
        return few and bool(pc.all(pc.match_substring_regex(others, _LABEL)).as_py())

    def has_few_levels(self) -> bool:
        return are_few_levels(self.n_distinct, self.n_present)

    def why_not_text(self) -> str | None:
        """Why a column of text is no category, if it is none."""
        if self.has_few_levels():
            return CONSTANT if len(self.categories()[1]) == 1 else None
        if sum(" " in text for text in self.sample) > len(self.sample) / 2:
            return FREE_TEXT
        if self.n_distinct > 0.9 * self.n_present:
            return ID
        return MANY_LEVELS

    def why_not_numbers(self, values: Floats) -> str | None:
        """Why a column of numbers is no measurement, if it is none."""
        values = values[~np.isnan(values)]
        if not len(values) or values.min() == values.max():
            return CONSTANT if len(values) == self.n_present else None
        words, steps = _words(self.name), np.diff(values)
        if words[-1] in _DATE_WORDS and np.median(values) > 20_000:  # days or seconds since
            return DATES
        if {*words} & {"time", *_DATE_WORDS} and (steps >= 0).all() and (steps > 0).mean() > 0.9:
            return DATES
        if len(steps) >= 20 and (steps > 0).all() and 30_000 < values[0] < values[-1] < 60_000:
            return DATES  # as a spreadsheet counts days
        if (values != np.round(values)).any():
            return None
        if len(steps) >= 10 and max((steps == 1).mean(), (steps == -1).mean()) > 0.8:
            return ID if self.n_distinct > min(FEW_CODES, 0.9 * len(values)) else None
        if _ID_WORDS & {words[0], words[-1]} and self.n_distinct > FEW_CODES:
            return ID
        serial = words[-1] in _SERIAL_WORDS or self.name.startswith("__index_level")
        return ID if serial and self.n_distinct == len(values) else None

    def categories(self, known: Sequence[Any] = ()) -> tuple[pd.Categorical, dict[Any, str]]:
        """The column as levels, and each level's spelling. `known` are a model's levels."""
        real = {"none", "nil"} | {str(level).lower() for level in known}
        others = set(self.sample)
        if others and all(re.fullmatch("[A-Z]{2,5}", text) for text in others - {"YES", "NO"}):
            real |= {"na"} if others - {"YES", "NO", "TRUE", "FALSE"} else set()  # Namibia
        text = _without(self.trimmed, (MISSING - real) | self.also_missing | {""})
        coded = text.combine_chunks().dictionary_encode()
        words = coded.dictionary.to_pylist()
        levels = _as_levels(words, known)
        spellings = dict(zip(reversed(levels), reversed(words), strict=True))
        position = {level: k for k, level in enumerate(spellings)}
        codes = np.array([*(position[level] for level in levels), -1])
        positions = codes[coded.indices.fill_null(-1).to_numpy()]
        return pd.Categorical.from_codes(positions, pd.Index(spellings, dtype=object)), spellings


def names_labels(name: str) -> bool:
    """Whether a name is one that ids or dates have."""
    words = _words(name)
    return words[0] in _ID_WORDS or words[-1] in _ID_WORDS | _SERIAL_WORDS | _DATE_WORDS


def _words(name: str) -> list[str]:
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", name).lower()
    return re.findall(r"[^\W\d_]+", spaced) or [""]


def look_alikes(levels: Sequence[Any]) -> list[Any]:
    """The first two levels that differ only in case, spaces or a full stop."""
    seen: dict[str, Any] = {}
    for level in levels:
        key = "".join(unicodedata.normalize("NFKC", str(level)).casefold().split()).rstrip(".")
        if seen.setdefault(key, level) != level:
            return [seen[key], level]
    return []


def _without(text: pa.ChunkedArray, words: Collection[str]) -> pa.ChunkedArray:
    gaps = pc.is_in(pc.ascii_lower(text), pa.array(sorted(words)))
    if not all(word.isascii() for word in words):
        gaps = pc.or_(gaps, pc.is_in(text, pa.array(sorted(words))))
    return pc.if_else(gaps, None, text) if pc.any(gaps).as_py() else text


def _narrowed(text: pa.ChunkedArray) -> pa.ChunkedArray:
    # Every full-width form starts with this byte, which is looked for many times faster.
    contents = (chunk.buffers()[-1] for chunk in text.chunks)
    if not any(content and b"\xef" in content.to_pybytes() for content in contents):
        return text
    words = pc.unique(text).drop_null()
    narrow = pa.array(map(narrowed, words.to_pylist()), text.type)
    return pc.take(narrow, pc.index_in(text, words))


def _as_levels(words: list[str], known: Sequence[Any]) -> list[Any]:
    """A model fitted in Python may know its levels as booleans or numbers, not as text."""
    if not known and {word.lower() for word in words} <= {"true", "false"}:
        known = (True, False)
    words = [unicodedata.normalize("NFC", word) for word in words]
    exact = {unicodedata.normalize("NFC", str(level).strip()): level for level in known}
    typed = {_plain(str(level)): level for level in known if not isinstance(level, str)}
    return [exact.get(word, typed.get(_plain(word), word)) for word in words]


def _plain(word: str) -> str:
    return word.lower().replace(",", ".").removesuffix(".0")
