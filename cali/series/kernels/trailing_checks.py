"""The indices that the kernels of `trailing` rely on."""

from typing import Any

from cali.arrays import Floats
from cali.runtime.kernels import inner
from cali.series.kernels.mixture import FEW_TERMS, NO_TABLE
from cali.series.kernels.scan import (
    N_CHANNELS,
    Predictors,
    predictor_fits,
    the_predictors_fill_the_terms_and_the_numbers,
)


@inner
def the_predictors_fit_the_other_arrays(model: Predictors, signals: Floats, room: Any) -> bool:
    fit = True
    for p in range(len(model.table)):
        fit &= predictor_fits(model, p, signals, room.x, room.components)
    return fit


@inner
def the_averages_have_their_past(model: Predictors, start: int) -> bool:
    for a in range(len(model.terms)):
        term = model.terms[a]
        if term.table == NO_TABLE and term.width > 1 and term.lag + term.width - 1 > start:
            return False
    return True


@inner
def the_bridges_have_their_past(model: Predictors, start: int, farthest: int) -> bool:
    return the_averages_have_their_past(model, start - farthest)


MODEL_CHECKS = the_predictors_fill_the_terms_and_the_numbers, the_predictors_fit_the_other_arrays
CONDITIONS = f"0 < p == {N_CHANNELS} * columns", "0 <= start <= slots - n", FEW_TERMS
