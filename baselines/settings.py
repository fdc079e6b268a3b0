"""Checks on the settings of a method."""

from numbers import Real

from cali import InputError


def check_between(name: str, value: object, low: float, high: float) -> None:
    """Refuse anything but a number in the open interval."""
    if isinstance(value, bool) or not isinstance(value, Real) or not low < float(value) < high:
        raise InputError(
            f"{name} must be a number above {low:g} and below {high:g}, not {value!r}."
        )


def check_whole(name: str, value: object, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def check_regressor(name: object) -> None:
    if name not in ("spline", "pygam"):
        raise InputError(f"regressor must be spline or pygam, not {name!r}.")


def check_flag(name: str, value: object) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")
