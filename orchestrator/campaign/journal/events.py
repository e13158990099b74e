"""Every kind of event, and its effect on the state.

To add one, give it a member of `Kind` and a function in `_EFFECTS`, and see whether it belongs in
the sets below `Kind`. docs/architecture.md lists the rest. An effect raises JournalError if the
event could not have happened. Payloads name edges and vertices by their place in the graph, from 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial
from typing import Any

import numpy as np

from orchestrator.campaign.journal.state import State
from orchestrator.errors import InputError, JournalError
from orchestrator.graph import Graph, Indices, Label, Labels
from orchestrator.graph.merge import merge
from orchestrator.settings import Settings

Payload = dict[str, Any]


class Kind(StrEnum):
    """What happened. The values are part of the stored format."""

    CREATED = "created"
    SIMULATED = "simulated"
    ROUND_OPENED = "round_opened"
    RECORDED = "recorded"
    CANCELLED = "cancelled"
    CORRECTED = "corrected"
    WITHDRAWN = "withdrawn"
    REINSTATED = "reinstated"
    ADDED = "added"
    EXHAUSTED = "exhausted"
    CLOSED = "closed"
    REOPENED = "reopened"


CARRIES_GRAPH = {Kind.CREATED, Kind.ADDED}  # in its attachment
ENLARGES_GRAPH = {Kind.ADDED, Kind.REINSTATED}  # so the size limits are checked before it is stored
# These give an exhausted strategy nothing new to ask. With no query out, the only result that can
# be recorded is a late one for a withdrawn vertex.
_KEEPS_EXHAUSTED = {Kind.RECORDED, Kind.SIMULATED, Kind.CLOSED, Kind.REOPENED}


@dataclass(frozen=True)
class Draft:
    """An event that still lacks its value, its bound and its hash."""

    kind: Kind
    payload: Payload = field(default_factory=dict)
    graph: Graph | None = None


def apply_effect(state: State | None, kind: Kind, payload: Payload, graph: Graph | None) -> State:
    """The state after the event, but for the value and the bound: see `fold.apply_claims`."""
    if graph is not None:
        return _added(state, graph) if state else _created(payload, graph)
    if state is None:
        raise JournalError("it has no graph")
    exhausted = state.exhausted and kind in _KEEPS_EXHAUSTED
    return _EFFECTS[kind](replace(state, exhausted=exhausted), payload)


def read_places(given: Any, size: int) -> Indices:
    """A list of edges or vertices, which is always written in rising order."""
    if not isinstance(given, list) or not set(map(type, given)) <= {int}:
        raise JournalError("a list in it holds something other than whole numbers")
    places = np.array(given, dtype=np.int32)
    if given and (given[0] < 0 or given[-1] >= size or (places[1:] <= places[:-1]).any()):
        raise JournalError("a list in it is out of order, repeats itself or leaves the graph")
    return places


def _relabel(state: State, labels: Labels, given: Any, old: Label, new: Label) -> Indices:
    """Turn the given edges from `old` to `new`, in place in `labels`, and return them."""
    edges = read_places(given, len(labels))
    for edge in edges[labels[edges] != old]:
        found = Label(labels[edge]).name.lower()
        raise JournalError(
            f"it makes the edge {state.graph.describe(edge)} {new.name.lower()}, "
            f"but that edge was {found}, not {old.name.lower()}"
        )
    labels[edges] = new
    return edges


def _created(payload: Payload, graph: Graph) -> State:
    settings = Settings(**payload["settings"])
    if settings.kind != graph.kind:
        raise JournalError("its settings do not fit its graph")
    return State(
        name=str(payload["name"]),
        tag=str(payload["tag"]),
        settings=settings,
        graph=graph,
        simulated=bool(payload["simulated"]),
        labels=graph.known,
        edge_round=np.zeros(graph.edge_count, dtype=np.int32),
        withdrawn=np.zeros(graph.vertex_count, dtype=bool),
        confirmed=np.zeros(0, dtype=np.int32),
    )


def _added(state: State, extra: Graph) -> State:
    graph, place = merge(state.graph, extra)
    more_edges = (0, graph.edge_count - state.graph.edge_count)
    labels = np.pad(state.labels, more_edges)
    stated = extra.known != Label.UNQUERIED
    if state.simulated and stated.any():
        raise InputError(f'"{state.name}" is simulated, and takes no real results.')
    edges, results = place[stated], extra.known[stated]
    settled = np.isin(labels[edges], [Label.REALIZED, Label.UNREALIZED])
    for edge in edges[settled & (labels[edges] != results)]:
        raise InputError(
            f"The edge {graph.describe(edge)} comes with a result that contradicts the recorded "
            "one. Mend the file, or overrule the result with `correct`."
        )
    labels[edges] = results
    withdrawn = np.pad(state.withdrawn, (0, graph.vertex_count - state.graph.vertex_count))
    return replace(
        state,
        graph=graph,
        labels=labels,
        edge_round=np.pad(state.edge_round, more_edges),
        withdrawn=withdrawn,
        exhausted=False,
    )


def _simulated(state: State, payload: Payload) -> State:
    if state.rounds:
        raise JournalError("it marks as simulated a campaign that has asked real queries")
    return replace(state, simulated=True)


def _round_opened(state: State, payload: Payload) -> State:
    number = len(state.rounds) + 1
    if payload["number"] != number or not payload["edges"]:
        raise JournalError(f"round {number} should open here, with at least one query")
    labels, edge_round = state.labels.copy(), state.edge_round.copy()
    edges = _relabel(state, labels, payload["edges"], Label.UNQUERIED, Label.PENDING)
    for edge in edges[~state.present[edges]]:
        raise JournalError(f"it queries {state.graph.describe(edge)}, whose end is withdrawn")
    edge_round[edges] = number
    return replace(state, labels=labels, edge_round=edge_round)


def _recorded(state: State, payload: Payload) -> State:
    if not payload["realized"] and not payload["unrealized"]:
        raise JournalError("it records nothing")
    if payload["simulated"] != state.simulated:
        raise JournalError("it mixes simulated and real results")
    labels = state.labels.copy()
    _relabel(state, labels, payload["realized"], Label.PENDING, Label.REALIZED)
    _relabel(state, labels, payload["unrealized"], Label.PENDING, Label.UNREALIZED)
    files = state.files | {payload["sha256"]} if payload["sha256"] else state.files
    return replace(state, labels=labels, files=files)


def _cancelled(state: State, payload: Payload) -> State:
    labels, edge_round = state.labels.copy(), state.edge_round.copy()
    edge_round[_relabel(state, labels, payload["edges"], Label.PENDING, Label.UNQUERIED)] = 0
    return replace(state, labels=labels, edge_round=edge_round)


def _corrected(state: State, payload: Payload) -> State:
    old, new = Label.REALIZED, Label.UNREALIZED
    if payload["realized"]:
        old, new = new, old
    labels = state.labels.copy()
    _relabel(state, labels, [payload["edge"]], old, new)
    return replace(state, labels=labels, corrected=state.corrected | {payload["edge"]})


def _set_withdrawn(state: State, payload: Payload, is_withdrawn: bool) -> State:
    withdrawn, pool = state.withdrawn.copy(), state.graph.pool
    withdrawn[read_places(payload["vertices"], len(withdrawn))] = is_withdrawn
    donors = set(read_places(payload["donors"], len(pool.donor_ids) if pool else 0).tolist())
    earlier = state.withdrawn_donors
    gone = earlier | donors if is_withdrawn else earlier - donors
    return replace(state, withdrawn=withdrawn, withdrawn_donors=gone)


_EFFECTS: dict[Kind, Callable[[State, Payload], State]] = {
    Kind.SIMULATED: _simulated,
    Kind.ROUND_OPENED: _round_opened,
    Kind.RECORDED: _recorded,
    Kind.CANCELLED: _cancelled,
    Kind.CORRECTED: _corrected,
    Kind.WITHDRAWN: partial(_set_withdrawn, is_withdrawn=True),
    Kind.REINSTATED: partial(_set_withdrawn, is_withdrawn=False),
    Kind.EXHAUSTED: lambda state, payload: replace(state, exhausted=True),
    Kind.CLOSED: lambda state, payload: replace(state, closed=True),
    Kind.REOPENED: lambda state, payload: replace(state, closed=False),
}
