"""What is particular to yEd's drawings, in GML and GraphML alike: arrowheads and groups."""

from collections import Counter
from collections.abc import Iterable

from cali.errors import InputError
from cali.io.graphs.draft import Draft, edge_mark


def drawn_mark(at_source: str | None, at_target: str | None) -> str:
    """An edge's source is only where the mouse began; its arrowheads say which way it points."""
    tail, head = (shape not in (None, "none") for shape in (at_source, at_target))
    return edge_mark("<" * tail, ">" * head)


def remove_groups(draft: Draft, groups: Iterable[str]) -> None:
    """A group is a frame around nodes. It is a node itself only if it alone names a column."""
    uses = Counter(draft.labels.get(node, node) for node in draft.graph)
    for group in groups:
        name = draft.labels.get(group, group)
        if draft.is_column(name) and uses[name] == 1:
            continue
        if draft.has_edges(group):
            raise InputError(
                f"An edge ends at the group {name!r}. Draw it to the nodes in the group instead."
            )
        draft.graph.remove_node(group)
