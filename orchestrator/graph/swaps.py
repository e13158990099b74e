"""A kidney pool as the undirected graph of its two-way swaps."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from orchestrator.errors import InputError
from orchestrator.graph.attributes import (
    END_PREFIXES,
    SWAP_DONORS,
    Attribute,
    Attributes,
    Owner,
    has_swap_donors,
    on_edges,
)
from orchestrator.graph.gains import EXACT
from orchestrator.graph.keep import check_attributes_size
from orchestrator.graph.merge import Places, turned_like
from orchestrator.graph.model import Floats, Graph, Integers, Label, Pool


def two_way_swaps(graph: Graph) -> Graph:
    """An edge joins two recipients with arcs both ways. Altruists are left out.

    Its weight is the sum of the two scores, and its p the product of the two chances, where an
    arc that has passed counts as certain. It is realized if both arcs are, and unrealized if
    either is. Among several donors' arcs to one recipient, the best stands for all.

    A recipient keeps their attributes. The swap gets the donor of each of its arcs, and the
    attributes of that donor and that arc, under the name of the end that gives: `source_donor`,
    `source_donor_lab`.
    """
    if graph.pool is None:
        return graph
    arcs, keys = _best_arcs(graph)
    source, target = graph.source[arcs].astype(np.int64), graph.target[arcs].astype(np.int64)
    forward = np.flatnonzero(source < target)
    wanted = target[forward] * graph.vertex_count + source[forward]
    place = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    mutual = keys[place] == wanted
    there, back = arcs[forward[mutual]], arcs[place[mutual]]

    passed, failed = graph.known == Label.REALIZED, graph.known == Label.UNREALIZED
    realized = passed[there] & passed[back]
    known = np.select(
        [realized, failed[there] | failed[back]],
        [Label.REALIZED, Label.UNREALIZED],
        Label.UNQUERIED,
    )
    chances = (np.where(passed[arc] & ~realized, 1.0, graph.p[arc]) for arc in (there, back))
    p = np.maximum(_in_decimals(EXACT.multiply, *chances), np.finfo(float).tiny)
    weight = _in_decimals(EXACT.add, graph.weight[there], graph.weight[back])
    if np.isinf(weight).any():
        arc = graph.describe(int(there[np.isinf(weight).argmax()]))
        raise InputError(f"The score of {arc} is too large to add up. Scale the scores down.")

    recipient = ~graph.pool.altruist
    position = np.cumsum(recipient) - 1
    ids = [graph.ids[vertex] for vertex in np.flatnonzero(recipient).tolist()]
    ends = position[graph.source[there]], position[graph.target[there]]
    swaps = Graph.of(ids, *ends, p=p, weight=weight, known=known)
    return replace(swaps, attributes=_attributes(graph, graph.pool, there, back))


def swaps_like(old: Graph, pool: Graph) -> Graph:
    """The swaps of a later pool. Those that `old` has too run the way that they do there.

    What the pool lacks of their donors' attributes stays only where the donor is the same.
    """
    swaps = two_way_swaps(pool)
    place = Places.of(old, swaps).edges
    swaps = turned_like(old, swaps, place)
    if not has_swap_donors(old):
        return swaps

    def as_it_was(name: str) -> NDArray[np.object_]:
        values = np.array([*old.attributes[name].values, ""], dtype=object)
        return values[np.minimum(place, old.edge_count)]

    attributes = dict(swaps.attributes)
    for prefix, donor in zip(END_PREFIXES, SWAP_DONORS, strict=True):
        is_same = as_it_was(donor) == np.array(swaps.attributes[donor].values, dtype=object)
        for name, one in old.attributes.items():
            if one.owner == Owner.EDGE and name.startswith(prefix) and name not in attributes:
                values = np.where(is_same, as_it_was(name), "")
                attributes[name] = replace(one, values=tuple(values.tolist()))
    return replace(swaps, attributes=attributes)


def _attributes(graph: Graph, pool: Pool, there: Integers, back: Integers) -> Attributes:
    attributes = {
        name: Attribute(
            Owner.EDGE, tuple(pool.donor_ids[d] for d in pool.edge_donor[arcs].tolist())
        )
        for name, arcs in zip(SWAP_DONORS, (there, back), strict=True)
    }
    for name, one in graph.attributes.items():
        if one.owner == Owner.VERTEX:
            attributes[name] = replace(one, values=tuple(compress(one.values, ~pool.altruist)))
            continue
        for prefix, arcs in zip(END_PREFIXES, (there, back), strict=True):
            values = tuple(on_edges(graph, arcs, [name])[name])
            attributes[prefix + name] = replace(one, owner=Owner.EDGE, values=values)
    check_attributes_size("The pool's swaps", attributes)
    return attributes


def _best_arcs(graph: Graph) -> tuple[Integers, Integers]:
    """One arc for each ordered pair of vertices, with the pairs' keys in ascending order.

    The best has passed, or else has not failed; then it has the highest score, then the highest p.
    """
    keys = graph.source.astype(np.int64) * graph.vertex_count + graph.target
    order = np.argsort(keys, kind="stable")
    if (np.diff(keys[order]) == 0).any():
        rank = (graph.known == Label.UNREALIZED).astype(int) - (graph.known == Label.REALIZED)
        order = np.lexsort((-graph.p, -graph.weight, rank, keys))
    best = order[np.diff(keys[order], prepend=-1) != 0]
    return best, keys[best]


def _in_decimals(
    combine: Callable[[Decimal, Decimal], Decimal], first: Floats, second: Floats
) -> Floats:
    """Combine numbers as they were typed, so that 0.1 + 0.2 ties with 0.3. NaN stays NaN."""
    result = np.full(len(first), np.nan)
    given = ~np.isnan(first) & ~np.isnan(second)
    pairs, which = np.unique(first[given] + 1j * second[given], return_inverse=True)
    values = [combine(Decimal(repr(z.real)), Decimal(repr(z.imag))) for z in pairs.tolist()]
    result[given] = np.array([float(value) for value in values])[which]
    return result
