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
_UNIT = re.compile(
    rf"[\[(][^\d\s].*[\])]|\[1\]|.{{0,3}}({CURRENCY}|[%‰°℃])[^\d]{{0,5}}"
    r"|(1|[^\W\d]{1,4}\d?)/[^\W\d]{1,4}\d?"
    r"|[kMGmµμcdnh]?(m[23²³]?|g|s|l|L|Pa|bar|W|Wh|V|A|Hz|J|N|Nm|K|mol|B|Ω)"
    r"|t|h|d|min|sec|rpm|ppm|ppb|psi|dB|lbs?|oz|ft|in|mph|pcs|years|days|deg ?[CF]?"
    r"|USD|EUR|GBP|JPY|CHF|CNY|INR|CAD|AUD"
)
# East Asian keyboards type these. Unicode's own folding would also turn 10² into 102.
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: 0x20, 0xFFE5: 0xA5}


def narrowed(text: str) -> str:
    """With full-width digits, signs and letters as their ordinary forms."""
    return text if text.isascii() else text.translate(_NARROW)


def is_unit(text: str) -> bool:
    return _UNIT.fullmatch(narrowed(text.strip())) is not None


def is_missing(text: str) -> bool:
    return narrowed(text.strip()).lower() in MISSING


def looks_like_number(text: str) -> bool:
    """A loose test, for telling rows of data from rows of names."""
    return _NUMBER.fullmatch(narrowed(text.strip())) is not None


def is_word(text: str) -> bool:
    return not is_missing(text) and not looks_like_number(text)
