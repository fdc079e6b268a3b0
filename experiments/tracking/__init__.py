"""What is recorded of a run: in MLflow, and its provenance. Never a password."""

from importlib import import_module
from typing import Any

_RELEASED = ("MERGED", "WHOLE", "MlflowStore", "Tracker")


def __getattr__(name: str) -> Any:
    if name in _RELEASED:  # late, since MLflow takes seconds to import
        return getattr(import_module(f"{__name__}.mlflow_store"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
