"""Makes a clean graph or pool from what users give."""

import logging
import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from orchestrator.errors import InputError
from orchestrator.graph.attributes import Edge, read_attributes
from orchestrator.graph.edges import Listing, clean, number_ids
from orchestrator.graph.limits import check_ids, check_size, quote
from orchestrator.graph.model import ALTRUIST_PREFIX, Graph, Label, Pool

log = logging.getLogger(__name__)

_GIVE = "Give a networkx graph, a list of pairs such as [('a', 'b')], or read_graph(path)."


def build_graph(
    ids: Sequence[str], source: ArrayLike, target: ArrayLike, listing: Listing
) -> Graph:
    """An undirected graph from edges between positions in `ids`, which are distinct."""
    listed = _as_listed(ids, source, target, listing)
    check_ids(ids, lambda v: listing.where_first((listed.source == v) | (listed.target == v)))
    low = np.minimum(listed.source, listed.target).astype(np.int64)
    return clean(listed, low * len(ids) + np.maximum(listed.source, listed.target), listing)[1]


def build_pool(
    recipients: Mapping[str, float],
    donors: Mapping[str, str | None],
    donor: ArrayLike,
    recipient: ArrayLike,
    listing: Listing,
) -> Graph:
    """A kidney pool, with the recipients as its first vertices and the altruists after them.

    `recipients` gives every recipient's PRA or NaN, and `donors` every donor's paired recipient
    or None. The arcs go from positions in `donors` to positions in `recipients`.
    """
    giver, target = np.asarray(donor, dtype=np.int32), np.asarray(recipient, dtype=np.int32)
    check_ids(list(donors), lambda d: listing.where_first(giver == d))
    check_ids(list(recipients), lambda r: listing.where_first(target == r))
    for name, pra in recipients.items():
        where = f"{listing.origin}, recipient {quote(name)}"
        if name.startswith(ALTRUIST_PREFIX):
            raise InputError(f'{where}: ids that start with "{ALTRUIST_PREFIX}" are reserved.')
        if pra < 0 or pra > 1:
            raise InputError(f"{where}: the PRA is {pra * 100:g}%. It must be from 0 to 100%.")
    homes = [ALTRUIST_PREFIX + name if home is None else home for name, home in donors.items()]
    ids, donor_vertex = number_ids(homes, first=recipients)
    altruist = np.arange(len(ids)) >= len(recipients)
    pras = np.full(len(ids), np.nan)
    pras[~altruist] = list(recipients.values())
    pool = Pool(tuple(donors), donor_vertex, giver, altruist, pras)
    listed = replace(_as_listed(ids, donor_vertex[giver], target, listing), pool=pool)
    rows, graph = clean(listed, giver.astype(np.int64) * len(ids) + target, listing)
    return replace(graph, pool=replace(pool, edge_donor=giver[rows]))


def _as_listed(ids: Sequence[str], source: ArrayLike, target: ArrayLike, listing: Listing) -> Graph:
    check_size(listing.origin, vertices=len(ids), edges=np.size(source))
    if not ids:
        log.warning("%s: the graph is empty. It has no vertices and no edges.", listing.origin)
    return Graph.of(
        ids,
        source,
        target,
        p=np.nan if listing.p is None else listing.p,
        weight=np.nan if listing.weight is None else listing.weight,
        known=Label.UNQUERIED if listing.known is None else listing.known,
    )


def warn_directed(origin: str) -> None:
    log.warning("%s is directed. Directions are ignored: an arc either way is one edge.", origin)


def from_networkx(graph: Any) -> Graph:
    """A networkx graph of any kind, or pairs of ids, each perhaps with a dict as its third item.

    The attributes `p`, `weight`, `result` and `crossmatch` are read, under the names that a
    table's columns may have.
    """
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed")):
        edges = _pairs(graph)
        return _from_edges(
            "The list of pairs", dict.fromkeys(n for e in edges for n in e[:2]), edges
        )
    origin = "The networkx graph"
    check_size(origin, vertices=len(graph), edges=graph.number_of_edges())
    if graph.is_directed():
        warn_directed(origin)
    return _from_edges(origin, graph.nodes, list(graph.edges(data=True)))


def _pairs(pairs: Any) -> list[Edge]:
    is_table = hasattr(pairs, "columns")  # a data frame would give the names of its columns
    if is_table or isinstance(pairs, str | bytes | os.PathLike | Mapping) or not np.iterable(pairs):
        raise InputError(f"A {type(pairs).__name__} is not a graph. {_GIVE}")
    edges: list[Edge] = []
    for number, pair in enumerate(pairs, 1):
        is_row = np.iterable(pair) and not isinstance(pair, str | bytes | Mapping)
        items = list(pair) if is_row else []
        if isinstance(pair, set | frozenset):
            items.sort(key=str)  # or the order would differ from run to run
        attributes = items.pop() if len(items) == 3 and isinstance(items[2], Mapping) else {}
        if len(items) != 2 or not all(map(_is_id, items)):
            raise InputError(
                f"The list of pairs, item {number}: {quote(repr(pair))} is not a pair of ids. "
                "Write ('a', 'b'), or with values ('a', 'b', {'p': 0.5, 'weight': 3})."
            )
        edges.append((items[0], items[1], attributes))
    return edges


def _is_id(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return value is not None and (isinstance(value, str) or str(value) not in ("nan", "<NA>"))


def _from_edges(origin: str, nodes: Collection[Hashable], edges: Sequence[Edge]) -> Graph:
    seen: dict[str, object] = {}
    for node in nodes:
        # Tables trim their cells, so ids that differ only in outer spaces collide too.
        if (other := seen.setdefault(str(node).strip(), node)) is not node:
            raise InputError(
                f"{origin}: the nodes {other!r} and {node!r} are the same as text. Rename one."
            )
    position = {node: index for index, node in enumerate(nodes)}
    source, target = ([position[edge[end]] for edge in edges] for end in (0, 1))
    return build_graph(list(map(str, nodes)), source, target, read_attributes(origin, edges))
