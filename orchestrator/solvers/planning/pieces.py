"""Lists the pieces that a round is planned on: matched edges, or cycles and chains.

A table of pieces has a row of edges for each, in giving order and filled up with -1.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from orchestrator.graph import Floats, Graph, Indices, Integers, Mask
from orchestrator.solvers.exchange.arcs import Arcs, spans
from orchestrator.solvers.exchange.cycles import count_cycles, list_cycles

MOST_PIECES = 500_000
LISTED_CHAIN = 2  # longer chains are too many to list, and the search makes them as it goes
_MOST_LONG_CHAINS = 20_000  # among the edges of a draft, for it to be refined


class Pieces(Protocol):
    @property
    def graph(self) -> Graph: ...

    @property
    def max_chain(self) -> int: ...

    @property
    def share_for_draft(self) -> float:
        """Of the work on a last round. The rest refines the draft."""

    def count(self, usable: Mask) -> float:
        """About how many `table` gives."""

    def table(self, usable: Mask) -> Indices:
        """Every piece of the usable edges, but for the chains of more than LISTED_CHAIN arcs."""

    def with_long_chains(self, table: Indices, usable: Mask) -> Indices | None:
        """The table, and the longer chains of these few edges; None if those cannot be listed."""


@dataclass(frozen=True)
class SingleEdges:
    graph: Graph
    max_chain = 0
    share_for_draft = 0.25

    def count(self, usable: Mask) -> float:
        return int(usable.sum())

    def table(self, usable: Mask) -> Indices:
        return np.flatnonzero(usable).astype(np.int32)[:, None]

    def with_long_chains(self, table: Indices, usable: Mask) -> Indices:
        return table


@dataclass(frozen=True)
class CyclesAndChains:
    graph: Graph
    altruist: Mask
    max_cycle: int
    max_chain: int
    share_for_draft = 0.6  # a draft comes nearer to the best exchanges than to the best matching

    def count(self, usable: Mask) -> float:
        graph, arcs = self.graph, Arcs.of(self.graph, usable)
        donors_for_an_arc = usable.sum() / max(len(arcs), 1)
        cycles = count_cycles(arcs, self.max_cycle, MOST_PIECES)[0]
        cycles *= donors_for_an_arc**self.max_cycle
        first_arcs = usable & self.altruist[graph.source] & (self.max_chain > 0)
        onward = np.bincount(graph.source[usable], minlength=graph.vertex_count)
        return float(cycles + (1 + onward[graph.target[first_arcs]] * (self.max_chain > 1)).sum())

    def table(self, usable: Mask) -> Indices:
        chains = self._chains(usable, min(self.max_chain, LISTED_CHAIN))
        return _join([self._cycles(usable), *chains])

    def with_long_chains(self, table: Indices, usable: Mask) -> Indices | None:
        if self.max_chain <= LISTED_CHAIN:
            return table
        chains = self._chains(usable, self.max_chain, _MOST_LONG_CHAINS)
        return _join([table, *chains[LISTED_CHAIN:]]) if chains else None

    def _cycles(self, usable: Mask) -> Indices:
        """A cycle for each choice of donors, since a second donor is the cheapest of fallbacks."""
        graph, arcs, edges = self.graph, Arcs.of(self.graph, usable), np.flatnonzero(usable)
        pairs = graph.source[edges].astype(np.int64) * graph.vertex_count + graph.target[edges]
        # Arcs are sorted by their pairs too. One more arc, whose only edge is -1, fills rows up.
        choices = np.append(edges[np.argsort(pairs, kind="stable")], -1)
        counts: Integers = np.append(np.unique(pairs, return_counts=True)[1], 1)
        first = np.cumsum(counts) - counts
        table = list_cycles(arcs, self.max_cycle).T
        for position in range(table.shape[1]):
            cycle, choice = spans(first[table[:, position]], counts[table[:, position]])
            table = table[cycle]
            table[:, position] = choices[choice]
        return table

    def _chains(self, usable: Mask, longest: int, most: float = np.inf) -> list[Indices]:
        """A table for each length from 1 on. There are none at all if they would exceed `most`."""
        graph, arcs = self.graph, np.flatnonzero(usable).astype(np.int32)
        arcs = arcs[np.argsort(graph.source[arcs], kind="stable")]
        first = np.searchsorted(graph.source[arcs], np.arange(graph.vertex_count + 1))
        chains = arcs[self.altruist[graph.source[arcs]], None]
        tables: list[Indices] = []
        while len(chains) and len(tables) < longest:
            tables.append(chains)
            if len(tables) == longest:
                break
            ends = graph.target[chains[:, -1]]
            onward = first[ends + 1] - first[ends]
            if sum(map(len, tables)) + onward.sum() > most:
                return []
            stem, place = spans(first[ends], onward)
            is_new = (graph.target[chains[stem]] != graph.target[arcs[place], None]).all(axis=1)
            chains = np.column_stack([chains[stem], arcs[place]])[is_new]
        return tables


def thin_out(pieces: Pieces, usable: Mask, merit: Floats) -> Mask:
    """The usable edges, or if they make over MOST_PIECES pieces, the best few at each vertex.

    An edge stays if it is among the best at either end, so a vertex with few edges keeps them all.
    """
    if pieces.count(usable) <= MOST_PIECES:
        return usable
    graph, edges = pieces.graph, np.flatnonzero(usable)
    edges = edges[np.argsort(-merit[edges], kind="stable")]
    rank = np.full(graph.edge_count, graph.edge_count)
    rank[edges] = graph.earlier_at_ends(edges).min(axis=1)
    best = int(rank[edges].max()) + 1
    while best > 1 and pieces.count(rank < best) > MOST_PIECES:
        best = best * 3 // 4
    return rank < best


def _join(tables: list[Indices]) -> Indices:
    width = max(1, *(table.shape[1] for table in tables))
    padded = [np.pad(t, ((0, 0), (0, width - t.shape[1])), constant_values=-1) for t in tables]
    return np.ascontiguousarray(np.concatenate(padded), dtype=np.int32)
