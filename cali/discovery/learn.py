"""From a table to its learned graph."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from cali.discovery.basis import Basis
from cali.discovery.cleaning import clean
from cali.discovery.constraints import Constraints, Edge
from cali.discovery.groups import LEVEL_COST, are_groupings, with_group_means
from cali.discovery.plausible import FIRM_FROM, weigh_directions
from cali.discovery.score import FamilyScore
from cali.discovery.search import OrderSearch
from cali.inputs.dag import name_key
from cali.inputs.frames import check_enough_rows
from cali.inputs.settings import generator, sample_rows
from cali.inputs.tables import names_in, rereadable, table_to_fit
from cali.model.encodings.columns import describe_table, encode_table
from cali.model.encodings.missing_codes import stuck_cells
from cali.runtime.threads import serial_blas

MAX_ROWS = 5_000


def learn_graph(
    frame: Any,
    *,
    required_edges: Iterable[Edge] = (),
    forbidden_edges: Iterable[Edge] = (),
    order: Sequence[Hashable] | None = None,
    random_state: int | None = 0,
) -> nx.DiGraph:
    """Learn a causal graph from a table that may hold anomalies and missing values.

    Parameters
    ----------
    frame : table, rows × columns
        Ids, dates and free text are left out. A long table is sampled.
    required_edges, forbidden_edges : (cause, effect) pairs
        Edges that the graph must have, and must not have.
    order : sequence of columns, optional
        Some or all columns. None of them is an ancestor of one listed before it.
    random_state : int or None
        Seed of the sample, of the filling of gaps and of the search.

    Returns
    -------
    DiGraph
        Acyclic, with every other column as a node. An edge is `firm` if the data settle its
        direction. A node with children has the `sink_share` of plausible graphs in which it has
        none that matter, and `may_be_sink` if no kind should rest on them.

    Raises
    ------
    InputError
        If the table cannot be used, or the constraints contradict each other.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> speed, noise, other = np.random.default_rng(0).normal(size=(3, 500))
    >>> frame = pd.DataFrame({"drag": speed**2 + 0.3 * noise, "speed": speed, "other": other})
    >>> list(learn_graph(frame).edges)
    [('speed', 'drag')]
    """
    knowledge = [rereadable(setting) for setting in (required_edges, forbidden_edges, order)]
    frame, _ = table_to_fit(frame, lambda _: names_in(knowledge))
    check_enough_rows(frame)
    names = sorted(frame.columns, key=name_key)
    constraints = Constraints.over(names, *knowledge)
    rng = generator(random_state)
    sample = sample_rows(len(frame), MAX_ROWS, rng)
    with serial_blas():
        columns = describe_table(frame, names, sample)
        values = encode_table(columns, names, frame.iloc[sample])
        # A stuck sensor would hide what its column tells of the others.
        atoms = [c.atoms if c.continuous else c.atoms[:0] for c in columns]
        values = np.where(stuck_cells(values, atoms), np.nan, values).T.copy()
        bases = [Basis.of(column, z, rng) for column, z in zip(columns, values, strict=True)]
        groupings = are_groupings(columns)
        bases = with_group_means(bases, values, groupings)
        allowed = replace(constraints, forbidden=constraints.forbidden | groupings)
        score = FamilyScore(bases, clean(bases, rng), allowed)
        score.entry_costs += LEVEL_COST * groupings * [len(c.atoms) for c in columns]
        search = OrderSearch(score, score.candidates, constraints.precedes)
        best = search.best_order(rng)
        directions = weigh_directions(search, best, len(values.T), rng)

    edges = constraints.required.copy()
    for effect, family in search.families(best).items():
        edges[family.parents, effect] = True
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for cause, effect in np.argwhere(edges):
        firm = bool(directions.before[cause, effect] >= FIRM_FROM)
        graph.add_edge(names[cause], names[effect], firm=firm)
    open_to_doubt = np.asarray(edges.any(axis=1) & ~constraints.required.any(axis=1))
    for j, name in enumerate(names):
        graph.nodes[name]["sink_share"] = float(open_to_doubt[j] * directions.sink_shares[j])
        graph.nodes[name]["may_be_sink"] = bool(open_to_doubt[j] and directions.unsettled[j])
    return graph
