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


def incident_evidence(r, parents, paths, target):
    return np.log(np.maximum(r._marks, 1e-1)).clip(0).sum(axis=0)
