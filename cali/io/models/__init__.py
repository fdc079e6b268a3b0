"""Saving fitted models, and loading them without running any code from the file."""

from cali.io.models.estimators import load, save

__all__ = ["load", "save"]
