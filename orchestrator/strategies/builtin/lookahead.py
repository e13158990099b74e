"""Plans each round for the rounds and the budget that are left.

It chooses the set of queries that is expected to give the most by the deadline, so that a test
that fails already has its fallback tested. docs/lookahead.md gives the method and its figures.
"""

import logging
import math
from dataclasses import replace

import numpy as np

from orchestrator.graph import Graph, Indices
from orchestrator.settings import Settings
from orchestrator.solvers import solver_name
from orchestrator.strategies.base import NOTHING, Situation, Strategy
from orchestrator.strategies.builtin import adaptive
from orchestrator.strategies.shared.budget import within_budget
from orchestrator.strategies.shared.estimates import better_of, expected_optimum
from orchestrator.strategies.shared.layers import peel

log = logging.getLogger(__name__)

MOST_VERTICES = 200_000  # beyond these, a round is made of layers
MOST_QUERIES = 100_000

_SHRINKAGE = 0.52  # a round gets this share of the queries of the one before
_HORIZON = 5  # the rounds that a budget is split over, where more are allowed
_AMPLE = 2  # a budget of this many times the floor is enough for `adaptive`
_LAST_ROUND_BONUS = 0.6  # the last round closes as much of the gap as 1.6 earlier ones


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    if situation.rounds_left is None and _can_afford_adaptive(situation):
        return adaptive.STRATEGY.choose(situation, rng)
    if situation.settings.budget is not None:
        return _for_budget(situation, rng)
    return _for_share(situation, rng)


def _can_afford_adaptive(situation: Situation) -> bool:
    if situation.settings.budget is None:
        return True
    best = situation.solver.cheapest(situation.usable, situation.cost, np.random.default_rng(0))
    return bool(situation.allowance >= _AMPLE * situation.cost[best].sum())


def _for_budget(situation: Situation, rng: np.random.Generator) -> Indices:
    """The most value from this round's part of the budget."""
    rounds = min(situation.rounds_left or _HORIZON, _HORIZON)
    size = math.ceil(situation.allowance / sum(_SHRINKAGE**later for later in range(rounds)))
    queries = _plan(situation, min(size, int(situation.unqueried.sum())), 0.0, rng)
    # A part of the budget may be too small for anything, where the whole is not.
    return queries if len(queries) else _layers(situation, situation.allowance, rng)


def _for_share(situation: Situation, rng: np.random.Generator) -> Indices:
    """The fewest queries that close this round's part of the gap to a share of 1 - eps."""
    optimum, eps = expected_optimum(situation, rng), situation.settings.eps
    value, rounds = situation.solver.gains.total(situation.confirmed), situation.rounds_left or 1
    if value >= (1 - eps) * optimum:
        return NOTHING
    gap = 1 - value / optimum
    left = (
        eps if rounds == 1 else gap * (max(eps, 0.01) / gap) ** (1 / (rounds + _LAST_ROUND_BONUS))
    )
    best = situation.solver.best(situation.usable, situation.confirmed)
    guess = 2 * situation.cost[best].sum() * (gap - left)
    size = int(min(guess + 1, situation.unqueried.sum()))
    return _plan(situation, size, (1 - left) * optimum, rng)


def _plan(situation: Situation, size: int, target: float, rng: np.random.Generator) -> Indices:
    """`size` queries at most; or with a target, the fewest that reach that expected value."""
    if why := _obstacle(situation, size):
        log.warning("%s, so lookahead asks layers as adaptive does, with no search.", why)
        return _layers(situation, size, rng)
    from orchestrator.solvers.planning.planner import Goal, Planner

    is_last_round = situation.rounds_left == 1
    planner = Planner(
        situation.graph,
        situation.solver.gains,
        situation.settings,
        usable=situation.residual,
        paid=situation.residual & ~situation.unqueried,
        chance=situation.chance,
        rng=rng,
    )
    goal = Goal(size, target)
    if target and not is_last_round:
        goal = Goal(max(1, planner.size_for(goal)))
    queries = planner.plan(goal, is_last_round=is_last_round)
    if planner.left_out or planner.share_of_work < 1:
        log.warning(
            "The graph is too large to plan in full. Lookahead searched %s of the open edges, "
            "with %s of its usual work.",
            f"{1 - planner.left_out / situation.residual.sum():.0%}",
            f"{planner.share_of_work:.0%}",
        )
    if is_last_round:
        rival = _layers(situation, len(queries) if target else size, rng)
        queries = better_of(situation, queries, rival, rng)
    return queries


def _obstacle(situation: Situation, size: int) -> str | None:
    if situation.graph.vertex_count > MOST_VERTICES or size > MOST_QUERIES:
        return f"The round has over {MOST_VERTICES:,} vertices or {MOST_QUERIES:,} queries"
    return None if solver_name() == "native" else "The native kernel is not in use"


def _layers(situation: Situation, size: int, rng: np.random.Generator) -> Indices:
    """As many layers of `adaptive` as make so many queries."""
    settings = replace(situation.settings, budget=situation.queries + size)
    layers = peel(situation, settings.per_vertex or size, rng)
    return within_budget(replace(situation, settings=settings), layers, rng)


def _per_vertex(graph: Graph, settings: Settings) -> int | None:
    return settings.per_vertex


STRATEGY = Strategy(
    "lookahead",
    _choose,
    vertex_limit=_per_vertex,
    takes=frozenset({"per_vertex", "max_rounds", "budget"}),
    plans_for_deadline=True,
)
