"""The DOT language, and DAGitty's dialect of it.

pydot does not read the dialect, and has no bounds on the size or depth of what it parses.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, product
from typing import NamedTuple, NoReturn

import networkx as nx

from cali.errors import InputError
from cali.io.graphs.dot_drawing import Attributes, drawn_mark, drawn_text, is_invisible
from cali.io.graphs.draft import (
    Draft,
    check_depth,
    check_distinct,
    check_size,
    check_words,
    default_names,
)
from cali.io.graphs.lags import lag_text

_SKIPPED = r"(?:\s++|//[^\n]*+|\#[^\n]*+|/\*.*?\*/)*+"
QUOTED = r'"(?:[^"\\]++|\\.)*+"'
_NAME = r"(?:[^\x00-\x7f\s]|[\w.%]|-(?![->@]))++"
_TOKEN = re.compile(
    rf"{_SKIPPED}(?:(?P<text>{QUOTED})|(?P<edge><->|<--?@?|@?--?>|@--?@?|--?@|--)"
    rf"|(?P<word>{_NAME})|(?P<sign>.)|(?P<end>\Z))",
    re.DOTALL,
)
_OPENING = re.compile(
    rf"{_SKIPPED}(?:strict\s+)?(?:digraph|graph|dag|pdag|mag|pag)\b"
    rf"{_SKIPPED}(?:{QUOTED}|{_NAME})?{_SKIPPED}\{{",
    re.DOTALL | re.IGNORECASE,
)
_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"}
_UNESCAPES = {escape: plain for plain, escape in _ESCAPES.items()} | {"\\\n": "", "\\\r\n": ""}
_LATENT = {"latent", "unobserved"}
_MEANINGFUL = {"label", "lag", "dir", "arrowhead", "arrowtail", "style", "key", *_LATENT}


def graph_to_dot(graph: nx.DiGraph) -> str:
    """DOT text in which every name is quoted, so that none is read as a keyword or as markup."""
    check_distinct({node: str(node) for node in graph})
    quoted = {node: '"' + "".join(_ESCAPES.get(c, c) for c in str(node)) + '"' for node in graph}
    lines = list(quoted.values())
    for a, b in graph.edges():
        lag = lag_text(graph, a, b)
        lines.append(f"{quoted[a]} -> {quoted[b]}" + f' [lag="{lag}"]' * bool(lag))
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def unquote(quoted: str) -> str:
    return re.sub(r"\\(?:\r\n|.)", lambda m: _UNESCAPES.get(m[0], m[0]), quoted[1:-1], flags=re.S)


def is_dot(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_dot(text: str, draft: Draft) -> set[str]:
    """Fill the draft, and return the nodes that are marked as latent."""
    parser = _Parser(text, draft)
    parser.read_graph()
    parser.draw()
    numbers = [str(k) for k in range(len(draft.graph))]
    names = default_names(len(numbers))
    from_causal_learn = list(draft.labels.items()) == list(zip(numbers, names, strict=True))
    if from_causal_learn and list(draft.graph) == numbers and not all(map(draft.is_column, names)):
        draft.number_by_position()
    return parser.latent


class _Token(NamedTuple):
    kind: str
    text: str
    position: int
    written: str  # with its escapes, which mean more in a label than in a name


@dataclass
class _Subgraph:
    """Opening one again by its name goes on with its nodes and its defaults."""

    nodes: dict[str, None] = field(default_factory=dict)
    defaults: dict[str, Attributes] = field(default_factory=lambda: {"node": {}, "edge": {}})
    named: dict[str, "_Subgraph"] = field(default_factory=dict)


class _Edge(NamedTuple):
    left: str
    mark: str
    right: str
    attributes: Attributes
    lags: list[str]


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    for n_words in count():
        check_words(n_words)
        match = _TOKEN.match(text, position)
        assert match and match.lastgroup  # any character is at least a sign
        kind, position = match.lastgroup, match.end()
        start, found = match.start(kind), match[kind]
        written = found
        if kind == "text":
            found, written = unquote(found), found[1:-1]
        elif found == "<":
            kind, (found, position) = "text", _markup(text, position)
            written = found.replace("\\", "\\\\")
        if kind == "sign" and text.startswith(('"', "/*"), start):
            raise InputError(f"Line {_line(text, start)} opens a quote or comment that never ends.")
        yield _Token(kind, found, start, written)


def _markup(text: str, start: int) -> tuple[str, int]:
    """The text of an HTML-like string, and where it ends."""
    depth = 1
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        check_depth(depth)
        if depth == 0:
            lines = re.sub(r"(?i)<br\b[^<>]*>", "\n", text[start : bracket.start()])
            plain = re.sub("<[^<>]*>", "", lines)
            return html.unescape(plain).strip(), bracket.end()
    raise InputError(f"Line {_line(text, start)} opens a < that is never closed.")


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


class _Parser:
    """Gathers nodes and edges first and draws them last, as a later statement may restyle them."""

    def __init__(self, text: str, draft: Draft) -> None:
        self.text, self.draft = text, draft
        self.latent: set[str] = set()
        self.nodes: dict[str, Attributes] = {}
        self.edges: dict[tuple[str, str, str, str | int], _Edge] = {}
        self.n_edges, self.strict = 0, False
        self.opened: list[_Subgraph] = []
        self.tokens = _tokens(text)
        self.token = next(self.tokens)

    def read_graph(self) -> None:
        self.strict = self.token.text.lower() == "strict"
        while not self._accept("{"):
            self._name()
        self._block(_Subgraph())
        self._accept(";")
        if self.token.kind != "end":
            self._fail("the end of the file, after one graph")

    def draw(self) -> None:
        draft = self.draft
        for left, mark, right, attributes, lags in self.edges.values():
            if not is_invisible(attributes):
                draft.add_edge(left, right, drawn_mark(mark, attributes), lags)
        for node, attributes in self.nodes.items():
            label = drawn_text(attributes.get("label", ""), node) or node
            is_used = draft.has_edges(node) or draft.is_column(node) or draft.is_column(label)
            if is_invisible(attributes) and not is_used:  # it only holds a place in the layout
                draft.graph.remove_node(node)
                continue
            if label != node:
                draft.labels[node] = label
            if attributes.keys() & _LATENT:
                self.latent.add(node)

    def _block(self, subgraph: _Subgraph) -> None:
        """Read statements up to the closing brace."""
        self.opened.append(subgraph)
        check_depth(len(self.opened))
        while not self._accept("}"):
            if self._accept(";") or self._accept(","):
                continue
            if kind := next(filter(self._keyword, ("node", "edge")), None):
                subgraph.defaults[kind] |= self._attributes()
            elif self._keyword("graph"):
                self._attributes()
            else:
                self._statement()
        self.opened.pop()

    def _defaults(self, kind: str) -> Attributes:
        return {key: value for graph in self.opened for key, value in graph.defaults[kind].items()}

    def _statement(self) -> None:
        is_subgraph = self.token[:2] == ("sign", "{") or self._is_word("subgraph")
        ends, marks = [self._end()], []
        while self.token.kind == "edge":
            marks.append(self._advance().text)
            ends.append(self._end())
        attributes = self._attributes()
        for mark, lefts, rights in zip(marks, ends, ends[1:], strict=False):
            for left, right in product(lefts, rights):
                self._edge(left, mark, right, attributes)
        if is_subgraph:  # Graphviz gives its nodes none of them, but DAGitty does
            attributes = {key: attributes[key] for key in attributes.keys() & _LATENT}
        for node in ends[0] if attributes and not marks else ():
            self.nodes[node] |= attributes

    def _edge(self, left: str, mark: str, right: str, attributes: Attributes) -> None:
        """In a strict graph, or with the same `key`, a repeated edge is the same edge."""
        self.n_edges += 1
        check_size(0, self.n_edges)
        key = "" if self.strict else attributes.get("key", self.n_edges)
        if mark == "--" and (right, mark, left, key) in self.edges:
            left, right = right, left
        new = _Edge(left, mark, right, self._defaults("edge"), [])
        edge = self.edges.setdefault((left, mark, right, key), new)
        edge.attributes.update(attributes)
        edge.lags.append(edge.attributes.get("lag", ""))

    def _end(self) -> dict[str, None]:
        """One end of an edge: a subgraph or a list of nodes. A `key=value` gives no nodes."""
        subgraph = _Subgraph()
        if self._keyword("subgraph") and self.token.kind != "sign":
            subgraph = self.opened[-1].named.setdefault(self._name(), subgraph)
            if self.token[:2] != ("sign", "{"):  # older DOT refers to one by its name alone
                return subgraph.nodes
        if self._accept("{"):
            self._block(subgraph)
            return subgraph.nodes
        nodes: dict[str, None] = {}
        while not nodes or (self._accept(",") and self.token.kind in ("word", "text")):
            name, written = self._string()
            if self._accept("="):
                self._name()
                break
            while self._accept(":"):  # a port
                self._name()
            self._node(name, written)
            nodes[name] = None
        return nodes

    def _node(self, name: str, written: str) -> None:
        if name not in self.nodes:
            self.draft.add_node(name)
            # A label for all nodes, such as the blank one of a layout, names none of them.
            self.nodes[name] = self._defaults("node") | {"label": written * ("\\l" in written)}
        for subgraph in self.opened:
            subgraph.nodes[name] = None

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                if not (self._accept(",") or self._accept(";")):
                    key = self._name()
                    value, written = self._string() if self._accept("=") else ("", "")
                    if key in _MEANINGFUL:
                        attributes[key] = written if key == "label" else value
        return attributes

    def _name(self) -> str:
        return self._string()[0]

    def _string(self) -> tuple[str, str]:
        """Its text, and how that is written."""
        if self.token.kind not in ("word", "text"):
            self._fail("a name")
        parts = [self._advance()]
        while self._accept("+"):
            if self.token.kind != "text":
                self._fail("quoted text after +")
            parts.append(self._advance())
        return "".join(part.text for part in parts), "".join(part.written for part in parts)

    def _advance(self) -> _Token:
        token, self.token = self.token, next(self.tokens)
        return token

    def _accept(self, sign: str) -> bool:
        return self.token[:2] == ("sign", sign) and bool(self._advance())

    def _is_word(self, word: str) -> bool:
        return self.token.kind == "word" and self.token.text.lower() == word

    def _keyword(self, word: str) -> bool:
        """Only before what may follow it: DAGitty lets a node be called `edge`."""
        if not self._is_word(word):
            return False
        following = _TOKEN.match(self.text, self.token.position + len(word))
        is_keyword = word == "subgraph" or (following is not None and following["sign"] == "[")
        return is_keyword and bool(self._advance())

    def _fail(self, expected: str) -> NoReturn:
        ended = self.token.kind == "end"
        found = "the file ends" if ended else f"found {self.token.text[:40]!r}"
        advice = "Close every brace." if ended else "Put names with special characters in quotes."
        line = _line(self.text, self.token.position)
        raise InputError(f"Line {line}: expected {expected}, but {found}. {advice}")
