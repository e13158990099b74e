"""Chooses among the optima of a pool: the fewest expected new queries, then the best fallbacks."""

import numpy as np

from orchestrator.graph import Floats, Indices, Integers
from orchestrator.solvers.exchange.highs import Deadline, Objective
from orchestrator.solvers.exchange.relaxation import SCALE
from orchestrator.solvers.exchange.search import Search

_MOST_COST = 1000  # expected queries; an arc that costs more counts as this much
_FALLBACKS_FOR_HALF = 3.0  # expected fallbacks at which an arc's fallback score is 1/2
_NOISE_WEIGHT = 0.02  # of seeded noise in a tie-break; the fallback score has the rest
_TIE_BREAK_LIMIT = 0.25  # a solution's tie-break bonuses add up to less than one unit of cost


def fewest_queries(
    optimum: Search, cost: Floats, noise: Floats, deadline: Deadline
) -> tuple[Indices, bool]:
    """A solution worth as much as `optimum`, and whether it is proved to cost the least.

    `cost` is each arc's expected new queries, and `noise` a random number from 0 to 1 for each.
    """
    if optimum.columns is None:
        return np.empty(0, dtype=np.int32), True
    model, gain = optimum.model, optimum.objective.gain
    optimal_edges = model.edges(optimum.columns)
    kept = optimum.could_reach(optimum.score)
    optima = model.only(kept)
    score = -model.total(_whole_units(cost))
    preference = (1 - _NOISE_WEIGHT) * _fallback_score(
        optimum, cost, optimum.score / len(optimal_edges)
    ) + _NOISE_WEIGHT * noise
    tie_break = optima.total(preference) * (_TIE_BREAK_LIMIT / model.arcs.vertex_count)
    objective = Objective(score[kept], gain[kept], optimum.score, tie_break)
    first_columns = np.union1d(optimum.columns, optimum.support[kept[optimum.support]])
    # One unit less than the optimum scores, so that a tie with better fallbacks replaces it.
    known = int(score[optimum.columns].sum()) - 1
    search = Search(optima, objective, known, deadline, (np.cumsum(kept) - 1)[first_columns])
    if search.columns is None:
        return optimal_edges, search.bound <= known + 1
    return optima.edges(search.columns), search.proved


def _whole_units(cost: Floats) -> Integers:
    """In hundredths of a query, or in larger units where those lose nothing."""
    units: Integers = np.rint(np.minimum(cost, _MOST_COST) * 100).astype(np.int64)
    return units // max(int(np.gcd.reduce(units)), 1)


def _fallback_score(optimum: Search, cost: Floats, transplant: float) -> Floats:
    """From 0 to 1 for each arc that needs a query: how unlikely a pass is to be wasted.

    When one arc of a cycle fails, those that passed are lost unless another exchange holds them.
    Each exchange counts by its chance to survive, and less for each transplant that it gives up,
    where `transplant` is the gain of a typical one.
    """
    model = optimum.model
    chance = 1 / cost.clip(1, _MOST_COST)
    given_up = optimum.prices.reduced_cost / (SCALE * transplant)
    fallbacks = model.total_by_arc(np.exp(model.total(np.log(chance)) - given_up)) / chance
    return np.where(cost > 0, fallbacks / (fallbacks + _FALLBACKS_FOR_HALF), 0.0)
