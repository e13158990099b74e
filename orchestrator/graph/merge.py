"""Brings new vertices and edges into a graph, so that the old ones keep their places."""

import logging
import unicodedata
from dataclasses import replace

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.model import Graph, Indices, Mask, Pool

log = logging.getLogger(__name__)


def merge(old: Graph, extra: Graph) -> tuple[Graph, Indices]:
    """The merged graph, and the place in it of each edge of `extra`.

    Where both have a vertex or an edge, the old one stands as it is.
    """
    if (old.pool is None) != (extra.pool is None):
        raise InputError("A kidney pool and a plain graph cannot be merged.")
    ids, vertex, new_vertex = _unite(old.ids, extra.ids)
    place = places_in(old, extra)
    new = place < 0
    place[new] = old.edge_count + np.arange(new.sum())

    pool = None
    if old.pool and extra.pool:
        donor_ids, donor, new_donor = _unite(old.pool.donor_ids, extra.pool.donor_ids)
        paired = vertex[extra.pool.donor_vertex]
        pool = Pool(
            donor_ids,
            np.append(old.pool.donor_vertex, paired[new_donor]),
            np.append(old.pool.edge_donor, donor[extra.pool.edge_donor[new]]),
            np.append(old.pool.altruist, extra.pool.altruist[new_vertex]),
            np.append(old.pool.pra, extra.pool.pra[new_vertex]),
        )
        for moved in np.flatnonzero(pool.donor_vertex[donor] != paired):
            raise InputError(
                f'Donor "{extra.pool.donor_ids[moved]}" comes with "{ids[paired[moved]]}", but is '
                f'in the campaign with "{ids[pool.donor_vertex[donor[moved]]]}". '
                "Give the new pairing a donor id of its own."
            )
    merged = Graph(
        ids,
        np.append(old.source, vertex[extra.source[new]]),
        np.append(old.target, vertex[extra.target[new]]),
        np.append(old.p, extra.p[new]),
        np.append(old.weight, extra.weight[new]),
        np.append(old.known, extra.known[new]),
        pool,
    )
    return merged, place


def places_in(old: Graph, extra: Graph) -> Indices:
    """The place in `old` of each edge of `extra`, or -1."""
    names = extra.pool.donor_ids if extra.pool else extra.ids
    first = extra.pool.edge_donor if extra.pool else extra.source
    sources = [names[end] for end in first.tolist()]
    return old.find_edges(sources, [extra.ids[vertex] for vertex in extra.target.tolist()])


def fitted_to(old: Graph, given: Graph) -> Graph:
    """`given`, with the spellings and the PRA that `old` has for the same people.

    A file of newcomers need not repeat the PRA of the recipients that they can give to.
    """
    ids, pool = _respelt(old.ids, given.ids), given.pool
    if pool and old.pool:
        known = [old.pool.pra[old.index[name]] if name in old.index else np.nan for name in ids]
        pool = replace(
            pool,
            donor_ids=_respelt(old.pool.donor_ids, pool.donor_ids),
            pra=np.where(np.isnan(pool.pra), known, pool.pra),
        )
    return replace(given, ids=ids, pool=pool)


def _respelt(old: tuple[str, ...], given: tuple[str, ...]) -> tuple[str, ...]:
    """Take the old spelling of an id that differs only in how its accents are encoded."""
    taken, ids = set(old), set(given)
    by_normal_form = {unicodedata.normalize("NFC", name): name for name in old}
    by_rough_form = {name.casefold().lstrip("0"): name for name in old}

    def spelling(name: str) -> str:
        if name in taken:
            return name
        twin = by_normal_form.get(unicodedata.normalize("NFC", name))
        if twin and twin not in ids:
            ids.add(twin)
            return twin
        if other := twin or by_rough_form.get(name.casefold().lstrip("0")):
            log.warning(
                '"%s" comes in beside "%s". If they are one, spell them alike.', name, other
            )
        return name

    return tuple(map(spelling, given))


def _unite(old: tuple[str, ...], extra: tuple[str, ...]) -> tuple[tuple[str, ...], Indices, Mask]:
    """All the ids, the place among them of each of `extra`, and which of those are new."""
    index = {name: place for place, name in enumerate(old)}
    places = np.array([index.setdefault(name, len(index)) for name in extra], dtype=np.int32)
    return tuple(index), places, places >= len(old)
