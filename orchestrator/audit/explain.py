"""Why a vertex is matched or is not, and whether further queries could change that."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from orchestrator import progress
from orchestrator.audit.event_text import counted_queries
from orchestrator.audit.pseudonyms import vertex_behind
from orchestrator.campaign.journal.events import Kind
from orchestrator.campaign.journal.hashes import unseal
from orchestrator.campaign.journal.state import STOP_REASONS, State
from orchestrator.campaign.stored_journal import StoredJournal
from orchestrator.campaign.view import edge_status
from orchestrator.errors import InputError
from orchestrator.graph import Gains, Indices, Integers, Label, Mask
from orchestrator.graph.levels import Level, Rule
from orchestrator.graph.ranking import Ranking
from orchestrator.problems import make_solver
from orchestrator.stores.base import Status, Store
from orchestrator.text import counted


class InOptimum(StrEnum):
    """Which optima of the residual graph include the vertex."""

    EVERY = "every"
    SOME = "some"
    NONE = "none"  # though a lesser solution does
    IMPOSSIBLE = "impossible"  # no solution does
    UNKNOWN = "unknown"


_IN_OPTIMUM_TEXTS = {
    InOptimum.EVERY: "Every optimum of the residual graph includes them.",
    InOptimum.SOME: "Some optimum of the residual graph includes them; another does not.",
    InOptimum.NONE: "No optimum of the residual graph includes them: it would lower the total.",
    InOptimum.IMPOSSIBLE: "Nothing that is left in the residual graph can include them.",
    InOptimum.UNKNOWN: (
        "Within its limits, the solver cannot tell whether an optimum includes them."
    ),
}


class _UnsettledError(Exception):
    """The time ran out, or the bonus gave a gain one more digit than a solver holds."""


@dataclass(frozen=True)
class Explanation:
    ends: tuple[str, str]  # what people call an edge's source and target
    document: dict[str, Any]  # the explanation as JSON; docs/auditing.md lists the keys
    sentences: list[str]


def explain_vertex(store: Store, name: str, given: str) -> Explanation:
    """Explain the vertex, recipient or altruist whose id is `given`, in the campaign `name`.

    Raises InputError if the store has no such campaign, or the campaign no such vertex.
    """
    state = StoredJournal(store, name).read()
    graph, vertex = state.graph, _find(state, given)
    at_vertex = (graph.source == vertex) | (graph.target == vertex)
    edges = np.flatnonzero(at_vertex).astype(np.int32)
    matched = np.intersect1d(state.solution, edges)
    with progress.task("Solving"):
        included = in_optimum(state, vertex)
    counts = np.bincount(state.labels[edges], minlength=len(Label)).tolist()
    document = {
        "name": state.name,
        "vertex": graph.ids[vertex],
        "simulated": state.simulated,
        "head": state.head,
        "matched": len(matched) > 0,
        "committed": bool(np.isin(edges, state.committed).any()),
        "withdrawn": _withdrawal(store, state, vertex) if state.withdrawn[vertex] else None,
        "in_optimum": included,
        **{label.name.lower(): counts[label] for label in Label},
        "edges": _edge_rows(state, edges, set(matched.tolist())),
    }
    return Explanation(state.problem.terms.ends, document, _sentences(state, document, edges))


def _find(state: State, given: str) -> int:
    """By their id, or else by their pseudonym in a report."""
    try:
        return state.problem.find_vertex(given)
    except InputError:
        if (vertex := vertex_behind(state, given)) is None:
            raise
        return vertex


def in_optimum(state: State, vertex: int) -> InOptimum:
    """Which optima include the vertex, under the gains that the upper bound is proved on.

    Gains are whole units. With one more on each edge that would include the vertex, the optimum
    rises if and only if some optimum includes it, since every other solution is a unit short.
    Where the vertex has several places, the units are so many times as large.
    """
    graph, problem, residual = state.graph, state.problem, state.residual
    elsewhere = (graph.source != vertex) & (graph.target != vertex)
    includes = problem.edges_that_match(vertex)
    if includes[state.committed].any():
        return InOptimum.EVERY
    if not (includes & residual).any():
        return InOptimum.IMPOSSIBLE
    if ranking := problem.ranking(state.present):
        return _in_ranked_optimum(state, ranking, includes, residual & elsewhere)
    gains, bonus = Gains.of(graph, state.settings.objective).up, includes.astype(np.int64)
    try:
        best = _optimum(state, gains, residual)
        if _optimum(state, gains, residual & elsewhere) < best:
            return InOptimum.EVERY
        most_bonuses = min(int(graph.capacity[vertex]), int(includes.sum()))
        if int(gains.max()) * most_bonuses >= 2**53:
            raise _UnsettledError
        if _optimum(state, gains * most_bonuses + bonus, residual) > best * most_bonuses:
            return InOptimum.SOME
        possible = not problem.pieces_have_several_edges or _optimum(state, bonus, residual) > 0
    except _UnsettledError:
        return InOptimum.UNKNOWN
    return InOptimum.NONE if possible else InOptimum.IMPOSSIBLE


def _in_ranked_optimum(state: State, ranking: Ranking, includes: Mask, without: Mask) -> InOptimum:
    """One more level, below all others, prefers the solutions that include the vertex."""
    from orchestrator.solvers.ranked import RankedSolver

    last = Level("included", "most", Rule(by_edge=includes.astype(np.int64)))
    longer = replace(ranking, levels=(*ranking.levels, last))
    solver = RankedSolver(longer, ranking.guide, state.settings, state.present)
    best, best_without = solver.bound(state.residual), solver.bound(without)
    if not (best.tight and best_without.tight):
        return InOptimum.UNKNOWN
    if best.levels[-1]:
        return InOptimum.SOME if best.levels[:-1] == best_without.levels[:-1] else InOptimum.EVERY
    in_pieces = state.problem.edges_in_pieces(state.residual)
    return InOptimum.NONE if includes[in_pieces].any() else InOptimum.IMPOSSIBLE


def _optimum(state: State, gains: Integers, usable: Mask) -> int:
    graph = replace(state.open_graph, weight=gains.astype(np.float64))
    solver = make_solver(graph, replace(state.settings, objective="weight"), state.present)
    bound = solver.bound(usable, state.confirmed)
    if not bound.tight or solver.gains.places:
        raise _UnsettledError
    return bound.units


def _edge_rows(state: State, edges: Indices, matched: set[int]) -> list[dict[str, Any]]:
    """A row for each edge. Those with a result or a query come first, by round."""
    status = edge_status(state)
    order = np.lexsort((state.edge_round[edges], state.labels[edges] == Label.UNQUERIED))
    return [
        {
            **dict(zip(("source", "target"), state.graph.ends(edge), strict=True)),
            "label": Label(state.labels[edge]).name.lower(),
            "round": int(state.edge_round[edge]) or None,
            "matched": edge in matched,
            "corrected": edge in state.corrected,
            "withdrawn": not state.has_both_ends[edge],
            "status": Status(status[edge]).name.lower() if status[edge] else None,
            "test": state.test_of(edge),
        }
        for edge in edges[order].tolist()
    ]


def _withdrawal(store: Store, state: State, vertex: int) -> dict[str, Any] | None:
    """The last event that took the vertex out."""
    for event in reversed(store.events(state.name)[: state.seq]):
        kind, payload = unseal(event, event.seq, event.previous)
        reason = payload.get("reason")
        if kind == Kind.UPDATED and vertex in payload["vertices_left"]:
            reason = f"an update no longer lists them. {reason}".strip()
        elif kind == Kind.CREATED and state.earlier:
            reason = f'they were committed in "{state.earlier.name}", or before.'
        elif kind != Kind.WITHDRAWN or vertex not in payload["vertices"]:
            continue
        return {"at": event.at, "actor": event.actor, "reason": reason}
    return None


def _sentences(state: State, facts: dict[str, Any], edges: Indices) -> list[str]:
    matched = np.intersect1d(state.solution, edges)
    who, rows = f'"{facts["vertex"]}"', facts["edges"]
    if left := facts["withdrawn"]:
        opening = f"{who} was withdrawn on {left['at'][:10]} by {left['actor']}: {left['reason']}"
    elif len(matched):
        how = "matched and committed" if facts["committed"] else "matched"
        opening = f"{who} is {how}, by {' and '.join(map(state.graph.describe, matched))}."
    elif any(row["status"] == "broken" for row in rows):
        opening = f"{who} is held back by a commitment that a failure has broken."
    else:
        opening = f"{who} is not matched."
    sentences = [
        opening,
        f"Of their {counted(len(rows), 'edge')}: {facts['realized']:,} realized, "
        f"{facts['unrealized']:,} unrealized, {facts['pending']:,} pending, "
        f"{facts['unqueried']:,} unqueried.",
    ]
    if state.graph.is_two_sided:
        capacity = state.graph.capacity[state.graph.index[facts["vertex"]]]
        sentences.append(f"Places filled: {len(matched):,} of {capacity:,}.")
    if left or facts["committed"]:
        return sentences
    for status, text in ("declined", "declined"), ("removed", "no longer listed"):
        if count := sum(row["status"] == status for row in rows):
            sentences.append(f"Ruled out as {text}: {count:,} of them.")
    if lost := sum(row["withdrawn"] for row in rows):
        sentences.append(f"A donor or the other end is withdrawn on {lost:,} of them.")
    if taken := int((state.allowed & ~state.present)[edges].sum()):
        sentences.append(f"An end is committed or full on {taken:,} of them.")
    if not len(matched) and state.realized[edges].any():
        sentences.append(
            "A realized edge is not enough: the best confirmed solution does without it."
        )
    sentences.append(_IN_OPTIMUM_TEXTS[facts["in_optimum"]])
    if facts["in_optimum"] in (InOptimum.EVERY, InOptimum.SOME) and not len(matched):
        sentences.append(_outlook(state))
    return sentences


def _outlook(state: State) -> str:
    if state.phase == "finished" and state.stop_reason:
        return f"The campaign ended without them because {STOP_REASONS[state.stop_reason]}."
    if len(state.pending):
        return (
            f"The campaign waits for {counted_queries(len(state.pending))}, and may yet match them."
        )
    return "The campaign can open another round, and may yet match them."
