"""Makes a graph or a pool from listed edges, with the checks that every source goes through."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orchestrator.errors import InputError
from orchestrator.graph.limits import check_ids, check_size
from orchestrator.graph.model import (
    ALTRUIST_PREFIX,
    Floats,
    Graph,
    Indices,
    Integers,
    Label,
    Labels,
    Mask,
    Pool,
)
from orchestrator.graph.result_words import WORD_OF_LABEL
from orchestrator.text import counted, quote

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Listing:
    """Where each listed edge stands in its source, and what the source says of it."""

    origin: str  # such as "graph.csv"
    place: Callable[[int], str]  # of a listed edge, such as "line 14"
    p: Floats | None = None  # NaN where none is given
    weight: Floats | None = None
    known: Labels | None = None

    def where(self, row: int) -> str:
        return f"{self.origin}, {self.place(row)}"

    def where_first(self, rows: Mask) -> str:
        return self.where(int(rows.argmax())) if rows.any() else self.origin


def build_graph(
    ids: Sequence[str], source: ArrayLike, target: ArrayLike, listing: Listing
) -> Graph:
    """An undirected graph from edges between positions in `ids`, which are distinct."""
    listed = _as_listed(ids, source, target, listing)
    check_ids(ids, lambda v: listing.where_first((listed.source == v) | (listed.target == v)))
    low = np.minimum(listed.source, listed.target).astype(np.int64)
    return _without_repeats(
        listed, low * len(ids) + np.maximum(listed.source, listed.target), listing
    )[1]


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
    rows, graph = _without_repeats(listed, giver.astype(np.int64) * len(ids) + target, listing)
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


def number_ids(names: Sequence[str], first: Iterable[str] = ()) -> tuple[list[str], Indices]:
    """The distinct ids, those of `first` and then the rest as they come, and each name's place."""
    earliest: dict[str, int] = {}
    listed = [*first, *names] if first else names
    # One pass over the names finds where each first stood; its rank among those is its number.
    stood = np.fromiter(map(earliest.setdefault, listed, count()), np.int32, len(listed))
    rank = np.cumsum(stood == np.arange(len(stood)), dtype=np.int32) - 1
    return list(earliest), rank[stood[len(listed) - len(names) :]]


def _without_repeats(listed: Graph, keys: Integers, listing: Listing) -> tuple[Integers, Graph]:
    """Drop loops and merge the edges that share a key. Returns the rows kept, and their graph."""
    _check_values(listed, listing)
    rows = np.flatnonzero(listed.source != listed.target)
    loops = listed.edge_count - len(rows)
    p, weight, known = listed.p, listed.weight, listed.known
    ordered = np.sort(keys[rows])
    repeats = int(np.count_nonzero(ordered[1:] == ordered[:-1]))
    if repeats:
        _, first, group = np.unique(keys[rows], return_index=True, return_inverse=True)
        merger = _Merger(listed, listing, rows, rows[first][group])
        p = p[merger.rows_with_value("p", p, ~np.isnan(p))]
        weight = weight[merger.rows_with_value("weight", weight, ~np.isnan(weight))]
        known = known[merger.rows_with_value("result", known, known != Label.UNQUERIED)]
        rows = rows[np.sort(first)]
    _report(listing.origin, loops, repeats)
    source, target = listed.source[rows], listed.target[rows]
    return rows, Graph(listed.ids, source, target, p[rows], weight[rows], known[rows])


def _check_values(listed: Graph, listing: Listing) -> None:
    if (faulty := (listed.p <= 0) | (listed.p > 1)).any():
        raise InputError(
            f"{listing.where_first(faulty)}: p is {listed.p[faulty][0]:.15g}. "
            "It is a chance: above 0 and at most 1, such as 0.5 or 50%."
        )
    if (faulty := np.isinf(listed.weight)).any():
        raise InputError(f"{listing.where_first(faulty)}: the weight is not a finite number.")


@dataclass(frozen=True)
class _Merger:
    """Finds the values of an edge that is listed several times, and refuses two that differ."""

    listed: Graph
    listing: Listing
    rows: Integers  # those that are not loops
    leader: Integers  # for each of them, the first row that lists the same edge

    def rows_with_value(
        self, name: str, values: NDArray[np.float64 | np.int8], given: Mask
    ) -> Integers:
        """For each leading row, a row of the same edge that gives a value, if any does."""
        rows, leader = self.rows[given[self.rows]], self.leader[given[self.rows]]
        chosen = np.arange(len(values))
        leaders, first = np.unique(leader, return_index=True)
        chosen[leaders] = rows[first]
        differs = np.flatnonzero(values[rows] != values[chosen[leader]])
        if len(differs):
            later, earlier = int(rows[differs[0]]), int(chosen[leader[differs[0]]])
            here, there = (
                WORD_OF_LABEL[value] if name == "result" else repr(value).removesuffix(".0")
                for value in values[[later, earlier]].tolist()
            )
            raise InputError(
                f"{self.listing.where(later)}: the edge {self.listed.describe(later)} has {name} "
                f"{here}, but {there} at {self.listing.place(earlier)}. Keep one of the two."
            )
        return chosen


def _report(origin: str, loops: int, repeats: int) -> None:
    dropped = [f"dropped {counted(loops, 'loop')}"] if loops else []
    merged = [f"merged {counted(repeats, 'duplicate edge')}"] if repeats else []
    if done := dropped + merged:
        log.warning("%s: %s.", origin, " and ".join(done))
