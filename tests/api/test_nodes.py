"""The kinds of graph that Python takes, and the caller's own nodes that it gives back."""

import copy
import dataclasses
import pickle

import networkx as nx
import pandas as pd
import pytest

import orchestrator
from orchestrator import Campaign, InputError, Query


@dataclasses.dataclass(frozen=True)
class Person:
    number: int


KINDS = {
    "int": int,
    "text": str,
    "tuple": lambda n: (n, "x"),
    "float": lambda n: n + 0.5,
    "object": Person,
}


def graph_of(kind, nodes=range(12)):
    plain = nx.gnm_random_graph(len(nodes), 2 * len(nodes), seed=3)
    return nx.relabel_nodes(plain, {at: kind(node) for at, node in enumerate(nodes)})


def pool():
    """A cycle of three, and a chain of two from the altruist 0."""
    arcs = nx.DiGraph([(1, 2), (2, 3), (3, 1), (0, 4), (4, 5)])
    arcs.nodes[0]["altruist"] = True
    return arcs


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_solve_gives_a_maximum_matching_of_the_callers_graph(kind):
    graph = graph_of(kind)
    best = orchestrator.solve(graph)
    assert nx.is_matching(graph, set(best.nodes))
    assert best.value == len(best.nodes) == len(nx.max_weight_matching(graph))
    assert best.edges == [(str(u), str(v)) for u, v in best.nodes]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_campaign_gives_the_callers_nodes_also_after_add(embedded, kind):
    graph, more = graph_of(kind), graph_of(kind, range(11, 21))
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0)
    campaign.record({query.nodes: graph.has_edge(*query.nodes) for query in campaign.next_round()})
    campaign.add(more)
    whole = nx.compose(graph, more)
    campaign.run(lambda query: whole.has_edge(*query.nodes))
    assert nx.is_matching(whole, set(campaign.matching().nodes))
    assert len(campaign.matching()) == len(nx.max_weight_matching(whole)) > 6


def test_an_opened_campaign_gives_text_unless_it_gets_the_graph(embedded, caplog):
    Campaign.start(embedded, "c", [(1, 2), (3, 4)], p=1).next_round()

    def nodes(**given):
        return [query.nodes for query in Campaign.open(embedded, "c", **given).pending()]

    assert nodes() == [("1", "2"), ("3", "4")]
    assert nodes(graph=iter([(1, 2), (3, 4)])) == [(1, 2), (3, 4)] and not caplog.text
    assert nodes(graph=[(1, 2)]) == [(1, 2), ("3", "4")]
    assert 'lacks 2 vertices of the campaign, such as "3"' in caplog.text


def test_add_does_not_replace_a_node_by_its_text(embedded):
    campaign = Campaign.start(embedded, "c", [(1, 2)], p=1)
    campaign.add([("2", "x")])
    campaign.withdraw([1], reason="r")
    assert campaign.next_round()[0].nodes == (2, "x")


def test_nodes_are_no_part_of_a_querys_or_a_matchings_value(embedded):
    [query] = Campaign.start(embedded, "c", [(1, 2)], p=1).next_round()
    fields = {"id": query.id, "round": 1, "source": "1", "target": "2"}
    assert query == Query(**fields) and hash(query) == hash(Query(**fields))
    assert vars(query) == dataclasses.asdict(query) == fields
    best = orchestrator.solve([(1, 2)])
    assert best == orchestrator.solve([("1", "2")])
    assert list(vars(best)) == list(dataclasses.asdict(best)) == ["value", "matches", "exchanges"]


@pytest.mark.parametrize("again", [copy.copy, lambda one: pickle.loads(pickle.dumps(one))])
def test_nodes_survive_a_copy_and_another_process(embedded, again):
    [query] = Campaign.start(embedded, "c", [(1, 2)], p=1).next_round()
    assert (again(query), again(query).nodes) == (query, (1, 2))
    assert again(Query("id", 1, "a", "b")).nodes == ("a", "b")
    assert again(orchestrator.solve([(1, 2)])).nodes == [(1, 2)]


def test_a_digraph_is_a_pool_in_an_exchange(embedded):
    campaign = Campaign.start(embedded, "c", pool(), p=0.5, max_cycle=3, max_chain=2)
    campaign.run(lambda query: True)
    for best in campaign.matching(), orchestrator.solve(pool(), max_cycle=3, max_chain=2):
        assert set(best.nodes) == set(pool().edges)
        assert sorted(exchange.kind for exchange in best.exchanges) == ["chain", "cycle"]
    campaign.add(nx.DiGraph([(6, 7), (7, 6)]))
    assert {query.nodes for query in campaign.next_round()} == {(6, 7), (7, 6)}


def test_a_named_donor_stands_for_the_node_that_their_arc_leaves():
    arcs = nx.DiGraph([(1, 2, {"donor": "2"}), (2, 1, {"donor": "Ann"})])
    best = orchestrator.solve(arcs, max_cycle=2)
    assert dict(zip(best.edges, best.nodes, strict=True)) == {
        ("2", "2"): (1, 2),
        ("Ann", "1"): (2, 1),
    }


def test_without_caps_a_digraph_is_still_a_plain_graph(caplog):
    best = orchestrator.solve(nx.DiGraph([(1, 2), (3, 2), (3, 4)]))
    assert (best.value, best.exchanges) == (2, None)
    assert "Directions are ignored" in caplog.text


@pytest.mark.parametrize("kind", [int, str, KINDS["tuple"]], ids=["int", "text", "tuple"])
def test_a_dataframe_gives_back_its_own_values(kind):
    graph = graph_of(kind)
    frame = nx.to_pandas_edgelist(graph)
    frame.insert(0, "weight", 1)
    best = orchestrator.solve(frame, objective="weight")
    assert nx.is_matching(graph, set(best.nodes))
    assert best.value == len(nx.max_weight_matching(graph))


def test_a_dataframe_takes_the_reading_keywords_and_keeps_its_values():
    frame = pd.DataFrame({"left": [1, 2], "right": [2, 3], "seen": ["nope", None]})
    columns = {"source": "left", "target": "right", "result": "seen"}
    graph = orchestrator.read_graph(frame, columns=columns, words={"nope": "fail"})
    assert orchestrator.solve(graph).nodes == [(2, 3)]


def test_a_column_that_is_left_out_gives_no_nodes():
    frame = pd.DataFrame({"batch": [1, 2], "source": ["1", "3"], "target": ["2", "4"]})
    assert orchestrator.solve(frame).nodes == [("1", "2"), ("3", "4")]


def test_the_edges_of_a_networkx_graph_are_pairs_with_their_attributes():
    graph = nx.Graph([(1, 2, {"weight": 1}), (2, 3, {"weight": 5})])
    assert orchestrator.solve(graph.edges, objective="weight").nodes == [(2, 3)]


def test_a_pool_in_a_dataframe_gives_donors_and_recipients():
    frame = pd.DataFrame({"donor": [10, 30], "paired_recipient": [None, 1], "recipient": [1, 2]})
    nodes = orchestrator.solve(frame, max_chain=2).nodes
    assert nodes == [(10, 1), (30, 2)]
    assert {type(node) for edge in nodes for node in edge} == {int}


@pytest.mark.parametrize("given", ["graph.csv", {"a": "b"}, 7, None])
def test_what_is_no_graph_is_refused_with_the_kinds_that_are(given):
    with pytest.raises(InputError, match="is not a graph"):
        orchestrator.solve(given)


def test_an_added_digraph_need_not_say_again_who_its_nodes_are(embedded):
    pool = nx.DiGraph([(0, 1), (1, 2, {"donor": "d1"}), (2, 1)])
    pool.nodes[0]["altruist"] = True
    caps = {"max_cycle": 2, "max_chain": 2}
    campaign = Campaign.start(embedded, "c", pool, p=0.5, strategy="query-all", **caps)
    campaign.add(nx.DiGraph([(0, 3), (1, 3)]))
    asked = {(query.source, query.nodes) for query in campaign.next_round() if query.target == "3"}
    assert asked == {("0", (0, 3)), ("d1", (1, 3))}

    campaign.add(nx.DiGraph([(1, 3, {"donor": "d2"})]))
    with pytest.raises(InputError, match="node 1 has several donors"):
        campaign.add(nx.DiGraph([(1, 4)]))
    with pytest.raises(InputError, match='"1" is a recipient: name their donor'):
        campaign.record({(1, 3): True})
