"""The findings as CSV, and in plain words."""

from collections.abc import Iterator
from typing import Any, BinaryIO

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa

from cali.io.tables.table import Table
from cali.io.tables.writing import overwritten, write_csv
from cali.results.directions import HOW_TO_SETTLE, edge_firmness, unsettled_columns
from cali.results.explanation import Explanation, PosteriorExplanation
from cali.results.wording import counted

VALUE_FIELDS = ("observed", "expected", "repaired", "lower", "upper")
GROUPS_IN_SUMMARY = 6
MEANINGS = {
    "measurement": "recorded wrongly (measurement errors)",
    "mechanistic": "real, from a change in the process (mechanistic anomalies)",
    "undetermined": "either, as nothing depends on the column (undetermined)",
    "untold": "either, as the columns that depend on it do not tell (undetermined)",
    "unsettled": "either, as the data leave the direction of an edge open (undetermined)",
    "shared": "at odds with another cell, which may be the wrong one (undetermined)",
}


def write_findings(file: BinaryIO, table: Table, explanation: Explanation) -> int:
    """Worst first, with plain numbers whatever the table's style. Returns as `write_csv` does."""
    rows, columns = explanation.finding_cells
    found = explanation.findings
    files, lines = table.cells.origin.locate(table.lines(rows, columns))
    fields: dict[str, Any] = {"row": lines.astype(str).tolist()}
    if table.cells.origin.files:
        fields["file"] = files
    if table.id_column is not None:
        fields["id"] = table.text(table.id_column, rows)
    fields |= {"column": table.frame.columns[columns], "kind": found["kind"]}
    fields |= {name: [f"{x:.2f}" for x in found[name]] for name in ("score", "confidence")}
    fields |= _values(table, explanation)
    for name in ("p_measurement", "p_mechanistic"):
        fields[name] = [""] * len(rows)
        if isinstance(explanation, PosteriorExplanation):
            chances = getattr(explanation, name).to_numpy()[rows, columns]
            fields[name] = [f"{chance:.3f}" for chance in chances]
    fields["applied"] = np.where(overwritten(explanation)[rows, columns], "true", "false").tolist()
    fields["how"] = getattr(explanation, "how", [""] * len(rows))
    texts = [pa.array(list(values), pa.string()) for values in fields.values()]
    return write_csv(file, list(fields), [texts])


def summary(explanation: Explanation) -> Iterator[str]:
    found, (n_rows, n_columns) = explanation.findings, explanation.scores.shape
    size = f"{counted(n_rows, 'row')} and {counted(n_columns, 'column')}"
    if found.empty:
        yield f"No anomalies were found in {size}."
        return
    n_anomalous = len(np.unique(explanation.finding_cells[0]))
    yield f"{counted(len(found), 'value')} to blame in {n_anomalous:,} of {size}:"
    groups = found["kind"].mask(found["kind"] == "undetermined", _reasons(explanation))
    for group, meaning in MEANINGS.items():
        counts = found.loc[groups == group, "column"].value_counts()
        if len(counts):
            where = ", ".join(f"{name} ({count:,})" for name, count in counts.iloc[:3].items())
            yield f"{counts.sum():>7,} {meaning}"
            yield f"{'':>7} in {where}{', ...' * (len(counts) > 3)}"
            if group == "measurement" and isinstance(explanation, PosteriorExplanation):
                yield f"{'':>7} {_repairs(explanation, counts.sum())}"
            if group == "unsettled":
                yield f"{'':>7} {HOW_TO_SETTLE} can settle it"


def shared_causes(explanation: Explanation) -> Iterator[str]:
    if not isinstance(explanation, PosteriorExplanation):
        return
    groups = explanation.groups.query("findings > 1")
    if len(groups):
        yield "Findings that share a cause:"
    for group in groups.head(GROUPS_IN_SUMMARY).itertuples():
        yield f"{group.findings:>7,} in {group.column}: {group.cause} ({group.applied:,} repaired)"
    if len(rest := groups[GROUPS_IN_SUMMARY:]):
        yield f"{rest['findings'].sum():>7,} in {counted(len(rest), 'smaller group')}"


def graph_caveat(graph: nx.DiGraph, of_log: bool = False) -> str:
    """What to say of a learned graph."""
    firm = list(edge_firmness(graph).values())
    if of_log or not firm:
        return (
            "The graph was learned from the data. The kinds depend on the directions of its "
            "edges, so check them, and give a corrected graph with --graph."
        )
    return (
        f"The graph was learned from the data, which settle the direction of {sum(firm):,} of "
        f"its {counted(len(firm), 'edge')}. The kinds depend on the directions, so check them, "
        "and say what you know with --graph, --require or --order."
    )


def _reasons(explanation: Explanation) -> np.ndarray:
    """For each finding, the key in `MEANINGS` that it has if it is undetermined."""
    graph = explanation.graph
    reasons = {name: "untold" if n else "undetermined" for name, n in graph.out_degree}
    reasons |= dict.fromkeys(unsettled_columns(graph), "unsettled")
    by_column = np.array([reasons[name] for name in explanation.scores.columns], dtype=object)
    found = by_column[explanation.finding_cells[1]]
    return np.where(np.asarray(getattr(explanation, "how", "")) != "", "shared", found)


def _repairs(explanation: PosteriorExplanation, n_errors: int) -> str:
    n_applied = int(overwritten(explanation).sum())
    if n_applied == n_errors:
        return f"{n_applied:,} repaired, none only proposed"
    return (
        f"{n_applied:,} repaired, {n_errors - n_applied:,} only proposed "
        f"(probability below {explanation.repair_from:g}; see --repair-from)"
    )


def _values(table: Table, explanation: Explanation) -> dict[str, np.ndarray]:
    rows, columns = explanation.finding_cells
    is_error = (explanation.findings["kind"] == "measurement").to_numpy(dtype=bool)
    intervals = np.full((len(rows), 2), np.nan)
    if isinstance(explanation, PosteriorExplanation):
        row_by_row = np.lexsort((columns, rows))
        intervals[row_by_row[is_error[row_by_row]]] = explanation.intervals
    texts = {name: np.full(len(rows), "", dtype=object) for name in VALUE_FIELDS}
    for j in np.unique(columns).tolist():
        name, here = table.frame.columns[j], np.flatnonzero(columns == j)
        observed = table.frame[name].iloc[rows[here]]
        if observed.dtype == float:
            texts["observed"][here] = [repr(value).removesuffix(".0") for value in observed]
        else:
            texts["observed"][here] = table.spell(name, observed)
        estimates = [explanation.expected.iloc[rows[here], j].to_numpy(), *intervals[here].T]
        for field, values in zip(("expected", "lower", "upper"), estimates, strict=True):
            known = pd.notna(values)
            texts[field][here[known]] = table.spell(name, values[known], plain=True)
    texts["repaired"][is_error] = texts["expected"][is_error]
    return texts
