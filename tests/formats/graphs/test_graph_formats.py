"""General graphs, from files and from networkx."""

import json
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from orchestrator import Campaign
from orchestrator.errors import InputError
from orchestrator.formats import read_graph
from tests.formats.facts import edges, facts, from_networkx

MATRIX = "%%MatrixMarket matrix coordinate real "


def sample():
    graph = nx.Graph()
    graph.add_edge("Zoë", "b&c", p=0.5, weight=-2.5)
    graph.add_edge("b&c", "007", p=1.0, weight=3.0, result="fail")
    return graph


@pytest.mark.parametrize(
    "write",
    [
        nx.write_graphml,
        nx.write_gml,
        nx.write_edgelist,
        lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
    ],
)
def test_what_networkx_writes_is_the_graph_that_it_holds(tmp_path, write):
    write(sample(), tmp_path / "graph")
    assert facts(read_graph(tmp_path / "graph")) == facts(from_networkx(sample()))
    assert edges(from_networkx(sample()))["b&c", "007"] == (1, 3, 3)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_directions_and_parallel_edges_are_merged_and_loops_dropped(kind, caplog):
    graph = from_networkx(kind([(1, 2), (2, 1), (3, 3)]))
    assert (graph.ids, list(edges(graph))) == (("1", "2", "3"), [("1", "2")])
    assert ("Directions are ignored" in caplog.text) == kind().is_directed()


@pytest.mark.parametrize("p", [np.float32(0.1), Decimal("0.1"), Fraction(1, 10), "0.1"])
def test_any_kind_of_number_is_a_chance(p):
    assert from_networkx(nx.Graph([(1, 2, {"p": p})])).p[0] == 0.1


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.Graph([(1, "1")]), "the same as text"),
        (nx.Graph([("", "a")]), "an id is empty"),
        (nx.Graph([("\ud800", "a")]), "not valid Unicode"),
        (nx.Graph([("é" * 501, "a")]), "1,002 bytes"),
        (nx.Graph([(1, 2, {"p": 2})]), r"edge \(1, 2\): p is 2"),
        (nx.Graph([(1, 2, {"weight": "heavy"})]), "not a number"),
        (nx.Graph([(1, 2, {"result": "maybe"})]), "not a result"),
        (nx.DiGraph([(1, 2, {"weight": 1}), (2, 1, {"weight": 2})]), "weight 2, but 1"),
        ("graph.csv", "A str is not a graph"),
        ({"a": ["b"]}, "A dict is not a graph"),
        (7, "is not a graph"),
        (["ab", "cd"], "item 1: .* is not a pair of ids"),
        ([(1, 2), (1, 2, 0.5)], "item 2: .* is not a pair of ids"),
        ([(1, None)], "not a pair of ids"),
        ([(1, [2])], "not a pair of ids"),
        ([(1, 2), ("1", 3)], "the same as text"),
        ([(1, 2, {"prob": 0.5, "chance": 0.6})], "different values"),
        ([(1, 2, {"result": "pass", "xm": "positive"})], "contradict"),
        ([(1, 2, {"crossmatch": "neg", "B cell crossmatch": "pos"})], '"B cell crossmatch" is'),
        ([(1, 2, {"result": "pass", "flow": "POS"})], '"flow" is "POS"'),
        ([(1, 2, {"result": "pass", "compatible": False})], '"compatible" is "False"'),
        ([(1, 2, {"result": "pass", "failed": True})], '"failed" is "True"'),
    ],
)
def test_a_faulty_networkx_graph_is_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        from_networkx(graph)


@pytest.mark.parametrize("kind", [list, iter, np.array, nx.Graph])
def test_pairs_are_a_graph(kind):
    assert list(edges(from_networkx(kind([(1, 2), (2, 3)])))) == [("1", "2"), ("2", "3")]


def test_a_campaign_starts_on_a_list_of_pairs(embedded):
    campaign = Campaign.start(embedded, "pairs", [("a", "b"), ("b", "c"), ("c", "d")], p=0.5)
    assert campaign.status()["upper_bound"] == 2


def test_attributes_go_by_the_names_that_columns_may_have():
    graph = nx.Graph()
    graph.add_edge(1, 2, probability=0.9, Score=3, outcome="fail")
    graph.add_edge(2, 3, p=0.2, probability=0.9, xm="negative")
    assert edges(from_networkx(graph)) == {("1", "2"): (0.9, 3, 3), ("2", "3"): (0.2, None, 2)}


@pytest.mark.parametrize(
    "pairs",
    [
        [(1, 2, {"value": "friend"})],
        [(1, 2, {"value": 1}), (2, 1, {"value": 2})],
        [(1, 2, {"compatible": True})],
        [(1, 2, {"lab": "positive"})],
    ],
)
def test_an_attribute_that_may_mean_something_else_is_left_out_aloud(pairs, caplog):
    assert edges(from_networkx(pairs)) == {("1", "2"): (None, None, 0)}
    assert "left out" in caplog.text


def test_graphml_defaults_fill_in_and_layout_is_ignored(read):
    graph = read(
        '<graphml><key id="k" for="edge" attr.name="p"><default>0.5</default></key><graph>'
        '<node id="a b"><data key="x"><node id="layout"/></data></node><node id="c"/><node id="d"/>'
        '<edge source="a b" target="c"/></graph></graphml>'
    )
    assert (graph.ids, edges(graph)) == (("a b", "c", "d"), {("a b", "c"): (0.5, None, 0)})


def test_gml_may_repeat_edges_and_labels(read):
    edge = "edge [ source 1 target 2 value 0.5 ]"
    graph = read(f'graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] {edge} {edge} ]')
    assert edges(graph) == {("1", "2"): (None, 0.5, 0)}


@pytest.mark.parametrize(
    "content",
    [
        "p edge 4 2\ne 1 2\ne 2 3",
        "c\np col 4 4\ne 1 2\ne 2 3",
        "p edge 4 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2",
    ],
)
def test_dimacs_may_count_edges_twice_and_keeps_isolated_vertices(read, content):
    graph = read(content)
    assert (graph.vertex_count, graph.edge_count) == (4, 2)


def test_a_matrix_loses_its_diagonal_and_keeps_negative_values(read):
    assert edges(read(MATRIX + "symmetric\n2 2 2\n1 1 4\n2 1 -1.5\n")) == {
        ("2", "1"): (None, -1.5, 0)
    }


def test_an_oblong_matrix_joins_rows_to_columns(read):
    assert list(edges(read(MATRIX + "general\n1 2 1\n1 1 4\n"))) == [("r1", "c1")]


def test_values_that_disagree_can_be_left_out(read, refusal):
    content = MATRIX + "general\n2 2 2\n1 2 4\n2 1 5\n"
    assert "line 4" in refusal(content)
    assert read(content, columns={"weight": "-"}).edge_count == 1


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("p edge 2 1\ne 1 3\n", "line 2: there is no vertex 3"),
        ("p edge 2 1\ne 0 1\n", "numbered from 1"),
        ("p cnf 2 1\n1 -2 0\n", "line 2"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", "only coordinate"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", 'line 2: the edge names "2"'),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "also the id at line 1"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
    ],
)
def test_a_faulty_graph_is_refused_with_its_place(refusal, content, cause):
    assert cause in refusal(content)
