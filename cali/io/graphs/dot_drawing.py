"""What Graphviz draws for the attributes of a node or an edge."""

import re

from cali.io.graphs.draft import edge_mark

Attributes = dict[str, str]

_IN_LABELS = {"n": "\n", "l": "\n", "r": "\n", "\\": "\\", '"': '"', "\n": "", "\r\n": ""}


def is_invisible(attributes: Attributes) -> bool:
    styles = (style.strip() for style in attributes.get("style", "").split(","))
    return any(style in ("invis", "invisible") for style in styles)


def drawn_mark(written: str, attributes: Attributes) -> str:
    """The edge by its arrowheads, such as `<-` for `a -> b [dir=back]`."""
    if written not in ("->", "--"):
        return written
    direction = attributes.get("dir")
    if direction not in ("forward", "back", "both", "none"):
        direction = "forward" if written == "->" else "none"

    def end(attribute: str, drawn_if: str, arrow: str) -> str:
        shape = attributes.get(attribute, "normal") if direction in (drawn_if, "both") else "none"
        return {"none": "", "odot": "o"}.get(shape, arrow)

    return edge_mark(end("arrowtail", "back", "<"), end("arrowhead", "forward", ">"))


def drawn_text(label: str, node: str) -> str:
    r"""From a label as it is written: `\n`, `\l` and `\r` end a line, and `\N` is the node's id."""
    meanings = _IN_LABELS | {"N": node}
    text = re.sub(r"\\(\r\n|.)", lambda m: meanings.get(m[1], m[0]), label, flags=re.DOTALL)
    return text.strip("\r\n")
