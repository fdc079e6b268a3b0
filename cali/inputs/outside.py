"""The columns that CALI+ checks outside its causal model: dates, and labels that repeat."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

import pandas as pd

from cali.inputs.dates import holds_dates
from cali.inputs.text import kinds

DATE_COLUMNS, LABEL_COLUMNS = "dates", "labels"
OF_LABELS = (kinds.ID, kinds.LABELS, kinds.FREE_TEXT, kinds.MANY_LEVELS)  # reasons for carrying
FEWEST_REPEATS = 3  # times


def outside_columns(
    columns: Mapping[Any, pd.Series], carried: Mapping[Any, str], wanted: Collection[str]
) -> list[Hashable]:
    """Those of the `carried` columns that can be checked, of the `wanted` sorts."""
    dated = [name for name, why in carried.items() if why == kinds.DATES]
    dates = (
        [n for n in dated if holds_dates(columns[n])]
        if DATE_COLUMNS in wanted and dated[1:]
        else []
    )
    labels = [
        name
        for name, why in carried.items()
        if LABEL_COLUMNS in wanted and why in OF_LABELS and repeats(columns[name])
    ]
    return [*(dates if len(dates) > 1 else []), *labels]


def repeats(column: pd.Series) -> bool:
    """Whether most rows hold a value that recurs, which a misspelling could be told from."""
    counts = column.value_counts()
    return bool(len(counts) > 1 and 2 * counts[counts >= FEWEST_REPEATS].sum() > counts.sum())
