"""The linear relaxation, solved by column generation and rounded by diving, and its duals."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from orchestrator.graph import Floats, Integers
from orchestrator.solvers.base import Witness
from orchestrator.solvers.exchange.highs import Deadline, Objective, Program
from orchestrator.solvers.exchange.model import Model

_TOLERANCE = 1e-6
_CANDIDATES = 20_000  # columns compared in one round of pricing
_MOST_PENALTY = 1e6  # keeps the prices within 64 bits
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4

SCALE = 720_720  # every number up to 16 divides it, so that most duals come out whole
_UNREACHABLE = -(2**61)


class Relaxation:
    """Holds the last optimum: its `value`, `duals` by row and `amounts` by loaded column."""

    def __init__(self, model: Model, objective: Objective, deadline: Deadline) -> None:
        self._model, self._objective = model, objective
        self._worth = objective.score.astype(np.float64)
        self._loaded = np.zeros(len(model), dtype=bool)
        self._rng = np.random.default_rng(0)
        # Scores of seven digits beside entries of 1 are more than the simplex method can factor.
        gain_unit = max(1, int(objective.gain.max(initial=0)) // 1000)
        self._program = program = Program(model, objective, deadline, gain_unit)
        program.set(presolve="off")
        program.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not deadline.left))
        # HiGHS's first column makes up for missing gain, at a price that no solution would pay.
        penalty = float(np.abs(objective.score).max(initial=0) + 1) * model.arcs.vertex_count
        penalty = min(penalty, _MOST_PENALTY)
        row = np.array([model.row_count], dtype=np.int32)
        program.highs.addCol(penalty, 0, np.inf, 1, row, np.array([-1.0]))
        self.value = 0.0
        self.duals: Floats = np.zeros(model.row_count + 1)
        self.amounts: Floats = np.empty(0)

    def columns(self, over: float = -np.inf) -> Integers:
        """The columns whose amount in the last optimum is over this."""
        return self._program.columns[np.flatnonzero(self.amounts > over)]

    def load(self, columns: Integers) -> None:
        self._program.add(columns, self._worth[columns], most=np.inf)
        self._loaded[columns] = True

    def solve(self, enough: float = np.inf, strategy: int = _DUAL_SIMPLEX) -> None:
        """Bring in columns until none would help, or the value is `enough`."""
        self._run(strategy)
        while -np.inf < self.value < enough and len(columns := self._entering_columns()):
            self.load(columns)
            self._run(_PRIMAL_SIMPLEX)

    def break_ties(self, tie_break: Floats) -> None:
        """Move to the optimum that a slight preference for some columns picks out."""
        self._worth += tie_break
        loaded = self._program.columns
        places = np.arange(1, len(loaded) + 1, dtype=np.int32)
        self._program.highs.changeColsCost(len(loaded), places, -self._worth[loaded])
        self.solve(strategy=_PRIMAL_SIMPLEX)

    def dive(self, target: int, above: int) -> Integers | None:
        """Fix one fractional column after another, keeping the value at `target` if it can.

        Gives up once the result could not score over `above`.
        """
        highs = self._program.highs
        while True:
            fractional = np.where(self.amounts < 1 - _TOLERANCE, self.amounts, 0)
            if fractional.max(initial=0) < _TOLERANCE:
                return self.columns(over=0.5)
            column = int(fractional.argmax()) + 1
            values = []
            for amount in 1, 0:
                highs.changeColBounds(column, amount, amount)
                self.solve(target - _TOLERANCE)
                values.append(self.value)
                if self.value >= target - _TOLERANCE:
                    break
            else:
                if max(values) < above + 1 - _TOLERANCE:
                    return None
                target = math.floor(max(values) + _TOLERANCE)
                if values[0] >= target - _TOLERANCE:
                    highs.changeColBounds(column, 1, 1)
                    self._run(_DUAL_SIMPLEX)

    def _run(self, strategy: int) -> None:
        highs = self._program.highs
        self._program.set(simplex_strategy=strategy)
        if not self._program.run():
            self.value = -np.inf
            return
        solution = highs.getSolution()
        self.value = -highs.getObjectiveValue()
        self.duals = -np.array(solution.row_dual)
        self.duals[-1] /= self._program.gain_unit
        self.amounts = np.array(solution.col_value)[1:]

    def _entering_columns(self) -> Integers:
        """For each row, the most profitable column in it, so that the new ones are spread out."""
        profit = self._worth - self._model.dual_cost(self.duals[:-1])
        if self._objective.least_gain:
            profit += self.duals[-1] * self._objective.gain
        columns = np.flatnonzero((profit > _TOLERANCE) & ~self._loaded)
        if len(columns) > _CANDIDATES:
            columns = np.unique(columns[self._rng.integers(len(columns), size=_CANDIDATES)])
        merit = profit[columns] * (1 + 1e-3 * self._rng.random(len(columns)))
        rows = self._model.rows(columns)
        best = np.zeros(self._model.row_count + 1)
        for row in rows.T:
            np.maximum.at(best, row, merit)
        best[-1] = np.inf
        return columns[np.flatnonzero((best[rows] == merit[:, None]).any(axis=1))]


@dataclass(frozen=True, eq=False)
class DualPrices:
    """A relaxation's floating-point duals as a proof in whole numbers, in units of 1 / SCALE.

    Each vertex has a price, not negative, such that no cycle or chain is worth more than its
    vertices cost. Exchanges are disjoint, so no solution is worth more than all prices together.
    """

    of_vertex: Integers
    reduced_cost: Integers  # by column: a solution with it falls this far short of `total`

    @classmethod
    def from_duals(cls, duals: Floats, model: Model, worth: Integers) -> Self:
        """Valid prices from any duals at all: rounded, and raised where they fall short."""
        arcs, split = model.arcs, model.cycle_count
        prices = np.rint(duals.clip(0, None) * SCALE).astype(np.int64)
        prices[arcs.altruist] = 0
        profit = worth - model.total(prices[arcs.target])
        short = np.flatnonzero(profit[:split] > 0)
        if len(short):
            members = model.cycles[:, short]
            real = members < len(arcs)
            share = np.broadcast_to(-(-profit[short] // real.sum(axis=0)), members.shape)
            rise = np.zeros_like(prices)
            np.maximum.at(rise, arcs.target[members[real]], share[real])
            prices += rise
            profit = worth - model.total(prices[arcs.target])

        source, target, arc_profit = (
            arcs.source[model.chain_arcs],
            arcs.target[model.chain_arcs],
            profit[split:],
        )
        # Backwards: the most that a chain gains from each arc on. Its altruist is charged that.
        onward = np.zeros_like(arc_profit)
        ahead = np.zeros_like(prices)
        for layer in reversed(model.by_position):
            onward[layer] = arc_profit[layer] + ahead[target[layer]]
            ahead = np.zeros_like(prices)
            np.maximum.at(ahead, source[layer], onward[layer])
        prices += ahead
        # Forwards: the most that it has gained before that arc.
        behind = -ahead
        for layer in model.by_position:
            before = behind[source[layer]]
            onward[layer] += before
            behind = np.full_like(prices, _UNREACHABLE)
            np.maximum.at(behind, target[layer], before + arc_profit[layer])
        return cls(prices, -np.concatenate([profit[:split], onward]))

    @property
    def total(self) -> int:
        return sum(self.of_vertex.tolist())

    def witness(self) -> Witness:
        common = math.gcd(SCALE, *self.of_vertex.tolist())
        prices = (self.of_vertex // common).tolist()
        return {"kind": "exchange-prices", "scale": SCALE // common, "prices": prices}
