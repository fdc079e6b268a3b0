"""Ranking the columns as causes of a whole incident, or of what happened to one column."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.errors import InputError, name_list, suggestion

RECENT, FEWEST_RECENT = 200, 20  # rows, whose mean is the level just before
SDS_PER_MARK = 5  # standard deviations, for which a mark of 1 stands
ERROR_GROWTH = 3  # of a prediction's error, for each standard deviation that its causes have moved
WEIGHT_POWER = 4  # the power with which unusual rows, and correlations with the target, count
SATURATING_ROWS = 32  # rows at e times the limit, from which the length of episodes counts little
LONGEST_LEAD = 8  # rows


@dataclass(frozen=True)
class Incident:
    """Rows × columns in standard units and in time order.

    Attributes
    ----------
    values : array
        NaN in categories and counters.
    blame : array
        In the cells of the episodes, the logarithm of their marks.
    by_marks : columns
        Those whose size says nothing, such as a switch in its usual states.
    is_state : columns
        Those with too few values for a correlation, such as an alarm.
    spreads, misses : columns
        In the reference: the standard deviation of each, and of its error given its causes.
    """

    values: Floats
    expected: Floats
    marks: Floats
    blame: Floats
    by_marks: Mask
    is_state: Mask
    spreads: Floats
    misses: Floats


def possible_causes(graph: nx.DiGraph, learned: bool, target: Hashable) -> dict[Hashable, tuple]:
    """Each column that can have caused the target, with its path there.

    A learned graph may have an edge the wrong way round, so it rules nothing out.
    """
    if target is None:
        return dict.fromkeys(graph, ())
    if not isinstance(target, Hashable) or target not in graph:
        raise InputError(
            f"The target {target!r} is not an analysed column.{suggestion(target, graph)} "
            f"Those are {name_list(graph)}."
        )
    paths = dict(nx.shortest_path(graph, target=target))
    if learned:
        either_way = dict(nx.shortest_path(graph.to_undirected(as_view=True), target=target))
        paths = dict.fromkeys(graph, ()) | either_way | paths
    return {cause: tuple(path) for cause, path in paths.items()}


def ranking(evidence: pd.Series, findings: pd.Series, paths: dict[Hashable, tuple]) -> pd.DataFrame:
    table = pd.DataFrame({"evidence": evidence, "findings": findings})
    table = table[[name in paths for name in table.index]]
    table["path"] = pd.Series([paths[name] for name in table.index], table.index, dtype=object)
    table = table.sort_values(["evidence", "findings"], ascending=False, kind="stable")
    return table.rename_axis("column") if table.index.nlevels == 1 else table


def incident_evidence(
    incident: Incident, parents: Mask | None, possible: Mask, target: int | None
) -> Floats:
    """A cause has moved, is not accounted for by its `parents`, has episodes, and moves with the
    target. Without a given graph, its parents are not known."""
    x, marks = incident.values, incident.marks
    recent = pd.DataFrame(x).shift().rolling(RECENT, min_periods=FEWEST_RECENT)
    level = recent.mean().bfill(limit=FEWEST_RECENT).fillna(0).to_numpy()
    moved = np.nan_to_num(np.abs(x - level) / np.fmax(recent.std().to_numpy(), incident.spreads))
    own = moved
    if parents is not None:
        far = np.column_stack([moved[:, its].max(axis=1, initial=0) for its in parents.T])
        allowed = incident.misses * np.hypot(1, ERROR_GROWTH * far)
        own = np.fmin(moved, np.abs(x - incident.expected) / allowed)
    own = np.where(incident.by_marks, SDS_PER_MARK * marks, own)
    weights = (
        np.log1p(np.maximum(moved, own)[:, possible] ** 2).sum(axis=1) ** WEIGHT_POWER + 1e-300
    )
    size = np.sqrt(weights @ own**2 / weights.sum())
    blame = np.log1p(incident.blame.sum(axis=0) / SATURATING_ROWS)
    if target is None:
        return np.asarray(np.log1p(size) + blame / 2)
    together = 1 if incident.is_state[target] else _moving_together(x, target)
    # Once a column is odd, being odder says little: a small part can be hit harder than its cause.
    odd_enough = size**2 / (size**2 + 1)
    return np.asarray(
        (odd_enough + blame / SATURATING_ROWS) * together**WEIGHT_POWER + np.log1p(size) / 1000
    )


def _moving_together(values: Floats, target: int) -> Floats:
    """Each column's correlation with the target, at the lead that suits it best."""
    x = np.nan_to_num(values)
    leads = range(min(len(x) // FEWEST_RECENT, LONGEST_LEAD) + 1)
    return np.asarray(np.max([_correlations(x[: len(x) - k], x[k:, target]) for k in leads], 0))


def _correlations(columns: Floats, target: Floats) -> Floats:
    columns, target = columns - columns.mean(axis=0), target - target.mean()
    sizes = np.sqrt((columns**2).sum(axis=0) * (target @ target))
    return np.asarray(np.abs(target @ columns) / (sizes + 1e-300))
