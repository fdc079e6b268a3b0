"""From a config node with `_target_` to the dataclass it names, with its fields type-checked."""

import dataclasses
import types
import typing
from typing import Any, Literal

from hydra.utils import get_class

from experiments.errors import ConfigError
from experiments.reporting.styles import Style

STYLE_KEYS = frozenset(field.name for field in dataclasses.fields(Style))


def build(node: Any, path: str) -> Any:
    """Instantiate plain config data from the inside out. `path` names the node in errors."""
    if isinstance(node, list):
        return tuple(build(item, f"{path}.{index}") for index, item in enumerate(node))
    if not isinstance(node, dict):
        return node
    arguments = {key: build(value, f"{path}.{key}") for key, value in node.items()}
    if "_target_" not in node:
        return arguments
    target = _dataclass(arguments.pop("_target_"), path)
    names = [field.name for field in dataclasses.fields(target)]
    arguments = {k: value for k, value in arguments.items() if k in names or k not in STYLE_KEYS}
    hints = _hints(target)
    for name, value in arguments.items():
        if name not in names:
            raise ConfigError(
                f"{path}.{name}: {target.__name__} has no such field. "
                f"It has: {', '.join(names) or 'none'}."
            )
        if not _fits(value, hints.get(name)):
            expected = hints[name].__name__ if isinstance(hints[name], type) else hints[name]
            raise ConfigError(f"{path}.{name}: expected {expected}, got {value!r}.")
    try:
        return target(**arguments)
    except (TypeError, ValueError, ImportError) as error:
        raise ConfigError(f"{path}: {error}") from error


def _dataclass(name: str, path: str) -> Any:
    try:
        target = get_class(name)
    except (ImportError, ValueError) as error:
        raise ConfigError(f"{path}: cannot load {name}. {error.__cause__ or error}") from error
    if not dataclasses.is_dataclass(target):
        raise ConfigError(f"{path}: {name} must be a dataclass, whose fields identify its results.")
    return target


def _hints(target: type) -> dict[str, Any]:
    try:
        return typing.get_type_hints(target)
    except NameError:  # an annotation that is imported only for the type checker
        return {field.name: field.type for field in dataclasses.fields(target)}


def _fits(value: Any, hint: Any) -> bool:
    """Whether a value suits a simple annotation. Other annotations are the class's to check."""
    origin = typing.get_origin(hint) or hint
    if origin in (typing.Union, types.UnionType):
        return any(_fits(value, option) for option in typing.get_args(hint))
    if origin is Literal:
        return value in typing.get_args(hint)
    if origin is float:
        return type(value) in (int, float)
    if origin in (int, bool, str, tuple, types.NoneType):
        return type(value) is origin
    if dataclasses.is_dataclass(origin) or getattr(origin, "_is_protocol", False):
        return dataclasses.is_dataclass(value)
    return True
