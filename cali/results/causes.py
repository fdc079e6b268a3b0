"""Ranking the columns as causes of a whole incident, or of what happened to one column."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from cali.arrays import Floats, Mask
from cali.errors import InputError, name_list, suggestion

LEAST_SPREAD = 0.01  # of a column's level, for one that hardly moved in the reference
GROWTH = 3.0
ODD_ENOUGH = 0.6  # standard deviations
SHARPLY, LOOSELY = 12, 4  # powers of the correlation with the target, with a graph and without
LONGEST_LEAD = 8  # rows


@dataclass(frozen=True)
class Usual:
    """By column: its usual value and spread, and the spread of its error given its causes."""

    centres: Floats
    spreads: Floats
    misses: Floats
    codes: tuple[tuple[float, ...], ...]  # for missing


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
    observed: Floats,
    expected: Floats,
    usual: Usual,
    parents: Mask | None,
    target: int | None,
    incident: Mask,
) -> Floats:
    """A cause is odd itself, is not accounted for by its parents, and moves with the target.

    Rows are those of the incident and some around it. `parents` is None for a learned graph,
    under which a column's distance from its usual value is the better guide.
    """
    gaps = [np.isin(x, codes) for x, codes in zip(observed.T, usual.codes, strict=True)]
    observed = np.where(np.transpose(gaps), np.nan, observed)
    spreads = np.maximum(usual.spreads, LEAST_SPREAD * np.abs(usual.centres))
    odd = np.nan_to_num(np.abs(observed - usual.centres) / spreads)
    if parents is not None:
        # Far out, a curve is a guess: so the error may grow with the distance of the parents.
        far = np.column_stack([(odd * mask).max(axis=1) for mask in parents.T])
        allowed = np.maximum(usual.misses, LEAST_SPREAD * np.abs(usual.centres)) * np.hypot(
            1, GROWTH * far
        )
        unexplained = np.abs(observed - expected) / allowed
        own = np.fmin(odd, unexplained)
    else:
        own = odd
    size = np.sqrt(np.mean(own[incident] ** 2, axis=0))
    if target is None:
        return np.asarray(np.log1p(size))
    if parents is None:
        return np.asarray(
            np.log1p(size) * (_moving_together(observed, usual, target) ** LOOSELY + 1e-3)
        )
    # Once a column is odd, being odder says little: a small part can be hit harder than its cause.
    odd_enough = size**2 / (size**2 + ODD_ENOUGH**2)
    together = _moving_together(observed, usual, target)
    return np.asarray(odd_enough * (together**SHARPLY + 1e-3 * np.log1p(size)))


def _moving_together(observed: Floats, usual: Usual, target: int) -> Floats:
    """Each column's correlation with the target, at the lead that suits it best."""
    filled = np.where(np.isnan(observed), np.nan_to_num(usual.centres), observed)
    leads = range(min(len(filled) // 20, LONGEST_LEAD) + 1)
    by_lead = [_correlations(filled[: len(filled) - k], filled[k:, target]) for k in leads]
    return np.asarray(np.max(by_lead, axis=0))


def _correlations(columns: Floats, target: Floats) -> Floats:
    columns, target = columns - columns.mean(axis=0), target - target.mean()
    sizes = np.sqrt((columns**2).sum(axis=0) * (target @ target))
    return np.asarray(np.abs(target @ columns) / (sizes + 1e-300))
