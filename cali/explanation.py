"""The result of explaining a table."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

KINDS = ("clean", "measurement", "mechanistic", "undetermined")
CLEAN, MEASUREMENT, MECHANISTIC, UNDETERMINED = range(4)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Which cells are to blame, and how. Every table keeps the caller's index and columns.

    Attributes
    ----------
    observed : DataFrame, rows × columns
        The table that was explained.
    scores : DataFrame, rows × columns
        Root-cause scores; higher is more to blame.
    kinds : DataFrame, rows × columns
        "clean", "measurement", "mechanistic", or "undetermined" for a flagged cell without
        children to tell the two kinds apart.
    confidence : DataFrame, rows × columns
        Absolute log-likelihood ratio between the two kinds.
    row_scores : Series, rows
        How anomalous each row is.
    expected : DataFrame, rows × columns
        What the model expected in each cell.
    graph : DiGraph
        The causal graph behind the result.
    """

    observed: pd.DataFrame
    scores: pd.DataFrame
    kinds: pd.DataFrame
    confidence: pd.DataFrame
    row_scores: pd.Series
    expected: pd.DataFrame
    graph: nx.DiGraph

    @cached_property
    def flagged(self) -> pd.DataFrame:
        """rows × columns: true at the root causes."""
        return self.kinds != "clean"

    @cached_property
    def finding_cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Row and column positions of the findings, in their order."""
        rows, columns = np.nonzero(self.flagged.to_numpy(dtype=bool))
        worst_first = np.argsort(-self.scores.to_numpy()[rows, columns], kind="stable")
        return rows[worst_first], columns[worst_first]

    @cached_property
    def findings(self) -> pd.DataFrame:
        """One line for each flagged cell, worst first."""
        rows, columns = self.finding_cells
        tables = {
            "kind": self.kinds,
            "score": self.scores,
            "confidence": self.confidence,
            "observed": self.observed,
            "expected": self.expected,
        }
        return pd.DataFrame(
            {
                "row": self.scores.index[rows].to_flat_index(),
                "column": self.scores.columns[columns].to_flat_index(),
                **{name: _cells(table, rows, columns) for name, table in tables.items()},
            }
        )

    def __repr__(self) -> str:
        n_rows, n_columns = self.scores.shape
        counts = self.findings["kind"].value_counts()
        found = ", ".join(f"{counts.get(kind, 0)} {kind}" for kind in KINDS[1:])
        return f"<Explanation of {n_rows} rows × {n_columns} columns: {found}>"


def _cells(table: pd.DataFrame, rows: np.ndarray, columns: np.ndarray) -> pd.Series:
    """Pick single cells column by column, so that a large mixed table is never made one array."""
    picked = np.empty(len(rows), dtype=object)
    for column in np.unique(columns):
        here = columns == column
        picked[here] = table.iloc[:, column].take(rows[here]).to_numpy(dtype=object)
    return pd.Series(picked).infer_objects()
