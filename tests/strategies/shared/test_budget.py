"""A budget that cuts a round keeps the most useful queries."""

from dataclasses import replace

from orchestrator import strategies
from tests.strategies.situations import graph_of, planned, pool_of, situation

EXCHANGE = {"max_cycle": 3, "max_chain": 3}


def test_likeliest_edges_are_kept():
    assert planned(graph_of("ab cd ef gh", p=[0.2, 0.9, 0.4, 0.8]), budget=2) == {"cd", "gh"}


def test_weight_counts_with_the_chance():
    graph = graph_of("ab cd ef", p=[0.9, 0.5, 0.1], weight=[1, 4, 10])
    assert planned(graph, objective="weight", budget=1) == {"cd"}


def test_single_edge_comes_before_a_long_augmenting_path():
    graph = graph_of("ab bc cd xy")
    for name in ("adaptive", "blum"):
        assert planned(graph, strategy=name, realized="bc", budget=2) == {"xy"}


def test_augmenting_path_is_asked_whole_or_not_at_all():
    graph = graph_of("ab bc cd  wx xy yz")
    for seed in range(6):
        asked = planned(graph, realized="bc xy", budget=3, seed=seed)
        assert asked in ({"ab", "cd"}, {"wx", "yz"})
    assert planned(graph, realized="bc xy", budget=1) == set()


def test_edge_outside_the_optimum_is_asked_when_no_path_fits():
    graph = graph_of("ab bc cd  wx xy yz  aw")
    assert planned(graph, realized="bc xy", budget=1) == {"aw"}


def test_ties_do_not_favour_the_top_of_the_file():
    graph = graph_of("ab cd ef gh")
    assert len(set().union(*(planned(graph, budget=1, seed=seed) for seed in range(30)))) == 4


def test_first_layer_is_whole_before_the_second_begins():
    asked = planned(graph_of("ab bc cd"), strategy="non-adaptive", budget=2)
    assert asked == {"ab", "cd"}


def test_earlier_queries_count_against_the_budget():
    now = situation(graph_of("ab cd ef gh"), budget=10)
    assert [len(strategies.plan(replace(now, queries=n))) for n in (7, 10, 12)] == [3, 0, 0]


def test_cycles_are_asked_whole_and_the_shorter_first():
    pool = pool_of("ab bc ca  xy yx")
    assert planned(pool, budget=4, **EXCHANGE) == {"xy", "yx"}


def test_chain_is_cut_from_its_end():
    pool = pool_of("cd bc nb", altruists="n")
    assert planned(pool, budget=1, **EXCHANGE) == {"nb"}
    assert planned(pool, budget=2, **EXCHANGE) == {"nb", "bc"}


def test_cycle_that_lacks_one_crossmatch_comes_first():
    pool = pool_of("ab bc ca  xy yx")
    assert planned(pool, realized="ab bc", budget=2, **EXCHANGE) == {"ca"}


def test_cycle_is_asked_though_it_pays_only_with_another():
    pool = pool_of("ab ba  ax xa  by yb")
    asked = planned(pool, realized="ab ba", budget=3, **EXCHANGE)
    assert asked in ({"ax", "xa"}, {"by", "yb"})
