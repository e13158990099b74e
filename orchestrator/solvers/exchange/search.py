"""Finds an optimum by the cheapest means that proves it.

The relaxation of a kidney pool is nearly always tight, so a dive that meets its bound ends the
search. Otherwise the prices rule out most columns, and HiGHS branches on the rest.
"""

import math
from contextlib import suppress

import numpy as np

from orchestrator.graph import Integers, Mask
from orchestrator.solvers.exchange.highs import Deadline, Goal, Stopped, branch_and_bound
from orchestrator.solvers.exchange.model import Model
from orchestrator.solvers.exchange.relaxation import SCALE, Prices, Relaxation

_SHORT_CHAIN = 3

_BLOCK = 4096


class Search:
    """Looks for a solution that scores more than `known`, the score of one that the caller has.

    Afterwards `columns` is the best such solution or None, and `score` is the better of the two.
    No solution scores over `bound`. The prices alone prove `priced_bound`.
    """

    def __init__(
        self, model: Model, goal: Goal, known: int, clock: Deadline, seeds: Integers | None = None
    ) -> None:
        self.model, self.goal, self._clock = model, goal, clock
        self.columns: Integers | None = None
        self.score = known
        self._relaxation = relaxation = Relaxation(model, goal, clock)
        if seeds is not None:
            relaxation.load(seeds)
        solved = False
        with suppress(Stopped):
            relaxation.solve()
            solved = True
        self._price()
        self.bound = self.priced_bound
        self.support = relaxation.columns(over=0)
        if solved and not self.proved:
            with suppress(Stopped):
                self._dive()
        if not self.proved and clock.left:
            self._branch()
        if not self.proved:
            self._offer(greedy(model, goal.gain, relaxation.columns(over=0.5)))

    @property
    def proved(self) -> bool:
        return self.score >= self.bound

    @property
    def priced_bound(self) -> int:
        return self._ceiling // SCALE

    def could_reach(self, score: int) -> Mask:
        """The columns that a solution of at least this score may hold."""
        return self.prices.loss <= min(self._ceiling - score * SCALE, 2**60)

    def _price(self) -> None:
        """The row of the least gain is moved into the objective, at the price of its dual."""
        model, goal, duals = self.model, self.goal, self._relaxation.duals
        reward = round(max(duals[-1], 0) * SCALE) if goal.least_gain else 0
        worth = goal.score * SCALE + goal.gain * reward
        self.prices = Prices.near(duals[: model.arcs.vertex_count], model, worth)
        self._ceiling = self.prices.total - reward * goal.least_gain

    def _dive(self) -> None:
        model, taste = self.model, self.goal.taste
        if len(model.layers) > _SHORT_CHAIN:
            # Long chains tie in so many ways that the relaxation is a blur until short ones win.
            earliness = model.total(np.ones(len(model.arcs)))
            earliness[model.cycle_count :] -= (model.position + 1) / len(model.layers)
            earliness *= 0.05 / model.arcs.vertex_count
            taste = earliness if taste is None else taste + earliness
        if taste is not None:
            self._relaxation.lean(taste)
        self._offer(self._relaxation.dive(self.bound, self.score))

    def _branch(self) -> None:
        """First among the columns that the relaxation used, then among all that could help."""
        used = np.zeros(len(self.model), dtype=bool)
        used[self._relaxation.columns()] = True
        useful = self.could_reach(self.score + 1)
        if useful.sum() > 2 * (useful & used).sum() > 0:
            few = np.flatnonzero(useful & used)
            self._offer(branch_and_bound(self.model, self.goal, few, self.score, self._clock)[0])
            if self.proved:
                return
        columns = np.flatnonzero(self.could_reach(self.score + 1))
        if not len(columns):
            self.bound = self.score
            return
        found, bound = branch_and_bound(self.model, self.goal, columns, self.score, self._clock)
        self._offer(found)
        if bound is not None:
            self.bound = min(self.bound, math.floor(max(self.score, bound + 0.25)))

    def _offer(self, columns: Integers | None) -> None:
        """Judged in whole numbers, whatever HiGHS made of it within its tolerances."""
        if columns is None or self.goal.gain[columns].sum() < self.goal.least_gain:
            return
        if (score := int(self.goal.score[columns].sum())) > self.score:
            self.columns, self.score = columns, score


def greedy(model: Model, gain: Integers, favoured: Integers) -> Integers:
    """Take each column that fits: the favoured first, cycles before steps, high gain first."""
    later = np.ones(len(model), dtype=bool)
    later[favoured] = False
    position = np.concatenate([np.full(model.cycle_count, -1), model.position])
    order = np.lexsort([-gain, position, later])
    # What is left of each row. The last entry stands for no row, and never runs out.
    room = np.zeros(model.row_count + 1, dtype=np.int64)
    room[: model.arcs.vertex_count] = 1
    room[-1] = np.iinfo(np.int32).max
    taken = []
    for start in range(0, len(order), _BLOCK):
        columns = order[start : start + _BLOCK]
        rows = model.rows(columns)
        free = (room[rows[:, 0]] > 0) & (
            (columns >= model.cycle_count) | (room[rows[:, :-1]] > 0).all(axis=1)
        )
        for column, row in zip(columns[free].tolist(), rows[free], strict=True):
            if room[row[:-1]].all():
                room[row[:-1]] -= 1
                room[row[-1]] += 1
                taken.append(column)
    return np.array(taken, dtype=np.int64)
