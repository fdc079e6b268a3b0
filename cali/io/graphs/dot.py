"""The DOT language, and DAGitty's dialect of it.

pydot does not read the dialect, and has no bounds on the size or depth of what it parses.
"""

import html
import re
from collections.abc import Iterator
from itertools import count, product
from typing import NamedTuple, NoReturn

import networkx as nx

from cali.errors import InputError
from cali.io.graphs.draft import Draft, check_depth, check_distinct, check_words, default_names
from cali.io.graphs.lags import lag_text

_SKIPPED = r"(?:\s++|//[^\r\n]*+|\#[^\r\n]*+|/\*.*?\*/)*+"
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
_MEANINGFUL = {"label", "lag", "dir", "arrowhead", "arrowtail", *_LATENT}

Attributes = dict[str, str]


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


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    for n_words in count():
        check_words(n_words)
        match = _TOKEN.match(text, position)
        assert match and match.lastgroup  # any character is at least a sign
        kind, position = match.lastgroup, match.end()
        start, found = match.start(kind), match[kind]
        if kind == "text":
            found = unquote(found)
        elif found == "<":
            kind, (found, position) = "text", _markup(text, position)
        if kind == "sign" and text.startswith(('"', "/*"), start):
            raise InputError(f"Line {_line(text, start)} opens a quote or comment that never ends.")
        yield _Token(kind, found, start)


def _markup(text: str, start: int) -> tuple[str, int]:
    """The text of an HTML-like string, and where it ends."""
    depth = 1
    for bracket in re.compile("[<>]").finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        check_depth(depth)
        if depth == 0:
            plain = re.sub("<[^<>]*>", "", text[start : bracket.start()])
            return html.unescape(plain).strip(), bracket.end()
    raise InputError(f"Line {_line(text, start)} opens a < that is never closed.")


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _drawn_mark(written: str, attributes: Attributes) -> str:
    """The edge as Graphviz would draw it."""
    if written not in ("->", "--"):
        return written
    direction = attributes.get("dir", "forward" if written == "->" else "none").lower()

    def end(attribute: str, drawn_if: str, arrow: str) -> str:
        shape = attributes.get(attribute, "normal") if direction in (drawn_if, "both") else "none"
        return {"none": "", "odot": "o"}.get(shape, arrow)

    mark = f"{end('arrowtail', 'back', '<')}-{end('arrowhead', 'forward', '>')}"
    return "--" if mark == "-" else mark


class _Parser:
    def __init__(self, text: str, draft: Draft) -> None:
        self.text, self.draft = text, draft
        self.latent: set[str] = set()
        self.tokens = _tokens(text)
        self.token = next(self.tokens)

    def read_graph(self) -> None:
        while not self._accept("{"):
            self._name()
        self._block({}, depth=1)
        self._accept(";")
        if self.token.kind != "end":
            self._fail("the end of the file, after one graph")

    def _block(self, inherited: Attributes, depth: int) -> dict[str, None]:
        """Read statements up to the closing brace; return the nodes that they name, in order."""
        check_depth(depth)
        edge_defaults, members = dict(inherited), dict[str, None]()
        while not self._accept("}"):
            if self._accept(";") or self._accept(","):
                continue
            if self._keyword("edge"):
                edge_defaults |= self._attributes()
            elif self._keyword("node") or self._keyword("graph"):
                self._attributes()
            else:
                members |= self._statement(edge_defaults, depth)
        return members

    def _statement(self, edge_defaults: Attributes, depth: int) -> dict[str, None]:
        ends, marks = [self._end(edge_defaults, depth)], []
        while self.token.kind == "edge":
            marks.append(self._advance().text)
            ends.append(self._end(edge_defaults, depth))
        attributes = self._attributes()
        for mark, lefts, rights in zip(marks, ends, ends[1:], strict=False):
            drawn = _drawn_mark(mark, edge_defaults | attributes)
            for left, right in product(lefts, rights):
                self.draft.add_edge(left, right, drawn, (edge_defaults | attributes).get("lag"))
        for node in () if marks else ends[0]:
            if attributes.get("label", "\\N") not in ("\\N", ""):
                self.draft.labels[node] = attributes["label"]
            if attributes.keys() & _LATENT:
                self.latent.add(node)
        return {node: None for end in ends for node in end}

    def _end(self, edge_defaults: Attributes, depth: int) -> dict[str, None]:
        """One end of an edge: a subgraph or a list of nodes. A `key=value` gives no nodes."""
        if self._keyword("subgraph") and self.token.kind != "sign":
            self._name()
        if self._accept("{"):
            return self._block(edge_defaults, depth + 1)
        nodes: dict[str, None] = {}
        while not nodes or (self._accept(",") and self.token.kind in ("word", "text")):
            name = self._name()
            if self._accept("="):
                self._name()
                break
            while self._accept(":"):  # a port
                self._name()
            self.draft.add_node(name)
            nodes[name] = None
        return nodes

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                if not (self._accept(",") or self._accept(";")):
                    key = self._name()
                    value = self._name() if self._accept("=") else ""
                    if key in _MEANINGFUL:
                        attributes[key] = value
        return attributes

    def _name(self) -> str:
        if self.token.kind not in ("word", "text"):
            self._fail("a name")
        parts = [self._advance().text]
        while self._accept("+"):
            if self.token.kind != "text":
                self._fail("quoted text after +")
            parts.append(self._advance().text)
        return "".join(parts)

    def _advance(self) -> _Token:
        token, self.token = self.token, next(self.tokens)
        return token

    def _accept(self, sign: str) -> bool:
        return self.token[:2] == ("sign", sign) and bool(self._advance())

    def _keyword(self, word: str) -> bool:
        """Only before what may follow it: DAGitty lets a node be called `edge`."""
        if self.token.kind != "word" or self.token.text.lower() != word:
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
