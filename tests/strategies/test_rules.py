"""Which settings are refused, and when a campaign ends."""

import pytest

from orchestrator import strategies
from orchestrator.errors import InputError
from orchestrator.settings import Settings
from tests.strategies.situations import graph_of

GRAPH = graph_of("ab bc", p=0.5)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"strategy": "blum", "max_cycle": 3}, "only defined for matchings, not for exchanges"),
        ({"strategy": "akl-adaptive", "max_chain": 2}, "only defined for matchings"),
        ({"strategy": "akl-non-adaptive", "objective": "weight"}, "without weights"),
        ({"strategy": "query-all", "per_vertex": 2}, "per_vertex does not go with"),
        ({"strategy": "query-all", "budget": 1}, "budget does not go with"),
        ({"strategy": "akl-adaptive", "budget": 100}, "budget does not go with"),
        ({"strategy": "blum", "per_vertex": 2}, "per_vertex does not go with"),
        ({"strategy": "non-adaptive", "max_rounds": 2}, "everything in one round"),
        ({"strategy": "non-adaptive", "eps": 0}, "eps above 0, or per_vertex"),
        ({"strategy": "akl-adaptive", "eps": 0}, "eps above 0, or use adaptive"),
        ({"strategy": "sampling", "per_vertex": 10**9}, "takes at most 10000"),
    ],
)
def test_senseless_combination_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        strategies.check(Settings(**given))


def test_unknown_strategy_is_refused():
    with pytest.raises(InputError, match=r'no strategy "greedy"\. Choose from adaptive'):
        strategies.check_installed("greedy")


@pytest.mark.parametrize(
    ("given", "limit"),
    [
        ({"eps": 0}, 1),
        ({"strategy": "sampling", "eps": 0, "per_vertex": 4}, 4),
        ({"strategy": "non-adaptive", "max_rounds": 1, "eps": 0.2}, 4),
        ({"strategy": "query-all", "max_rounds": 1}, None),
        ({"strategy": "akl-non-adaptive", "eps": 0.5}, 953),  # ⌈128 log2(64e)⌉
    ],
)
def test_sensible_combination_has_its_limit_at_a_vertex(given, limit):
    strategies.check(Settings(**given))
    assert strategies.vertex_limit(GRAPH, Settings(**given)) == limit


@pytest.mark.parametrize(
    ("given", "standing", "reason"),
    [
        ({}, {"value": 94}, None),
        ({}, {"value": 95}, "certified"),
        ({"budget": 50}, {"queries": 50}, "budget"),
        ({"budget": 50}, {"queries": 49, "exhausted": True}, "budget"),
        ({"budget": 50}, {"queries": 50, "value": 95}, "certified"),
        ({"max_rounds": 2}, {"rounds": 2}, "max_rounds"),
        ({"max_rounds": 2}, {"rounds": 2, "value": 95}, "certified"),
        ({}, {"exhausted": True}, "exhausted"),
        ({"strategy": "sampling"}, {"rounds": 0}, None),
        ({"strategy": "sampling"}, {}, "exhausted"),
        ({"strategy": "sampling", "budget": 50}, {"rounds": 0, "exhausted": True}, "exhausted"),
        ({"strategy": "non-adaptive"}, {"value": 95}, "certified"),
        ({"strategy": "query-all"}, {"rounds": 0, "value": 99}, None),
        ({"strategy": "akl-adaptive"}, {"value": 99}, None),
        ({"strategy": "akl-adaptive"}, {"value": 100}, "certified"),
        ({"strategy": "akl-adaptive"}, {"value": 99, "exhausted": True}, "certified"),
        ({"strategy": "akl-adaptive", "eps": 0.5}, {"rounds": 824}, None),
        ({"strategy": "akl-adaptive", "eps": 0.5}, {"rounds": 825}, "exhausted"),  # ⌈128 log2(32e)⌉
        ({"strategy": "akl-adaptive", "eps": 5e-324}, {}, None),
    ],
)
def test_campaign_ends_for_the_right_reason(given, standing, reason):
    standing = {"value": 10, "upper_bound": 100, "rounds": 1, "queries": 20} | standing
    assert strategies.stop_reason(GRAPH, Settings(**given), **standing) == reason
