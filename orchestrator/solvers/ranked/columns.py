"""Builds the model of some usable arcs, and refuses a pool whose model would be too large."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orchestrator.graph import Floats, Indices, Integers, Mask
from orchestrator.graph.ranking import CHAIN_END, SHORT_CHAIN, BackArcs, Ranking
from orchestrator.solvers.exchange.arcs import Arcs, spans
from orchestrator.solvers.exchange.cycles import list_cycles
from orchestrator.solvers.exchange.fewest_queries import cost_units
from orchestrator.solvers.exchange.model import check_cycles, too_large
from orchestrator.solvers.ranked.model import Columns, Model
from orchestrator.spelling import option

MOST_LISTED = 5_000_000  # cycles and short chains, with each choice of donors
MOST_STEPS = 2_000_000
MOST_LAYERS = 20  # a longer cap is kept by cuts


@dataclass(frozen=True, eq=False)
class Builder:
    """With a `cost` for each edge, the model has one more level: the least cost.

    `noise` decides between parallel edges that tie.
    """

    ranking: Ranking
    usable: Mask
    max_cycle: int
    chain_cap: int
    cost: Floats | None = None
    noise: Floats | None = None

    def model(self) -> Model:
        graph = self.ranking.graph
        parts = [self._listed(table, chain) for table, chain in self._tables()]
        steps, may_end = self._steps()
        columns = _join([*parts, *steps], len(self.ranking.levels) + (self.cost is not None))

        # A listed chain takes its altruist's row, as a first step does by leaving it.
        giver = graph.source[columns.edges[0]]
        leaves = np.where(self.ranking.pool.altruist[giver], giver, columns.leaves)
        recipients = np.where(columns.edges >= 0, graph.target[columns.edges], -1)
        rows = np.vstack([recipients, leaves, columns.enters]).T
        column, place = np.nonzero(rows >= 0)
        entry = np.where(place == rows.shape[1] - 1, -1.0, 1.0)
        upper = np.concatenate([np.ones(graph.vertex_count), np.zeros(len(may_end))])
        lower = np.concatenate(
            [np.full(graph.vertex_count, -np.inf), np.where(may_end, -np.inf, 0)]
        )
        matrix = rows[column, place], column.astype(np.int32), entry
        return Model(graph, columns, self._max_chain, self._has_loops, lower, upper, *matrix)

    def check_size(self) -> None:
        """Raise InputError if the model would not fit, before any of it is built."""
        graph, arcs, edges = self.ranking.graph, self._arcs, self._edges
        donors_for_an_arc = len(edges) / max(len(arcs), 1)
        donor_choices = donors_for_an_arc ** min(self.max_cycle, graph.vertex_count, 20)
        check_cycles(arcs, self.max_cycle, MOST_LISTED, donor_choices)
        cause = f"{option('max_chain', self.chain_cap)} gives"
        if self._lists_chains and self._max_chain >= SHORT_CHAIN:
            onward = np.bincount(graph.source[edges], minlength=graph.vertex_count)
            first = edges[self.ranking.pool.altruist[graph.source[edges]]]
            if (chains := int(onward[graph.target[first]].sum())) > MOST_LISTED:
                raise too_large(f"{cause} {chains:,} chains of two transplants", MOST_LISTED)
        if (steps := sum(map(len, self._layers()))) > MOST_STEPS:
            raise too_large(f"{cause} {steps:,} chain arcs (an arc at a position)", MOST_STEPS)

    # Which chains are listed, and which are made of steps

    @cached_property
    def _max_chain(self) -> int:
        """If the first level counts only shapes and likes a chain cut short, none is long."""
        cap, first = min(self.chain_cap, self.ranking.graph.vertex_count), self.ranking.levels[0]
        shape = first.rule.by_shape
        if first.rule.by_edge is None and not first.rule.by_donors:
            long = shape(True, SHORT_CHAIN + 2, 0)
            if long == 0 < shape(True, SHORT_CHAIN + 1, 0):
                return min(cap, SHORT_CHAIN)
        return cap

    @cached_property
    def _lists_chains(self) -> bool:
        """Short chains are listed if some level tells them from long ones."""
        shapes = [self.ranking.by_shape(True, size) for size in range(2, SHORT_CHAIN + 3)]
        return bool(np.ptp(np.hstack(shapes), axis=1).any())

    @property
    def _has_loops(self) -> bool:
        return self._max_chain > MOST_LAYERS

    # Arcs

    @cached_property
    def _cost_units(self) -> Integers:
        return cost_units(np.zeros(len(self.usable)) if self.cost is None else self.cost)

    @cached_property
    def _arcs(self) -> Arcs:
        """Of parallel edges, the best by itself."""
        ranks: list[Integers | Floats] = [
            -level.sign * level.rule.by_edge
            for level in self.ranking.levels
            if level.rule.by_edge is not None
        ]
        ranks += [self._cost_units] + ([] if self.noise is None else [self.noise])
        return Arcs.of(self.ranking.graph, self.usable, *ranks)

    @cached_property
    def _edges(self) -> Indices:
        """Those that a column may hold, in the order of their arcs."""
        if not self.ranking.tells_donors_apart:
            return self._arcs.edge.astype(np.int32)
        graph, edges = self.ranking.graph, np.flatnonzero(self.usable).astype(np.int32)
        return edges[np.lexsort([graph.target[edges], graph.source[edges]])]

    @cached_property
    def _back_arcs(self) -> BackArcs:
        return BackArcs(self.ranking.graph, self.usable, self.cost)

    def _signed(self, units: Integers, cost: Integers) -> Integers:
        signed = units * np.array([[level.sign] for level in self.ranking.levels])
        return signed if self.cost is None else np.vstack([signed, -cost])

    # Listed exchanges

    def _tables(self) -> Iterator[tuple[Indices, bool]]:
        """Tables of arcs, each with exchanges of one length, and whether they are chains."""
        arcs = self._arcs
        cycles = list_cycles(arcs, self.max_cycle)
        lengths = (cycles < len(arcs)).sum(axis=0)
        for length in np.unique(lengths).tolist():
            yield cycles[:length, lengths == length], False
        if self._lists_chains and self._max_chain:
            first = np.flatnonzero(arcs.altruist[arcs.source])
            yield first[None].astype(np.int32), True
            if self._max_chain >= SHORT_CHAIN:
                ends = arcs.target[first]
                stem, second = spans(arcs.first[ends], np.diff(arcs.first)[ends])
                yield np.vstack([first[stem], second]).astype(np.int32), True

    def _listed(self, arcs: Indices, chain: bool) -> Columns:
        """Each exchange with the choice of donors that is best for it."""
        table, exchange = self._donor_choices(arcs)
        cost = np.zeros(table.shape[1], dtype=np.int64)
        if self.cost is not None:
            asked = np.vstack([table, self.ranking.needed(table, chain, self._back_arcs)])
            cost = np.append(self._cost_units, 0)[asked].sum(axis=0)
        units = self._signed(self.ranking.count(table, chain, self._back_arcs), cost)
        if len(exchange) > arcs.shape[1]:
            noise = [] if self.noise is None else [self.noise[table].sum(axis=0)]
            order = np.lexsort([*noise, *-units[::-1], exchange])
            best = order[np.diff(exchange[order], prepend=-1) != 0]
            table, units = table[:, best], units[:, best]
        no_node = np.full(table.shape[1], -1, dtype=np.int32)
        return Columns(table, units, no_node, no_node)

    def _donor_choices(self, arcs: Indices) -> tuple[Indices, Integers]:
        """A table of edges for every choice among parallel ones, and the exchange of each."""
        graph, edges, exchange = self.ranking.graph, self._edges, np.arange(arcs.shape[1])
        if len(edges) == len(self._arcs):
            return edges[arcs], exchange
        pairs = graph.source[edges].astype(np.int64) * graph.vertex_count + graph.target[edges]
        _, first, counts = np.unique(pairs, return_index=True, return_counts=True)
        for position in range(len(arcs)):
            stem, choice = spans(first[arcs[position]], counts[arcs[position]])
            arcs, exchange = arcs[:, stem], exchange[stem]
            arcs[position] = edges[choice]
        return arcs, exchange

    # Steps

    @cached_property
    def _transplants(self) -> tuple[Indices, Indices, Indices, Indices]:
        """What a step can be: its edge, its giver, the giver that it leads to, and their donor.

        A giver is a donor if the levels tell donors apart, and otherwise a vertex.
        """
        graph, pool, edges = self.ranking.graph, self.ranking.pool, self._edges
        if not self.ranking.tells_donors_apart:
            return edges, graph.source[edges], graph.target[edges], np.full_like(edges, CHAIN_END)
        place, donor = self.ranking.own_donors(edges)
        alone = np.delete(edges, place)
        edges = np.concatenate([edges[place], alone])
        donor = np.concatenate([donor, np.full_like(alone, CHAIN_END)])
        return edges, pool.edge_donor[edges], donor, donor

    def _layers(self) -> Iterator[Integers]:
        """The transplants of each layer."""
        shortest = self._shortest_in_steps
        if self._max_chain < shortest:
            return
        edges, giver, onward, _ = self._transplants
        layer = self.ranking.pool.altruist[self.ranking.graph.source[edges]]
        for _position in range(shortest if self._has_loops else self._max_chain):
            yield np.flatnonzero(layer)
            layer = np.isin(giver, onward[layer])
        if self._has_loops:
            while ((wider := layer | np.isin(giver, onward[layer])) != layer).any():
                layer = wider
            yield np.flatnonzero(layer)

    @property
    def _shortest_in_steps(self) -> int:
        return SHORT_CHAIN + 1 if self._lists_chains else 1

    def _steps(self) -> tuple[list[Columns], Mask]:
        """The steps of each layer, and for each node whether a chain may end there."""
        layers = list(self._layers())
        if not layers:
            return [], np.empty(0, dtype=bool)
        graph, (edges, giver, onward, donor) = self.ranking.graph, self._transplants
        units = self._signed(self.ranking.by_transplant(edges, donor), self._cost_units[edges])
        shape = self._signed(self.ranking.by_shape(True, SHORT_CHAIN + 2), np.zeros(1, np.int64))

        # The row of each giver in each layer. The last place, for no giver, has none.
        nodes = np.full((len(layers) + 1, max(graph.vertex_count, len(graph.donor_ids)) + 1), -1)
        may_end: list[bool] = []
        for position, layer in enumerate(layers[1:], 1):
            givers = np.unique(giver[layer])
            nodes[position, givers] = graph.vertex_count + len(may_end) + np.arange(len(givers))
            may_end += [position >= self._shortest_in_steps] * len(givers)
        if self._has_loops:
            nodes[-1] = nodes[-2]

        parts = []
        for position, layer in enumerate(layers):
            leaves = nodes[position, giver[layer]] if position else graph.source[edges[layer]]
            enters = nodes[position + 1, onward[layer]]
            worth = units[:, layer] + (0 if position else shape)
            part = Columns(edges[layer][None], worth, leaves.astype("i4"), enters.astype("i4"))
            parts.append(part.only((enters >= 0) | (position + 1 >= self._shortest_in_steps)))
        return parts, np.array(may_end, dtype=bool)


def _join(parts: list[Columns], levels: int) -> Columns:
    none = np.empty(0, dtype=np.int32)
    parts = [Columns(none[None], np.empty((levels, 0), dtype=np.int64), none, none), *parts]
    width = max(len(part.edges) for part in parts)
    padding = (((0, width - len(part.edges)), (0, 0)) for part in parts)
    edges = [
        np.pad(p.edges, pad, constant_values=-1) for p, pad in zip(parts, padding, strict=True)
    ]
    return Columns(
        np.hstack(edges),
        np.hstack([part.units for part in parts]),
        np.concatenate([part.leaves for part in parts]),
        np.concatenate([part.enters for part in parts]),
    )
