"""One round: the union of the optima of K simulated realizations.

Behnezhad, Derakhshan and Hajiaghayi, "Stochastic Matching with Few Queries: (1 - ε)
Approximation", STOC 2020.
"""

from collections.abc import Iterator

import numpy as np

from orchestrator.graph import Graph, Indices
from orchestrator.settings import Settings
from orchestrator.strategies.base import Situation, Strategy, limit_of_one
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.layers import one_round_layers

MOST_SAMPLES = 10_000  # each is a solve, and unlike peeling, sampling never runs out of edges


def _samples(graph: Graph, settings: Settings) -> int:
    return min(one_round_layers(graph, settings), MOST_SAMPLES)


def _optima(situation: Situation, rng: np.random.Generator) -> Iterator[Indices]:
    graph, cost = situation.graph, situation.cost
    realized, unqueried = situation.realized, situation.unqueried
    for _ in range(_samples(graph, situation.settings)):
        imagined = realized | (unqueried & (rng.random(graph.edge_count) < graph.p))
        yield situation.solver.cheapest(imagined, cost, rng)


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    return within_budget(situation, _optima(situation, rng), rng)


STRATEGY = Strategy(
    "sampling",
    _choose,
    vertex_limit=_samples,
    round_limit=limit_of_one,
    takes=frozenset({"per_vertex", "budget"}),
    most_per_vertex=MOST_SAMPLES,
    needs_eps=True,
)
