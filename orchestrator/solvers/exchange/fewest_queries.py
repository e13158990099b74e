"""Chooses among the optima of a pool: the fewest expected new queries, then the best fallbacks."""

from itertools import islice

import numpy as np

from orchestrator.graph import Floats, Integers
from orchestrator.solvers.exchange.model import Objective
from orchestrator.solvers.exchange.prices import SCALE
from orchestrator.solvers.exchange.search import Search
from orchestrator.solvers.highs import Deadline

_MOST_COST = 1000  # expected queries; an arc that costs more counts as this much
_FALLBACKS_FOR_HALF = 3.0  # expected fallbacks at which an arc's fallback score is 1/2
_FALLBACK_POSITIONS = 3
_NOISE_WEIGHT = 0.02  # of seeded noise in a tie-break; the fallback score has the rest
TIE_BREAK_LIMIT = 0.25  # a solution's tie-break bonuses add up to less than one unit of cost


def fewest_queries(
    optimum: Search, cost: Floats, noise: Floats, deadline: Deadline
) -> tuple[Integers, bool]:
    """The arcs of a solution worth as much as `optimum`, and whether it is proved to cost least.

    `cost` is each arc's expected new queries, and `noise` a random number from 0 to 1 for each.
    """
    if not optimum.score or not deadline.left:
        return optimum.solution, not optimum.score
    preference = (1 - _NOISE_WEIGHT) * _fallback_score(optimum, cost) + _NOISE_WEIGHT * noise
    tie_break = preference * (TIE_BREAK_LIMIT / optimum.arcs.vertex_count)
    objective = Objective(-cost_units(cost), optimum.objective.gain, optimum.score, tie_break)
    candidates, parts = optimum.candidates_for_optima(), optimum.parts_for_optima()
    search = Search(candidates, objective, optimum.solution, deadline, parts)
    return search.solution, search.proved


def cost_units(cost: Floats) -> Integers:
    """In hundredths of a query, or in larger units where those lose nothing."""
    units: Integers = np.rint(np.minimum(cost, _MOST_COST) * 100).astype(np.int64)
    return units // max(int(np.gcd.reduce(units)), 1)


def _fallback_score(optimum: Search, cost: Floats) -> Floats:
    """From 0 to 1 for each arc that needs a query: how unlikely a pass is to be wasted.

    When one arc of a cycle fails, those that passed are lost unless another exchange holds them.
    Each exchange counts by its chance to survive, and less for each typical transplant that it
    gives up. An arc's chains count once for each of the first positions.
    """
    candidates, chance = optimum.candidates, 1 / cost.clip(1, _MOST_COST)
    profit = optimum.prices.profit * (len(optimum.solution) / (SCALE * optimum.score))
    fallbacks = np.zeros(len(cost) + 1)
    for block, sums in candidates.cycle_blocks(np.log(chance) + profit):
        weight = np.exp(sums)
        for arcs in block:
            np.add.at(fallbacks, arcs, weight)
    fallbacks = fallbacks[:-1] / chance
    for best in islice(candidates.chain_profits(profit), _FALLBACK_POSITIONS):
        fallbacks[candidates.chain_arcs] += np.exp(best.clip(-100, 0))
    return np.where(cost > 0, fallbacks / (fallbacks + _FALLBACKS_FOR_HALF), 0.0)
