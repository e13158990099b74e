import networkx as nx
import pytest

from orchestrator.errors import InputError
from orchestrator.formats import read_digraph
from tests.formats.facts import donors, facts


def digraph(arcs, **nodes):
    graph = nx.MultiDiGraph(arcs)
    graph.add_nodes_from(nodes.items())
    return graph


def test_a_digraph_reads_as_the_table_of_its_arcs(read, caplog):
    arcs = [
        ("a", "b", {"probability": 0.5, "score": 3}),
        ("b", "a", {"crossmatch": "POS"}),
        ("n", "a", {"result": "pass"}),
        ("a", "n", {"score": 0}),
    ]
    graph = digraph(arcs, a={"pra": 85}, b={"altruist": "false"}, c={}, n={"altruist": True})
    table = (
        "donor,paired_recipient,recipient,p,score,result,recipient_pra\n"
        "a,a,b,0.5,3,,\nb,b,a,,,fail,0.85\nn,,a,,,pass,\nc,c,,,,,\n"
    )
    assert facts(read_digraph(graph)) == facts(read(table))
    assert "end at an altruist (1)" in caplog.text


def test_arcs_may_name_several_donors_of_one_pair():
    pool = read_digraph(digraph([(1, 2, {"donor": "x"}), (1, 2, {"donor": "y"}), (2, 1, {})]))
    assert (donors(pool), pool.edge_count) == ({"x": "1", "y": "1", "2": "2"}, 3)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.path_graph(2), "Give a networkx DiGraph"),
        (digraph([(1, "1")]), "the same as text"),
        (digraph([], a={"altruist": "maybe"}), "node 'a': altruist is"),
        (digraph([], a={"pra": "high"}), "node 'a': pra is"),
        (digraph([], a={"pra": 120}), "from 0 to 100%"),
        (digraph([(1, 2, {"donor": "x"}), (1, 3, {})]), "only some of its arcs"),
        (digraph([(1, 2, {"donor": "x"}), (2, 1, {"donor": "x"})]), "also belongs to node 1"),
        (
            digraph([("n", 1, {"donor": "x"}), ("n", 2, {"donor": "y"})], n={"altruist": 1}),
            "one donor",
        ),
        (digraph([(1, 2, {"result": "pass", "crossmatch": "POS"})]), "contradict"),
    ],
)
def test_a_doubtful_digraph_is_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        read_digraph(graph)
