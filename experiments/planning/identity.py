"""What makes two steps or two data sources the same: their classes and their fields."""

import dataclasses
import hashlib
import json
from collections.abc import Iterator, Mapping
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np


def describe(value: Any, *, defaults: bool = True) -> Any:
    """A dataclass of settings as plain data that is equal in every process."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        fields = {
            field.name: describe(getattr(value, field.name), defaults=defaults)
            for field in dataclasses.fields(value)
            if defaults or getattr(value, field.name) != field.default
        }
        return {"_target_": f"{type(value).__module__}.{type(value).__qualname__}", **fields}
    if isinstance(value, Enum):
        return describe(value.value)
    if isinstance(value, np.generic):
        return describe(value.item())
    if isinstance(value, float) and value.is_integer():
        return int(value)  # strength=3 and strength=3.0 are one setting
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, Mapping):
        return {str(key): describe(item, defaults=defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item, defaults=defaults) for item in value]
    if isinstance(value, set | frozenset):
        return sorted((describe(item, defaults=defaults) for item in value), key=digest)
    raise TypeError(
        f"A {type(value).__name__} cannot identify a stored result. Make it a dataclass whose "
        "fields are numbers, strings, paths, enums, dataclasses or collections of these."
    )


def parts(value: Any) -> Iterator[Any]:
    """Every dataclass instance within `value`, itself included."""
    if dataclasses.is_dataclass(value):
        yield value
        for field in dataclasses.fields(value):
            yield from parts(getattr(value, field.name))
    elif isinstance(value, Mapping):
        yield from parts(list(value.values()))
    elif isinstance(value, list | tuple | set | frozenset):
        for item in value:
            yield from parts(item)


def digest(plain: Any) -> str:
    return hashlib.sha256(json.dumps(plain, sort_keys=True).encode()).hexdigest()
