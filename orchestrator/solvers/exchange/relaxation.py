"""The linear relaxation, with a column for each cycle and each whole chain, made on demand.

    for each vertex   the cycles and chains that hold it   <= 1
    once              the gain of all                      >= the least gain

It has a row for each vertex whatever the caps are, which keeps the simplex method quick.
"""

from dataclasses import dataclass, replace

import numpy as np

from orchestrator.graph import Floats, Indices, Integers, Mask
from orchestrator.solvers.exchange.model import Objective
from orchestrator.solvers.exchange.prices import DualPrices
from orchestrator.solvers.exchange.pricing import BARRED, Candidates, side_by_side
from orchestrator.solvers.highs import (
    DUAL_SIMPLEX,
    PRIMAL_SIMPLEX,
    TOLERANCE,
    Deadline,
    SolverStoppedError,
    new_highs,
    run,
)

_SAMPLED_CYCLES = 30_000  # pricing looks at so many first, and at all only if those give nothing
_SAMPLED_CHAIN_ARCS = 20_000
_COMPARED = 20_000  # columns, in one round of pricing
_KEPT_FOR_A_VERTEX = 3  # columns
_TRIAL_PIVOTS = 25
_NO_LIMIT = 2**31 - 1
_FIRST_LENGTH = 3  # chains are priced up to this length, which doubles when they give no more
_MOST_PENALTY = 1e6  # keeps the prices within 64 bits

Entries = tuple[Integers, Integers, Floats]  # of a matrix: columns, rows and values


@dataclass(frozen=True, eq=False)
class Restriction:
    """The solutions with the `forced` arcs, without the `barred`, that give to the `required`."""

    forced: tuple[int, ...] = ()
    barred: tuple[int, ...] = ()
    required: tuple[int, ...] = ()

    def forcing(self, *arcs: int) -> "Restriction":
        return replace(self, forced=(*self.forced, *arcs))

    def barring(self, *arcs: int) -> "Restriction":
        return replace(self, barred=(*self.barred, *arcs))

    def requiring(self, vertex: int) -> "Restriction":
        return replace(self, required=(*self.required, vertex))


class Relaxation:
    """Holds the last optimum: its `value`, `duals` by row and `amounts` by column of `table`.

    No solution within the restriction is worth more than `bound`, however early a solve ended.
    HiGHS minimizes, so the signs of the scores are turned. Its first columns each make up for a
    row that falls short, at a price that no solution would pay, so that there is always an optimum.
    """

    def __init__(self, candidates: Candidates, objective: Objective, deadline: Deadline) -> None:
        self.candidates, self.objective, self.deadline = candidates, objective, deadline
        self.arcs = arcs = candidates.arcs
        count = arcs.vertex_count
        self.table: Indices = np.empty((2, 0), dtype=np.int32)
        self.value, self.bound = 0.0, np.inf
        self.amounts: Floats = np.empty(0)
        self._loss: Floats = np.empty(0)  # by column: its reduced cost, as a moving average
        self.duals: Floats = np.zeros(count + 1)
        self._worth: Floats = objective.score.astype(np.float64)
        self._loaded: set[bytes] = set()
        self._open: Mask = np.empty(0, dtype=bool)  # by column: not shut by the restriction
        self._allowed = np.ones(len(arcs), dtype=bool)
        self._required = np.zeros(count, dtype=bool)
        self._length = min(_FIRST_LENGTH, candidates.max_chain)
        self._rng = np.random.default_rng(0)
        # Scores of seven digits beside entries of 1 are more than the simplex method can factor.
        self._gain_unit = max(1, int(objective.gain.max(initial=0)) // 1000)
        self._gain = objective.gain * (objective.least_gain > 0) / self._gain_unit

        self._limits: Floats = np.append(np.ones(count), -objective.least_gain / self._gain_unit)
        self.highs = highs = new_highs(self._limits)
        highs.setOptionValue("presolve", "off")
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(not deadline.left))
        largest = float(np.abs(objective.score).max(initial=0) + 1)
        penalty = np.append(np.full(count, 30 * largest), min(count * largest, _MOST_PENALTY))
        rows = np.arange(count + 1)
        self._add_columns(-penalty, (rows, rows, np.append(np.ones(count), -1.0)))
        self._first = count + 1  # HiGHS's number for the first column of the table

    def load(self, table: Indices) -> int:
        """Add those of these columns that are new, and say how many they are."""
        none, new = len(self.arcs), []
        lengths = 4 * (table < none).sum(axis=0)
        data, step = table.astype(np.int32).T.tobytes(), 4 * len(table)
        for column, length in enumerate(lengths.tolist()):
            if (key := data[column * step : column * step + length]) not in self._loaded:
                self._loaded.add(key)
                new.append(column)
        if new:
            table = side_by_side([table[:, new]], none)
            self._add_columns(total(table, self._worth), self._entries(table))
            self.table = side_by_side([self.table, table], none)
            self._open = np.append(self._open, np.ones(len(new), dtype=bool))
            self.amounts = np.append(self.amounts, np.zeros(len(new)))
            self._loss = np.append(self._loss, np.zeros(len(new)))
        return len(new)

    def narrow(self, allowed: Mask) -> None:
        """Give up the other arcs for good."""
        self.candidates = self.candidates.within(allowed)
        self._drop(~self._within(allowed))

    def _within(self, allowed: Mask) -> Mask:
        """The columns that hold only these arcs."""
        return np.asarray(np.append(allowed, True)[self.table].all(axis=0))

    def _drop_idle(self) -> None:
        """Keep the columns that lose least, or were in use lately. Others slow every pivot."""
        most = _KEPT_FOR_A_VERTEX * self.arcs.vertex_count
        if len(self._open) > 1.5 * most:
            dropped = np.zeros(len(self._open), dtype=bool)
            dropped[np.argsort(-self._loss, kind="stable")[:-most]] = True
            _, basic = self.highs.getBasicVariables()  # type: ignore[attr-defined]
            dropped[basic[basic >= self._first] - self._first] = False
            self._drop(dropped)

    def _drop(self, dropped: Mask) -> None:
        none = len(self.arcs)
        self._loaded -= {column[column < none].tobytes() for column in self.table[:, dropped].T}
        places = self._first + np.flatnonzero(dropped).astype(np.int32)
        self.highs.deleteCols(len(places), places)
        self.table, self._open = self.table[:, ~dropped], self._open[~dropped]
        self.amounts, self._loss = self.amounts[~dropped], self._loss[~dropped]

    def restrict(self, restriction: Restriction) -> None:
        """An arc is forced by barring its rivals, and requiring that its recipient receives."""
        self._drop_idle()
        self._restrict(restriction)

    def estimates(self, trials: list[Restriction]) -> list[float]:
        """A rough value for each, from a few pivots. Call `restrict` before the next solve."""
        highs, basis, values = self.highs, self.highs.getBasis(), []
        highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        highs.setOptionValue("simplex_iteration_limit", _TRIAL_PIVOTS)
        for trial in trials:
            self._restrict(trial)
            highs.run()
            values.append(-highs.getObjectiveValue())
            highs.setBasis(basis)
        highs.setOptionValue("simplex_iteration_limit", _NO_LIMIT)
        return values

    def _restrict(self, restriction: Restriction) -> None:
        arcs, forced = self.arcs, list(restriction.forced)
        gives, required = np.zeros((2, arcs.vertex_count), dtype=bool)
        gives[arcs.source[forced]] = required[arcs.target[forced]] = True
        self._allowed = ~(gives[arcs.source] | required[arcs.target])
        self._allowed[forced] = True
        self._allowed[list(restriction.barred)] = False
        required[list(restriction.required)] = True
        for row in np.flatnonzero(required != self._required).tolist():
            self.highs.changeRowBounds(row, 1 if required[row] else -np.inf, 1)
        is_open = self._within(self._allowed)
        changed = np.flatnonzero(is_open != self._open)
        places, most = self._first + changed.astype(np.int32), np.where(is_open[changed], np.inf, 0)
        self.highs.changeColsBounds(len(places), places, np.zeros(len(places)), most)
        self._required, self._open = required, is_open

    def prefer(self, tie_break: Floats | float) -> None:
        """Add this to the score of each arc, in place of what was added before."""
        self._worth = self.objective.score.astype(np.float64) + tie_break
        places = self._first + np.arange(self.table.shape[1], dtype=np.int32)
        self.highs.changeColsCost(len(places), places, -total(self.table, self._worth))

    def solve(self, enough: float = np.inf, hopeless: float = -np.inf) -> None:
        """Bring in columns until none helps, `value` is `enough` or `bound` is under `hopeless`."""
        self.bound = np.inf
        self._run(DUAL_SIMPLEX)
        while self.value < enough and self._bring_in(hopeless):
            self._run(PRIMAL_SIMPLEX)

    def flows(self) -> Floats:
        """For each arc, how much of it the last optimum holds."""
        used = np.flatnonzero(self.amounts > TOLERANCE)
        amounts = np.tile(self.amounts[used], len(self.table))
        sums = np.bincount(self.table[:, used].ravel(), amounts, len(self.arcs) + 1)
        return sums[:-1].astype(np.float64)

    def prices(self) -> DualPrices:
        count = self.arcs.vertex_count
        gain_dual = self.duals[count] / self._gain_unit if self.objective.least_gain else 0
        return DualPrices.from_duals(self.candidates, self.objective, self.duals[:count], gain_dual)

    def could_reach(self, score: int) -> Mask:
        """The arcs that a solution of this score may hold, after a solve that gave a `bound`."""
        return self.candidates.arcs_over(self._profit(), score - self.bound - 0.01)

    def _run(self, strategy: int) -> None:
        highs = self.highs
        highs.setOptionValue("simplex_strategy", strategy)
        if not run(highs, self.deadline):
            raise SolverStoppedError
        solution = highs.getSolution()
        self.value = -highs.getObjectiveValue()
        self.amounts = np.array(solution.col_value)[self._first :]
        self.duals = -np.array(solution.row_dual)
        lately = 0.9 * self._loss + 0.1 * np.abs(solution.col_dual[self._first :])
        self._loss = np.where(self.amounts > TOLERANCE, -1.0, lately)
        may_be_negative = np.zeros(len(self.duals), dtype=bool)
        may_be_negative[: len(self._required)] = self._required
        self.duals[(self.duals < 0) & ~may_be_negative] = 0

    def _profit(self) -> Floats:
        """For each arc: its worth, less what it costs in the rows of the vertices and the gain."""
        arcs, price = self.arcs, self.duals[: self.arcs.vertex_count]
        profit = self._worth - price[arcs.target] - (price * arcs.altruist)[arcs.source]
        if self.objective.least_gain:
            profit += self.duals[arcs.vertex_count] * self._gain
        return np.where(self._allowed, profit, float(BARRED))

    def _bring_in(self, hopeless: float) -> bool:
        """One round of pricing, the cheap ways first. False if solving again would be no use."""
        profit, everything = self._profit(), self.candidates
        some = everything.sample(_SAMPLED_CYCLES, _SAMPLED_CHAIN_ARCS, self._rng)
        if some is not everything and self.load(self._entering(some, profit)[0]):
            return True
        while True:
            table, most_gained = self._entering(everything, profit)
            if self._length == everything.max_chain:
                self.bound = float(self._limits @ self.duals) + most_gained
                return self.bound >= hopeless and self.load(table) > 0
            if self.load(table):
                return True
            self._length = min(2 * self._length, everything.max_chain)

    def _entering(self, candidates: Candidates, profit: Floats) -> tuple[Indices, float]:
        """Columns with a profit, and the most that those of one solution can have together."""
        cycles, profits = candidates.cycles_over(profit, 0)
        most_gained = float(profits.max(initial=0)) * self.arcs.vertex_count / 2
        chains, by_chains = self._entering_chains(candidates, profit)
        cycles = self._spread_out(cycles, profits)
        return side_by_side([cycles, chains], len(self.arcs)), most_gained + by_chains

    def _entering_chains(self, candidates: Candidates, profit: Floats) -> tuple[Indices, float]:
        # Without noise, tied chains all go through the same few vertices.
        noise = self._rng.random(len(profit)) * (TOLERANCE / 100)
        chains, most_gained = candidates.best_chains(profit + noise, self._length)
        return chains[:, total(chains, profit) > TOLERANCE], most_gained

    def _spread_out(self, table: Indices, profits: Floats) -> Indices:
        """For each vertex, the most profitable of these columns that gives to it."""
        columns = np.flatnonzero(profits > TOLERANCE)
        if len(columns) > _COMPARED:
            columns = columns[self._rng.integers(len(columns), size=_COMPARED)]
        merit = profits[columns] * (1 + 1e-3 * self._rng.random(len(columns)))
        receivers = self.arcs.padded_target[table[:, columns]]
        best = np.zeros(self.arcs.vertex_count + 1)
        for vertices in receivers:
            np.maximum.at(best, vertices, merit)
        best[-1] = np.inf
        return table[:, columns[(best[receivers] == merit).any(axis=0)]]

    def _entries(self, table: Indices) -> Entries:
        arcs = self.arcs
        place, column = np.nonzero(table < len(arcs))
        chains = np.flatnonzero(arcs.altruist[arcs.source[table[0]]])
        gain = total(table, self._gain)
        gaining = np.flatnonzero(gain)
        gain_row = np.full(len(gaining), arcs.vertex_count)
        return (
            np.concatenate([column, chains, gaining]),
            np.concatenate(
                [arcs.target[table[place, column]], arcs.source[table[0, chains]], gain_row]
            ),
            np.concatenate([np.ones(len(column) + len(chains)), -gain[gaining]]),
        )

    def _add_columns(self, worth: Floats, entries: Entries) -> None:
        count = len(worth)
        matrix = _compressed(count, *entries)
        self.highs.addCols(count, -worth, np.zeros(count), np.full(count, np.inf), *matrix)

    def _add_rows(self, limits: Floats, entries: Entries | None = None) -> None:
        """The entries count the new rows from 0."""
        nothing = np.empty(0, dtype=np.int64)
        columns, rows, values = entries or (nothing, nothing, np.empty(0))
        matrix = _compressed(len(limits), rows, columns, values)
        self.highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, *matrix)
        self._limits = np.append(self._limits, limits)


def total(table: Indices, per_arc: Floats) -> Floats:
    """For each column, the sum over its arcs."""
    sums: Floats = np.where(table < len(per_arc), per_arc.take(table, mode="clip"), 0).sum(axis=0)
    return sums


def _compressed(
    count: int, major: Integers, minor: Integers, values: Floats
) -> tuple[int, Indices, Indices, Floats]:
    """A matrix of `count` lines as HiGHS takes it. Entries in the same place are added up."""
    places, which = np.unique(major.astype(np.int64) << 32 | minor, return_inverse=True)
    starts = np.searchsorted(places >> 32, np.arange(count)).astype(np.int32)
    sums = np.bincount(which, values, len(places)).astype(np.float64)
    return len(places), starts, (places & 0xFFFFFFFF).astype(np.int32), sums
