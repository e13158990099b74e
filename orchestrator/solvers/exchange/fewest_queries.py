"""Chooses among the optima of a pool: the fewest expected new queries, then the best fallbacks."""

import numpy as np

from orchestrator.graph import Floats, Indices, Integers
from orchestrator.solvers.exchange.highs import Deadline, Goal
from orchestrator.solvers.exchange.relaxation import SCALE
from orchestrator.solvers.exchange.search import Search

_DEAREST = 1000  # expected queries; an arc that costs more counts as this much
_HALF_SAFE = 3.0  # expected fallbacks at which an arc is liked half as much as one can be
_LUCK = 0.02  # the weight of chance beside that of fallbacks
_ALL_TASTE = 0.25  # the most in one solution, so that it never outweighs a unit of cost


def economize(
    clearing: Search, cost: Floats, luck: Floats, clock: Deadline
) -> tuple[Indices, bool]:
    """A solution worth as much as the clearing's, and whether it is proved to cost the least.

    `cost` and `luck` are by arc.
    """
    if clearing.columns is None:
        return np.empty(0, dtype=np.int32), True
    model, gain = clearing.model, clearing.goal.gain
    cleared = model.edges(clearing.columns)
    kept = clearing.could_reach(clearing.score)
    optima = model.only(kept)
    score = -model.total(_whole(cost))
    liking = (1 - _LUCK) * _safety(clearing, cost, clearing.score / len(cleared)) + _LUCK * luck
    taste = optima.total(liking) * (_ALL_TASTE / model.arcs.vertex_count)
    goal = Goal(score[kept], gain[kept], clearing.score, taste)
    seeds = np.union1d(clearing.columns, clearing.support[kept[clearing.support]])
    # One unit less than the clearing scores, since an equal found by taste is better than it.
    known = int(score[clearing.columns].sum()) - 1
    search = Search(optima, goal, known, clock, (np.cumsum(kept) - 1)[seeds])
    if search.columns is None:
        return cleared, search.bound <= known + 1
    return optima.edges(search.columns), search.proved


def _whole(cost: Floats) -> Integers:
    """In hundredths of a query, or in larger units where those lose nothing."""
    units: Integers = np.rint(np.minimum(cost, _DEAREST) * 100).astype(np.int64)
    return units // max(int(np.gcd.reduce(units)), 1)


def _safety(clearing: Search, cost: Floats, transplant: float) -> Floats:
    """From 0 to 1 for each arc that needs a query: how unlikely a pass is to be wasted.

    When one arc of a cycle fails, those that passed are lost unless another exchange holds them.
    Each exchange counts by its chance to survive, and less for each transplant that it gives up,
    where `transplant` is the gain of a typical one.
    """
    model = clearing.model
    chance = 1 / cost.clip(1, _DEAREST)
    given_up = clearing.prices.loss / (SCALE * transplant)
    fallbacks = model.spread(np.exp(model.total(np.log(chance)) - given_up)) / chance
    return np.where(cost > 0, fallbacks / (fallbacks + _HALF_SAFE), 0.0)
