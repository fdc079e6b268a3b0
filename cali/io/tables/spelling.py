"""How people spell missing values, dates and numbers."""

import re

UNSAVED = "#UNSAVED!"  # stands for a sheet's formula that has no saved value
MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "null", "none", "nil", "missing"}
    | {"<na>", "(null)", "(blank)", r"\n", "?", ".", "-", "--", "---", "–", "—"}
    | {"#n/a", "#na", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
    | {UNSAVED.lower()}
)
CURRENCY = "[$€£¥₹]"
SPACES = " \u00a0\u202f\u2009"
GROUP_MARKS = SPACES + "'’"

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CLOCK = r"\d{1,2}:\d\d"
DATE = (
    r"(?i)^([a-z]{3,9},? )?("
    r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}|\d{1,2}[-/.] ?\d{1,2}[-/.] ?(\d{4}|\d\d)|\d{4}-[qw]?\d\d?|"
    rf"\d{{1,2}}\.?[ -]{_MONTH}\.?[ -]\d{{2,4}}|{_MONTH}\.?[ -]\d{{1,4}}|{_CLOCK}(:\d\d([.,]\d+)?)?"
    r")($|[ T,Z+].*)"
)

_NUMBER = re.compile(
    rf"[-+−(]?{CURRENCY}? ?-?[.,]?\d[\d.,{GROUP_MARKS}]*([eE][-+]?\d+)?[)-]?( ?[^\d\s]{{1,5}})?"
)


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING


def looks_like_number(text: str) -> bool:
    """A loose test, for telling rows of data from rows of names."""
    return _NUMBER.fullmatch(text.strip()) is not None


def is_word(text: str) -> bool:
    return not is_missing(text) and not looks_like_number(text)
