"""The relaxation for chains of any length, with a column for each cycle and each single chain arc.

Anderson, Ashlagi, Gamarnik and Roth, "Finding long chains in kidney exchange using the traveling
salesman problem", PNAS 2015. To the rows of `Relaxation` it adds:

    for each recipient v            chain arcs out of v - those into v     <= 0
    for recipients S, and v in S    chain arcs into v - those that enter S <= 0

The second kind rules out a subtour, which is a loop of chain arcs that no altruist feeds. Such a
row is added once an optimum breaks it.
"""

import numpy as np

from orchestrator.graph import Floats, Indices, Integers, Mask
from orchestrator.solvers.exchange.model import Objective
from orchestrator.solvers.exchange.pricing import Candidates
from orchestrator.solvers.exchange.relaxation import Entries, Relaxation
from orchestrator.solvers.highs import TOLERANCE, Deadline, SolverStoppedError, run_integer

_THRESHOLDS = (TOLERANCE, 0.3, 0.45, 0.6, 0.95)  # subtours are sought among the arcs over each
_LEAST_VIOLATION = 0.02


class UncappedRelaxation(Relaxation):
    def __init__(self, candidates: Candidates, objective: Objective, deadline: Deadline) -> None:
        super().__init__(candidates, objective, deadline)
        count = self.arcs.vertex_count
        self._add_rows(np.zeros(count))
        self._first_flow_row, self._first_subtour_row = count + 1, 2 * count + 1
        self._inside = np.empty((0, count), dtype=bool)  # S, for each subtour row
        self._member: Integers = np.empty(0, dtype=np.int64)  # and v
        self._length = candidates.max_chain
        self.cuts_subtours = False  # prices prove nothing of these rows, so they come later

    def solve(self, enough: float = np.inf, hopeless: float = -np.inf) -> None:
        super().solve(enough, hopeless)
        while self.cuts_subtours and self.bound >= hopeless and self._cut_subtours():
            super().solve(enough, hopeless)

    def could_reach(self, score: int) -> Mask:
        candidates, profit, least = self.candidates, self._profit(), score - self.bound - 0.01
        held = candidates.arcs_of_cycles_over(profit, least)
        held[candidates.chain_arcs[self._chain_profit(candidates.chain_arcs, profit) > least]] = (
            True
        )
        return held

    def branch_and_cut(self, cycles: Indices, above: int) -> float:
        """Leave the rest to HiGHS, with these cycles and every chain arc. Call nothing after it.

        Returns a bound on the solutions that score over `above`. The best is then in `amounts`.
        """
        self.load(cycles)
        self.load(self.candidates.chain_arcs[None].astype(np.int32))
        makeshifts = np.arange(self._first, dtype=np.int32)
        self.highs.changeColsBounds(self._first, makeshifts, *np.zeros((2, self._first)))
        self.highs.setOptionValue("presolve", "choose")
        largest_entry = self.objective.gain.max() if self.objective.least_gain else 1
        while True:
            found, bound = run_integer(self.highs, above, largest_entry, self.deadline)
            self.amounts = np.zeros(len(self.amounts))
            if found is not None:
                self.amounts[found[self._first :]] = 1
            if bound is None:
                raise SolverStoppedError
            if not self._cut_subtours():
                return bound

    def _entering_chains(self, candidates: Candidates, profit: Floats) -> tuple[Indices, float]:
        """The best chain arc into each vertex, and the best out of each."""
        arcs = candidates.chain_arcs
        gained = self._chain_profit(arcs, profit)
        arcs, gained = arcs[gained > 0], gained[gained > 0]
        merit = gained * (1 + 1e-3 * self._rng.random(len(arcs)))
        chosen = np.zeros(len(arcs), dtype=bool)
        for ends in self.arcs.source[arcs], self.arcs.target[arcs]:
            best = np.zeros(self.arcs.vertex_count)
            np.maximum.at(best, ends, merit)
            chosen |= best[ends] == merit
        return arcs[None, chosen & (gained > TOLERANCE)].astype(np.int32), float(best.sum())

    def _chain_profit(self, arcs: Integers, profit: Floats) -> Floats:
        source, target = self.arcs.source[arcs], self.arcs.target[arcs]
        _, of_flow, of_subtour = np.split(
            self.duals, [self._first_flow_row, self._first_subtour_row]
        )
        on_arrival = of_flow - np.bincount(self._member, of_subtour, len(of_flow))
        gained: Floats = profit[arcs] + on_arrival[target] - of_flow[source]
        for row in np.flatnonzero(of_subtour):
            gained[self._inside[row][target] & ~self._inside[row][source]] += of_subtour[row]
        return gained

    def _entries(self, table: Indices) -> Entries:
        single, source, target = self._chain_columns(table)
        paired = ~self.arcs.altruist[source]
        column, row, value = _subtour_entries(self._inside, self._member, source, target)
        parts = (
            super()._entries(table),
            (single[paired], self._first_flow_row + source[paired], np.ones(paired.sum())),
            (single, self._first_flow_row + target, -np.ones(len(single))),
            (single[column], self._first_subtour_row + row, value),
        )
        columns, rows, values = map(np.concatenate, zip(*parts, strict=True))
        return columns.astype(np.int64), rows.astype(np.int64), values.astype(np.float64)

    def _chain_columns(self, table: Indices) -> tuple[Integers, Integers, Integers]:
        """The columns that are no cycles, and the ends of their arcs."""
        single = np.flatnonzero(table[1] == len(self.arcs))
        return single, self.arcs.source[table[0, single]], self.arcs.target[table[0, single]]

    def _cut_subtours(self) -> bool:
        """Add rows that the last optimum breaks, and say whether there were any."""
        single, source, target = self._chain_columns(self.table)
        amount, count = self.amounts[single], self.arcs.vertex_count
        received = np.bincount(target, amount, count)
        found = {}
        for threshold in _THRESHOLDS:
            used = amount > threshold
            for loop in loops(source[used].tolist(), target[used].tolist()):
                inside = np.zeros(count, dtype=bool)
                inside[loop] = True
                member = loop[received[loop].argmax()]
                entering = amount[inside[target] & ~inside[source]].sum()
                if received[member] > entering + _LEAST_VIOLATION:
                    found[inside.tobytes()] = inside, member
        if found:
            sets, members = map(np.array, zip(*found.values(), strict=True))
            column, row, value = _subtour_entries(sets, members, source, target)
            self._add_rows(np.zeros(len(found)), (self._first + single[column], row, value))
            self._inside = np.vstack([self._inside, sets])
            self._member = np.append(self._member, members)
        return bool(found)


def _subtour_entries(inside: Mask, member: Integers, source: Integers, target: Integers) -> Entries:
    enters = inside[:, target] & ~inside[:, source]
    matrix = (member[:, None] == target).astype(np.int8) - enters
    row, column = np.nonzero(matrix)
    return column, row, matrix[row, column].astype(np.float64)


def loops(source: list[int], target: list[int]) -> list[list[int]]:
    """The strongly connected components of two vertices or more, by Kosaraju's two passes."""
    onward: dict[int, list[int]] = {}
    back: dict[int, list[int]] = {}
    for giver, receiver in zip(source, target, strict=True):
        onward.setdefault(giver, []).append(receiver)
        back.setdefault(receiver, []).append(giver)
    finished, seen, path = [], set(), []
    for root in onward:
        if root not in seen:
            seen.add(root)
            path.append(root)
        while path:
            if not (left := onward.get(path[-1])):
                finished.append(path.pop())
            elif (vertex := left.pop()) not in seen:
                seen.add(vertex)
                path.append(vertex)
    components = []
    for root in reversed(finished):
        component = [root] if root in seen else []
        seen.discard(root)
        for vertex in component:
            component += [giver for giver in back.get(vertex, ()) if giver in seen]
            seen.difference_update(back.get(vertex, ()))
        if len(component) > 1:
            components.append(component)
    return components
