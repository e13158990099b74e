"""Algorithm 3 of Assadi, Khanna and Li (EC 2016), to the letter."""

import numpy as np

from orchestrator.graph import Graph, Indices
from orchestrator.settings import Settings
from orchestrator.strategies.base import Situation, Strategy, limit_of_one
from orchestrator.strategies.shared.sparsify import repetitions, sparsify


def _layers(graph: Graph, settings: Settings) -> int:
    return repetitions(graph, settings, constant=16)


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    merged = sparsify(situation.graph, situation.solver, situation.settings)
    source, target = merged.graph.source, merged.graph.target
    rest = situation.usable[merged.edges]
    for layers_left in range(_layers(situation.graph, situation.settings), 0, -1):
        # A maximum matching takes each edge or a neighbour of it, so with more layers left than
        # any edge has neighbours, all the rest is taken whichever matchings are picked.
        degree = np.bincount(np.concatenate([source[rest], target[rest]]))
        if (degree[source[rest]] + degree[target[rest]] - 2 < layers_left).all():
            rest[:] = False
            break
        rest[merged.random_maximum(rest, rng)] = False
    taken = merged.edges[~rest]
    return taken[situation.unqueried[taken]]


STRATEGY = Strategy(
    "akl-non-adaptive",
    _choose,
    vertex_limit=_layers,
    round_limit=limit_of_one,
    plain_only=True,
    needs_eps=True,
    stops_within_eps=False,
)
