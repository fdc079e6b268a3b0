"""Numbers whose unit changes its prefix from cell to cell, like 980 W and 1.01 kW."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cali.arrays import Floats
from cali.inputs.text.numbers import NumberStyle
from cali.inputs.text.spelling import SPACES

_POWERS = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "c": -2, "d": -1, "": 0}
_POWERS |= {"h": 2, "k": 3, "K": 3, "M": 6, "G": 9, "T": 12}
_FACTORS = {prefix: 10.0**power for prefix, power in _POWERS.items()}
_FACTORS |= {"Ki": 2.0**10, "Mi": 2.0**20, "Gi": 2.0**30, "Ti": 2.0**40}
# A list, since "min" is no thousandth of "in", and a prefix of "m²" counts twice.
_UNIT = re.compile(
    rf"({'|'.join(_FACTORS)})"
    r"((?:Wh?|VAh?|(?i:varh?|ohms?)|V|Ah?|Pa|bar|Hz|J|Nm?|g|m|l|L|s|\u03a9|\u2126|S|Sv|F|lx|mol"
    r"|B|bit|bps)(?:/\w+)?)"
)
_CELL = (
    rf"^(?P<number>[-+−]?[.,]?\d(?:[\d.,'’{SPACES}]*\d)?(?:[eE][-+]?\d+)?)"
    rf"(?P<suffix>[{SPACES}]?[\pL°%][^\s]*)$"
)


@dataclass(frozen=True)
class UnitStyle(NumberStyle):
    """`factors` take the number before each suffix to `unit`."""

    unit: str = ""
    factors: tuple[tuple[str, float], ...] = ()

    def parse(self, text: pa.ChunkedArray) -> Floats:
        bare, (numbers, suffixes) = NumberStyle(self.decimal), _split(text)
        names, factors = zip(*self.factors, strict=True)
        found = pc.index_in(suffixes, pa.array(names)).fill_null(-1).to_numpy()
        values = bare.parse(numbers) * np.array([*factors, np.nan])[found]
        values[bare.parse(text) == 0] = 0  # the one number that needs no unit
        return np.round(values, 9 - min(int(np.log10(min(factors))), 0))  # 1.01 * 1000 is inexact

    def spell(
        self, values: Floats, like: list[str], plain: bool = False, cells: Sequence[str] = ()
    ) -> list[str]:
        """Each in the unit of the cell that it replaces; if plain, all in `unit`."""
        factors, samples = dict(self.factors), dict[str, list[str]]()
        for text in [*like, *cells]:
            if suffix := self._suffix_of(text):
                samples.setdefault(suffix, []).append(text.strip().removesuffix(suffix))
        finest = min(samples or factors, key=factors.__getitem__)
        if plain:
            numbers = NumberStyle(self.decimal).parse(
                pa.chunked_array([samples.get(finest, ["1"])])
            )
            scaled = [f"{number * factors[finest]:.12g}" for number in numbers]
            return NumberStyle().spell(values, scaled, plain=True)
        suffixes = np.array(
            [self._suffix_of(text) or finest for text in cells or [""] * len(values)]
        )
        texts = np.empty(len(values), object)
        for suffix in set(suffixes.tolist()):
            style, here = NumberStyle(self.decimal, suffix=suffix), suffixes == suffix
            texts[here] = style.spell(values[here] / factors[suffix], samples.get(suffix, []))
        return list(texts)

    def _suffix_of(self, text: str) -> str:
        return max((it for it, _ in self.factors if text.strip().endswith(it)), key=len, default="")


def suffixes_of(text: pa.ChunkedArray) -> dict[str, int]:
    """What follows the number in a cell, with its space, and how often."""
    counts = pc.value_counts(_split(text)[1].drop_null())
    return dict(zip(counts.field(0).to_pylist(), counts.field(1).to_pylist(), strict=True))


def style_of(suffixes: Collection[str], prefix: str = "") -> UnitStyle | None:
    """For numbers in the unit with this prefix; None unless all are prefixes of one unit."""
    parts = {suffix: _UNIT.fullmatch(suffix.strip()) for suffix in suffixes}
    known = {suffix: found.groups() for suffix, found in parts.items() if found}
    stems = {stem for _, stem in known.values()}
    if len(known) < len(parts) or len(stems) != 1:
        return None
    factors = [(suffix, _FACTORS[own] / _FACTORS[prefix]) for suffix, (own, _) in known.items()]
    return UnitStyle(unit=prefix + stems.pop(), factors=tuple(factors))


def prefixes_of(suffixes: Collection[str]) -> list[str]:
    found = (_UNIT.fullmatch(suffix.strip()) for suffix in suffixes)
    return list(dict.fromkeys(it[1] for it in found if it))


def _split(text: pa.ChunkedArray) -> tuple[pa.ChunkedArray, pa.ChunkedArray]:
    parts = pc.extract_regex(text, _CELL)
    return pc.struct_field(parts, "number"), pc.struct_field(parts, "suffix")
