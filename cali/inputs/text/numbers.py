"""Reading a column of numbers in its own style, and writing new ones in the same."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats, Mask
from cali.inputs.text.spelling import CURRENCY, GROUP_MARKS, SPACES

SAMPLE_SIZE = 2_000
OTHER_MARK = {".": ",", ",": "."}
_UNIT = rf"[{SPACES}]?(%|{CURRENCY}|°[CF]?)|[{SPACES}][^\W\d_][^\d\s]{{0,6}}"


@dataclass(frozen=True)
class NumberStyle:
    """A decimal mark, and a currency sign or unit that stands beside most of the numbers."""

    decimal: str = "."
    prefix: str = ""
    suffix: str = ""

    @classmethod
    def of(cls, sample: list[str]) -> NumberStyle:
        """With a decimal point: the mark is settled by trying both."""
        prefix = _usual(rf"^[-+−(]?({CURRENCY}[{SPACES}]?)", sample)
        return cls(".", prefix, _usual(rf"\d({_UNIT})\)?$", sample))

    def with_other_mark(self) -> NumberStyle:
        return replace(self, decimal=OTHER_MARK[self.decimal])

    def parse(self, text: pa.ChunkedArray) -> Floats:
        """NaN for whatever is not a finite number in this style."""
        for affix in filter(None, (self.prefix.strip(), self.suffix.strip())):
            text = pc.utf8_trim_whitespace(
                pc.replace_substring(text, affix, "", max_replacements=1)
            )
        values = self._parse_plain(text)
        if values is None:
            values = self._parse_decorated(text)
        return np.where(np.isfinite(values), values, np.nan)

    def _parse_plain(self, text: pa.ChunkedArray) -> Floats | None:
        if self.decimal == ",":
            if pc.any(pc.match_substring(text, ".")).as_py():
                return None
            text = pc.replace_substring(text, ",", ".")
        try:
            return np.asarray(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
        except pa.ArrowInvalid:
            return None

    def _parse_decorated(self, text: pa.ChunkedArray) -> Floats:
        mark, group = re.escape(self.decimal), f"[{OTHER_MARK[self.decimal]}{GROUP_MARKS}]"
        whole = rf"\d+|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}}"
        number = rf"^[-+]?(({whole})({mark}\d*)?|{mark}\d+)([eE][-+]?\d+)?$"
        valid = pc.match_substring_regex(text, number)
        if not pc.all(valid).as_py():
            text = pc.replace_substring(text, "−", "-")
            text = pc.replace_substring_regex(text, r"^\( ?(.*\d) ?\)$|^(.*\d)-$", r"-\1\2")
            valid = pc.match_substring_regex(text, number)
        digits = pc.replace_substring_regex(pc.if_else(valid, text, None), group, "")
        numbers = pc.replace_substring(digits, ",", ".").cast(pa.float64())
        return np.asarray(numbers.to_numpy(zero_copy_only=False))

    def spell(
        self, values: Floats, like: list[str], plain: bool = False, cells: Sequence[str] = ()
    ) -> list[str]:
        """Write numbers with the precision of `like` and, unless plain, its marks and unit.

        `cells` are those that they replace, which matter if the unit varies.
        """
        mark = re.escape(self.decimal)
        shape = re.compile(rf"\d*(?:{mark}(\d*))?(?:[eE]([-+]?\d{{1,3}}))?")
        bare = (re.sub(rf"[^\d{mark}eE+-]", "", text.removesuffix(self.suffix)) for text in like)
        shapes = [shape.match(text.lstrip("+-")) for text in bare if re.search("[1-9]", text)]
        parts = [(len(found[1] or ""), found[2]) for found in shapes if found] or [(0, None)]
        scientific = sum(power is not None for _, power in parts) > len(parts) / 2
        places = [n if scientific else max(n - int(power or 0), 0) for n, power in parts]
        # Not the most: the errors themselves may have more digits than the column.
        precision = int(np.quantile(places, 0.9, method="higher"))
        # A value that was restored exactly keeps its digits.
        own = [len(repr(float(value)).partition(".")[2]) for value in values]
        longer = range(0) if scientific else range(max(precision, 1) + 1, max(places) + 1)
        digits = [n if n in longer else precision for n in own]
        if plain:
            form = "e" if scientific else "f"
            return [f"{value:z.{n}{form}}" for value, n in zip(values, digits, strict=True)]
        group = _usual(rf"\d([{OTHER_MARK[self.decimal]}{GROUP_MARKS}])\d{{3}}", like, share=0)
        marks = str.maketrans({".": self.decimal, ",": group})
        layouts = (f"z.{n}e" if scientific else f"z,.{n}f" for n in digits)
        numbers = (text.translate(marks) for text in map(format, values, layouts))
        return [
            "-" * number.startswith("-") + self.prefix + number.lstrip("-") + self.suffix
            for number in numbers
        ]


def as_mask(condition: pa.Array) -> Mask:
    return np.array(condition.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def sample_of(text: pa.ChunkedArray) -> list[str]:
    """Cells that are present, evenly spread over the column."""
    present = np.flatnonzero(as_mask(text.is_valid()))
    return list(text.take(present[:: len(present) // SAMPLE_SIZE + 1]).to_pylist())


def _usual(pattern: str, texts: list[str], share: float = 0.5) -> str:
    """The pattern's most frequent first group, if more than this share of the texts have it."""
    counts = Counter(found[1] for found in map(re.compile(pattern).search, texts) if found)
    return next((text for text, n in counts.most_common(1) if n > share * len(texts)), "")
