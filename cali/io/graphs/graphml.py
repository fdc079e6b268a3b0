"""GraphML."""

import re
from xml.parsers import expat

import networkx as nx

from cali.errors import InputError
from cali.io.graphs import yed
from cali.io.graphs.draft import Draft, check_depth
from cali.io.graphs.lags import HEADINGS, with_lags_as_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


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
    yed.remove_groups(draft, reader.groups)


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
        self.groups: dict[str, None] = {}
        self.mark = "->"  # of the edge being read, as are the lags
        self.lags: list[str] = []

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
                if "yfiles.foldertype" in attributes:
                    self.groups[attributes["id"]] = None
            elif tag == "graph" and (node := self._innermost("node")):
                self.groups[node["id"]] = None
            elif tag == "edge":
                usual = self._innermost("graph").get("edgedefault") != "undirected"
                directed = attributes.get("directed", str(usual).lower()) in ("true", "1")
                self.mark, self.lags = "->" if directed else "--", []
                self.draft.add_node(attributes["source"])
                self.draft.add_node(attributes["target"])
            elif tag == "Arrows":
                self.mark = yed.drawn_mark(attributes.get("source"), attributes.get("target"))
            elif tag == "hyperedge":
                raise InputError("The graph has a hyperedge. Replace it by directed edges.")
        except KeyError as error:
            raise InputError(f"A GraphML <{tag}> lacks its {error} attribute.") from error

    def characters(self, text: str) -> None:
        self.text.append(text)

    def end(self, _: str) -> None:
        tag, attributes = self.open.pop()
        if tag == "edge":
            self.draft.add_edge(attributes["source"], attributes["target"], self.mark, self.lags)
        elif tag == "data" and attributes.get("key") in self.lag_keys:
            self.lags.append("".join(self.text))
        is_data = tag == "data" and attributes.get("key") in self.label_keys
        is_label = (is_data and self.open[-1][0] == "node") or tag == "NodeLabel"
        if is_label and (node := self._innermost("node")) and (label := "".join(self.text).strip()):
            self.draft.labels.setdefault(node["id"], label)

    def _innermost(self, wanted: str) -> dict[str, str]:
        return next((attributes for tag, attributes in reversed(self.open) if tag == wanted), {})
