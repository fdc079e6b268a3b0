"""Importing optional dependencies."""

from importlib import import_module
from types import ModuleType


def require(module: str, *, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError(
            f"{error.name} is not installed. It comes with the '{extra}' extra: "
            f'pip install "cali-rca[{extra}]", or in a checkout pip install ".[{extra}]"'
        ) from error
