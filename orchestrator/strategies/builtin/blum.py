"""Queries vertex-disjoint short augmenting paths of the confirmed matching.

Blum, Dickerson, Haghtalab, Procaccia, Sandholm and Sharma, "Ignorance is Almost Bliss", EC 2015,
as section 1.5 of Assadi, Khanna and Li describes it.
"""

import math
from fractions import Fraction

import numpy as np

from orchestrator.graph import Indices
from orchestrator.strategies.base import Situation, Strategy, limit_of_one
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.improvements import alternating_components, net_gains


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    # If every augmenting path has more than k edges outside the matching, the matching has
    # k / (k + 1) of the maximum. So short paths run out only once the campaign is certified.
    longest = math.ceil(1 / Fraction(repr(situation.settings.eps)))
    maximum = situation.solver.best(situation.usable, situation.confirmed)
    paths = [path for path in alternating_components(situation, maximum) if len(path) <= longest]
    gains = net_gains(situation, paths)
    edges = [edge for path, gain in zip(paths, gains, strict=True) if gain > 0 for edge in path]
    return within_budget(situation, [np.array(edges, dtype=np.int32)], rng)


STRATEGY = Strategy(
    "blum",
    _choose,
    vertex_limit=limit_of_one,
    takes=frozenset({"max_rounds", "budget"}),
    plain_only=True,
    needs_eps=True,
)
