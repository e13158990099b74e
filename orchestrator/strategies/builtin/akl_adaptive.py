"""Algorithm 2 of Assadi, Khanna and Li (EC 2016), to the letter."""

from functools import partial

import numpy as np

from orchestrator.graph import Indices
from orchestrator.strategies.base import NOTHING, Situation, Strategy, limit_of_one
from orchestrator.strategies.shared.sparsify import repetitions, sparsify


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    merged = sparsify(situation.graph, situation.solver, situation.settings)
    matching = merged.edges[merged.random_maximum(situation.usable[merged.edges], rng)]
    # Once the realized edges hold a maximum matching, every later round may pick that same one.
    if len(merged.solver.best(situation.realized[merged.edges])) == len(matching):
        return NOTHING
    return matching[situation.unqueried[matching]]


STRATEGY = Strategy(
    "akl-adaptive",
    _choose,
    vertex_limit=limit_of_one,
    round_limit=partial(repetitions, constant=8),
    takes=frozenset({"max_rounds"}),
    plain_only=True,
    needs_eps=True,
    stops_within_eps=False,
)
