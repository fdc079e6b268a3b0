"""The words that historians and gateways write where they have no reading."""

import re
from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc

from cali.inputs.text.spelling import CURRENCY

SWITCHES = (  # off, then on
    ("false", "true"),
    ("off", "on"),
    ("closed", "open"),
    ("no", "yes"),
    ("stopped", "running"),
    ("inactive", "active"),
)
_KNOWN = re.compile(
    r"bad\w*|uncertain\w*|(io|comm?s?)?(timeout|fail(ed|ure)?|error)|unavailable|unknown|offline"
    r"|no(data|result|sample|value|gooddata\w*)|not(connect(ed)?|available)|disconnected|invalid"
    r"|stale|shutdown|intfshut|scanoff|ptcreated|calcfailed|configure|arcoffline|outofserv(ice)?"
    r"|(over|under|outof)range"
)
# What starts like a number is a mistyped or a censored one, or has another unit.
_STARTS_AS_NUMBER = rf"^[-+−(<>≤≥=~≈ ]*({CURRENCY} ?)?-?[.,]?\d"
_CODE = r"^0[xX][\dA-Fa-f]{8}$"
_OF_NUMBERS = b"0123456789.,-+eE "


def words_in(text: pa.ChunkedArray) -> list[str]:
    """The distinct cells that are no attempt at a number."""
    contents = (chunk.buffers()[-1] for chunk in text.chunks)  # many times faster than a pattern
    if not any(it and it.to_pybytes().translate(None, _OF_NUMBERS) for it in contents):
        return []
    others = pc.invert(pc.match_substring_regex(text, _STARTS_AS_NUMBER))
    is_word = pc.or_(others, pc.match_substring_regex(text, _CODE))
    return list(pc.unique(text.filter(is_word)).to_pylist())


def is_status(word: str) -> bool:
    """Whether it is a well-known one, which no table has as a reading."""
    return _KNOWN.fullmatch(re.sub(r"[\W\d_]", "", word.lower())) is not None


def switch_of(words: Collection[str]) -> tuple[str, str] | None:
    """The words for off and on, if these are among them."""
    lower = {word.lower() for word in words}
    return next((pair for pair in SWITCHES if lower and lower <= {*pair}), None)
