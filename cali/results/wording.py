"""Names, numbers and kinds as a reader should see them."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


class Kind(NamedTuple):
    """How a kind of finding is shown. Shapes differ too, so that nothing rests on colour."""

    name: str
    words: str
    colour: str
    symbol: str
    marker: str


SHOWN_KINDS = (
    Kind("measurement", "recording error", "#0067a5", "●", "o"),
    Kind("mechanistic", "real change", "#b84a00", "▲", "^"),
    Kind("undetermined", "undetermined", "#5f6572", "■", "s"),
)


def label(name: Any, most: int = 60) -> str:
    """Any name as one printable line. A long one loses its middle, as names often differ last."""
    if isinstance(name, tuple):
        name = " / ".join(map(str, name))
    text = str(name)
    if len(text) > most:
        tail = most // 3
        text = f"{text[: most - tail - 1]}…{text[-tail:]}"
    return "".join(c if c.isprintable() else " " for c in text).strip() or "(blank)"


def quoted(value: Any) -> str:
    """A word or a date, with any spaces at its ends."""
    text = str(value) if isinstance(value, str) else str(value).removesuffix(" 00:00:00")
    return f"“{' ' * text.startswith(' ')}{label(text)}{' ' * text.endswith(' ')}”"


def number(value: float, gap: float = math.inf) -> str:
    """About three digits, and more if it takes them to show a difference of `gap`."""
    size = abs(value)
    if size == 0 or not math.isfinite(size):
        return f"{size if size == 0 else value:g}"
    finest = min(size, 10 * gap) if gap > 1e-12 * size else size
    decimals = 2 - math.floor(math.log10(finest))
    if size >= 1e10 or size < 1e-4:
        digits = math.floor(math.log10(size)) + decimals
        return np.format_float_scientific(value, digits, trim="-").replace(".e", "e")
    text = f"{value:,.{max(decimals, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def as_typed(value: float, gap: float) -> str:
    """A recorded value in full if it is short, so that the reader finds it in the table."""
    is_short = float(f"{value:.7g}") == value
    return number(value, abs(value) / 1e5 if is_short else gap)


def percent(share: float) -> str:
    if 0 < share < 1e-4:
        return "<0.01%"
    return f"{share:.0%}" if share >= 0.0995 else f"{100 * share:.2g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    """The names in a sentence, a long list cut short as in "a, b, c and 4 more"."""
    if len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def doing(names: Sequence[str], verb: str) -> str:
    """The names as the subject of a regular verb."""
    return f"{listed(names)} {verb}{'s' if len(names) == 1 else ''}"


def cut_short_message(n_rows: int) -> str:
    return (
        f"In {counted(n_rows, 'row')}, so much is amiss or missing at once that not every "
        "explanation was tried. The findings there are the likeliest of those that were, and a "
        "kind is given only where its rival was weighed."
    )
