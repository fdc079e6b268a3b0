"""What a lower layer needs of an upper one, such as `model.save`, without importing it.

The package's `__init__` registers each by name, so that it is loaded only when it is used.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

_homes: dict[str, str] = {}


def register(**homes: str) -> None:
    """Each home is "module:function"."""
    _homes.update(homes)


def service(name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = resolve_name(_homes[name])
    return function
