"""The field's own formats: each is read right, or refused by name."""

import csv
import json

import networkx as nx
import pytest

from orchestrator import Campaign
from orchestrator.formats import read_graph
from tests.formats.facts import donors, edges, pra

INESC = "3\t3\n0\t1\t1\n0\t2\t4\n2\t0\t1\n0.5\n0.1 0.3\n0.2\n0.25 \n"
NR_PAIRS = "Nr_Pairs = 2\nNr_NDD = 1\nNr_Arcs = 2\n0\t0.9\n1\t0.5\n2\t0\n(0,1), 0, 3\n(2,0), 7, 1\n"


def test_every_further_file_gives_its_published_figures(data, embedded):
    rows = list(csv.DictReader((data / "more-expected.csv").read_text().splitlines()))
    assert rows
    for number, row in enumerate(rows):
        graph = read_graph(data / row["file"])
        caps = {name: int(row[name]) for name in ("max_cycle", "max_chain") if row[name]}
        status = Campaign.start(embedded, f"c{number}", graph, p=0.5, **caps).status()
        found = graph.vertex_count, graph.edge_count, status["upper_bound"]
        assert found == (int(row["vertices"]), int(row["edges"]), int(row["optimum"])), row


def test_an_inesc_arc_passes_unless_it_fails(read):
    expected = {("0", "1"): (0.9, 1, 0), ("0", "2"): (0.7, 4, 0), ("2", "0"): (0.75, 1, 0)}
    assert edges(read(INESC)) == expected


def test_nr_pairs_has_its_altruists_last_and_its_weights_second(read):
    pool = read(NR_PAIRS)
    assert donors(pool) == {"0": "0", "1": "1", "2": "altruist:2"}
    assert edges(pool) == {("0", "1"): (None, 3, 0), ("2", "0"): (None, 1, 0)}


def test_the_glasgow_generator_lists_its_recipients_last(read):
    pool = read(
        '<data><entry donor_id="1"><altruistic>true</altruistic><matches><match><recipient>1'
        "</recipient><score>2</score></match></matches></entry><recipients>"
        '<recipient recip_id="1" cPRA="0.9" bloodtype="A"/></recipients></data>'
    )
    assert (pra(pool), list(edges(pool))) == ({"1": 0.9, "altruist:1": None}, [("1", "1")])


@pytest.mark.parametrize("counts", ["% 3 2 2\n", ""])
def test_konect_keeps_its_two_sides_apart(read, counts):
    graph = read(f"% bip posweighted\n{counts}1 1 5 900\n1 2 6 901\n2 1 7 902\n")
    assert {ends: weight for ends, (_, weight, _) in edges(graph).items()} == {
        ("r1", "c1"): 5,
        ("r1", "c2"): 6,
        ("r2", "c1"): 7,
    }


@pytest.mark.parametrize(
    ("nodes", "link", "expected"),
    [
        ([{"name": "a"}, {"name": "b"}], (1, 0), ("b", "a")),
        ([{"name": "a"}, {"name": "a"}], (1, 0), ("1", "0")),
        ([{"group": 1}, {}], (1, 0), ("1", "0")),
        ([{"name": "a"}, {"name": "b"}], ("b", "a"), ("b", "a")),
        ([{"id": "a"}, {"id": "b"}], (1, 0), ("b", "a")),
        ([{"id": 1}, {"id": 0}], (1, 0), ("1", "0")),
    ],
)
def test_d3_links_may_give_positions_or_names(read, nodes, link, expected):
    links = [{"source": link[0], "target": link[1]}]
    assert list(edges(read(json.dumps({"nodes": nodes, "links": links})))) == [expected]


@pytest.mark.parametrize(
    ("content", "vertices", "expected"),
    [
        ("1 far north\n2 east\n3 south\n#\n1 2 road\n", 3, {("far north", "east")}),
        ("1\n2\n3\n#\n1 2\n2 3\n", 3, {("1", "2"), ("2", "3")}),
        ("1 1\n2 2\n#\n1 2\n", 2, {("1", "2")}),
        ("# a\nb 2\nc 1\n# d\nc 5\n", 4, {("a", "b"), ("a", "c"), ("d", "c")}),
        ("# Ann\nBo\n# Cy\n", 3, {("Ann", "Bo")}),
        ("# 0\n1 2\n# 1\n2 5\n", 3, {("0", "1"), ("1", "2")}),
    ],
)
def test_tgf_and_lgl_are_not_taken_for_lists_of_edges(read, content, vertices, expected):
    graph = read(content)
    assert (graph.vertex_count, set(edges(graph))) == (vertices, expected)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("// made today\nstrict graph G {\n a -- b\n b -- c\n}\n", "DOT"),
        ("digraph {a -> b}", "DOT"),
        ("*Edges\n1 2\n", "Pajek"),
        ("#header\nLEDA.GRAPH\nstring\nint\n-2\n2\n|{a}|\n|{b}|\n1\n1 2 0 |{4}|\n", "LEDA"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        ("% c\n4 3\n2 3 4\n1\n1\n1\n", "METIS"),
        ("4 3\n2 3 4\n1\n1\n1\n", "METIS"),
        ("2 1 001\n2 7\n1 7\n", "METIS"),
        ("a pp b c\nd pp e\nf\n", "SIF"),
        ("a\tbinds to\tb\tc\nb\tbinds to\tc\td\n", "SIF"),
        ("a b c d\nb c\nc d\n", "adjacency list"),
        ("1 2 3\n2 1 3\n3 1 2\n", "adjacency list"),
        ("1,2,3\n2,3\n3,4\n", "adjacency list"),
        ("1 2\n2 1 3\n3 2 4\n4 3\n", "adjacency list"),
        ("a activates b\nc inhibits d\n", "SIF"),
        ("a -- b;\nb -- c;\n", "DOT"),
        ("a: b\nb: c\n", "adjacency list"),
        ("a -> b, c\nb -> c, d\n", "adjacency list"),
        ("dl n=3\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        ("nodedef>name VARCHAR,label VARCHAR\na,A\nedgedef>node1,node2\na,b\n", "GDF"),
        ('(tlp "2.0"\n(nodes 0 1)\n(edge 0 0 1))', "Tulip"),
        ("graph TD\na --> b\n", "Mermaid"),
        ("NAME : x\nTYPE : HCP\nEDGE_DATA_SECTION\n1 2\n-1\n", "TSPLIB"),
        ("c x\np max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "DIMACS flow"),
        ("<http://x/a> <http://x/p> <http://x/b> .\n", "RDF"),
        ("CREATE (a)-[:K]->(b)\n", "Cypher"),
        ("INSERT INTO e VALUES (1,2);\n", "SQL"),
        ("-[ RECORD 1 ]\nsource | a\ntarget | b\n", "one line for each cell"),
        ("source = a\ntarget = b\n", "one line for each cell"),
        ("[(1, 2),\n (2, 3)]\n", "Python tuples"),
        ("DQc\n", "graph6"),
    ],
)
def test_a_format_that_is_not_read_is_named(refusal, content, name):
    assert name in refusal(content)


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (nx.write_adjlist, "djacency list"),
        (nx.write_multiline_adjlist, "djacency list"),
        (nx.write_gexf, "GEXF"),
        (nx.write_pajek, "Pajek"),
        (nx.write_graph6, "graph6"),
        (nx.write_sparse6, "sparse6"),
    ],
)
@pytest.mark.parametrize("graph", [nx.path_graph(4), nx.petersen_graph()], ids=["path", "petersen"])
def test_what_else_networkx_writes_is_named(tmp_path, refusal, write, name, graph):
    write(graph, str(tmp_path / "graph"))
    assert name in refusal((tmp_path / "graph").read_bytes())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (INESC.replace("0.1 0.3", "0.1"), 'line 6: "0.1" should be 2 of'),
        (INESC.replace("0.2\n0.25 \n", ""), "two lines of chances"),
        (INESC.replace("0.25", "1"), "line 8: an arc is sure to fail"),
        (NR_PAIRS.replace("(2,0), 7, 1\n", ""), "promises 2 edges"),
        (NR_PAIRS.replace("(2,0)", "(3,0)"), "line 8: there is no vertex 3"),
        ("% bip unweighted\n% 3 2 2\n1 1\n", "promises 3 edges"),
        ("1 a\n2 b\n#\n1 2\n1 3\n", 'line 5: the edge names "3"'),
        ('{"nodes": [{"name": 1}, {"name": 0}], "links": [{"source": 0, "target": 1}]}', "may be"),
    ],
)
def test_a_faulty_file_is_refused_with_its_place(refusal, content, cause):
    assert cause in refusal(content)
