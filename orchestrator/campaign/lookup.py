"""Finds the vertices and edges that users name, and those that their files leave out."""

from collections.abc import Sequence

import numpy as np

from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Query, parse_query_id
from orchestrator.errors import InputError
from orchestrator.graph import ALTRUIST_PREFIX, Graph, Indices

EdgeKey = Query | str | tuple[object, object]  # a query, its id, or (source, target)

_RECIPIENT_PREFIX = "recipient:"
_DONOR_PREFIX = "donor:"


def find_vertex(graph: Graph, name: str) -> int:
    """The vertex of that id. In a pool, an id of both a recipient and an altruist is refused."""
    spellings = [name]
    if graph.pool:
        spellings += [ALTRUIST_PREFIX + name, name.removeprefix(_RECIPIENT_PREFIX)]
    found = {graph.index[spelling] for spelling in spellings if spelling in graph.index}
    if len(found) > 1:
        raise InputError(
            f'"{name}" is both a recipient and an altruist. '
            f"Write {_RECIPIENT_PREFIX}{name} or {ALTRUIST_PREFIX}{name}."
        )
    if not found and graph.pool and name in graph.pool.donor_index:
        paired = graph.ids[graph.pool.donor_vertex[graph.pool.donor_index[name]]]
        raise InputError(
            f'"{name}" is a donor of the recipient "{paired}". Name the recipient, who stands for '
            f"all their donors; or, to withdraw or reinstate one donor, write donor:{name}."
        )
    if not found:
        kind = "recipient or altruist" if graph.pool else "vertex"
        raise InputError(f'The campaign has no {kind} "{name}".')
    return found.pop()


def find_donor(graph: Graph, name: str) -> int | None:
    """The paired donor that `donor:ID` names; None for any other name."""
    if not graph.pool or name in graph.index or not name.startswith(_DONOR_PREFIX):
        return None
    donor = graph.pool.donor_index.get(name.removeprefix(_DONOR_PREFIX))
    if donor is None:
        raise InputError(f'The campaign has no donor "{name.removeprefix(_DONOR_PREFIX)}".')
    if graph.pool.altruist[vertex := graph.pool.donor_vertex[donor]]:
        raise InputError(f'"{name}" is an altruist. Write {graph.ids[vertex]}.')
    return donor


def name_people(graph: Graph, vertices: Sequence[int], donors: Sequence[int]) -> list[str]:
    """Each of them for a message, in words that tell a recipient from a donor of the same id."""
    if not (pool := graph.pool):
        return [f'"{graph.ids[vertex]}"' for vertex in vertices]

    def whole(vertex: int) -> str:
        if pool.altruist[vertex]:
            return f'the altruist "{graph.ids[vertex].removeprefix(ALTRUIST_PREFIX)}"'
        theirs = (pool.donor_vertex == vertex).nonzero()[0]
        named = " and ".join(f'donor "{pool.donor_ids[donor]}"' for donor in theirs)
        return f'the recipient "{graph.ids[vertex]}" with {named or "no donor"}'

    def single(donor: int) -> str:
        return f'the donor "{pool.donor_ids[donor]}" of "{graph.ids[pool.donor_vertex[donor]]}"'

    return [*map(whole, vertices), *map(single, donors)]


def find_edges(state: State, keys: Sequence[EdgeKey]) -> list[int]:
    pairs = [key for key in keys if not isinstance(key, Query | str)]
    for key in pairs:
        if not isinstance(key, tuple) or len(key) != 2:
            raise InputError(f"{key!r} is not a query, a query id or a (source, target) pair.")
    sources, targets = [str(pair[0]) for pair in pairs], [str(pair[1]) for pair in pairs]
    edges = state.graph.find_edges(sources, targets).tolist() if pairs else []
    if -1 in edges:
        place = edges.index(-1)
        how = 'arc from donor "{}" to recipient "{}"' if state.graph.pool else 'edge "{}" – "{}"'
        raise InputError(f"The campaign has no {how.format(sources[place], targets[place])}.")
    by_ends = iter(edges)
    return [_by_id(state, key) if isinstance(key, Query | str) else next(by_ends) for key in keys]


def _by_id(state: State, key: Query | str) -> int:
    text = key.id if isinstance(key, Query) else key
    tag, edge = parse_query_id(text) or ("", -1)
    if tag and tag != state.tag:
        raise InputError(f'The query "{text}" belongs to another campaign than "{state.name}".')
    if not 0 <= edge < state.graph.edge_count:
        raise InputError(f'"{text}" is not a query of this campaign. Its ids start {state.tag}-.')
    return edge


def unlisted_edges(state: State, place: Indices) -> Indices:
    """The edges that could still be matched, and that are not among these places."""
    left = state.residual.copy()
    left[place[(place >= 0) & (place < len(left))]] = False
    return np.flatnonzero(left).astype(np.int32)


def is_whole_export(state: State, place: Indices) -> bool:
    """A guess at whether a file lists the whole graph: it has half of the edges not ruled out."""
    return 0 < int(state.residual.sum()) >= 2 * len(unlisted_edges(state, place))
