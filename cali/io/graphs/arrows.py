"""Lines such as `a -> b -> c`, as people type them and as causal-learn prints them."""

import re
from itertools import product

from cali.errors import InputError
from cali.io.graphs.dot import QUOTED, unquote
from cali.io.graphs.draft import Draft, check_words

_ARROW = r"<-++[>o](?![^\s])|<-++>?|(?<!\S)o-++(?:>|o(?!\S))|--o(?!\S)|(?<!-)-++>|--++|=>|[→←↔]"
_COMMENT = r"(?<!\S)(?:#|//)"
_BREAK = rf"{_ARROW}|[,;]|{_COMMENT}"
_PRINTED_FRAME = re.compile(r"^(?:Graph (?:Nodes|Edges):|\d+\. )", re.MULTILINE)


def has_arrow(line: str) -> bool:
    return re.search(_ARROW, line) is not None


def read_arrows(text: str, draft: Draft) -> None:
    if text.lstrip().startswith("Graph Nodes:"):
        text = _PRINTED_FRAME.sub("", text)
    check_words(sum(map(text.count, ",;\n")))
    token, draft.typed = _token_pattern(draft), True
    for number, line in enumerate(re.split(r"\r\n?|\n", text), start=1):
        ends: list[list[str]] = [[]]
        marks: list[str] = []
        for match in token.finditer(line.strip() + " ;"):
            if match["arrow"]:
                marks.append(match["arrow"])
                ends.append([])
            elif match["stop"]:
                _add_chain(ends, marks, draft, number)
                ends, marks = [[]], []
            elif name := match["known"] or match["plain"] or match["quoted"]:
                ends[-1].append(unquote(name) if match["quoted"] else name.strip())
                draft.add_node(ends[-1][-1])


def _token_pattern(draft: Draft) -> re.Pattern[str]:
    # A column such as "# of stops" or "speed, km/h" needs no quotes.
    columns = map(str, draft.columns.labels if draft.columns else ())
    odd = sorted((name for name in columns if re.search(_BREAK, name)), key=len, reverse=True)
    known = "|".join(map(re.escape, odd)) or "(?!)"
    return re.compile(
        rf"\s++|(?P<known>{known})(?=\s*+(?:{_BREAK}))|(?P<quoted>{QUOTED})|(?P<arrow>{_ARROW})"
        rf"|(?P<stop>;|{_COMMENT}.*)|,|(?P<plain>(?:(?!{_BREAK}).)++)"
    )


def _add_chain(ends: list[list[str]], marks: list[str], draft: Draft, line: int) -> None:
    if marks and not all(ends):
        raise InputError(f"Line {line} has an arrow without a name on each side.")
    if not marks and ends[0] and len(draft.graph) <= len(ends[0]):
        draft.refuse_title(ends[0][0], line)
    for mark, lefts, rights in zip(marks, ends, ends[1:], strict=False):
        for left, right in product(lefts, rights):
            draft.add_edge(left, right, mark)
