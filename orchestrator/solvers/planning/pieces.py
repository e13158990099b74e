"""Lists the pieces that a round is planned on: matched edges, or cycles and chains.

A table of pieces has a row of edges for each, in giving order and filled up with -1.
"""

import numpy as np

from orchestrator.graph import Floats, Graph, Indices, Integers, Mask
from orchestrator.solvers.exchange.arcs import Arcs, spans
from orchestrator.solvers.exchange.cycles import count_cycles, list_cycles

MOST_PIECES = 500_000
LISTED_CHAIN = 2  # longer chains are too many to list, and the search makes them as it goes


def list_pieces(graph: Graph, usable: Mask, max_cycle: int, max_chain: int) -> Indices:
    """Every piece of the usable edges, but for the chains of more than LISTED_CHAIN arcs."""
    if not graph.pool:
        return np.flatnonzero(usable).astype(np.int32)[:, None]
    chains = list_chains(graph, usable, min(max_chain, LISTED_CHAIN))
    return join([_cycles(graph, usable, max_cycle), *chains])


def list_chains(graph: Graph, usable: Mask, longest: int, most: float = np.inf) -> list[Indices]:
    """A table for each length from 1 on. There are none at all if they would exceed `most`."""
    if not graph.pool:
        return []
    arcs = np.flatnonzero(usable).astype(np.int32)
    arcs = arcs[np.argsort(graph.source[arcs], kind="stable")]
    first = np.searchsorted(graph.source[arcs], np.arange(graph.vertex_count + 1))
    chains = arcs[graph.pool.altruist[graph.source[arcs]], None]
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


def join(tables: list[Indices]) -> Indices:
    width = max(1, *(table.shape[1] for table in tables))
    padded = [np.pad(t, ((0, 0), (0, width - t.shape[1])), constant_values=-1) for t in tables]
    return np.ascontiguousarray(np.concatenate(padded), dtype=np.int32)


def thin_out(graph: Graph, usable: Mask, merit: Floats, max_cycle: int, max_chain: int) -> Mask:
    """The usable edges, or if they make over MOST_PIECES pieces, the best few at each vertex.

    An edge stays if it is among the best at either end, so a vertex with few edges keeps them all.
    """
    if _count_pieces(graph, usable, max_cycle, max_chain) <= MOST_PIECES:
        return usable
    edges = np.flatnonzero(usable)
    edges = edges[np.argsort(-merit[edges], kind="stable")]
    rank = np.full(graph.edge_count, graph.edge_count)
    rank[edges] = graph.earlier_at_ends(edges).min(axis=1)
    best = int(rank[edges].max()) + 1
    while best > 1 and _count_pieces(graph, rank < best, max_cycle, max_chain) > MOST_PIECES:
        best = best * 3 // 4
    return rank < best


def _count_pieces(graph: Graph, usable: Mask, max_cycle: int, max_chain: int) -> float:
    """About how many `list_pieces` gives."""
    if not graph.pool:
        return int(usable.sum())
    arcs = Arcs.of(graph, usable)
    donors_for_an_arc = usable.sum() / max(len(arcs), 1)
    cycles = count_cycles(arcs, max_cycle, MOST_PIECES)[0] * donors_for_an_arc**max_cycle
    first_arcs = usable & graph.pool.altruist[graph.source] & (max_chain > 0)
    onward = np.bincount(graph.source[usable], minlength=graph.vertex_count) * (max_chain > 1)
    return float(cycles + (1 + onward[graph.target[first_arcs]]).sum())


def _cycles(graph: Graph, usable: Mask, max_cycle: int) -> Indices:
    """A cycle for each choice of donors, since a second donor is the cheapest of fallbacks."""
    arcs, edges = Arcs.of(graph, usable), np.flatnonzero(usable)
    pairs = graph.source[edges].astype(np.int64) * graph.vertex_count + graph.target[edges]
    # Arcs are sorted by their pairs too. One more arc, whose only edge is -1, fills the rows up.
    choices = np.append(edges[np.argsort(pairs, kind="stable")], -1)
    counts: Integers = np.append(np.unique(pairs, return_counts=True)[1], 1)
    first = np.cumsum(counts) - counts
    table = list_cycles(arcs, max_cycle).T
    for position in range(table.shape[1]):
        cycle, choice = spans(first[table[:, position]], counts[table[:, position]])
        table = table[cycle]
        table[:, position] = choices[choice]
    return table
