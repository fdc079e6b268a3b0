"""What is particular to DAGitty: its older text form, and latent nodes."""

import re
from collections.abc import Collection
from itertools import product
from urllib.parse import unquote

import networkx as nx

from cali.errors import InputError, name_list
from cali.inputs.dag import check_acyclic
from cali.io.graphs.draft import Draft

_VARIABLE = re.compile(r"(\S+)\s+([1AEOSU]+)(\s+@[-+\d.,e]+)?")


def _sections(text: str) -> tuple[list[str], list[str]]:
    lines = [line.strip() for line in text.strip().splitlines()]
    gap = lines.index("") if "" in lines else len(lines)
    return lines[:gap], list(filter(None, lines[gap:]))


def is_old_dagitty(text: str) -> bool:
    """A line for each variable with its status, an empty line, and one for each with children."""
    variables, adjacencies = _sections(text)
    return bool(adjacencies or "@" in text) and all(map(_VARIABLE.fullmatch, variables))


def read_old_dagitty(text: str, draft: Draft) -> set[str]:
    """Fill the draft, and return the nodes that are marked as latent."""
    variables, adjacencies = _sections(text)
    latent = set()
    for line in variables:
        name, status, *_ = line.split()
        draft.add_node(unquote(name))
        if "U" in status:
            latent.add(unquote(name))
    for line in adjacencies:
        cause, *effects = line.split()
        for effect in effects:
            if not effect.startswith("@"):  # where the edge bends
                draft.add_edge(unquote(cause), unquote(effect))
    return latent


def bypass_latent(draft: Draft, latent: Collection[str]) -> None:
    """Join each latent node's causes to its effect. One that the table has after all stays."""
    graph = draft.graph
    hidden = [node for node in graph if node in latent and not draft.is_column(node)]
    if not hidden:
        return
    check_acyclic(graph)
    for node in reversed(list(nx.topological_sort(graph.subgraph(hidden)))):
        effects = list(graph.successors(node))
        if len(effects) > 1:
            raise InputError(
                f"The latent node {node!r} is a hidden common cause of {name_list(effects)}, "
                "which the model cannot express. Add it to the table, or remove it and join its "
                "effects by directed edges."
            )
        graph.add_edges_from(product(list(graph.predecessors(node)), effects))
        graph.remove_node(node)
