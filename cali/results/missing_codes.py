"""The warning that codes like -999 were read as gaps, for tables and logs alike."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from cali.inputs.frames import as_numbers
from cali.results.warnings import ResultWarning, WarningCode
from cali.results.wording import counted, label, listed


def missing_code_warning(
    columns: Iterable[tuple[Hashable, pd.Series, Iterable[float]]],
) -> ResultWarning | None:
    """From each column's name, values and codes. None if no cell holds a code."""
    counts: dict[float, dict[Hashable, int]] = {}
    for name, values, codes in columns:
        for code in codes:
            if count := np.count_nonzero(as_numbers(values) == code):
                counts.setdefault(code, {})[name] = int(count)
    if not counts:
        return None
    places = [_place(code, found) for code, found in counts.items()]
    return ResultWarning(
        WarningCode.MISSING_CODE,
        tuple(dict.fromkeys(name for found in counts.values() for name in found)),
        f"{listed(places, len(places))} {'is' if len(places) == 1 else 'are'} taken to mean "
        "“missing”. Such cells are treated as gaps: never flagged, and left as they are.",
    )


def _place(code: float, counts: dict[Hashable, int]) -> str:
    columns = listed([label(name) for name in counts], 15)
    return f"{code:.15g} ({counted(sum(counts.values()), 'cell')} in {columns})"
