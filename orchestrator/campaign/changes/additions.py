"""What `add` takes from a graph. It warns of each difference that it does not take."""

import logging
from dataclasses import replace

import numpy as np

from orchestrator.campaign.changes.added_swaps import swaps_to_add
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.lookup import is_whole_export, unlisted_edges
from orchestrator.campaign.prepare import with_default_p, with_p_by_pra
from orchestrator.errors import InputError
from orchestrator.graph import Floats, Graph, Indices, Label
from orchestrator.graph.gains import check_addition
from orchestrator.graph.merge import fitted_to, merge, places_in
from orchestrator.text import counted, listed

log = logging.getLogger(__name__)


def addition(state: State, given: Graph, p: float | None) -> tuple[Graph, Graph] | None:
    """The graph for the event to hold, and the campaign's graph with it; None if nothing is new.

    `p` is for new edges that have no chance of their own. An edge's p and weight never change,
    since earlier bounds and rounds rest on them. Raises InputError where leaving a difference
    out would be unsafe.
    """
    old = state.graph
    settings = state.settings if p is None else replace(state.settings, p=p)
    if old.pool and not given.pool:
        raise InputError(
            f'"{state.name}" is an exchange, and this is a plain graph. Give a pool, such as a '
            "table of donor,paired_recipient,recipient and, if there is one, result."
        )
    extra = with_p_by_pra(fitted_to(old, given), settings)
    if extra.pool and not old.pool:
        extra = swaps_to_add(state, extra)
    place = places_in(old, extra)
    extra = _without_overruled_results(state, extra, place)
    extra = _with_known_numbers(state, extra, place, settings.p)
    extra = with_default_p(extra, settings)

    merged, place = merge(old, extra)
    if settings.objective == "weight":
        check_addition(old, merged)
    _check_changed_numbers(state, extra, place)
    _warn_of_changed_pras(old, extra)
    _warn_of_withdrawn(state, extra)
    _warn_of_missing(state, extra, place)

    stated = extra.known != Label.UNQUERIED
    if _sizes(merged) == _sizes(old) and (state.labels[place[stated]] == extra.known[stated]).all():
        return None
    return extra, merged


def _sizes(graph: Graph) -> tuple[int, int, int]:
    return graph.vertex_count, graph.edge_count, len(graph.pool.donor_ids) if graph.pool else 0


def _without_overruled_results(state: State, extra: Graph, place: Indices) -> Graph:
    """An export may still hold the result that a correction overruled."""
    corrected = np.isin(place, list(state.corrected))
    stated = np.flatnonzero(corrected & (extra.known != Label.UNQUERIED))
    overruled = stated[extra.known[stated] != state.labels[place[stated]]]
    if not len(overruled):
        return extra
    log.warning(
        "Not taken: %s that `correct` has overruled: %s. If the file is right, `correct` again.",
        counted(len(overruled), "result"),
        listed(overruled, lambda e: f"{extra.describe(e)} {Label(extra.known[e]).name.lower()}"),
    )
    known = extra.known.copy()
    known[overruled] = Label.UNQUERIED
    return replace(extra, known=known)


def _with_known_numbers(
    state: State, extra: Graph, place: Indices, default_p: float | None
) -> Graph:
    """Fill in the p and weight that the campaign has. A new edge with a result needs no p."""
    old = state.graph

    def filled(given: Floats, kept: Floats) -> Floats:
        return np.where(np.isnan(given), np.append(kept, np.nan)[place], given)

    p = filled(extra.p, old.p)
    if default_p is None:
        # The edge is never asked, and the mean leaves the strategies' formulas as they are.
        p[np.isnan(p) & (extra.known != Label.UNQUERIED)] = old.p.mean() if old.edge_count else 1
    return replace(extra, p=p, weight=filled(extra.weight, old.weight))


def _check_changed_numbers(state: State, extra: Graph, place: Indices) -> None:
    old = state.graph
    again = np.flatnonzero(place < old.edge_count)
    weights = _differences(old, place[again], old.weight, extra.weight[again], "weight")
    if weights and state.settings.objective == "weight":
        raise InputError(
            f"An edge's weight cannot change, and this graph comes with another for {weights}. "
            "Leave those weights out, or start a new campaign. Nothing was added."
        )
    chances = _differences(old, place[again], old.p, extra.p[again], "p")
    for what, found in ("weight", weights), ("p", chances):
        if found:
            log.warning("Not taken: another %s for %s.", what, found)


def _differences(old: Graph, edges: Indices, kept: Floats, given: Floats, what: str) -> str:
    other = np.flatnonzero((kept[edges] != given) & ~np.isnan(given))

    def describe(at: int) -> str:
        own = "none" if np.isnan(kept[edges[at]]) else f"{kept[edges[at]]:.15g}"
        return f"{old.describe(edges[at])} keeps the {what} {own}, not {given[at]:.15g}"

    return f"{counted(len(other), 'edge')}: {listed(other, describe)}" if len(other) else ""


def _warn_of_changed_pras(old: Graph, extra: Graph) -> None:
    if not (old.pool and extra.pool):
        return
    vertex = np.array([old.index.get(name, -1) for name in extra.ids], dtype=np.int32)
    kept, given = np.append(old.pool.pra, np.nan)[vertex], extra.pool.pra

    def describe(at: int) -> str:
        own = "none" if np.isnan(kept[at]) else f"{100 * kept[at]:g}%"
        return f'"{extra.ids[at]}" keeps {own}, not {100 * given[at]:g}%'

    if len(other := np.flatnonzero((vertex >= 0) & (kept != given) & ~np.isnan(given))):
        whom = counted(len(other), "recipient")
        log.warning("Not taken: another PRA for %s: %s.", whom, listed(other, describe))


def _warn_of_withdrawn(state: State, extra: Graph) -> None:
    old = state.graph
    withdrawn = [one for one in extra.ids if one in old.index and state.withdrawn[old.index[one]]]
    if withdrawn:
        log.warning(
            'The graph names %s, such as "%s". They stay out; `reinstate` brings one back.',
            counted(len(withdrawn), "withdrawn vertex", "withdrawn vertices"),
            withdrawn[0],
        )
    if old.pool and extra.pool:
        index = old.pool.donor_index
        donors = [one for one in extra.pool.donor_ids if index.get(one) in state.withdrawn_donors]
        if donors:
            log.warning(
                'The pool names %s, such as "%s". They stay out; `reinstate` brings one back.',
                counted(len(donors), "withdrawn donor"),
                donors[0],
            )


def _warn_of_missing(state: State, extra: Graph, place: Indices) -> None:
    """Name what a whole export no longer lists. Other files are expected to leave out most."""
    old = state.graph
    if (extra.known != Label.UNQUERIED).all() or not is_whole_export(state, place):
        return
    absent = [v for v in np.flatnonzero(~state.withdrawn).tolist() if old.ids[v] not in extra.index]
    if absent:
        log.warning(
            "Not taken: the file no longer has %s: %s. They stay in; `withdraw` takes them out.",
            counted(len(absent), "vertex", "vertices"),
            listed(np.array(absent), lambda vertex: f'"{old.ids[vertex]}"'),
        )
    if len(gone := unlisted_edges(state, place)):
        log.warning(
            "Not taken: the file no longer has %s: %s. What is gone may still be asked and "
            "matched; to rule it out, add it with the result fail, or `correct` it if it passed.",
            counted(len(gone), state.problem.terms.edge),
            listed(gone, old.describe),
        )
