"""The arcs that one solve may use, with one arc for each ordered pair of vertices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from orchestrator.graph import Floats, Graph, Integers, Mask


@dataclass(frozen=True, eq=False)
class Arcs:
    """Sorted by source. In this package an arc is a position here, and an edge is the graph's."""

    edge: Integers
    source: Integers
    target: Integers
    altruist: Mask  # for each vertex

    @classmethod
    def of(cls, graph: Graph, usable: Mask, *ranks: Integers | Floats) -> Self:
        """Of parallel edges, keep the least by `ranks`: a vertex gives once, so one is enough."""
        edges = np.flatnonzero(usable)
        pair = graph.source[edges].astype(np.int64) * graph.vertex_count + graph.target[edges]
        order = np.lexsort([*(rank[edges] for rank in reversed(ranks)), pair])
        edges = edges[order[np.diff(pair[order], prepend=-1) != 0]]
        source, target = (ends[edges].astype(np.int64) for ends in (graph.source, graph.target))
        altruist = graph.pool.altruist if graph.pool else np.zeros(graph.vertex_count, dtype=bool)
        return cls(edges, source, target, altruist)

    def __len__(self) -> int:
        return len(self.edge)

    @property
    def vertex_count(self) -> int:
        return len(self.altruist)

    @cached_property
    def first(self) -> Integers:
        """The arcs out of vertex v are first[v] up to first[v + 1]."""
        return np.searchsorted(self.source, np.arange(self.vertex_count + 1))

    @cached_property
    def incoming(self) -> tuple[Integers, Integers]:
        """The arcs sorted by target, and where those of each vertex start."""
        order = np.argsort(self.target, kind="stable")
        return order, np.searchsorted(self.target[order], np.arange(self.vertex_count + 1))

    def chain_positions(self, max_chain: int) -> Iterator[Mask]:
        """For each position in a chain, the vertices that could give there."""
        reached = np.zeros(self.vertex_count, dtype=bool)
        givers = self.altruist
        for position in range(max_chain):
            targets = self.target[givers[self.source]]
            reached[targets] = True
            # A chain repeats no recipient, so it is no longer than the number within its reach.
            if not len(targets) or reached.sum() <= position:
                return
            yield givers
            givers = np.zeros(self.vertex_count, dtype=bool)
            givers[targets] = True


def spans(starts: Integers, lengths: Integers) -> tuple[Integers, Integers]:
    """For each index in the ranges [start, start + length): its range's number, and itself."""
    owner = np.repeat(np.arange(len(starts)), lengths)
    return owner, np.arange(len(owner)) + (starts + lengths - np.cumsum(lengths))[owner]
