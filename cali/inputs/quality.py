"""Quality flags: which sensor a column of them speaks of, and what it says of each reading."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Ints
from cali.errors import name_list
from cali.inputs.text.spelling import narrowed

GOOD, UNCERTAIN, BAD = 0, 1, 2
OPC_GOOD, OPC_UA_UNCERTAIN = 192, 0x4000_0000
MOST_CODES = 50
USE = (
    "Such readings do not teach what is normal. A bad one is no evidence about other columns, and "
    "is a sensor fault where it differs from what is expected."
)
_WORDS = {
    GOOD: re.compile(r"good\w*|ok|valid|gut"),
    UNCERTAIN: re.compile(r"uncertain\w*|suspect|questionable|doubtful|stale|unsicher"),
    BAD: re.compile(r"bad\w*|invalid|schlecht|(io|comm?s?)(timeout|fail(ure)?|error)|notconnected"),
}
_MARK = r"(?:quality|qual|qc|status|flag)(?:[\W_]?(?:code|flag))?"
_NAMES = (rf"(.+?)[\W_]*{_MARK}[)\]]?", rf"(?:{_MARK}|q)[\W_]+(.+?)[)\]]?", r"(.+?)[\W_]+q")
_OF_QUALITY = re.compile(r"qual|qc|integrity|(^|[\W_])q($|[\W_])")


@dataclass(frozen=True)
class QualityOf:
    """The label of a column with the grade of each of a sensor's readings."""

    sensor: Hashable


def flags_among(names: Iterable[Hashable], sensors: Collection[Hashable]) -> dict[Any, Hashable]:
    """The columns that are named like `temp_quality` or `QC temp`, each with its sensor."""
    found: dict[Any, Hashable] = {}
    marked = [name for name in names if re.search("q|status|flag", str(name).lower())]
    known = {str(sensor).lower(): sensor for sensor in sensors} if marked else {}
    for name in marked:
        matches = (re.fullmatch(pattern, str(name).lower()) for pattern in _NAMES)
        stems = [
            stem for it in matches if it for stem in (it[1], f"{it[1]}.value", f"{it[1]}_value")
        ]
        others = [sensor for sensor in known if known[sensor] != name]
        if re.fullmatch(r"quality(.?(code|flag))?", str(name).lower()) and others == ["value"]:
            stems = others
        if stem := next((stem for stem in stems if stem in known), None):
            found[name] = known[stem]
    return found


def is_quality_word(word: str) -> bool:
    return _grade_of_word(word) is not None


def is_opc(name: Hashable, codes: Collection[float | None]) -> bool:
    """Whether these are the codes of classic OPC, in which 192 is good."""
    plain = str(name).lower()
    is_status = "status" in plain and {*codes} <= {0, 64, OPC_GOOD, None}
    return OPC_GOOD in codes and (is_status or _OF_QUALITY.search(plain) is not None)


def grades(name: Hashable, flags: pd.Series, usual: Any = None) -> Ints:
    """What each flag says; `GOOD` also if it says nothing of quality, as a machine's status does.

    Codes of no known scheme are uncertain unless they are the `usual` one, or the most frequent.
    """
    codes, distinct = pd.factorize(flags)
    words = [narrowed(str(word)).strip().lower() for word in distinct]
    counts = np.bincount(codes[codes >= 0], minlength=len(words)) * [bool(it) for it in words]
    if not counts.any() or len(words) > MOST_CODES:
        return np.full(len(flags), GOOD)
    usual = words[counts.argmax()] if usual is None else str(usual).lower()
    plain, numbers = str(name).lower(), [_number(word) for word in [usual, *words]]
    is_of_quality = _OF_QUALITY.search(plain) is not None
    of_opc = is_opc(name, numbers)

    def grade(word: str, number: int | None) -> int:
        if (known := _grade_of_word(word)) is not None:
            return known
        if word in ("true", "false") and plain.endswith(("good", "questionable")):
            raised = BAD if plain.endswith("good") else UNCERTAIN
            return raised * ((word == "true") != plain.endswith("good"))
        if number is not None and (of_opc or abs(number) >= OPC_UA_UNCERTAIN):
            return _opc_grade(number)
        is_usual = word in ("", usual) or (number is not None and number == numbers[0])
        return UNCERTAIN if is_of_quality and not is_usual else GOOD

    return np.array([*map(grade, words, numbers[1:]), GOOD])[codes]


def graded(frame: pd.DataFrame) -> dict[Hashable, Ints]:
    """The grades that a frame holds, by sensor."""
    labels = [label for label in frame.columns.tolist() if isinstance(label, QualityOf)]
    return {label.sensor: frame[label].to_numpy() for label in labels}


def without_flagged(frame: pd.DataFrame, flagged: Mapping[Hashable, np.ndarray]) -> pd.DataFrame:
    """With gaps for the readings of these sensors."""
    frame = frame.copy(deep=False) if flagged else frame
    for name, gaps in flagged.items():
        column = frame[name].astype("category") if frame[name].dtype == bool else frame[name]
        frame.isetitem(frame.columns.get_loc(name), column.mask(gaps).array)
    return frame


def counted_flags(by_sensor: Mapping[Any, Ints]) -> str:
    """Words for a note, such as "40 bad and 2 uncertain readings of 'temp'"."""
    raised = {name: its for name, its in by_sensor.items() if its.any()}
    counts = np.sum([np.bincount(its, minlength=BAD + 1) for its in raised.values()], axis=0)
    words = [
        f"{counts[it]:,} {word}"
        for it, word in ((BAD, "bad"), (UNCERTAIN, "uncertain"))
        if counts[it]
    ]
    return f"{' and '.join(words)} reading{'s' * int(counts[1:].sum() != 1)} of {name_list(raised)}"


def _grade_of_word(word: str) -> int | None:
    letters = re.sub(r"[\W\d_]", "", word.lower())
    return next((it for it, pattern in _WORDS.items() if pattern.fullmatch(letters)), None)


def _number(word: str) -> int | None:
    if re.fullmatch(r"0x[\da-f]{1,8}", word):
        return int(word, 16)
    return int(found[1]) if (found := re.fullmatch(r"(-?\d{1,10})(\.0*)?", word)) else None


def _opc_grade(code: int) -> int:
    """By the two high bits: of a byte in classic OPC, and of 32 bits in OPC UA."""
    if (code := code % 2**32) >= OPC_UA_UNCERTAIN:
        return BAD if code >> 31 else UNCERTAIN
    if code > 0xFF:  # Ignition goes on counting
        return UNCERTAIN if code < 0x200 else BAD
    return (BAD, UNCERTAIN, BAD, GOOD)[code >> 6]
