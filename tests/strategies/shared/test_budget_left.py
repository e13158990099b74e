"""A campaign ends for its budget only when nothing that could raise the value fits the rest."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from orchestrator import strategies
from orchestrator.graph import Graph, Label, Pool
from tests.campaign.helpers import heaviest
from tests.strategies.situations import graph_of, planned, pool_of, situation

VERTICES = 7


def test_a_swap_is_asked_where_the_longer_cycle_does_not_fit():
    assert planned(pool_of("ab ba bc ca"), budget=2, max_cycle=3) == {"ab", "ba"}


def random_case(rng, exchange):
    """Vertex 0 of a pool is an altruist, and some recipients have two donors."""
    donor_vertex = np.append(np.arange(VERTICES), [1, 2, 3])
    if exchange:
        possible = [(d, r) for d, v in enumerate(donor_vertex) for r in range(1, 7) if r != v]
    else:
        possible = list(itertools.combinations(range(VERTICES), 2))
    first, target = rng.permutation(possible)[: rng.integers(7, 19 if exchange else 12)].T
    altruist, pra = np.arange(VERTICES) == 0, np.full(VERTICES, np.nan)
    pool = Pool(tuple("ABCDEFGHIJ"), donor_vertex, first, altruist, pra) if exchange else None
    return Graph.of(
        "abcdefg",
        donor_vertex[first],
        target,
        weight=rng.integers(0, 9, len(first)),
        known=rng.choice([Label.UNQUERIED, Label.REALIZED], len(first), p=[0.6, 0.4]),
        pool=pool,
    )


def best_of(now, edges):
    """By brute force."""
    graph, gains, settings = now.graph, now.solver.gains.down, now.settings
    arcs = [(graph.source[edge], graph.target[edge], gains[edge]) for edge in edges]
    if not graph.pool:
        return heaviest([({source, target}, gain) for source, target, gain in arcs])
    found = {}

    def grow(path, worth):
        if path[0] == 0 and 0 < len(path) - 1 <= settings.max_chain:
            found[frozenset(path)] = max(worth, found.get(frozenset(path), 0))
        for source, target, gain in arcs:
            if source == path[-1] and target == path[0] and len(path) <= settings.max_cycle:
                found[frozenset(path)] = max(worth + gain, found.get(frozenset(path), 0))
            elif source == path[-1] and target not in path and len(path) < 4:
                grow([*path, target], worth + gain)

    for vertex in range(VERTICES):
        grow([vertex], 0)
    return heaviest(list(found.items()))


@pytest.mark.parametrize("objective", ["count", "weight"])
@pytest.mark.parametrize("exchange", [False, True], ids=["matching", "exchange"])
def test_nothing_is_asked_only_if_brute_force_finds_nothing_that_fits(exchange, objective):
    rng = np.random.default_rng(1)
    stopped_short = 0
    for seed in range(150):
        caps = {"max_cycle": rng.integers(2, 5), "max_chain": rng.integers(3)} if exchange else {}
        graph = random_case(rng, exchange)
        now = situation(graph, objective=objective, seed=seed, budget=2, **caps)
        now = replace(now, queries=int(rng.integers(2)))
        asked = strategies.plan(now)
        assert len(asked) <= now.allowance
        if len(asked):
            continue
        realized, value = np.flatnonzero(now.realized), now.solver.gains.total(now.confirmed)
        stopped_short += now.solver.bound(now.usable).units > value
        unqueried = np.flatnonzero(now.unqueried)
        for more in itertools.combinations(unqueried, min(now.allowance, len(unqueried))):
            assert best_of(now, [*realized, *more]) == value, seed
    assert stopped_short


def test_the_one_augmenting_path_that_fits_is_found_whichever_optimum_is_cut():
    graph = graph_of("di de gi gh bf ae bh dj eh ac ce ag")
    for seed in range(8):
        assert len(planned(graph, realized="de bh dj ag", budget=1, seed=seed)) == 1
