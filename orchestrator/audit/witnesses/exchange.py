"""Verifies cycles and chains, and the vertex prices that prove their bound, in whole numbers."""

from typing import Any

import numpy as np

from orchestrator.audit.witnesses.base import WitnessError
from orchestrator.graph import Graph, Indices, Integers, Mask
from orchestrator.graph.ranking import Ranking
from orchestrator.settings import Settings

_LARGEST = 2**62  # of any sum below, so that none wraps around
_NO_WALK = -_LARGEST
_CELLS = 1_000_000  # bounds the memory of one step of the walks


def check_exchange(
    graph: Graph, edges: Indices, usable: Mask, max_cycle: int, max_chain: int
) -> None:
    """Raise WitnessError unless `edges` are usable, disjoint cycles and chains within the caps."""
    altruist = _altruists(graph)
    edge_from: dict[int, int] = {}
    received: set[int] = set()
    for edge in np.asarray(edges).tolist():
        if type(edge) is not int or not 0 <= edge < graph.edge_count:
            raise WitnessError(f"The exchanges hold edge {edge!r}, which the pool does not have.")
        source, target = int(graph.source[edge]), int(graph.target[edge])
        if not usable[edge]:
            raise WitnessError(f"The exchanges hold {graph.describe(edge)}, which may not be used.")
        if source in edge_from:
            raise WitnessError(f'"{graph.ids[source]}" gives twice, as {graph.describe(edge)}.')
        if target in received:
            raise WitnessError(f'"{graph.ids[target]}" receives twice, by {graph.describe(edge)}.')
        edge_from[source] = edge
        received.add(target)

    # Once the chains are taken out, whatever is left lies on cycles.
    for start in sorted(edge_from, key=received.__contains__):
        if start not in edge_from:
            continue
        first, vertex, length = graph.describe(edge_from[start]), start, 0
        while vertex in edge_from:
            vertex = int(graph.target[edge_from.pop(vertex)])
            length += 1
        kind, cap = ("cycle", max_cycle) if vertex == start else ("chain", max_chain)
        if kind == "chain" and not altruist[start]:
            raise WitnessError(f"In {first} a donor gives whose own recipient receives nothing.")
        if length > cap:
            raise WitnessError(f"The {kind} from {first} has length {length}; the cap is {cap}.")


def proved_exchange_bound(
    graph: Graph,
    usable: Mask,
    gains_up: Integers,
    max_cycle: int,
    max_chain: int,
    witness: Any,
    for_each: int = 0,
) -> int:
    """The bound that a witness proves on the usable arcs; WitnessError if it proves none.

    A witness is {"kind": "exchange-prices", "scale": s, "prices": [one for each vertex]}. If no
    cycle or chain within the caps gains more than its vertices' prices / s, then no disjoint
    exchanges gain more than all prices / s. Walks are checked in place of paths, which is stricter.
    Beside its arcs' gains, each exchange gains `for_each`.
    """
    altruist = _altruists(graph)
    scale, prices = _read(witness, graph.vertex_count)
    source, target = graph.source[usable], graph.target[usable]
    longest = min(max(max_cycle, max_chain), len(np.unique(target)))
    if (longest + 2) * (scale * int(gains_up.max(initial=1)) + max(prices, default=0)) >= _LARGEST:
        raise WitnessError("The witness holds numbers too large to be the prices of this pool.")
    price = np.array(prices, dtype=np.int64)
    walks = _Walks(source, target, gains_up[usable] * scale - price[target])

    best = np.where(altruist, -price, _NO_WALK)[None]
    for _ in range(_longest_chain(source, target, altruist, max_chain)):
        best = walks.lengthen(best)
        if best.max() > -for_each * scale:
            name = graph.ids[best.argmax()]
            raise WitnessError(f'A chain that ends at "{name}" gains more than the witness allows.')

    starts = np.intersect1d(source, target)
    group = max(1, _CELLS // max(len(source), graph.vertex_count, 1))
    for first in range(0, len(starts), group):
        origins = starts[first : first + group]
        lines = np.arange(len(origins))
        best = np.full((len(origins), graph.vertex_count), _NO_WALK)
        best[lines, origins] = 0
        for _ in range(min(max_cycle, len(starts))):
            best = walks.lengthen(best)
            if (closed := best[lines, origins]).max() > -for_each * scale:
                name = graph.ids[origins[closed.argmax()]]
                raise WitnessError(f'A cycle through "{name}" gains more than the witness allows.')
    return sum(prices) // scale


def proved_level_bound(ranking: Ranking, usable: Mask, settings: Settings, witness: Any) -> int:
    """The same for the first of some ranked levels.

    An effective two-way exchange holds a swap or a chain of one arc, so only those are checked.
    """
    graph, level = ranking.graph, ranking.levels[0]
    if not level.can_be_priced:
        raise WitnessError(f"No witness can bound the level {level.name}.")
    max_cycle, max_chain = settings.max_cycle or 0, settings.max_chain or 0
    if level.name == "effective-two-way":
        max_cycle, max_chain = min(max_cycle, 2), min(max_chain, 1)
    by_edge, for_each = level.rule.by_edge, int(level.rule.by_shape(False, 2, 0))
    gains = np.zeros(graph.edge_count, dtype=np.int64) if by_edge is None else by_edge
    return proved_exchange_bound(graph, usable, gains, max_cycle, max_chain, witness, for_each)


class _Walks:
    """The greatest profit of a walk to each vertex, for many starts at once."""

    def __init__(self, source: Indices, target: Indices, profit: Integers) -> None:
        order = np.argsort(target)
        self._source, self._profit = source[order], profit[order]
        self._targets, self._firsts = np.unique(target[order], return_index=True)

    def lengthen(self, best: Integers) -> Integers:
        before = best[:, self._source]
        after = np.where(before == _NO_WALK, _NO_WALK, before + self._profit)
        longer = np.full_like(best, _NO_WALK)
        longer[:, self._targets] = np.maximum.reduceat(after, self._firsts, axis=1)
        return longer


def _longest_chain(source: Indices, target: Indices, altruist: Mask, max_chain: int) -> int:
    """A chain of k arcs has k recipients, each within k arcs of an altruist."""
    near = altruist.copy()
    for length in range(max_chain):
        near[target[near[source]]] = True
        if (near & ~altruist).sum() <= length:
            return length
    return max_chain


def _altruists(graph: Graph) -> Mask:
    if graph.pool is None:
        raise WitnessError("The graph is not a kidney pool, so it has no exchanges.")
    if graph.pool.altruist[graph.target].any():
        raise WitnessError("An arc of the pool ends at an altruist.")
    return graph.pool.altruist


def _read(witness: Any, vertex_count: int) -> tuple[int, list[int]]:
    if not isinstance(witness, dict) or witness.get("kind") != "exchange-prices":
        raise WitnessError('The witness of an exchange must be of the kind "exchange-prices".')
    scale, prices = witness.get("scale"), witness.get("prices")
    if type(scale) is not int or scale < 1:
        raise WitnessError("The witness's scale must be a whole number, 1 or more.")
    if not isinstance(prices, list) or len(prices) != vertex_count:
        raise WitnessError(f"The witness must give a price for each of {vertex_count} vertices.")
    if not all(type(price) is int and price >= 0 for price in prices):
        raise WitnessError("The witness's prices must be whole numbers, 0 or more.")
    return scale, prices
