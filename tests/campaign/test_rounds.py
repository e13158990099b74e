import random
from fractions import Fraction

import networkx as nx
import pytest

import orchestrator
from orchestrator import Campaign, InputError, NameTakenError
from tests.campaign.helpers import ends, finish, heaviest, hidden, path


@pytest.mark.parametrize("seed", range(30))
def test_eps_zero_finds_the_maximum_matching_of_the_hidden_realization(embedded, seed):
    graph = nx.gnp_random_graph(3 + seed % 7, 0.6, seed=seed)
    graph.add_edge(0, 1)
    realized = hidden(graph, seed)
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0, seed=seed)
    asked = [edge for queries in finish(campaign, realized) for edge in queries]
    matching = campaign.matching()
    assert matching.value == len(matching) == heaviest([(edge, 1) for edge in realized])
    assert {frozenset(edge) for edge in matching} <= realized
    assert len(asked) == len(set(asked))
    assert campaign.status()["stop_reason"] == "certified"


@pytest.mark.parametrize("seed", range(5))
def test_eps_zero_agrees_with_networkx_on_larger_graphs(embedded, seed):
    graph = nx.gnp_random_graph(80, 0.06, seed=seed)
    realized = hidden(graph, seed)
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0, seed=seed)
    finish(campaign, realized)
    optimum = nx.max_weight_matching(nx.Graph(map(tuple, realized)))
    assert campaign.status()["value"] == len(optimum)


@pytest.mark.parametrize("seed", range(10))
def test_decimal_weights_give_the_exact_optimum(embedded, seed):
    rng, graph = random.Random(seed), nx.complete_graph(7)
    worth = {}
    for u, v in graph.edges:
        worth[frozenset((str(u), str(v)))] = Fraction(rng.randrange(8), 10)
        graph[u][v]["weight"] = float(worth[frozenset((str(u), str(v)))])
    realized = hidden(graph, seed)
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0, objective="weight", seed=seed)
    finish(campaign, realized)
    status = campaign.status()
    optimum = heaviest([(edge, worth[edge]) for edge in realized])
    assert Fraction(str(status["value"])) == optimum == Fraction(str(status["upper_bound"]))


def test_weights_too_fine_to_scale_are_rounded_outwards(embedded):
    graph = nx.Graph([("a", "b", {"weight": 1 / 3}), ("c", "d", {"weight": 1e6 / 7})])
    campaign = Campaign.start(embedded, "c", graph, p=0.5, objective="weight")
    finish(campaign, {frozenset("ab"), frozenset("cd")})
    status = campaign.status()
    exact = Fraction(repr(1 / 3)) + Fraction(repr(1e6 / 7))
    assert Fraction(repr(status["value"])) < exact < Fraction(repr(status["upper_bound"]))
    assert status["upper_bound"] - status["value"] < 1e-7


def test_the_stopping_rule_is_compared_exactly(embedded):
    # In floats, (1 - 0.7) * 10 is a little more than 3.
    graph = nx.Graph((f"a{i}", f"b{i}", {"result": True} if i < 3 else {}) for i in range(10))
    status = Campaign.start(embedded, "c", graph, p=0.5, eps=0.7).status()
    assert (status["value"], status["upper_bound"], status["state"]) == (3, 10, "finished")


def test_a_reopened_campaign_asks_what_a_living_one_does(store, embedded):
    graph = nx.gnp_random_graph(40, 0.2, seed=1)
    realized = hidden(graph, 1)
    alive = Campaign.start(embedded, "alive", graph, p=0.5, seed=7)
    Campaign.start(store, "c", graph, p=0.5, seed=7)
    for expected in finish(alive, realized):
        queries = Campaign.open(store, "c").next_round()
        assert [(query.source, query.target) for query in queries] == expected
        Campaign.open(store, "c").record(
            {q.id: frozenset((q.source, q.target)) in realized for q in queries}
        )
    assert Campaign.open(store, "c").matching() == alive.matching()


def test_an_open_round_gives_what_is_still_pending(store):
    campaign = path(store)
    first, second = campaign.next_round()
    campaign.record({second: True, first: None})
    assert campaign.next_round() == [first]
    assert campaign.status().items() >= {"state": "waiting", "pending": 1, "rounds": 1}.items()


def test_proceeding_plans_around_the_pending_queries(store):
    campaign = path(store)
    assert ends(campaign.next_round()) == ["ab", "cd"]
    assert ends(campaign.next_round(proceed=True)) == ["bc"]
    assert campaign.next_round(proceed=True) == []
    assert [(q.round, q.source) for q in campaign.next_round()] == [(1, "a"), (1, "c"), (2, "b")]


def test_a_graph_without_edges_is_finished_at_once(store):
    campaign = Campaign.start(store, "c", nx.empty_graph(3), p=0.5)
    assert campaign.next_round() == []
    assert campaign.status().items() >= {"stop_reason": "certified", "certified_ratio": 1}.items()


def test_known_results_are_not_asked_again(embedded):
    graph = nx.path_graph("abcdef")
    graph["a"]["b"]["result"], graph["c"]["d"]["result"] = "pass", "fail"
    campaign = Campaign.start(embedded, "c", graph, p=0.5, eps=0)
    assert campaign.status().items() >= {"value": 1, "upper_bound": 2, "queries": 0}.items()
    assert ends(campaign.next_round()) in (["de"], ["ef"])


def test_a_taken_name_is_refused_and_its_campaign_kept(store):
    head = path(store).status()["head"]
    with pytest.raises(NameTakenError):
        path(store, length=6)
    assert Campaign.open(store, "c").status()["head"] == head


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"p": 0}, "^p is"),
        ({"p": 1.5}, "^p is"),
        ({"p": float("nan")}, "^p is"),
        ({"p": "half"}, "^p is"),
        ({"p": None}, "has no p"),
        ({"eps": 1}, "^eps is"),
        ({"eps": -0.1}, "^eps is"),
        ({"seed": -1}, "^seed is"),
        ({"seed": 2**63}, "^seed is"),
        ({"per_vertex": 0}, "^per_vertex is"),
        ({"objective": "weight"}, "has no weight"),
        ({"objective": "size"}, "^objective is"),
        ({"strategy": "best"}, "best"),
        ({"max_cycle": 3}, "kidney pool"),
        ({"time_limit": 3}, "^time_limit is"),
        ({"p_by_pra": "0.8:0.7"}, "does not cover"),
        ({"p_by_pra": "1:0.7"}, "kidney pool"),
        ({"epsilon": 0.1}, "not a setting"),
        ({"name": " "}, "name is empty"),
        ({"name": "-x"}, "starts with a dash"),
        ({"name": "x" * 201}, "The most is 200"),
        ({"name": "\udcff"}, "not valid Unicode"),
    ],
)
def test_bad_settings_are_named_and_write_nothing(embedded, settings, message):
    with pytest.raises(InputError, match=message):
        path(embedded, **settings)
    assert embedded.summaries() == []


def test_every_error_derives_from_one():
    errors = [getattr(orchestrator, name) for name in orchestrator.__all__ if "Error" in name]
    assert len(errors) > 1
    assert all(issubclass(error, orchestrator.OrchestratorError) for error in errors)
