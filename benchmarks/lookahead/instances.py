"""The graphs and pools, each with its settings."""

from dataclasses import replace
from itertools import combinations, permutations
from pathlib import Path

import numpy as np

import orchestrator
from orchestrator.graph import ALTRUIST_PREFIX, Graph, Pool
from orchestrator.graph.swaps import two_way_swaps

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
CAPS = {"max_cycle": 3, "max_chain": 2}


def preflib(number):
    return orchestrator.read_graph(DATA / "preflib" / f"00036-{number:08}.wmd")


def uk(size):
    return orchestrator.read_graph(DATA / "uk" / f"uk-{size}.json"), {"p": 0.7, **CAPS}


def preflib_exchange(number):
    return preflib(number), {"p": 0.5, **CAPS}


def swaps(number):
    return two_way_swaps(preflib(number)), {"p": 0.5}


def weighted_swaps(number):
    return with_weights(two_way_swaps(preflib(number)), 0), {"objective": "weight"}


def with_weights(graph, seed):
    """Weights uniform on 1 to 100, and chances uniform on 0.1 to 0.9."""
    rng, count = np.random.default_rng(seed), graph.edge_count
    return replace(graph, weight=rng.integers(1, 101, count), p=rng.uniform(0.1, 0.9, count))


def small_matching(edges, seed):
    ends = np.random.default_rng(seed).permutation(list(combinations(range(7), 2)))[:edges]
    return with_weights(Graph.of("abcdefg", *ends.T), seed), {"objective": "weight"}


def small_pool(arcs, seed):
    """Five pairs and an altruist, at p = 0.7. The first arc is the altruist's."""
    possible = [(giver, taker) for giver, taker in permutations(range(6), 2) if taker != 5]
    possible.remove((5, 0))
    ends = np.array([(5, 0), *np.random.default_rng(seed).permutation(possible)[: arcs - 1]])
    pool = Pool(tuple("abcdef"), np.arange(6), ends[:, 0], np.arange(6) == 5, np.full(6, np.nan))
    return Graph.of([*"abcde", f"{ALTRUIST_PREFIX}f"], *ends.T, p=0.7, pool=pool), CAPS
