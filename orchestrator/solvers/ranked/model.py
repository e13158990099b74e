"""The integer program of a ranked exchange.

A column is a whole exchange, or a *step*: one transplant of a chain, from one node to the next. A
node is a giver in a layer. Under a short cap there is a layer for each position in a chain
(Dickerson and others, EC 2016). Under a long one the last layer leads back into itself, and cuts
forbid the loops and the overlong chains that this lets in, as they turn up.

    for each recipient   the columns that give to them         <= 1
    for each altruist    the columns that start at them        <= 1
    for each node        the steps out of it - those into it   <= 0; = 0 if no chain may end there

Further rows are cuts, and the levels that are settled. Every entry is a whole number.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from orchestrator.graph import Floats, Graph, Indices, Integers, Mask
from orchestrator.solvers.highs import TOLERANCE

_WORTH_A_CUT = 0.01  # the least by which a fractional solution must break it


@dataclass(frozen=True, eq=False)
class Columns:
    """The last axis of each array is the column."""

    edges: Indices  # in giving order, filled up with -1
    units: Integers  # a row for each level, signed so that more is better
    leaves: Indices  # a step's node, as a row; the altruist's row for a first step; else -1
    enters: Indices  # the node that it leads to, or -1

    def __len__(self) -> int:
        return len(self.leaves)

    def only(self, kept: Mask) -> "Columns":
        return Columns(*(getattr(self, field.name)[..., kept] for field in fields(self)))


@dataclass(frozen=True, eq=False)
class Row:
    """lower <= the sum of `entries` over the chosen columns <= upper."""

    entries: Integers
    upper: int
    lower: float = -np.inf


@dataclass(frozen=True, eq=False)
class Model:
    graph: Graph
    columns: Columns
    max_chain: int  # at most the number of vertices
    has_loops: bool  # whether the last layer leads back into itself
    lower: Floats  # by row; the first rows are the vertices
    upper: Floats
    row: Indices  # these three list the matrix's entries
    column: Indices
    entry: Floats

    def __len__(self) -> int:
        return len(self.columns)

    def only(self, kept: Mask) -> Self:
        held = kept[self.column]
        place = (np.cumsum(kept) - 1).astype(np.int32)
        return replace(
            self,
            columns=self.columns.only(kept),
            row=self.row[held],
            column=place[self.column[held]],
            entry=self.entry[held],
        )

    def with_rows(self, rows: list[Row]) -> Self:
        columns = [np.flatnonzero(row.entries) for row in rows]
        numbers = len(self.upper) + np.repeat(np.arange(len(rows)), list(map(len, columns)))
        entries = (row.entries[held] for row, held in zip(rows, columns, strict=True))
        return replace(
            self,
            lower=np.append(self.lower, [row.lower for row in rows]),
            upper=np.append(self.upper, [row.upper for row in rows]),
            row=np.concatenate([self.row, numbers], dtype=np.int32),
            column=np.concatenate([self.column, *columns], dtype=np.int32),
            entry=np.concatenate([self.entry, *entries], dtype=np.float64),
        )

    def charge(self, duals: Floats) -> Floats:
        """For each column, what its rows cost at these prices."""
        costs = np.bincount(self.column, self.entry * duals[self.row], minlength=len(self))
        return costs.astype(np.float64, copy=False)

    def holds(self, chosen: Mask) -> bool:
        """Whether these columns keep to every row. Floats add such whole numbers exactly."""
        held = chosen[self.column]
        sums = np.bincount(self.row[held], self.entry[held], minlength=len(self.upper))
        return bool(((self.lower <= sums) & (sums <= self.upper)).all())

    def edges(self, chosen: Mask) -> Indices:
        """The solution that these columns make."""
        edges = self.columns.edges[:, chosen].ravel()
        return np.sort(edges[edges >= 0])

    @property
    def recipient(self) -> Indices:
        """The first of each column. No solution has two columns with the same."""
        return np.asarray(self.graph.target[self.columns.edges[0]])

    def best_onward(self, profit: Floats, ending: Floats) -> Floats:
        """For each node, the greatest profit of a walk from it. `ending` is that of stopping there.

        The array has one more place, for the steps that enter no node.
        """
        steps = np.flatnonzero(self.columns.leaves >= 0)
        leaves, enters = self.columns.leaves[steps], self.columns.enters[steps]
        return self._longest_walks(np.append(ending, 0), enters, leaves, profit[steps])

    def best_before(self, profit: Floats) -> Floats:
        """For each node, the greatest profit of a walk to it from an altruist."""
        steps = np.flatnonzero(self.columns.enters >= 0)
        leaves, enters = self.columns.leaves[steps], self.columns.enters[steps]
        start = np.where(np.arange(len(self.upper)) < self.graph.vertex_count, 0, -np.inf)
        return self._longest_walks(start, leaves, enters, profit[steps])

    def _longest_walks(self, best: Floats, tail: Indices, head: Indices, profit: Floats) -> Floats:
        for _ in range(self.max_chain):
            longer = best.copy()
            np.maximum.at(longer, head, best[tail] + profit)
            if np.array_equal(longer, best):
                break
            best = longer
        return best

    def cuts(self, amounts: Floats) -> list[Row]:
        """Rows that every solution keeps to, and these amounts break.

        Whole amounts that break none are cycles and chains within the caps.
        """
        if not self.has_loops:
            return []
        return [*self._loop_cuts(amounts), *self._length_cuts(amounts)]

    def _loop_cuts(self, amounts: Floats) -> Iterator[Row]:
        """Steps give to a vertex of a set no more than they enter the set from outside."""
        graph, is_step = self.graph, self.columns.leaves >= 0
        source, target = graph.source[self.columns.edges[0]], self.recipient
        used = np.flatnonzero(is_step & (amounts > TOLERANCE))
        received = np.bincount(target[used], amounts[used], minlength=graph.vertex_count)
        # Vertices are joined along the steps, the most used first, and each set is tried.
        group = np.arange(graph.vertex_count)
        is_done = np.zeros(graph.vertex_count, dtype=bool)
        giver, taker, amount = source[used], target[used], amounts[used]
        for step in np.argsort(-amount, kind="stable").tolist():
            first, second = group[giver[step]], group[taker[step]]
            if first != second:
                group[group == second] = first
                continue
            inside = group == first
            most = int(np.argmax(received * (inside & ~is_done)))
            entering = amount[inside[taker] & ~inside[giver]].sum()
            if (
                inside[most]
                and not is_done[most]
                and received[most] > entering + _WORTH_A_CUT
                and not self._holds_altruist(inside)
            ):
                is_done |= inside
                enters = inside[target] & ~inside[source]
                yield Row(((target == most).astype(np.int64) - enters) * is_step, 0)

    def _holds_altruist(self, vertices: Mask) -> bool:
        return bool(self.graph.pool and self.graph.pool.altruist[vertices].any())

    def _length_cuts(self, amounts: Floats) -> Iterator[Row]:
        """Of a path of more steps than the cap, one must go."""
        columns, count = self.columns, self.graph.vertex_count
        taken = np.flatnonzero((columns.leaves >= 0) & (amounts > 0.5 + TOLERANCE))
        leaving = dict(zip(columns.leaves[taken].tolist(), taken.tolist(), strict=True))
        for node in [node for node in leaving if node < count]:
            chain = []
            while node in leaving:
                chain.append(leaving.pop(node))
                node = int(columns.enters[chain[-1]])
            for start in range(len(chain) - self.max_chain):
                path = chain[start : start + self.max_chain + 1]
                if amounts[path].sum() > self.max_chain + _WORTH_A_CUT:
                    yield Row(np.isin(np.arange(len(self)), path).astype(np.int64), self.max_chain)
