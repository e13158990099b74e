"""What holds of every strategy's rounds, and what sets each apart."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from orchestrator import strategies
from orchestrator.graph import Label
from orchestrator.problems import make_solver
from orchestrator.simulation.generators import complete_graph, kidney_pool, random_graph
from orchestrator.strategies import BUILT_IN
from orchestrator.strategies.base import Strategy, limit_of_one
from tests.strategies.situations import busiest, graph_of, maximum_matching, planned, situation

KINDS = {
    "count": {},
    "weight": {"objective": "weight"},
    "exchange": {"max_cycle": 3, "max_chain": 3},
}
CASES = [
    (name, kind)
    for name, strategy in BUILT_IN.items()
    for kind in (["count"] if strategy.plain_only else KINDS)
]


def lived_in(name, kind, seed):
    """A situation with results, pending queries, a withdrawn vertex, and any limits it takes."""
    rng = np.random.default_rng(seed)
    graph = kidney_pool(12, 2, seed) if kind == "exchange" else random_graph(16, 40, seed)
    count = graph.edge_count
    graph = replace(graph, p=rng.uniform(0.1, 1, count), weight=rng.integers(0, 9, count))
    limits = {"per_vertex": int(rng.integers(1, 4)), "budget": int(rng.integers(1, 14))}
    return situation(
        graph,
        labels=rng.choice(4, count, p=[0.7, 0.1, 0.1, 0.1]).astype(np.int8),
        present=(graph.source != 3) & (graph.target != 3),
        strategy=name,
        seed=seed,
        eps=0.3,
        **KINDS[kind],
        **{key: value for key, value in limits.items() if key in BUILT_IN[name].takes},
    )


@pytest.mark.parametrize(("name", "kind"), CASES)
def test_strategy_chooses_only_open_edges_and_keeps_its_limits_unaided(name, kind):
    asked = 0
    for seed in range(12):
        now = lived_in(name, kind, seed)
        edges = BUILT_IN[name].choose(now, np.random.default_rng(seed))
        assert len(set(edges.tolist())) == len(edges) <= now.allowance
        assert (now.present[edges] & (now.labels[edges] == Label.UNQUERIED)).all()
        limit = strategies.vertex_limit(now.graph, now.settings)
        assert limit is None or busiest(now.graph, edges) <= limit
        asked += len(edges)
    assert asked > 12


@pytest.mark.parametrize(("name", "kind"), CASES)
def test_plan_depends_on_the_situation_alone(name, kind):
    now = lived_in(name, kind, seed=1)
    labels = now.labels.copy()
    first = strategies.plan(now)
    strategies.plan(replace(now, labels=np.zeros_like(labels)))
    fresh = replace(now, solver=make_solver(now.graph, now.settings))
    assert first.tolist() == strategies.plan(now).tolist() == strategies.plan(fresh).tolist()
    assert first.tolist() == sorted(first.tolist())
    assert (now.labels == labels).all()


@pytest.mark.parametrize("name", BUILT_IN)
def test_graph_without_edges_needs_no_round(name):
    now = situation(random_graph(3, 0), strategy=name)
    assert not len(strategies.plan(now))
    standing = {"value": 0, "upper_bound": 0, "rounds": 0, "queries": 0}
    assert strategies.stop_reason(now.graph, now.settings, **standing) == "certified"


def test_plan_holds_a_careless_strategy_to_the_limits(monkeypatch):
    everything = np.array([0, 1, 1, 2, 3, 4, 5], dtype=np.int32)
    careless = Strategy(
        "careless", lambda now, rng: everything, limit_of_one, takes=frozenset({"budget"})
    )
    monkeypatch.setitem(BUILT_IN, "careless", careless)
    graph = graph_of("ab cd de fg hi jk")
    assert planned(graph, strategy="careless", realized="ab", budget=3) == {"cd", "fg", "hi"}


def test_adaptive_keeps_realized_edges_where_a_maximum_matching_can():
    for seed in range(5):
        assert planned(graph_of("ab bc cd da"), realized="ab", seed=seed) == {"cd"}


def test_adaptive_gives_up_a_realized_edge_for_a_larger_matching():
    assert planned(graph_of("ab bc cd"), realized="bc") == {"ab", "cd"}


def test_adaptive_prefers_the_likelier_edges():
    assert planned(graph_of("ab bc cd da", p=[0.2, 0.9, 0.2, 0.9])) == {"bc", "da"}


def test_further_round_plans_around_pending_queries():
    assert planned(graph_of("ab bc cd da"), pending="ab cd") == {"bc", "da"}


def test_layers_are_disjoint_and_end_with_the_edges():
    square = graph_of("ab bc cd da")
    assert planned(square, per_vertex=2) == planned(square, per_vertex=10**18)
    assert len(planned(square, per_vertex=2)) == 4


def test_non_adaptive_peels_ln_of_one_over_eps_over_p_matchings():
    now = situation(complete_graph(20), strategy="non-adaptive")
    assert strategies.vertex_limit(now.graph, now.settings) == 6  # ⌈ln(20) / 0.5⌉
    assert len(strategies.plan(now)) == 6 * 10


@pytest.mark.parametrize("name", ["adaptive", "non-adaptive", "sampling", "akl-adaptive"])
def test_seed_breaks_ties(name):
    plans = {frozenset(planned(complete_graph(20), strategy=name, seed=seed)) for seed in range(4)}
    assert len(plans) == 4


def test_sampling_asks_only_what_some_imagined_optimum_uses():
    graph = graph_of("ab bc cd", p=[1, 0.5, 1])
    assert planned(graph, strategy="sampling", per_vertex=30) == {"ab", "cd"}
    assert planned(graph, strategy="non-adaptive", per_vertex=30) == {"ab", "bc", "cd"}


def test_blum_asks_only_short_augmenting_paths():
    graph = graph_of("ab bc cd de ef  gh hi ij  kl lm")
    given = {"strategy": "blum", "realized": "bc de hi kl"}
    assert planned(graph, eps=0.5, **given) == {"gh", "ij"}
    assert planned(graph, eps=0.25, **given) == {"ab", "cd", "ef", "gh", "ij"}


def test_query_all_asks_every_edge_that_has_no_result():
    assert planned(graph_of("ab bc cd"), strategy="query-all", realized="ab") == {"bc", "cd"}


def test_adaptive_leaves_free_the_vertex_that_others_depend_on():
    # a, b and c can each fall back on x, and only a can use y.
    for seed in range(8):
        assert planned(graph_of("ax ay bx bz cx cw"), seed=seed) == {"ay", "bz", "cw"}


def test_adaptive_round_has_the_fewest_new_queries_of_any_maximum_matching():
    for seed in range(40):
        graph = random_graph(14, 24, seed)
        labels = np.random.default_rng(seed).choice([0, 2, 3], 24, p=[0.6, 0.2, 0.2])
        now = situation(graph, labels=labels.astype(np.int8), seed=seed)
        network = nx.Graph()
        for edge in np.flatnonzero(now.usable):
            network.add_edge(*graph.ends(edge), weight=1 + int(now.realized[edge]))
        best = nx.max_weight_matching(network, maxcardinality=True)
        edges = strategies.plan(now)
        assert len(edges) == sum(network.edges[ends]["weight"] == 1 for ends in best)
        assert maximum_matching(graph, np.append(edges, np.flatnonzero(now.realized))) == len(best)
