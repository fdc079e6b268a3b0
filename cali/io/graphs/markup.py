"""GML and GraphML."""

import re
from xml.parsers import expat

import networkx as nx

from cali.errors import InputError
from cali.io.graphs.draft import MAX_WORDS, Draft, check_depth, check_size, check_words
from cali.io.graphs.lags import HEADINGS, with_lags_as_text

_GML_OPENING = re.compile(r"^[ \t]*+graph\s*+\[\s*+(?:\w++\s|\]|#)", re.MULTILINE)
_GML_BRACKET = re.compile(r'"[^"]*+"|#.*+|\b(node|edge)\s*+\[|[\[\]]')
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def is_gml(text: str) -> bool:
    return _GML_OPENING.search(text) is not None


def graph_to_gml(graph: nx.DiGraph) -> str:
    return "\n".join(nx.generate_gml(with_lags_as_text(graph))) + "\n"


def read_gml(text: str, draft: Draft) -> None:
    _check_gml_size(text)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, IndexError) as error:
        raise InputError(f"This is not valid GML: {str(error)[:200]}.") from error
    for node, attributes in graph.nodes(data=True):
        draft.add_node(str(node))
        if (label := attributes.get("label", attributes.get("name"))) is not None:
            draft.labels[str(node)] = str(label)
    for left, right, lag in graph.edges(data="lag"):
        draft.add_edge(str(left), str(right), "->" if graph.is_directed() else "--", lag)


def _check_gml_size(text: str) -> None:
    """networkx parses by recursion, and only says what it found when it has it all."""
    check_words(len(text.split(maxsplit=MAX_WORDS)))
    depth, counts = 0, {"node": 0, "edge": 0}
    for match in _GML_BRACKET.finditer(text):
        if match[1]:
            counts[match[1]] += 1
            check_size(counts["node"], counts["edge"])
        if match[0][0] not in '"#':
            depth += -1 if match[0] == "]" else 1
            check_depth(depth)


def graph_to_graphml(graph: nx.DiGraph) -> str:
    for name in filter(_NOT_IN_XML.search, graph):
        raise InputError(f"XML cannot hold the name {name!r}. Write a .dot file instead.")
    graph = with_lags_as_text(graph)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + "\n".join(nx.generate_graphml(graph)) + "\n"


def read_graphml(text: str, draft: Draft) -> None:
    """Streamed through expat, since networkx's reader expands entities and has no limits."""
    reader, parser = _GraphMLReader(draft), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.characters
    parser.StartDoctypeDeclHandler = _refuse_declarations
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"This is not valid GraphML: {error}.") from error


def _refuse_declarations(name: str, system: str | None, public: str | None, inline: bool) -> None:
    if inline:  # expat never fetches an external one
        raise InputError(
            "The file declares XML entities, which GraphML does not need. Remove its <!DOCTYPE>."
        )


class _GraphMLReader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.open: list[tuple[str, dict[str, str]]] = []
        self.label_keys: set[str] = set()
        self.lag_keys: set[str] = set()
        self.text: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self.open and tag != "graphml":
            raise InputError(f"This is XML, but not GraphML: it opens with <{tag[:40]}>.")
        self.open.append((tag, attributes))
        check_depth(len(self.open))
        if tag in ("data", "NodeLabel"):
            self.text = []
        try:
            if tag == "key" and attributes.get("attr.name", "").lower() in ("label", "name"):
                self.label_keys.add(attributes["id"])
            elif tag == "key" and attributes.get("attr.name", "").replace("_", "") in HEADINGS:
                self.lag_keys.add(attributes["id"])
            elif tag == "node":
                self.draft.add_node(attributes["id"])
            elif tag == "edge":
                usual = self._innermost("graph").get("edgedefault") != "undirected"
                directed = attributes.get("directed", str(usual).lower()) in ("true", "1")
                mark = "->" if directed else "--"
                self.draft.add_edge(attributes["source"], attributes["target"], mark)
            elif tag == "hyperedge":
                raise InputError("The graph has a hyperedge. Replace it by directed edges.")
        except KeyError as error:
            raise InputError(f"A GraphML <{tag}> lacks its {error} attribute.") from error

    def characters(self, text: str) -> None:
        self.text.append(text)

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        is_lag = tag == "data" and attributes.get("key") in self.lag_keys
        if is_lag and (edge := self._innermost("edge")):
            self.draft.add_edge(edge["source"], edge["target"], lag="".join(self.text))
        is_data = tag == "data" and attributes.get("key") in self.label_keys
        is_label = (is_data and self.open[-1][0] == "node") or tag == "NodeLabel"
        if is_label and (node := self._innermost("node")) and (label := "".join(self.text).strip()):
            self.draft.labels.setdefault(node["id"], label)

    def _innermost(self, wanted: str) -> dict[str, str]:
        return next((attributes for tag, attributes in reversed(self.open) if tag == wanted), {})
