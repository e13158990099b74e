"""`lookahead` asks fallbacks, spends a budget over its rounds, and keeps to every limit."""

import logging
from contextlib import nullcontext
from contextvars import copy_context
from dataclasses import replace

import numpy as np
import pytest

import orchestrator
from benchmarks.lookahead import exact, instances
from orchestrator import Campaign, progress, strategies
from orchestrator.settings import Settings
from orchestrator.simulation.generators import kidney_pool, random_graph
from orchestrator.solvers.planning import pieces
from orchestrator.strategies.builtin import lookahead
from tests.audit.stories import answer, finish, start
from tests.strategies.situations import busiest, graph_of, planned, pool_of, situation

ONE_ROUND = {"strategy": "lookahead", "max_rounds": 1}
CAPS = {"max_cycle": 3, "max_chain": 2}


def test_it_asks_a_fallback_where_that_is_worth_more_than_a_further_match():
    graph = graph_of("ab ac de", weight=[10, 10, 1])
    given = {"objective": "weight", "budget": 2, "max_rounds": 1}
    assert "de" in planned(graph, **given)
    assert planned(graph, strategy="lookahead", **given) == {"ab", "ac"}


def test_it_weighs_a_weight_against_its_chance():
    graph = graph_of("ab ac", weight=[10, 6], p=[0.1, 0.9])
    assert planned(graph, objective="weight", budget=1, **ONE_ROUND) == {"ac"}


def test_it_asks_two_swaps_sooner_than_a_longer_cycle_that_seldom_passes():
    pool = pool_of("ab bc cd da ef fe gh hg")
    assert planned(pool, max_cycle=4, budget=4, **ONE_ROUND) == {"ef", "fe", "gh", "hg"}


@pytest.mark.parametrize("known", ["realized", "pending"])
def test_it_builds_on_what_has_passed_or_is_on_its_way(known):
    pool = pool_of("ab bc ca de ed")
    assert planned(pool, budget=1, **{known: "ab bc"}, **CAPS, **ONE_ROUND) == {"ca"}


def test_it_asks_a_chain_that_is_longer_than_those_it_lists():
    pool = pool_of("ab bc cd de ef", altruists="a")
    asked = planned(pool, p=0.9, max_chain=4, budget=5, **ONE_ROUND)
    assert asked == {"ab", "bc", "cd", "de"}


def test_it_asks_nothing_that_cannot_be_part_of_an_exchange():
    assert planned(pool_of("ab bc cd"), budget=3, **CAPS, **ONE_ROUND) == set()


def test_its_last_round_is_planned_for_exactly_what_is_left_of_the_budget():
    for seed in range(12):
        graph, given = instances.small_matching(10, seed)
        now = situation(graph, budget=5, **given, **ONE_ROUND)
        assert len(lookahead.STRATEGY.choose(now, np.random.default_rng(seed))) == 5


@pytest.mark.parametrize("rounds", [1, 2, None])
@pytest.mark.parametrize("budget", [25, None])
@pytest.mark.parametrize("caps", [{}, CAPS], ids=["matching", "exchange"])
def test_its_own_choice_keeps_the_limit_at_a_vertex(caps, budget, rounds):
    graph = kidney_pool(20, 2, 1) if caps else random_graph(20, 70, 1)
    limits = {"per_vertex": 2, "budget": budget, "max_rounds": rounds}
    now = situation(graph, strategy="lookahead", **limits, **caps)
    edges = lookahead.STRATEGY.choose(now, np.random.default_rng(0))
    assert 0 < len(edges) <= now.allowance
    assert busiest(now.graph, edges) <= 2


@pytest.mark.parametrize(
    ("make", "edges", "budget", "rounds"),
    [
        (instances.small_matching, 10, 5, 1),
        (instances.small_matching, 7, 4, 2),
        (instances.small_pool, 11, 6, 1),
    ],
)
def test_it_is_near_the_best_of_all_plans_and_ahead_of_layers(make, edges, budget, rounds):
    compared = [{"strategy": "lookahead"}, {"per_vertex": 1}, {"per_vertex": 2}]
    gaps = []
    for seed in range(6):
        graph, given = make(edges, seed)
        settings = Settings(budget=budget, max_rounds=rounds, eps=0, seed=seed, **given)
        gaps.append(exact.gaps(graph, settings, compared))
    ours, *layerings = np.mean(gaps, axis=0)
    assert ours < min(0.03, *layerings)


@pytest.mark.parametrize("sort", ["matching", "weights", "exchange"])
def test_it_spreads_a_budget_over_its_rounds_and_passes_the_audit(embedded, sort):
    finish(start(embedded, sort, strategy="lookahead", budget=14, max_rounds=2))
    campaign = Campaign.open(embedded, "c")
    first, second = (one["queries"] for one in campaign.history())
    assert 0 < second <= first <= 14 - second
    assert campaign.audit().passed


@pytest.mark.parametrize("rounds", [2, 3, None])
@pytest.mark.parametrize("objective", ["count", "weight"])
def test_where_tests_seldom_fail_an_early_round_does_not_spoil_the_optimum(objective, rounds):
    path = graph_of("ab bc cd de ef", weight=1)
    limits = {"objective": objective, "budget": 3, "max_rounds": rounds, "jobs": 1}
    [row] = orchestrator.forecast(path, 6, p=1, strategy="lookahead", **limits)
    assert row["share"] == 1


def test_with_a_deadline_alone_it_reaches_the_share_on_average_and_asks_less_for_less():
    graph = instances.with_weights(random_graph(40, 160, 1), 1)
    given = {"objective": "weight", "eps": [0.05, 0.3], "jobs": 1, **ONE_ROUND}
    strict, loose = orchestrator.forecast(graph, 12, **given)
    assert strict["share"] == pytest.approx(0.95, abs=0.04)
    assert loose["share"] == pytest.approx(0.7, abs=0.08)
    assert loose["queries"] < strict["queries"] < graph.edge_count


@pytest.mark.parametrize("sort", ["matching", "exchange"])
def test_with_neither_limit_it_asks_what_adaptive_asks(tmp_path, sort):
    def rounds_of(strategy):
        with orchestrator.open_store(tmp_path / f"{strategy}.db") as store:
            campaign, rounds = start(store, sort, strategy=strategy), []
            while queries := campaign.next_round():
                rounds.append([(query.source, query.target) for query in queries])
                answer(campaign, queries)
            return rounds

    assert rounds_of("lookahead") == rounds_of("adaptive")


def test_it_plans_for_the_pool_as_it_is_after_changes(embedded):
    limits = {"strategy": "lookahead", "budget": 5, "max_rounds": 2}
    campaign = Campaign.start(embedded, "c", [("a", "b"), ("b", "c")], p=0.5, **limits)
    campaign.record(dict.fromkeys(campaign.next_round(), False))
    campaign.add([("d", "e"), ("f", "g")])
    campaign.withdraw(["f", "b"], reason="moved away")
    assert [query.nodes for query in campaign.next_round()] == [("d", "e")]


def test_it_reports_its_progress():
    totals, steps = [], []

    def watch(description, total):
        totals.append(total)
        return nullcontext(steps.append)

    context = copy_context()
    context.run(progress.watcher.set, watch)
    context.run(planned, random_graph(20, 60, 1), budget=9, **ONE_ROUND)
    assert sum(steps) == sum(totals) > 1


@pytest.mark.parametrize(
    ("module", "limit", "said"),
    [
        (pieces, "MOST_PIECES", "too large to plan in full"),
        (lookahead, "MOST_VERTICES", "asks layers as adaptive does"),
    ],
)
def test_past_its_limits_it_does_less_and_says_so(monkeypatch, caplog, module, limit, said):
    now = situation(random_graph(40, 200, 1), budget=20, **ONE_ROUND)
    with caplog.at_level(logging.WARNING):
        strategies.plan(now)
        assert not caplog.text
        monkeypatch.setattr(module, limit, 39)
        assert len(strategies.plan(now)) == 20
    assert said in caplog.text


def test_without_the_kernel_it_asks_layers_and_says_so(monkeypatch, caplog):
    monkeypatch.setenv("ORCHESTRATOR_SOLVER", "networkx")
    assert len(planned(graph_of("ab bc cd da"), budget=3, **ONE_ROUND)) == 3
    assert "The native kernel is not in use" in caplog.text


@pytest.mark.parametrize("weights", [[0, 0, 0], [1e-9, 1e-9, 2e-9], [1e14, 3e14, 1e14]])
def test_weights_of_any_size_are_planned(weights):
    graph = replace(graph_of("ab bc cd"), weight=weights)
    asked = planned(graph, objective="weight", budget=1, **ONE_ROUND)
    best = {("ab", "bc", "cd")[np.argmax(weights)]}
    assert asked == (best if max(weights) else set())
