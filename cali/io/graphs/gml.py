"""GML.

networkx's reader refuses an edge that is drawn twice, forgets which end of an undirected edge is
its source, though its arrowheads depend on that, and has no bounds on size or depth.
"""

import re
from collections.abc import Iterator
from typing import NoReturn

import networkx as nx
from networkx.readwrite.gml import LIST_START_VALUE, unescape

from cali.errors import InputError
from cali.io.graphs import yed
from cali.io.graphs.draft import Draft, check_depth, check_words
from cali.io.graphs.lags import with_lags_as_text

_OPENING = re.compile(r"^[ \t]*+graph\s*+\[\s*+(?:\w++\s|\]|#)", re.MULTILINE)
_TOKEN = re.compile(r'#[^\r\n]*+|"[^"]*+"|[^\s"\[\]#]++|\S')
_KEY = re.compile(r"[A-Za-z_]\w*")
_ARROWS = {"last": "->", "first": "<-", "both": "<->", "none": "--"}


class _Block:
    """What stands between brackets. A key may come several times."""

    def __init__(self) -> None:
        self.values: dict[str, list[str]] = {}
        self.blocks: dict[str, list[_Block]] = {}

    def value(self, *keys: str) -> str | None:
        return next((self.values[key][0] for key in keys if key in self.values), None)

    def flag(self, key: str) -> bool:
        return self.value(key) not in (None, "", "0")

    def block(self, key: str) -> "_Block":
        return self.blocks[key][0] if key in self.blocks else _Block()


def is_gml(text: str) -> bool:
    return _OPENING.search(text) is not None


def graph_to_gml(graph: nx.DiGraph) -> str:
    return "\n".join(nx.generate_gml(with_lags_as_text(graph))) + "\n"


def read_gml(text: str, draft: Draft) -> None:
    file = _parse(text)
    if len(file.blocks.get("graph", ())) != 1:
        _fail("it must hold one `graph [ ... ]`")
    graph = file.block("graph")
    groups = _read_nodes(graph, draft)
    edges = graph.blocks.get("edge", [])
    # yEd leaves out the arrowheads that an edge lacks, but other programs never name any.
    from_yed = file.value("Creator") == "yFiles" or any(map(_names_arrowheads, edges))
    for edge in edges:
        source, target = (_node_at(end, edge, draft) for end in ("source", "target"))
        lags = edge.values.get("lag", edge.values.get("time_lag", []))
        lags = [lag for lag in lags if lag != LIST_START_VALUE]
        draft.add_edge(source, target, _mark(edge, graph.flag("directed"), from_yed), lags)
    yed.remove_groups(draft, groups)


def _read_nodes(graph: _Block, draft: Draft) -> list[str]:
    """Fill the draft, and return the nodes that are groups."""
    groups = []
    for node in graph.blocks.get("node", ()):
        name = node.value("id")
        if name is None or name in draft.graph:
            _fail("a node has no id" if name is None else f"two nodes have the id {name[:40]}")
        draft.add_node(name)
        label = node.value("label", "name") or node.block("LabelGraphics").value("text")
        if label or node.value("label", "name") is not None:
            draft.labels[name] = label or ""
        if node.flag("isGroup"):
            groups.append(name)
    return groups


def _node_at(end: str, edge: _Block, draft: Draft) -> str:
    node = edge.value(end)
    if node is None:
        _fail(f"an edge has no {end}")
    if node not in draft.graph:
        _fail(f"an edge has the {end} {node[:40]}, which is the id of no node")
    return node


def _names_arrowheads(edge: _Block) -> bool:
    return edge.block("graphics").value("sourceArrow", "targetArrow") is not None


def _mark(edge: _Block, directed: bool, from_yed: bool) -> str:
    graphics = edge.block("graphics")
    if not _names_arrowheads(edge) and (mark := _ARROWS.get(graphics.value("arrow") or "")):
        return mark
    if from_yed and "graphics" in edge.blocks:
        return yed.drawn_mark(graphics.value("sourceArrow"), graphics.value("targetArrow"))
    return "->" if directed else "--"


def _tokens(text: str) -> Iterator[re.Match[str]]:
    for count, token in enumerate(_TOKEN.finditer(text)):
        check_words(count)
        if token[0] == '"':
            _fail(f"line {_line(token)} opens a quote that never ends")
        if not token[0].startswith("#"):
            yield token


def _parse(text: str) -> _Block:
    opened, tokens = [_Block()], _tokens(text)
    for key in tokens:
        if key[0] == "]" and len(opened) > 1:
            opened.pop()
            continue
        value = next(tokens, None)
        if not _KEY.fullmatch(key[0]) or value is None or value[0] == "]":
            _fail(f"line {_line(key)} has {key[0][:40]!r} where a key and its value belong")
        if value[0] == "[":
            opened[-1].blocks.setdefault(key[0], []).append(block := _Block())
            check_depth(len(opened))
            opened.append(block)
        else:
            opened[-1].values.setdefault(key[0], []).append(unescape(value[0].strip('"')))
    if len(opened) > 1:
        _fail("a [ is never closed")
    return opened[0]


def _line(token: re.Match[str]) -> int:
    return token.string.count("\n", 0, token.start()) + 1


def _fail(fault: str) -> NoReturn:
    raise InputError(f"This is not valid GML: {fault}.")
