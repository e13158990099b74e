"""One round of K peeled optima: the loop of Algorithm 3, on the graph as given."""

import numpy as np

from orchestrator.graph import Indices
from orchestrator.strategies.base import Situation, Strategy, one
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.layers import one_round_layers, peel


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    layers = one_round_layers(situation.graph, situation.settings)
    return within_budget(situation, peel(situation, layers, rng), rng)


STRATEGY = Strategy(
    "non-adaptive",
    _choose,
    vertex_limit=one_round_layers,
    round_limit=one,
    takes=frozenset({"per_vertex", "budget"}),
    needs_eps=True,
)
