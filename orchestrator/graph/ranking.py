"""Counts the levels of a ranked objective for cycles, chains and whole solutions."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import zip_longest
from typing import Self

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.gains import Gains
from orchestrator.graph.levels import Level
from orchestrator.graph.model import Floats, Graph, Indices, Integers, Mask, Pool
from orchestrator.spelling import option
from orchestrator.text import quote

SHORT_CHAIN = 2  # arcs; all chains with more have the same shape to a level
CHAIN_END = -1  # in place of the donor who gives on


def add_levels(units: Sequence[int], more: Sequence[int]) -> tuple[int, ...]:
    """`more` may be empty."""
    return tuple(map(sum, zip_longest(units, more, fillvalue=0)))


class BackArcs:
    """Finds back arcs among the usable edges. Of parallel edges it takes the cheapest."""

    def __init__(self, graph: Graph, usable: Mask, cost: Floats | None = None) -> None:
        self._graph = graph
        self.cost = np.zeros(graph.edge_count) if cost is None else cost
        edges = np.flatnonzero(usable)
        pairs = self._pair(graph.source[edges], graph.target[edges])
        order = np.lexsort([self.cost[edges], pairs])
        self._pairs, self._edges = np.append(pairs[order], -1), np.append(edges[order], -1)

    def of(self, table: Indices, chain: bool) -> Integers:
        """For each exchange of a table, a column of its possible back arcs; -1 for a missing one.

        Those of a chain N → A → B are N → B and B → A.
        """
        if len(table) + chain != 3:
            return np.empty((0, table.shape[1]), dtype=np.int64)
        giver, receiver = self._graph.source[table], self._graph.target[table]
        if chain:
            wanted = self._pair(np.stack([giver[0], receiver[1]]), receiver[::-1])
        else:
            wanted = self._pair(receiver, giver)
        place = np.searchsorted(self._pairs[:-1], wanted)
        return np.where(self._pairs[place] == wanted, self._edges[place], -1)

    def _pair(self, source: Indices, target: Indices) -> Integers:
        return source.astype(np.int64) * self._graph.vertex_count + target


@dataclass(frozen=True, eq=False)
class Ranking:
    """The levels of an objective on one pool.

    A *table* holds cycles or chains of one length: a column of edges for each, in giving order.
    Methods that count give a row for each level.
    """

    graph: Graph
    levels: tuple[Level, ...]

    @classmethod
    def of(cls, graph: Graph, names: Sequence[str], present: Mask | None = None) -> Self:
        """`names` are from `objectives.parse_levels`.

        Raises InputError if a level lacks data for the `present` arcs, by default all.
        """
        if graph.pool is None:
            raise InputError(
                f"{option('objective')} ranks cycles and chains, which takes a kidney pool and "
                f"{option('max_cycle')}. For a matching, write count or weight."
            )
        present = np.ones(graph.edge_count, dtype=bool) if present is None else present
        return cls(graph, tuple(Level.of(name, graph, graph.pool, present) for name in names))

    # Solutions

    def evaluate(self, solution: Indices, usable: Mask) -> tuple[int, ...]:
        """The units of each level, for a valid solution. Only usable back arcs count."""
        back_arcs = BackArcs(self.graph, usable)
        totals = np.zeros(len(self.levels), dtype=np.int64)
        for table, chain in self._tables(solution):
            totals += self.count(table, chain, back_arcs).sum(axis=1)
        return tuple(totals.tolist())

    def relied_on(self, solution: Indices, usable: Mask, cost: Floats | None = None) -> Indices:
        """The fewest usable back arcs that keep the solution's levels; of those, the cheapest."""
        back_arcs = BackArcs(self.graph, usable, cost)
        needed = [self.needed(*table, back_arcs).ravel() for table in self._tables(solution)]
        edges = np.concatenate([np.empty(0, dtype=np.int64), *needed])
        return np.sort(edges[edges >= 0]).astype(np.int32)

    def key(self, units: Sequence[int]) -> tuple[int, ...]:
        """Of two solutions, the better has the greater key."""
        return tuple(level.sign * one for level, one in zip(self.levels, units, strict=True))

    def amounts(self, units: Sequence[int]) -> tuple[Fraction, ...]:
        return tuple(level.amount(one) for level, one in zip(self.levels, units, strict=True))

    def warnings(self) -> list[str]:
        return [
            f"The level {quote(level.name)} has more digits than the solver keeps. What each "
            f"transplant counts there is rounded to a multiple of {level.decimal(1)}."
            for level in self.levels
            if level.rule.rounded
        ]

    @cached_property
    def guide(self) -> Gains:
        """A gain for each edge that roughly follows the first level, in whose unit it counts."""
        rule, graph = self.levels[0].rule, self.graph
        if rule.by_edge is None:  # a chain of one arc is worth as much as a swap
            gains = 1 + self.pool.altruist[graph.source].astype(np.int64)
        else:  # a transplant that counts nothing there still counts at some level
            gains = 1 + rule.by_edge * max(1, 8 // int(rule.by_edge.max(initial=1)))
        return Gains(gains, gains, rule.places)

    # Exchanges

    def count(self, table: Indices, chain: bool, back_arcs: BackArcs) -> Integers:
        """The units of each exchange."""
        shapes = self.by_shape(chain, len(table) + chain)
        found = np.zeros(table.shape[1], dtype=np.int64)
        if np.ptp(shapes, axis=1).any():
            found = (back_arcs.of(table, chain) >= 0).sum(axis=0)
        units: Integers = shapes[:, found]
        own_donors = np.roll(self.pool.edge_donor[table], -1, axis=0)
        if chain:
            own_donors[-1] = CHAIN_END
        for edges, own_donor in zip(table, own_donors, strict=True):
            units += self.by_transplant(edges, own_donor)
        return units

    def needed(self, table: Indices, chain: bool, back_arcs: BackArcs) -> Integers:
        """As `BackArcs.of`, with -1 also for those that the exchange's levels can do without."""
        found = back_arcs.of(table, chain)
        order = np.argsort(np.where(found >= 0, back_arcs.cost[found], np.inf), 0, kind="stable")
        shapes = self.by_shape(chain, len(table) + chain).T.tolist()
        enough = np.array([shapes.index(shape) for shape in shapes])[(found >= 0).sum(axis=0)]
        is_needed = np.arange(len(found))[:, None] < enough
        return np.where(is_needed, np.take_along_axis(found, order, axis=0), -1)

    def by_shape(self, chain: bool, size: int) -> Integers:
        """The units for the shape alone, with a column for each number of back arcs."""
        numbers = range(4 - chain if size == 3 else 1)
        units = [[level.rule.by_shape(chain, size, n) for n in numbers] for level in self.levels]
        return np.array(units, dtype=np.int64)

    def by_transplant(self, edges: Indices, own_donor: Indices) -> Integers:
        """The units of each transplant, given the recipient's donor who gives on, or CHAIN_END."""
        units = np.zeros((len(self.levels), len(edges)), dtype=np.int64)
        for row, level in zip(units, self.levels, strict=True):
            if level.rule.by_edge is not None:
                row += level.rule.by_edge[edges]
            if by_donors := level.rule.by_donors:
                donor, is_end = self.pool.edge_donor[edges], own_donor == CHAIN_END
                row[~is_end] += by_donors(donor[~is_end], own_donor[~is_end])
                place, choice = self.own_donors(edges[is_end])
                best = np.zeros(np.count_nonzero(is_end), dtype=np.int64)
                np.maximum.at(best, place, by_donors(donor[is_end][place], choice))
                row[is_end] += best
        return units

    def own_donors(self, edges: Indices) -> tuple[Integers, Indices]:
        """Every donor of each edge's recipient: the edge's place among `edges`, and the donor."""
        donors, first = self._donors_by_vertex
        recipient = self.graph.target[edges]
        counts = first[recipient + 1] - first[recipient]
        place = np.repeat(np.arange(len(edges)), counts)
        offset = first[recipient + 1] - np.cumsum(counts)
        return place, donors[np.arange(len(place)) + offset[place]]

    @property
    def tells_donors_apart(self) -> bool:
        """Whether a transplant's units depend on which donor of its recipient gives on."""
        return any(level.rule.by_donors for level in self.levels)

    @property
    def pool(self) -> Pool:
        if self.graph.pool is None:
            raise ValueError("A ranking needs a pool.")
        return self.graph.pool

    @cached_property
    def _donors_by_vertex(self) -> tuple[Indices, Integers]:
        vertex = self.pool.donor_vertex
        donors = np.argsort(vertex, kind="stable").astype(np.int32)
        return donors, np.searchsorted(vertex[donors], np.arange(self.graph.vertex_count + 1))

    def _tables(self, solution: Indices) -> Iterator[tuple[Indices, bool]]:
        """The solution's exchanges, and for each table whether it holds chains."""
        graph, altruist = self.graph, self.pool.altruist
        leaving = dict(zip(graph.source[solution].tolist(), solution.tolist(), strict=True))
        alike: dict[tuple[bool, int], list[list[int]]] = defaultdict(list)
        for start in sorted(leaving, key=lambda giver: not altruist[giver]):
            vertex, edges = start, []
            while vertex in leaving:
                edges.append(leaving.pop(vertex))
                vertex = int(graph.target[edges[-1]])
            if edges:
                alike[bool(altruist[start]), len(edges)].append(edges)
        for (chain, _), exchanges in alike.items():
            yield np.array(exchanges, dtype=np.int32).T, chain
