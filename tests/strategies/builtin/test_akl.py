"""Algorithms 1 to 3 of the paper, to the letter."""

from collections import Counter
from dataclasses import replace

import numpy as np

from orchestrator import strategies
from orchestrator.graph import Label
from orchestrator.simulation.generators import bipartite_graph, complete_graph, random_graph
from orchestrator.simulation.realization import realize
from orchestrator.strategies.shared.sparsify import random_groups, sparsify
from tests.strategies.situations import busiest, maximum_matching, situation

# Few hubs and many leaves: τ is far below the number of vertices, so groups really merge them.
HUBS = bipartite_graph(4, 100, 200, seed=1)


def merged(now):
    return sparsify(now.graph, now.solver, now.settings)


def test_groups_are_uniform_and_independent():
    groups = random_groups(50_000, 5, seed=3)
    neighbours = Counter(zip(groups[::2].tolist(), groups[1::2].tolist(), strict=True))
    assert len(neighbours) == 25
    assert all(880 < count < 1120 for count in neighbours.values())


def test_added_vertices_and_groups_move_only_those_who_join_a_new_group():
    before, after = random_groups(2000, 100, seed=3), random_groups(2500, 110, seed=3)[:2000]
    assert ((before == after) | (after >= 100)).all()
    assert (before == after).mean() > 0.88


def test_multigraph_has_tau_groups_with_parallel_edges_and_no_loops():
    multi = merged(situation(HUBS, strategy="akl-adaptive", eps=0.9))
    groups = random_groups(HUBS.vertex_count, 18, seed=0)  # ⌈4 · 4 / 0.9⌉
    apart = groups[HUBS.source] != groups[HUBS.target]
    assert multi.graph.vertex_count == 18
    assert multi.edges.tolist() == np.flatnonzero(apart).tolist() != list(range(200))
    ends = zip(multi.graph.source.tolist(), multi.graph.target.tolist(), strict=True)
    assert max(Counter(ends).values()) > 1


def test_each_adaptive_round_completes_a_maximum_matching_of_the_multigraph():
    for seed in range(6):
        now = situation(random_graph(30, 45, seed), strategy="akl-adaptive", eps=0.9, seed=seed)
        multi, truth = merged(now), realize(now.graph, seed)
        while len(edges := strategies.plan(now)):
            asked = np.isin(multi.edges, edges)
            assert asked.sum() == len(edges) and busiest(multi.graph, asked) == 1
            best = maximum_matching(multi.graph, now.usable[multi.edges])
            assert maximum_matching(multi.graph, asked | now.realized[multi.edges]) == best
            now.labels[edges] = np.where(truth[edges], Label.REALIZED, Label.UNREALIZED)
            now = replace(now, rounds=now.rounds + 1)
        optimum = maximum_matching(multi.graph, truth[multi.edges])
        assert maximum_matching(multi.graph, now.realized[multi.edges]) == optimum


def test_non_adaptive_asks_all_but_the_loops_where_degrees_are_below_r():
    now = situation(complete_graph(30), strategy="akl-non-adaptive", eps=0.9)
    assert strategies.plan(now).tolist() == merged(now).edges.tolist()
    assert len(merged(now).edges) < now.graph.edge_count


def test_non_adaptive_asks_r_edges_of_a_larger_star():
    now = situation(bipartite_graph(1, 500, 500), strategy="akl-non-adaptive", eps=0.99, p=1)
    assert len(strategies.plan(now)) == 177  # ⌈32 log2(16e / 0.99) / 0.99⌉
