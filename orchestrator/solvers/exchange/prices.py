"""Turns a relaxation's floating-point duals into a proof in whole numbers."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from orchestrator.graph import Floats, Integers, Mask
from orchestrator.solvers.base import Witness
from orchestrator.solvers.exchange.model import Objective
from orchestrator.solvers.exchange.pricing import Candidates

SCALE = 720_720  # every number up to 16 divides it, so that most duals come out whole
_NOISE = 0.01  # of a unit: a dual is rounded up unless it is this close above a whole number


@dataclass(frozen=True, eq=False)
class DualPrices:
    """In units of 1 / SCALE.

    Each vertex has a price, not negative, such that no cycle or chain is worth more than its
    vertices cost. Exchanges are disjoint, so no solution is worth more than all prices together.
    """

    candidates: Candidates
    of_vertex: Integers
    profit: Integers  # by arc: its worth, less the price of its recipient and of an altruist
    total: int  # the bound

    @classmethod
    def from_duals(
        cls, candidates: Candidates, objective: Objective, duals: Floats, gain_dual: float
    ) -> Self:
        """Valid prices from any duals at all: rounded, and raised where they fall short.

        The row of the least gain is moved into the objective, at the price of its dual.
        """
        arcs = candidates.arcs
        reward = round(gain_dual * SCALE)
        worth = objective.score * SCALE + objective.gain * reward
        prices = np.ceil(duals.clip(0, None) * SCALE - _NOISE).astype(np.int64)
        prices[arcs.altruist] = 0
        short, excess = candidates.cycles_over(worth - prices[arcs.target], 0)
        real = short < len(arcs)
        share = np.broadcast_to(-(-excess // real.sum(axis=0)), short.shape)
        rise = np.zeros_like(prices)
        np.maximum.at(rise, arcs.target[short[real]], share[real])
        prices += rise
        profit = worth - prices[arcs.target]
        # An altruist is charged what the best chain from them gains.
        charge = candidates.ahead(profit, candidates.max_chain)[-1] * arcs.altruist
        total = sum((prices + charge).tolist()) - reward * objective.least_gain
        return cls(candidates, prices + charge, profit - charge[arcs.source], total)

    @property
    def bound(self) -> int:
        return self.total // SCALE

    def slack(self, score: int) -> int:
        """No cycle or chain in a solution of at least this score loses more."""
        return min(self.total - score * SCALE, 2**59)

    def could_reach(self, score: int) -> Mask:
        """The arcs that a solution of at least this score may hold."""
        return self.candidates.arcs_over(self.profit, -self.slack(score) - 1)

    def witness(self) -> Witness:
        common = math.gcd(SCALE, *self.of_vertex.tolist())
        prices = (self.of_vertex // common).tolist()
        return {"kind": "exchange-prices", "scale": SCALE // common, "prices": prices}
