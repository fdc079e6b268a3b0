"""A file means what its editor draws."""

import json
import random
import shutil
import subprocess

import pytest

from cali import InputError
from cali.io.graphs import resolve_graph

# Each edge as its two one-letter ends.
DOT = {
    "digraph { a -> b; a -> c [style=invis] }": "ab",
    'digraph { a -> b [style="bold, invis"]; a -> c [style=dashed] }': "ac",
    "digraph { a -> b; edge [style=invis]; b -> a; b -> c [style=solid] }": "ab bc",
    "digraph { { edge [style=invis, dir=none] a -> b } a -> c }": "ac",
    "digraph { subgraph s { style=invis; a -> b } }": "ab",
    "digraph { subgraph s { b } subgraph s { c } a -> subgraph s {} }": "ab ac",
    "digraph { subgraph s { edge [dir=back] } subgraph s { a -> b } a -> c }": "ba ac",
    "digraph { subgraph s { a } edge [style=invis] subgraph s { a -> b } }": "",
    "digraph { subgraph t { subgraph s { a } } subgraph s { b } c -> subgraph s {} }": "cb",
    "strict digraph { a -> b -> c; a -> b [style=invis] }": "bc",
    "strict digraph { a -> b; edge [style=invis]; a -> b }": "ab",
    "strict graph { a -- b; a -- b [dir=back] }": "ba",
    "digraph { a -> b [key=k]; a -> b [key=k, dir=back] }": "ba",
    "digraph { a -> b; a -> b [style=invis] }": "ab",
    'digraph { a -> b [dir=""]; b -> c [dir=reverse] }': "ab bc",
    "digraph {\r\n a -> b // c -> d\r\n b -> c\r\n}": "ab bc",
    "digraph {\n a -> b // once\r c -> d\n b\r->\rc }": "ab bc",
    'digraph { "a\\\n" -> b }': "ab",
}


def edges(text, columns=None):
    return set(resolve_graph(text, columns, lagged=True).edges)


@pytest.mark.parametrize("text", DOT)
def test_dot(text):
    assert edges(text) == set(map(tuple, DOT[text].split()))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_line_ends_in_comments_and_continued_strings(end):
    text = '// top\ndigraph {\n# one\n"air \\\ntemp" -> b // two\nb [label="fu\\\nel"]\n}\n'
    assert edges(text.replace("\n", end), ["air temp", "fuel"]) == {("air temp", "fuel")}


@pytest.mark.parametrize(
    "label", [r'"air\ntemp"', r'"air\ltemp\l"', r'"air\rtemp\r"', "<air<BR/>temp>"]
)
def test_line_breaks_in_labels(label):
    text = f"digraph {{ 0 [label={label}]; 1 [label=b]; 0 -> 1 }}"
    assert edges(text) == {("air\ntemp", "b")}
    assert edges(text, ["air temp", "b"]) == {("air temp", "b")}


def test_backslashes_in_names_and_labels():
    text = r'digraph { "air\ltemp\l" -> b -> c; b [label="C:\\logs"]; c [label="\N 2"] }'
    names = ["air temp", r"C:\logs", "c 2"]
    assert list(resolve_graph(text, names)) == names


def test_an_invisible_node_that_only_holds_a_place_is_no_node():
    text = "digraph { a -> b; node [style=invis]; gap -> a [style=invis] }"
    assert list(resolve_graph(text, ["a", "b"])) == ["a", "b"]


def random_dot(seed):
    rng = random.Random(seed)
    looks = ["style=invis", 'style="dotted,invis"', "style=bold", "dir=back", "dir=forward"]

    def end(depth):
        if depth > 2 or rng.random() < 0.7:
            return rng.choice(["{}", '"{}"', "{}:n"]).format(rng.choice("abcdefghijkl"))
        return rng.choice(["", "subgraph s ", "subgraph t "]) + block(depth + 1)

    def statement(depth):
        look = f" [{rng.choice(looks)}]"
        if rng.random() < 0.2:
            return "edge" + look
        return " -> ".join(end(depth) for _ in range(rng.randint(1, 2))) + rng.choice(["", look])

    def block(depth):
        ends = ["; ", "\n", "\r\n", " // x -> y\r\n", " /* x\r-> y */ ", " // x\ry -> z\n"]
        lines = (statement(depth) + rng.choice(ends) for _ in range(rng.randint(0, 7 - 2 * depth)))
        return "{\n" + "".join(lines) + "}"

    return rng.choice(["", "strict "]) + "digraph " + block(0)


def drawn_by_graphviz(texts):
    """For each text, the edges by the arrowheads that Graphviz puts on the page."""
    command = ["dot", "-Kneato", "-Tjson"]
    done = subprocess.run(command, input="\n".join(texts).encode(), capture_output=True, check=True)
    rest = done.stdout.decode()
    while rest := rest.lstrip():
        graph, end = json.JSONDecoder().raw_decode(rest)
        rest, drawn = rest[end:], set()
        for edge in graph.get("edges", ()):
            tail, head = (graph["objects"][edge[side]]["name"] for side in ("tail", "head"))
            arrows = {"_hdraw_": (tail, head), "_tdraw_": (head, tail)}
            drawn |= {pair for arrowhead, pair in arrows.items() if arrowhead in edge}
        yield drawn


@pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz is not installed")
def test_the_edges_are_those_that_graphviz_draws():
    texts = [*DOT, *map(random_dot, range(150))]
    for text, drawn in zip(texts, drawn_by_graphviz(texts), strict=True):
        assert edges(text) == drawn, text


def gml(source, target, more=""):
    """yEd names only the arrowheads that are there."""
    ends = {"sourceArrow": source, "targetArrow": target}
    arrows = " ".join(f'{end} "{shape}"' for end, shape in ends.items() if shape != "none")
    return f"""Creator "yFiles"
graph [ hierarchic 1 directed 1
  node [ id 2 label "Boiler" isGroup 1 ]
  node [ id 0 label "a" gid 2 ] node [ id 1 LabelGraphics [ text "b" ] gid 2 ]
  edge [ source 0 target 1 graphics [ fill "#000000" {arrows} ] ] {more}
]"""


def graphml(source, target, more=""):
    label = '<data key="d"><y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode></data>'.format
    return f"""<graphml xmlns:y="y"><key id="l" attr.name="lag"/><graph edgedefault="directed">
<node id="n0" yfiles.foldertype="group">{label("Boiler")}<graph edgedefault="directed">
<node id="n0::n0">{label("a")}</node><node id="n0::n1">{label("b")}</node></graph></node>
<edge source="n0::n0" target="n0::n1"><data key="l">1</data><data key="e"><y:PolyLineEdge>
<y:Arrows source="{source}" target="{target}"/></y:PolyLineEdge></data></edge>{more}
</graph></graphml>"""


@pytest.mark.parametrize("write", [gml, graphml])
def test_yed_arrowheads_give_the_direction_and_a_group_is_no_node(write):
    for columns in (None, ["a", "b"]):
        assert list(resolve_graph(write("none", "standard"), columns)) == ["a", "b"]
        assert edges(write("none", "standard"), columns) == {("a", "b")}
        assert edges(write("white_delta", "none"), columns) == {("b", "a")}
    with pytest.raises(InputError, match="a -- b is undirected"):
        edges(write("none", "none"))
    with pytest.raises(InputError, match="a <-> b is bidirected"):
        edges(write("standard", "standard"))


def test_an_edge_to_a_group_is_refused():
    for text in (
        gml("none", "standard", "edge [ source 0 target 2 ]"),
        graphml("none", "standard", '<edge source="n0::n0" target="n0"/>'),
    ):
        with pytest.raises(InputError, match="ends at the group 'Boiler'"):
            edges(text)


@pytest.mark.parametrize(
    ("lines", "edge"),
    [
        ("directed 1 edge [ source 0 target 1 graphics [ width 2 ] ]", "ab"),
        ("directed 1 edge [ source 0 target 1 ] edge [ source 0 target 1 ]", "ab"),
        ('directed 1 edge [ source 0 target 1 graphics [ arrow "first" ] ]', "ba"),
        ('edge [ source 1 target 0 graphics [ targetArrow "standard" ] ]', "ba"),
    ],
)
def test_gml_of_other_editors(lines, edge):
    text = f'graph [ node [ id 0 label "a" ] node [ id 1 label "b" ] {lines} ]'
    assert edges(text) == {tuple(edge)}
