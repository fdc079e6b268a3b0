"""Column names, category levels and settings as JSON that keeps their types."""

import datetime as dt
import math
import os
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from enum import Enum
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd

from cali.io.models.archive import Damaged, require


class Unstorable(Exception):
    """The format has no place for this value; the message is the name of its type."""


class _Type(NamedTuple):
    """A type that is stored as {tag: [parts]}."""

    python: Any
    parts: Callable[[Any], Iterable[Any]]
    build: Callable[..., Any]


def _estimator(name: str, *settings: str) -> _Type:
    """A part of the paper's method, which is imported, with scikit-learn, only if it is met."""
    return _Type(
        name,
        lambda estimator: [getattr(estimator, setting) for setting in settings],
        lambda *values: resolve_name(name)(**dict(zip(settings, values, strict=True))),
    )


def _is_of(value: Any, python: Any) -> bool:
    if isinstance(python, str):
        return hasattr(value, "get_params") and isinstance(value, resolve_name(python))
    return isinstance(value, python)


def _moment_parts(moment: dt.datetime) -> tuple[str, str | None]:
    zone = getattr(moment.tzinfo, "key", None) or getattr(moment.tzinfo, "zone", None)
    return moment.isoformat(), zone


def _timestamp(text: str, zone: str | None, unit: Any) -> pd.Timestamp:
    moment = pd.Timestamp(text).as_unit(unit)
    return moment.tz_convert(ZoneInfo(zone).key) if zone else moment


def _datetime(text: str, zone: str | None) -> dt.datetime:
    moment = dt.datetime.fromisoformat(text)
    return moment.astimezone(ZoneInfo(zone)) if zone else moment


def _graph(nodes: list[Hashable], edges: list[tuple[Hashable, Hashable]]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph


def _table(index: list[Hashable], columns: list[Hashable], rows: list[list[Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows, *(pd.Index(names, tupleize_cols=False) for names in (index, columns)))


# A subclass stands before its base. The tags are part of the format.
_TYPES = {
    "float": _Type(float, lambda x: [repr(float(x))], float),
    "tuple": _Type(tuple, list, lambda *items: items),
    "set": _Type(set, lambda x: sorted(x, key=repr), lambda *items: set(items)),
    "frozenset": _Type(frozenset, lambda x: sorted(x, key=repr), lambda *items: frozenset(items)),
    "dict": _Type(dict, lambda x: x.items(), lambda *items: dict(items)),
    "bytes": _Type(bytes, lambda x: [x.hex()], bytes.fromhex),
    "decimal": _Type(Decimal, lambda x: [str(x)], Decimal),
    "timestamp": _Type(pd.Timestamp, lambda x: [*_moment_parts(x), x.unit], _timestamp),
    "datetime": _Type(dt.datetime, _moment_parts, _datetime),
    "date": _Type(dt.date, lambda x: [x.isoformat()], dt.date.fromisoformat),
    "time": _Type(dt.time, lambda x: [x.isoformat()], dt.time.fromisoformat),
    "duration": _Type(
        pd.Timedelta,
        lambda x: [int(x.asm8.view("i8")), x.unit],
        lambda count, unit: pd.Timedelta(np.timedelta64(count, unit)),
    ),
    "timedelta": _Type(dt.timedelta, lambda x: [x.days, x.seconds, x.microseconds], dt.timedelta),
    "period": _Type(
        pd.Period,
        lambda x: [x.ordinal, x.freqstr],
        lambda ordinal, freq: pd.Period(ordinal=ordinal, freq=freq),
    ),
    "interval": _Type(pd.Interval, lambda x: [x.left, x.right, x.closed], pd.Interval),
    "path": _Type(os.PathLike, lambda x: [os.fspath(x)], Path),
    "graph": _Type(nx.DiGraph, lambda x: [list(x), list(x.edges())], _graph),
    "table": _Type(pd.DataFrame, lambda x: [x.index, x.columns, x.to_numpy(object)], _table),
    "median_spline": _estimator(
        "cali.model.paper.regressors:MedianSplineRegressor", "n_knots", "max_iter"
    ),
    "trimmed_kde": _estimator("cali.model.paper.kde:TrimmedKDE", "trim"),
}


def to_json(value: Any) -> Any:
    """NumPy scalars become their Python equals, and collections of other types lists."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.timedelta64):
        value = pd.Timedelta(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float) and math.isfinite(value):
        return value
    for tag, kind in _TYPES.items():
        if _is_of(value, kind.python) and value is not pd.NaT:
            return {tag: [to_json(part) for part in kind.parts(value)]}
    if isinstance(value, Iterable) and not isinstance(value, Enum):
        return [to_json(item) for item in value]
    raise Unstorable(type(value).__name__)


def from_json(stored: Any) -> Any:
    try:
        return _build(stored)
    except (TypeError, ValueError, LookupError, ArithmeticError, AttributeError, OSError) as error:
        raise Damaged("a name, level or setting is unreadable") from error
    except (nx.NetworkXError, RuntimeError) as error:
        raise Damaged("a setting is malformed or nested too deeply") from error


def labels_from_json(stored: list[Any]) -> tuple[Hashable, ...]:
    labels = tuple(from_json(stored))
    try:
        require(len(set(labels)) == len(labels), "a name or level is repeated")
    except TypeError as error:
        raise Damaged("a name or level is a container") from error
    return labels


def _build(stored: Any) -> Any:
    if isinstance(stored, list):
        return [_build(item) for item in stored]
    if isinstance(stored, dict):
        ((tag, parts),) = stored.items()
        return _TYPES[tag].build(*_build(parts))
    return stored
