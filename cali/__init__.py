"""Root cause analysis for tables: which value is to blame, and in which way."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cali.errors import InputError

if TYPE_CHECKING:
    from cali.discovery import learn_graph
    from cali.estimators.choice import explain
    from cali.estimators.time import CALITime
    from cali.explanation import Explanation
    from cali.io.models import load
    from cali.paper import CALI, Opt
    from cali.plus import CALIPlus

__all__ = [
    "CALI",
    "CALIPlus",
    "CALITime",
    "Explanation",
    "InputError",
    "Opt",
    "explain",
    "learn_graph",
    "load",
]

# Imported on first use, so that `import cali` does not wait for the numerical stack.
_HOMES = {
    "CALI": "paper",
    "Opt": "paper",
    "Explanation": "explanation",
    "CALIPlus": "plus",
    "CALITime": "estimators.time",
    "explain": "estimators.choice",
    "learn_graph": "discovery",
    "load": "io.models",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cali' has no attribute {name!r}")
    return getattr(import_module(f"cali.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
