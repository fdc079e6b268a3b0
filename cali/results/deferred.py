"""Fields of a result that are computed when they are first read."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields
from typing import TYPE_CHECKING, Any, Self

_filling = threading.RLock()


class Deferred:
    """For a frozen dataclass. A field that has a default cannot be deferred."""

    @classmethod
    def deferring(cls, rest: Callable[[], Mapping[str, Any]], **known: Any) -> Self:
        """With the `known` fields. Reading any other calls `rest` for them all, once."""
        result: Any = object.__new__(cls)
        defaults = {it.name: it.default for it in fields(result) if it.default is not MISSING}
        vars(result).update(defaults, **known, _rest=rest)
        return result

    def completed(self) -> Self:
        with _filling:
            if "_rest" in vars(self):
                vars(self).update(vars(self)["_rest"]())
                del vars(self)["_rest"]
        return self

    if not TYPE_CHECKING:  # or any misspelt attribute would pass

        def __getattr__(self, name: str) -> Any:
            if name in self.__dataclass_fields__:
                self.completed()
            return object.__getattribute__(self, name)
