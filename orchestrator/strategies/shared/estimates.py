"""Expected values, from imagined realizations that agree with the results so far.

They rest on the edges' chances, and on edges failing independently. Nothing here is proved.
"""

import math
from collections.abc import Iterator
from statistics import fmean, stdev

import numpy as np

from orchestrator.graph import Indices, Mask
from orchestrator.strategies.base import Situation

_BATCH = 8  # realizations that are drawn together, and after which a comparison may end
_CLEAR_LEAD = 3  # standard errors


def imagine(situation: Situation, rng: np.random.Generator) -> Iterator[Mask]:
    """Realizations, as many as the graph's size allows: fewer are needed where each is larger.

    In each batch an edge passes about as often as its chance says (Latin hypercube sampling),
    which makes means far steadier than independent draws do.
    """
    graph, chance = situation.graph, situation.chance
    edges_in_all = 150_000 if situation.problem.solved_as_integer_program else 1_000_000
    batches = int(np.clip(edges_in_all // (_BATCH * max(graph.edge_count, 1)), 1, 16))
    strata = np.tile(np.arange(_BATCH, dtype=np.int8)[:, None], graph.edge_count)
    for _ in range(batches):
        within = rng.random(graph.edge_count)
        for stratum in rng.permuted(strata, axis=0):
            yield (stratum + within) / _BATCH < chance


class ExpectedGap:
    """The share of the optimum that would still be missing after some queries.

    Every set of queries is judged on the same realizations, so that differences are steady.
    """

    def __init__(self, situation: Situation, rng: np.random.Generator) -> None:
        self._situation, self._realizations = situation, list(imagine(situation, rng))
        self._optima = [_optimum(situation, realized) for realized in self._realizations]

    def after(self, queries: Indices) -> float:
        known = ~self._situation.unqueried
        known[queries] = True
        values = (_optimum(self._situation, realized & known) for realized in self._realizations)
        return 1 - fmean(map(_share, values, self._optima))


def estimated_share(situation: Situation) -> float:
    """The confirmed value over what querying every edge would give. The seed alone decides it."""
    value = situation.solver.gains.total(situation.confirmed)
    rng = np.random.default_rng(np.random.SeedSequence(situation.settings.seed, spawn_key=(0, 0)))
    optima = (_optimum(situation, realized) for realized in imagine(situation, rng))
    return fmean(_share(value, optimum) for optimum in optima)


def better_of(
    situation: Situation, favourite: Indices, rival: Indices, rng: np.random.Generator
) -> Indices:
    """The set of queries that confirms more on the same realizations; on a tie, the favourite."""
    first, second = ~situation.unqueried, ~situation.unqueried
    first[favourite] = second[rival] = True
    leads: list[int] = []
    for realized in imagine(situation, rng):
        leads.append(_optimum(situation, realized & first) - _optimum(situation, realized & second))
        if len(leads) % (2 * _BATCH) == 0:
            error = stdev(leads) / math.sqrt(len(leads))
            if abs(fmean(leads)) >= _CLEAR_LEAD * error:
                break
    return favourite if sum(leads) >= 0 else rival


def _share(value: int, optimum: int) -> float:
    return value / optimum if optimum else 1.0


def _optimum(situation: Situation, realized: Mask) -> int:
    solver = situation.solver
    return solver.gains.total(solver.best(realized, situation.confirmed))
