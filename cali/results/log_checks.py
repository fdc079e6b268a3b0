"""What the explanation of a log warns of."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

import numpy as np
import pandas as pd

from cali.model.encodings.columns import Column
from cali.results.missing_codes import missing_code_warning
from cali.results.warnings import FEW_ROWS, ResultWarning, WarningCode
from cali.results.wording import (
    counted,
    cut_short_message,
    label,
    listed,
    percent,
)

MANY_ROWS_FLAGGED = 0.5


def log_warnings(
    observed: pd.DataFrame,
    columns: Sequence[Column],
    kinds: np.ndarray,
    n_fitted: int,
    unknown_series: Sequence[Hashable],
    n_cut_short: int = 0,
) -> tuple[ResultWarning, ...]:
    warnings = list(_missing_codes(observed, columns))
    if unknown_series:
        message = (
            f"The model has not seen the series {listed(list(map(label, unknown_series)))}, and "
            "expects there the levels of an average one. A machine that merely runs at other "
            "levels is then flagged throughout."
        )
        warnings.append(ResultWarning(WarningCode.NEW_SERIES, (), message))
    if n_fitted < FEW_ROWS:
        message = f"Fitted on {counted(n_fitted, 'row')}, the model finds only gross faults."
        warnings.append(ResultWarning(WarningCode.FEW_ROWS, (), message))
    if len(kinds) >= FEW_ROWS and (share := kinds.any(axis=1).mean()) > MANY_ROWS_FLAGGED:
        message = (
            f"{percent(share)} of the rows are flagged. If this is no single long incident, the "
            "plant works differently now than in the reference: fit on a later period."
        )
        warnings.append(ResultWarning(WarningCode.MANY_FLAGGED, (), message))
    if n_cut_short:
        warnings.append(ResultWarning(WarningCode.CUT_SHORT, (), cut_short_message(n_cut_short)))
    return tuple(warnings)


def _missing_codes(observed: pd.DataFrame, columns: Sequence[Column]) -> Iterator[ResultWarning]:
    pairs = zip(observed.items(), columns, strict=True)
    if warning := missing_code_warning((*item, column.missing_codes) for item, column in pairs):
        yield warning
