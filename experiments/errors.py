"""Errors that Hydra prints as a message, without a traceback, before it exits with status 1."""

from hydra.errors import CompactHydraException


class ConfigError(CompactHydraException):
    """The experiment cannot start as it is described."""


class FailedUnitsError(CompactHydraException):
    """The experiment ran to its end, but some of its units failed."""
