"""What the user knows beforehand: trusted columns, rates, and when to overwrite."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cali.arrays import Floats
from cali.errors import InputError, name_list, suggestion

ANOMALY_KINDS = ("measurement", "mechanistic")
_FORMS = (
    "rates takes a number, a dict such as {'flow': {'measurement': 0.02}}, or a DataFrame with a "
    "line for each column and 'measurement' and 'mechanistic' as its header"
)


def check_repair_from(value: Any) -> float:
    if not _is_number(value) or not 0 <= value <= 1:
        raise InputError(f"repair_from must be a probability from 0 to 1, not {value!r}.")
    return float(value)


def check_false_alarms(rate: Any, name: str = "false_alarms") -> float:
    if not _is_number(rate) or not 0 < rate <= 100:
        raise InputError(
            f"{name} takes the number that you will bear in 1,000 healthy rows: above 0 and at "
            f"most 100, not {rate!r}."
        )
    return float(rate)


def known_rates(names: Sequence[Hashable], rates: Any, trusted: Any) -> Floats:
    """Kinds × columns, NaN where the rate is to be learned. A trusted column has no errors."""
    position = {name: j for j, name in enumerate(names)}
    known = np.full((len(ANOMALY_KINDS), len(names)), np.nan)
    for name, by_kind in _by_column(rates, names).items():
        _check_column("rates", name, position)
        for kind, rate in by_kind.items():
            if kind not in ANOMALY_KINDS:
                raise InputError(
                    f"{_FORMS}, not the kind {kind!r}.{suggestion(kind, ANOMALY_KINDS)}"
                )
            if rate is None or rate is pd.NA or (_is_number(rate) and np.isnan(rate)):
                continue
            if not _is_number(rate) or not 0 <= rate < 0.5:
                raise InputError(
                    f"rates: the {kind} rate of {name!r} must be at least 0 and below 0.5, "
                    f"not {rate!r}."
                )
            known[ANOMALY_KINDS.index(kind), position[name]] = rate
    for name in _trusted_names(trusted):
        _check_column("trusted", name, position)
        if known[0, position[name]] > 0:
            raise InputError(f"{name!r} is trusted, yet rates gives it errors. Leave out either.")
        known[0, position[name]] = 0.0
    return known


def edited_rates(rates: Any, fitted: pd.DataFrame) -> pd.DataFrame:
    """A model's `rates_` as the user has left it, in the order of the `fitted` one."""
    labels = (
        ((rates.index, fitted.index), (rates.columns, fitted.columns))
        if isinstance(rates, pd.DataFrame)
        else None
    )
    if not labels or any(len(a) != len(b) or set(a) != set(b) for a, b in labels):
        raise InputError("rates_ must stay a DataFrame with the same lines and columns.")
    table = rates.reindex_like(fitted).apply(pd.to_numeric, errors="coerce").astype(float)
    is_usable = (table >= 0).all(axis=1) & ((table.sum(axis=1) < 1) | table.eq(fitted).all(axis=1))
    if not is_usable.all():
        raise InputError(
            f"In rates_, those of {name_list(table.index[~is_usable])} must be at least 0, and add "
            "up to less than 1."
        )
    return table


def _by_column(rates: Any, names: Sequence[Hashable]) -> dict[Hashable, Mapping[Any, Any]]:
    if rates is None:
        return {}
    if _is_number(rates):
        return {name: dict.fromkeys(ANOMALY_KINDS, rates) for name in names}
    if isinstance(rates, pd.DataFrame):
        if not rates.index.is_unique or not rates.columns.is_unique:
            raise InputError("rates names a column or a kind twice.")
        rates = {name: _split_joint(line) for name, line in rates.to_dict("index").items()}
    if not isinstance(rates, Mapping) or not all(isinstance(v, Mapping) for v in rates.values()):
        raise InputError(f"{_FORMS}, not this {type(rates).__name__}.")
    return dict(rates)


def _split_joint(line: dict[Any, Any]) -> dict[Any, Any]:
    """A fitted model's `rates_` has only a joint rate for a sink, which counts half for each."""
    joint = line.pop("undetermined", None)
    if _is_number(joint) and joint > 0:
        return line | dict.fromkeys(ANOMALY_KINDS, 1 - (1 - min(joint, 1)) ** 0.5)
    return line


def _trusted_names(trusted: Any) -> list[Any]:
    if isinstance(trusted, str):
        return [trusted]
    if trusted is not None and (not isinstance(trusted, Iterable) or iter(trusted) is trusted):
        raise InputError(f"trusted must be a list of columns, not {trusted!r}.")
    return [] if trusted is None else list(trusted)


def _check_column(setting: str, name: Any, position: Mapping[Hashable, int]) -> None:
    if not isinstance(name, Hashable) or name not in position:
        raise InputError(
            f"{setting}: {name!r} is not a column of the table.{suggestion(name, position)} "
            f"The columns are {name_list(position)}."
        )


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
