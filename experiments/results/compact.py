"""The published form of a table of metrics: a line a unit, and a column a metric."""

from pathlib import Path

import pandas as pd

from experiments.reporting.tables import COLUMNS

UNIT = ["setting", "method", "seed"]
DIGITS = 5  # significant ones


def stored_text(value: float) -> str:
    return f"{value:.0f}" if float(value).is_integer() else f"{value:.{DIGITS}g}"


def compact_csv(table: pd.DataFrame) -> str:
    """A metric that a method does not offer is empty; one with nothing to score is `nan`."""
    texts = [stored_text(value) for value in table.value.astype(float)]
    wide = table.assign(value=texts).pivot(index=UNIT, columns="metric", values="value")
    units = pd.MultiIndex.from_frame(table[UNIT].drop_duplicates())
    return wide.reindex(index=units, columns=table.metric.unique()).to_csv(lineterminator="\n")


def read_compact(path: Path) -> pd.DataFrame:
    """The long table again."""
    wide = pd.read_csv(path, dtype=str, keep_default_na=False)
    table = wide.melt(UNIT, var_name="metric", ignore_index=False).sort_index(kind="stable")
    table = table[table.value != ""].astype({"seed": int, "value": float})
    return table.assign(experiment=path.parent.name)[COLUMNS].reset_index(drop=True)
