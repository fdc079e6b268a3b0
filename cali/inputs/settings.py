"""Checking the estimators' settings, and drawing the rows that they fit on."""

from numbers import Integral
from typing import Any

import numpy as np

from cali.arrays import Ints
from cali.errors import InputError
from cali.inputs.frames import MIN_ROWS


def check_count(name: str, value: Any, least: int) -> None:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def generator(random_state: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(random_state)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"random_state must be a non-negative whole number or None, not {random_state!r}."
        ) from error


def sample_rows(n_rows: int, max_fit_rows: int, rng: np.random.Generator) -> Ints | slice:
    check_count("max_fit_rows", max_fit_rows, least=MIN_ROWS)
    if n_rows <= max_fit_rows:
        return slice(None)
    return np.sort(rng.choice(n_rows, max_fit_rows, replace=False))
