"""Root cause analysis for tables: which value is to blame, and in which way."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cali import released
from cali.errors import InputError
from cali.runtime import services

if TYPE_CHECKING:
    from cali.discovery import learn_graph
    from cali.estimators.logs.cali_time import CALITime
    from cali.estimators.one_call import explain
    from cali.estimators.paper import CALI, Opt
    from cali.estimators.tables.cali_plus import CALIPlus
    from cali.io.models import load
    from cali.results.explanation import Explanation

__version__ = "0.1.0"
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
    "CALI": "estimators.paper",
    "Opt": "estimators.paper",
    "Explanation": "results.explanation",
    "CALIPlus": "estimators.tables.cali_plus",
    "CALITime": "estimators.logs.cali_time",
    "explain": "estimators.one_call",
    "learn_graph": "discovery",
    "load": "io.models",
}

released.install()
services.register(
    resolve_graph="cali.io.graphs:resolve_graph",
    read_verdicts="cali.io.verdicts:read_verdicts",
    save="cali.io.models:save",
    notebook_html="cali.report.notebook:notebook_html",
)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        return released.moved_module(__name__, name)
    return getattr(import_module(f"cali.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
