"""One round of `per_vertex` layers: Assadi, Khanna and Li's Algorithm 3, without sparsifying."""

import numpy as np

from orchestrator.graph import Indices
from orchestrator.strategies.base import Situation, Strategy, limit_of_one
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.layers import one_round_layers, successive_optima


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    layers = one_round_layers(situation.graph, situation.settings)
    return within_budget(situation, successive_optima(situation, layers, rng), rng)


STRATEGY = Strategy(
    "non-adaptive",
    _choose,
    vertex_limit=one_round_layers,
    round_limit=limit_of_one,
    takes=frozenset({"per_vertex", "budget"}),
    needs_eps=True,
)
