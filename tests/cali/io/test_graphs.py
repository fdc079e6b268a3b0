import csv
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cali
from cali import InputError
from cali.io.graphs import graph_to_dot, read_graph, resolve_graph, write_graph

NAMES = ["air temp", "b", "é"]
EDGES = {("air temp", "b"), ("b", "é")}
SUFFIXES = [".dot", ".csv", ".tsv", ".gml", ".graphml"]
FORMS = {
    "header.csv": "cause,effect\nair temp,b\nb,é\n",
    "bare.csv": "air temp , b \n\nb,é",
    "reversed.csv": "Target;Weight;Source\nb;0,5;air temp\né;1;b\n",
    "from_r.csv": '"","from","to"\n"1","air temp","b"\n"2","b","é"\n',
    "weights.tsv": "Ursache\tWirkung\tGewicht\nair temp\tb\t1\nb\té\t2\n",
    "bare_weights.csv": "air temp,b,0.5\nb,é,2\n",
    "titled.csv": "My graph,\n,\n# by hand\nnode 1,node 2\nair temp,b\nb,é\n",
    "excel.csv": "sep=;\nparent;child;\nair temp;b;\nb;é;\n",
    "pasted.txt": "```csv\n,air temp,b,é\nair\xa0temp,0,1,0\nb,0,0,1\ne\u0301,0,0,0\n```\n",
    "spaces.txt": '"air temp" b {}\nb é {}\n',
    "arrows.txt": "# a -> b\nair temp -> b   # why\n\né <- b // so\n",
    "chain.csv": "air temp-->b → é;\n",
    "printed.txt": "Graph Nodes:\nair temp;b;é\n\nGraph Edges:\n1. air temp --> b\n2. b --> é\n",
    "labelled.csv": ",air temp,b,é\nb,0,0,1\nair temp,0,-0.5,0\né,0,0,0\n",
    "corner.csv": "from/to;air temp;b;é\nair temp;;1;\nb;;;TRUE\né;;;\n",
    "r_table.txt": '"air temp" "b" "é"\n"air temp" 0 1 0\n"b" 0 0 1\n"é" 0 0 0\n',
    "unlabelled.csv": "air temp,b,é\n0,1,0\n0,0,1\n0,0,0\n",
    "plain.dot": '/* x -> y */ strict digraph "G" {\n rankdir=LR; node [shape=box]\n'
    '# 1\n "air " + "temp":s -> b -> é [label="a ] -> z", weight=-1.5] // c -> d\n}',
    "groups.dot": 'digraph { subgraph cluster_0 { label="x"; "air temp" } "air temp" -> {b}\n'
    "edge [dir=back] subgraph {é} -> b }",
    "labels.dot": 'digraph { 0 [label="air temp"]; 1 [label=<<B>b</B>>]; 2 [label=é];\n'
    "0 -> 1 [arrowhead=normal, arrowtail=none, dir=both];\n"
    "2 -> 1 [arrowhead=none, arrowtail=normal, dir=both] }",
    "dagitty.txt": 'dag {\nbb="0,0,1,1"\n"air temp" [exposure,pos="-1.2,0.5"]\nU [latent]\n'
    'V [latent]\né [outcome]\nb <- "air temp"\nb -> U -> é [pos="1,2"]\nV->b\n}',
    "old.txt": "air%20temp E @-2.2,1\nb 1 @0,0\né O @1,1\nU U @2,2\n\n"
    "air%20temp b @0.5,0.5\nb U\nU é\n",
    "igraph.gml": 'Creator "x"\ngraph\n[\n directed 1\n node [ id 0 name "air temp" ]\n'
    'node [ id 1 name "b" ] node [ id 2 name "&#233;" ]\n'
    "edge [ source 0 target 1 ] edge [ source 1 target 2 ]\n]",
    "yed.xml": '<graphml xmlns:y="y"><key id="d" attr.name="name"/><graph edgedefault="directed">'
    '<node id="n0"><data key="g"><y:NodeLabel>air temp<y:Model/></y:NodeLabel></data></node>'
    '<node id="n1"><data key="d">b</data></node><node id="n2"><data key="d">é</data></node>'
    '<edge source="n0" target="n1"/><edge source="n1" target="n2"/></graph></graphml>',
}


@pytest.fixture
def read(tmp_path):
    def read(text, columns=None, name="graph.txt", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_graph(tmp_path / name, columns)

    return read


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_same_graph_however_it_is_saved(read, name):
    for columns in (None, NAMES):
        for encoding, newline in [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]:
            graph = read(FORMS[name].replace("\n", newline), columns, name, encoding)
            assert (set(graph), set(graph.edges)) == (set(NAMES), EDGES)


@pytest.mark.parametrize(
    ("text", "columns", "edges"),
    [
        ("0,1\n1,2\n", [0, 1, 2], {(0, 1), (1, 2)}),
        ("0,1\n1,2\n0,2\n", [0, 1, 2], {(0, 1), (1, 2), (0, 2)}),
        ("source,target\n0,1\n1,2\n", [0, 1, 2], {(0, 1), (1, 2)}),
        ("0,1\n0,0\n1,0\n", [0, 1], {(1, 0)}),
        (",0,1\n0,0,1\n1,0,0\n", [0, 1], {(0, 1)}),
        ("0 1 1\n0 0 0\n0 0 0\n", list("zyx"), {("z", "y"), ("z", "x")}),
        ("source,sink\nsink,x\n", None, {("source", "sink"), ("sink", "x")}),
        ("from,to\nsource,target\n", ["source", "target"], {("source", "target")}),
        ("a,b\nb\n", None, {("a", "b")}),
        ("a,b,NA\nc,d,1\n", None, {("a", "b"), ("c", "d")}),
        ("a, b -> c; c -> d", None, {("a", "c"), ("b", "c"), ("c", "d")}),
        ("# stops -> v, km/h # x", ["# stops", "v, km/h"], {("# stops", "v, km/h")}),
        ("#a,b\n", ["#a", "b"], {("#a", "b")}),
        ("ratio->o -> p-38", None, {("ratio", "o"), ("o", "p-38")}),
        ("e\u0301 -> b  c", ["é", " b c"], {("é", " b c")}),
        ('digraph { a [label="Air"]; a -> b }', ["a", "b"], {("a", "b")}),
        ('digraph { a [label="Air"]; a -> b }', ["Air", "b"], {("Air", "b")}),
        ("dag { u [latent] u -> {a b} }", list("uab"), {("u", "a"), ("u", "b")}),
    ],
)
def test_look_alikes_are_told_apart(read, text, columns, edges):
    assert set(read(text, columns).edges) == edges


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("a -> b -> c -> a", None, "cycle: a -> b -> c -> a"),
        (",a,b\na,0,1\nb,1,0", None, "cycle: a -> b -> a"),
        ("a -- b", None, "a -- b is undirected.*write a -> b or b -> a"),
        ("a <-> b", None, "bidirected"),
        ("a o-> b", None, "undecided"),
        ("graph { a -- b }", None, "undirected"),
        ("digraph { 0 -> 1 [dir=none]; 0 [label=a]; 1 [label=b] }", None, "a -- b is undirected"),
        ("digraph { edge [dir=both]; a -> b }", None, "bidirected"),
        ("pag { a @-> b }", None, "undecided"),
        ("dag { u [latent] u -> {a b} }", None, "'u' is a hidden common cause of 'a', 'b'"),
        ("source,target,type\na,b,Undirected", None, "undirected"),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]", None, "undirected"),
        ('<graphml><edge source="a" target="b" directed="false"/></graphml>', None, "undirected"),
        ("Temprature,Presure\nx,y", ["temperature", "pressure", "x", "y"], "mean 'temperature'"),
        ("Ursache,Wirkung\nx,y", ["x", "y"], "If that line is a header"),
        ("source,target\ntarget,x", None, "header or an edge"),
        ("source,target\nx,y", ["source", "target", "x", "y"], "header or an edge"),
        ("a,b,c\nb,c", None, "Line 1 names a third node, 'c'"),
        (",a,b\na,0,1\nB,0,0", None, "same names.*'B', 'b'"),
        (",a,b\na,0,yes\nb,0,0", None, "Line 2 of the adjacency table"),
        ("a -> b\nb ->", None, "Line 2 has an arrow without"),
        ("digraph {\na -> ; }", None, "Line 2: expected a name"),
        ('digraph { a -> "b }', None, "never ends"),
        ("digraph { a -> b", None, "file ends"),
        ("digraph { 0 [label=a]; 1 [label=a] }", None, "both called 'a'"),
        ("graph [ node [ id 0 ]", None, "not valid GML"),
        ("<graphml><node/></graphml>", None, "lacks its 'id'"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', None, "XML entities"),
        (",,\n", None, "no graph"),
        (" \n", None, "empty"),
    ],
)
def test_a_faulty_graph_is_refused_with_the_cause(read, text, columns, message):
    with pytest.raises(InputError, match=rf"graph\.txt: .*{message}"):
        read(text, columns)


def test_limits(read):
    group = "{" + " ".join(map(str, range(400))) + "}"
    for text, message in [
        ("digraph " + "{" * 9999, "nested"),
        ("graph [ " + "a [ " * 9999, "nested"),
        ("<graphml>" * 9999, "nested"),
        ("\n".join(f"a -> n{k}" for k in range(5000)), "5,000 nodes"),
        (f"digraph {{ {group} -> {group} }}", "100,000 edges"),
        ("a -> b" + ";" * 2_000_001, "2,000,000 words"),
        ("a" * 1001, "1,000 characters"),
        ("a" * (16 * 2**20 + 1), "16 MB"),
    ]:
        with pytest.raises(InputError, match=message):
            read(text)


AWKWARD = [
    "cause",
    "effect",
    "node",
    "0",
    "1",
    "X1",
    "n0",
    "=1",
    "'=1",
    "<b>",
    "a\\",
    "#",
    "a -> b",
]
names = st.sampled_from(AWKWARD) | st.text("\"'\\,;\t\n\r #=-<>&{}[]anN0é\x85😀", min_size=1)


@st.composite
def dags(draw):
    nodes = draw(st.lists(names, unique=True, max_size=5))
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(
        (a, b) for k, a in enumerate(nodes) for b in nodes[:k] if draw(st.booleans())
    )
    return graph


@settings(max_examples=60, deadline=None, derandomize=True)
@given(dags())
def test_what_is_written_is_read_back(tmp_path_factory, graph):
    for suffix in SUFFIXES:
        path = tmp_path_factory.getbasetemp() / f"written{suffix}"
        write_graph(graph, path)
        for columns in (None, list(graph)):
            again = read_graph(path, columns)
            assert (set(again), set(again.edges)) == (set(graph), set(graph.edges)), suffix


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from(list(FORMS)), st.data())
def test_a_mangled_file_gives_a_dag_or_an_input_error(tmp_path_factory, name, data):
    text = FORMS[name]
    start = data.draw(st.integers(0, len(text)))
    insert = data.draw(st.text('"\\,;\n #-<>{}[]=0a', max_size=3))
    path = tmp_path_factory.getbasetemp() / name
    path.write_bytes(
        (text[:start] + insert + text[start + data.draw(st.integers(0, 9)) :]).encode()
    )
    try:
        assert nx.is_directed_acyclic_graph(read_graph(path))
    except InputError as error:
        assert name in str(error)


@pytest.mark.filterwarnings("ignore:.*setParseAction")
def test_names_stay_text_for_another_dot_parser():
    pydot = pytest.importorskip("pydot")
    chain = ['a" -> "b', "c\\", "<b>x</b>", "node", "two\nlines", '"]; x [URL="y']
    (parsed,) = pydot.graph_from_dot_data(graph_to_dot(nx.path_graph(chain, nx.DiGraph)))
    assert (len(parsed.get_nodes()), len(parsed.get_edges())) == (6, 5)
    assert not any(node.get_attributes() for node in parsed.get_nodes())


def test_names_stay_text_in_a_spreadsheet(tmp_path):
    write_graph([("=1+1", "@a"), ("+b", "-c")], tmp_path / "g.csv")
    rows = list(csv.reader((tmp_path / "g.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1:] == [["'=1+1", "'@a"], ["'+b", "'-c"]]


@pytest.mark.parametrize(
    ("edge", "name", "message"),
    [((1, "1"), "g.dot", "both called"), ("a\1", "g.graphml", "XML"), ("ab", "g.png", ".dot")],
)
def test_what_a_format_cannot_hold_is_not_written(tmp_path, edge, name, message):
    with pytest.raises(InputError, match=re.escape(message)):
        write_graph([tuple(edge)], tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("estimator", [cali.CALIPlus, cali.CALI, cali.Opt])
def test_a_path_is_a_graph_also_for_numbered_columns(tmp_path, chain, estimator):
    (tmp_path / "g.txt").write_text("2 <- 1 <- 0")
    model = estimator(str(tmp_path / "g.txt")).fit(chain.to_numpy()[:100])
    assert set(model.graph_.edges) == {(0, 1), (1, 2)}
    with pytest.raises(InputError, match=r"Cannot read the graph .*absent\.dot"):
        estimator(tmp_path / "absent.dot").fit(chain)


def test_causal_learn_graphs(tmp_path):
    pc = pytest.importorskip("causallearn.search.ConstraintBased.PC").pc
    from causallearn.graph.Dag import Dag
    from causallearn.utils.GraphUtils import GraphUtils

    values = np.random.default_rng(1000).normal(size=(500, 3))
    values[:, 1] += values[:, 0] + values[:, 2]
    found = pc(values, show_progress=False)
    dag, (x, y, z) = Dag(found.G.nodes), found.G.nodes
    dag.add_directed_edge(x, y)
    dag.add_directed_edge(z, y)
    (tmp_path / "g.dot").write_text(GraphUtils.to_pydot(found.G).to_string())
    for graph in (found, found.G, dag, {"G": found.G}, (found.G, []), tmp_path / "g.dot"):
        assert set(resolve_graph(graph, list("cab")).edges) == {("c", "a"), ("b", "a")}
    model = cali.CALI(found).fit(pd.DataFrame(values))
    assert set(model.graph_.edges) == {(0, 1), (2, 1)}
    with pytest.raises(InputError, match=r"3 nodes .* table has 4"):
        resolve_graph(found, list("abcd"))
    with pytest.raises(InputError, match="p -- q is undirected"):
        resolve_graph(pc(values[:, :2], show_progress=False), list("pq"))
