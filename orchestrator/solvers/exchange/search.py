"""Finds an optimum by the cheapest means that proves it.

The relaxation of a kidney pool is nearly always tight, so a dive that meets its bound ends the
search. Otherwise reduced costs rule out most columns, and HiGHS branches on the rest.
"""

import math
from contextlib import suppress

import numpy as np

from orchestrator.graph import Integers, Mask
from orchestrator.solvers.exchange.highs import (
    Deadline,
    Objective,
    SolverStoppedError,
    branch_and_bound,
)
from orchestrator.solvers.exchange.model import Model
from orchestrator.solvers.exchange.relaxation import SCALE, DualPrices, Relaxation

_SHORT_CHAIN = 3

_BLOCK = 4096


class Search:
    """Looks for a solution that scores more than `known`, the score of one that the caller has.

    Afterwards `columns` is the best such solution or None, and `score` is the better of the two.
    No solution scores over `bound`. The prices alone prove `priced_bound`.
    """

    def __init__(
        self,
        model: Model,
        objective: Objective,
        known: int,
        deadline: Deadline,
        first_columns: Integers | None = None,
    ) -> None:
        self.model, self.objective, self._deadline = model, objective, deadline
        self.columns: Integers | None = None
        self.score = known
        self._relaxation = relaxation = Relaxation(model, objective, deadline)
        if first_columns is not None:
            relaxation.load(first_columns)
        solved = False
        with suppress(SolverStoppedError):
            relaxation.solve()
            solved = True
        self._price()
        self.bound = self.priced_bound
        self.support = relaxation.columns(over=0)
        if solved and not self.proved:
            with suppress(SolverStoppedError):
                self._dive()
        if not self.proved and deadline.left:
            self._branch()
        if not self.proved:
            self._keep_if_better(_greedy(model, objective.gain, relaxation.columns(over=0.5)))

    @property
    def proved(self) -> bool:
        return self.score >= self.bound

    @property
    def priced_bound(self) -> int:
        return self._scaled_bound // SCALE

    def could_reach(self, score: int) -> Mask:
        """The columns that a solution of at least this score may hold."""
        return self.prices.reduced_cost <= min(self._scaled_bound - score * SCALE, 2**60)

    def _price(self) -> None:
        """The row of the least gain is moved into the objective, at the price of its dual."""
        model, objective, duals = self.model, self.objective, self._relaxation.duals
        reward = round(max(duals[-1], 0) * SCALE) if objective.least_gain else 0
        worth = objective.score * SCALE + objective.gain * reward
        self.prices = DualPrices.from_duals(duals[: model.arcs.vertex_count], model, worth)
        self._scaled_bound = self.prices.total - reward * objective.least_gain

    def _dive(self) -> None:
        model, tie_break = self.model, self.objective.tie_break
        if len(model.by_position) > _SHORT_CHAIN:
            # Long chains tie in so many ways that a dive stalls, unless short ones are favoured.
            earliness = model.total(np.ones(len(model.arcs)))
            earliness[model.cycle_count :] -= (model.position + 1) / len(model.by_position)
            earliness *= 0.05 / model.arcs.vertex_count
            tie_break = earliness if tie_break is None else tie_break + earliness
        if tie_break is not None:
            self._relaxation.break_ties(tie_break)
        self._keep_if_better(self._relaxation.dive(self.bound, self.score))

    def _branch(self) -> None:
        """First among the columns that the relaxation used, then among all that could help."""
        used = np.zeros(len(self.model), dtype=bool)
        used[self._relaxation.columns()] = True
        useful = self.could_reach(self.score + 1)
        if useful.sum() > 2 * (useful & used).sum() > 0:
            few = np.flatnonzero(useful & used)
            self._keep_if_better(
                branch_and_bound(self.model, self.objective, few, self.score, self._deadline)[0]
            )
            if self.proved:
                return
        columns = np.flatnonzero(self.could_reach(self.score + 1))
        if not len(columns):
            self.bound = self.score
            return
        found, bound = branch_and_bound(
            self.model, self.objective, columns, self.score, self._deadline
        )
        self._keep_if_better(found)
        if bound is not None:
            self.bound = min(self.bound, math.floor(max(self.score, bound + 0.25)))

    def _keep_if_better(self, columns: Integers | None) -> None:
        """Compares in whole numbers, since HiGHS's answer holds only within its tolerances."""
        if columns is None or self.objective.gain[columns].sum() < self.objective.least_gain:
            return
        if (score := int(self.objective.score[columns].sum())) > self.score:
            self.columns, self.score = columns, score


def _greedy(model: Model, gain: Integers, favoured: Integers) -> Integers:
    """A quick solution for when time has run out.

    Takes each column that fits: the favoured first, cycles before chain arcs, high gain first.
    """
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
