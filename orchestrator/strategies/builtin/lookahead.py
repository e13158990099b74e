"""Plans each round for the rounds and the budget that are left.

It chooses the set of queries that is expected to give the most by the deadline, so that a test
that fails already has its fallback tested. This file decides how large a round is, and
`solvers.planning` searches for its queries. docs/lookahead.md gives the method and its figures.
"""

import logging
import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Self

import numpy as np

from orchestrator.graph import Indices
from orchestrator.solvers import solver_name
from orchestrator.strategies.base import NOTHING, Situation, Strategy, as_set
from orchestrator.strategies.builtin import adaptive
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.estimates import better_of, expected_optimum
from orchestrator.strategies.shared.improvements import pieces
from orchestrator.strategies.shared.layers import peel

if TYPE_CHECKING:
    from orchestrator.solvers.planning.planner import Planner

log = logging.getLogger(__name__)

MOST_VERTICES = 200_000  # beyond these, a round is made of layers
MOST_QUERIES = 100_000

_LEAST_SHRINKAGE = 0.5  # a round gets at least this share of the queries of the one before
_USUAL_ROUNDS = 5  # a budget is spent in so many, unless that would take more than a layer in each
_AMPLE = 2  # a budget of this many times the floor is enough for `adaptive`
_LAST_ROUND_BONUS = 0.6  # the last round closes as much of the gap as 1.6 earlier ones
_LEAST_EPS = 0.01  # for the pace of the earlier rounds, since no pace leads to a gap of 0


@dataclass(frozen=True)
class _Layer:
    """The optimum that `adaptive` would ask next. No round of that size wastes a query."""

    queries: int
    floor: float  # the queries that it takes on average to get so many realized
    failing: float  # the share of its matched edges, cycles and chains that is expected to fail

    @classmethod
    def of(cls, situation: Situation) -> Self:
        cost, chance = situation.cost, situation.chance
        best = situation.solver.cheapest(situation.usable, cost, np.random.default_rng(0))
        untested = [piece for piece in pieces(situation.graph, best) if cost[piece].any()]
        passing = fmean(chance[piece].prod() for piece in untested) if untested else 1.0
        return cls(np.count_nonzero(cost[best]), float(cost[best].sum()), 1 - passing)


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    has_budget = situation.settings.budget is not None
    if situation.rounds_left is None and not has_budget:
        return adaptive.STRATEGY.choose(situation, rng)
    if not has_budget:
        return _for_share(situation, rng)
    if situation.rounds_left == 1:
        return _for_size(situation, situation.allowance, rng)
    layer = _Layer.of(situation)
    if situation.rounds_left is None and situation.allowance >= _AMPLE * layer.floor:
        return adaptive.STRATEGY.choose(situation, rng)
    return _for_size(situation, _part_of_budget(situation, layer), rng)


def _part_of_budget(situation: Situation, layer: _Layer) -> int:
    """Rounds shrink by a constant factor, as the part of the graph that is unsettled does."""
    shrinkage = min(max(layer.failing, _LEAST_SHRINKAGE), 0.999)

    def first_of(rounds: float) -> int:
        return math.ceil(situation.allowance * (1 - shrinkage) / (1 - shrinkage**rounds))

    rounds = situation.rounds_left or math.inf
    return max(first_of(rounds), min(first_of(_USUAL_ROUNDS), layer.queries))


def _for_size(situation: Situation, size: int, rng: np.random.Generator) -> Indices:
    """The most value from at most `size` queries."""
    size = min(size, int(situation.unqueried.sum()))
    planner = _planner(situation, size, rng)
    if planner is None:
        queries = _layers(situation, size, rng)
    elif situation.rounds_left == 1:
        queries = better_of(situation, planner.last_round(size), _layers(situation, size, rng), rng)
    else:
        queries = planner.early_round(size)
    # A part of the budget may be too small for anything, where the whole is not.
    return queries if len(queries) else _layers(situation, situation.allowance, rng)


def _for_share(situation: Situation, rng: np.random.Generator) -> Indices:
    """The fewest queries that close this round's part of the gap to a share of 1 - eps."""
    optimum, eps = expected_optimum(situation, rng), situation.settings.eps
    value, rounds = situation.solver.gains.total(situation.confirmed), situation.rounds_left or 1
    target = (1 - eps) * optimum
    if eps and value >= target:
        return NOTHING
    layer, gap = _Layer.of(situation), 1 - value / max(optimum, 1)
    if not layer.queries:
        return NOTHING
    # Each round narrows the gap by the same factor.
    end = max(eps, _LEAST_EPS)
    left = eps if rounds == 1 else gap * (end / max(gap, end)) ** (1 / (rounds + _LAST_ROUND_BONUS))
    guess = int(min(2 * layer.floor * max(gap - left, 0) + 1, situation.unqueried.sum()))
    planner = _planner(situation, guess, rng)
    if planner is None:
        queries = _layers(situation, max(guess, layer.queries), rng)
    elif rounds == 1:
        queries = planner.last_round(guess, target)
        queries = better_of(situation, queries, _layers(situation, len(queries), rng), rng)
    else:
        size = planner.size_for(guess, (1 - left) * optimum)
        if size < layer.queries:  # a slower pace than a layer a round would save nothing
            size = max(size, min(layer.queries, planner.size_for(layer.queries, target)))
        queries = planner.early_round(max(size, 1))
    return queries if len(queries) else _layers(situation, layer.queries, rng)


def _planner(situation: Situation, size: int, rng: np.random.Generator) -> "Planner | None":
    """None, with a warning, where the round must be made of layers."""
    if situation.graph.vertex_count > MOST_VERTICES or size > MOST_QUERIES:
        why = f"The round has over {MOST_VERTICES:,} vertices or {MOST_QUERIES:,} queries"
    elif solver_name() != "native":
        why = "The native kernel is not in use"
    else:
        from orchestrator.solvers.planning.planner import Planner

        return Planner(
            situation.graph,
            situation.solver.gains,
            situation.settings,
            usable=situation.residual,
            paid=situation.residual & ~situation.unqueried,
            chance=situation.chance,
            rng=rng,
        )
    log.warning("%s, so lookahead asks layers as adaptive does, with no search.", why)
    return None


def _layers(situation: Situation, size: int, rng: np.random.Generator) -> Indices:
    """As many layers of `adaptive` as make so many queries."""
    settings = replace(situation.settings, budget=situation.queries + size)
    layers = peel(situation, settings.per_vertex or size, rng)
    return within_budget(replace(situation, settings=settings), layers, rng)


STRATEGY = Strategy(
    "lookahead",
    _choose,
    vertex_limit=as_set,
    takes=frozenset({"per_vertex", "max_rounds", "budget"}),
    plans_for_deadline=True,
)
