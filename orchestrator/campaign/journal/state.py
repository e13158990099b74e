"""All that is known of a campaign after some event."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from orchestrator import strategies
from orchestrator.campaign.journal.deltas import StatedWitness
from orchestrator.campaign.queries import Query, query_id
from orchestrator.graph import Gains, Graph, Indices, Label, Labels, Mask
from orchestrator.graph.attributes import attach
from orchestrator.graph.limits import check_size
from orchestrator.graph.merge import part_of
from orchestrator.graph.ranking import Ranking
from orchestrator.graph.sides import with_room_left
from orchestrator.problems import Piece, Problem, problem_of
from orchestrator.settings import Settings
from orchestrator.solvers import Solver
from orchestrator.solvers.base import ranking_of

STOP_REASONS = {**strategies.STOP_REASONS, "closed": "it was closed by hand"}


@dataclass(frozen=True)
class Round:
    """Its `value` and `upper_bound` follow each recorded result until the next round opens."""

    opened_at: str
    asked: int  # cancelled queries included
    value: Fraction
    upper_bound: Fraction


@dataclass(frozen=True)
class Earlier:
    """The campaign that this one began from. The edges are those of this one."""

    name: str
    head: str
    failures: frozenset[int]  # that were carried over
    tested_at: Mapping[int, str]  # for each pass that was
    expired: frozenset[int]  # passes that were not
    committed: tuple[str, ...]  # the ids of the vertices that were committed, then or before
    gave: tuple[str, ...]  # and of the donors of those transplants
    bridges: tuple[str, ...]  # the ids of the donors who came in as altruists


class Asked(NamedTuple):
    """Every query that was not cancelled, those that a retest has replaced too."""

    edges: Indices
    rounds: Indices
    labels: Labels


# Hashes, as (the newest, the earlier ones), so that one more takes no copy of the rest.
Files = tuple[str, "Files"] | None


@dataclass(frozen=True, eq=False)
class State:
    """Never changed in place: each event gives a new one, which shares the arrays it can.

    Solvers and strategies work on the edges that are `present`. Commitments lie outside those, and
    add their worth to both `value` and `upper_bound`.
    """

    name: str
    tag: str  # starts each query id
    settings: Settings
    graph: Graph
    simulated: bool
    labels: Labels
    edge_round: Indices  # the round that queried each edge; 0 if none, or if that was cancelled
    withdrawn: Mask  # for each vertex
    confirmed: Indices  # the best solution among the realized edges that are present
    value: Fraction = Fraction(0)
    upper_bound: Fraction = Fraction(0)
    bound_tight: bool = True
    # Each ranked level of the solution, and of a best one of the residual graph.
    level_values: tuple[Fraction, ...] = ()
    level_bounds: tuple[Fraction, ...] = ()
    witness: StatedWitness | None = None
    rounds: tuple[Round, ...] = ()
    commitments: tuple[Piece, ...] = ()
    withdrawn_donors: frozenset[int] = frozenset()  # whose recipients may have stayed
    # Those of the withdrawn who left by an update, and come back if a later one lists them.
    unlisted_vertices: frozenset[int] = frozenset()
    unlisted_donors: frozenset[int] = frozenset()
    removed: frozenset[int] = frozenset()  # edges that an update no longer lists
    declined: frozenset[int] = frozenset()  # edges
    corrected: frozenset[int] = frozenset()  # edges
    # For each edge that was retested, the round of each pass that no longer counts, or 0.
    retests: dict[int, tuple[int, ...]] = field(default_factory=dict)
    files: Files = None  # of the results that were recorded
    earlier: Earlier | None = None
    exhausted: bool = False  # the strategy had nothing to ask, and nothing has changed since
    closed: bool = False
    format: int = 1  # the highest of any event
    seq: int = 0
    head: str = ""
    secret: str = ""  # known only to who has the journal; pseudonyms are made with it
    created_at: str = ""
    updated_at: str = ""

    @property
    def problem(self) -> Problem:
        return problem_of(self.graph, self.settings)

    @property
    def active_donors(self) -> Mask:
        """Those who are neither withdrawn nor paired with someone who is."""
        pool = self.graph.pool
        active = ~self.withdrawn[pool.donor_vertex if pool else []]
        active[list(self.withdrawn_donors)] = False
        return active

    @cached_property
    def has_both_ends(self) -> Mask:
        """Edges with neither an end nor their donor withdrawn."""
        graph = self.graph
        mask = np.ones(graph.edge_count, dtype=bool)
        if self.withdrawn.any():
            mask &= ~(self.withdrawn[graph.source] | self.withdrawn[graph.target])
        if graph.pool and self.withdrawn_donors:
            mask &= ~np.isin(graph.pool.edge_donor, list(self.withdrawn_donors))
        return mask

    @cached_property
    def allowed(self) -> Mask:
        """Those of them that are neither declined nor removed."""
        mask = self.has_both_ends.copy()
        mask[list(self.declined | self.removed)] = False
        return mask

    @cached_property
    def present(self) -> Mask:
        """The edges in play: allowed, and neither in a commitment nor shut out by one."""
        if not (self.commitments or self.graph.is_two_sided):
            return self.allowed
        return self.allowed & ~self.problem.shut_out_by(self.held)

    @cached_property
    def open_graph(self) -> Graph:
        """What solvers work on: the graph, with the capacities that the commitments leave."""
        has_less_room = self.commitments and self.graph.is_two_sided
        return with_room_left(self.graph, self.held) if has_less_room else self.graph

    def why_absent(self, edge: int) -> str:
        """Why an edge is not present, as the end of a sentence about it."""
        if not self.has_both_ends[edge]:
            return "has a withdrawn end"
        if edge in self.declined:
            return "is declined"
        if edge in self.removed:
            return "is no longer listed"
        return "has no place left" if self.graph.is_two_sided else "has a committed end"

    @cached_property
    def held(self) -> Indices:
        """The edges of all commitments."""
        return _edges_of(self.commitments)

    @cached_property
    def broken(self) -> tuple[Piece, ...]:
        """Commitments with an edge that has since failed. They hold their people, and count 0."""
        failed = set(self.held[self.labels[self.held] != Label.REALIZED].tolist())
        return tuple(piece for piece in self.commitments if not failed.isdisjoint(piece))

    @cached_property
    def committed(self) -> Indices:
        """The edges of the commitments that are not broken."""
        return np.setdiff1d(self.held, _edges_of(self.broken))

    @cached_property
    def solution(self) -> Indices:
        """What `value` is the worth of: the committed edges and the confirmed ones."""
        return np.union1d(self.confirmed, self.committed)

    @property
    def realized(self) -> Mask:
        """The edges that `value` may use."""
        return self.present & np.equal(self.labels, Label.REALIZED)

    @property
    def residual(self) -> Mask:
        """The edges that `upper_bound` must allow for."""
        return self.present & np.not_equal(self.labels, Label.UNREALIZED)

    @cached_property
    def pending(self) -> Indices:
        """The queries that the campaign waits for. It waits only for those that are present."""
        return np.flatnonzero(self.present & (self.labels == Label.PENDING)).astype(np.int32)

    @cached_property
    def asked(self) -> Asked:
        queried = np.flatnonzero(self.edge_round)
        replaced = [(edge, one) for edge, rounds in self.retests.items() for one in rounds if one]
        edges, rounds = np.array(replaced, dtype=np.int32).reshape(-1, 2).T
        return Asked(
            np.append(queried, edges).astype(np.int32),
            np.append(self.edge_round[queried], rounds),
            np.append(self.labels[queried], np.full(len(edges), Label.REALIZED, dtype=np.int8)),
        )

    @property
    def query_count(self) -> int:
        return len(self.asked.edges)

    @cached_property
    def cancelled_rounds(self) -> int:
        """Rounds that were taken back whole, and so do not count against a limit on rounds.

        Nobody waits for a query that is not present, so it need not be cancelled with the rest.
        """
        edges, rounds, labels = self.asked
        counting = self.present[edges] | (labels != Label.PENDING)
        size = len(self.rounds) + 1
        not_cancelled = np.bincount(rounds, minlength=size)[1:]
        answered_or_awaited = np.bincount(rounds[counting], minlength=size)[1:]
        asked = np.array([one.asked for one in self.rounds], dtype=np.int64)
        return int(((not_cancelled < asked) & (answered_or_awaited == 0)).sum())

    @cached_property
    def only_rounding_left(self) -> bool:
        """Whether the value is short of the bound by no more than rounded weights explain."""
        gains = Gains.of(self.graph, self.settings.objective)
        return 0 < self.upper_bound - self.value <= gains.rounding_gap(self.graph)

    @property
    def certified(self) -> bool:
        return self.certifies(self.upper_bound, self.levels_met)

    @property
    def levels_met(self) -> bool:
        return self.level_values == self.level_bounds

    def certifies(self, upper_bound: Fraction, levels_met: bool) -> bool:
        return self.settings.certifies(self.value, upper_bound, levels_met)

    @cached_property
    def stop_reason(self) -> str | None:
        """Why no further round may be opened, as a key of STOP_REASONS; None if one may."""
        rounds = len(self.rounds) - self.cancelled_rounds
        return self._stop_reason(rounds, self.exhausted and self.only_rounding_left)

    @property
    def stop_reason_in_release_1(self) -> str | None:
        """What release 1.0.0 stored: it counted cancelled rounds, and ignored rounded weights."""
        return self._stop_reason(len(self.rounds), only_rounding_left=False)

    def _stop_reason(self, rounds: int, only_rounding_left: bool) -> str | None:
        if self.closed:
            return "closed"
        return strategies.stop_reason(
            self.graph,
            self.settings,
            value=self.value,
            upper_bound=self.upper_bound,
            rounds=rounds,
            queries=self.query_count,
            levels_met=self.levels_met,
            exhausted=self.exhausted,
            only_rounding_left=only_rounding_left,
        )

    @property
    def phase(self) -> str:
        """Ready, waiting or finished. It waits for pending queries even once it is certified."""
        if len(self.pending) and not self.closed:
            return "waiting"
        return "finished" if self.stop_reason else "ready"

    def situation(self, solver: Solver) -> strategies.Situation:
        """What the next round would be planned on."""
        return strategies.Situation(
            self.open_graph,
            self.settings,
            solver,
            self.labels,
            self.present,
            self.confirmed,
            len(self.rounds),
            self.query_count,
            self.cancelled_rounds,
            self.committed,
            self.committed_levels(ranking) if (ranking := ranking_of(solver)) else (),
        )

    def committed_levels(self, ranking: Ranking) -> tuple[int, ...]:
        """Of a commitment's back arcs, only those count that have passed."""
        return ranking.evaluate(self.committed, self.allowed & (self.labels == Label.REALIZED))

    def listed_graph(self) -> Graph:
        """Of a graph without donors: the export that would change nothing."""
        graph = replace(self.graph, known=np.zeros_like(self.labels))
        vertices = ~np.isin(np.arange(graph.vertex_count), list(self.unlisted_vertices))
        edges = vertices[graph.source] & vertices[graph.target]
        edges[list(self.removed)] = False
        return part_of(graph, vertices, vertices[:0], edges)

    def check_size(self, where: str) -> None:
        """Raise InputError if the graph is over the limits. The withdrawn do not count."""
        check_size(where, vertices=int((~self.withdrawn).sum()), edges=int(self.present.sum()))

    def test_of(self, edge: int) -> int:
        """Which test of the edge counts now, from 1."""
        return 1 + len(self.retests.get(edge, ()))

    def is_due_for_retest(self, edge: int) -> bool:
        return edge in self.retests and bool(self.labels[edge] == Label.UNQUERIED)

    def has_recorded(self, sha256: str | None) -> bool:
        """Whether results were recorded from a file with this hash."""
        files = self.files
        while files and sha256 not in files[0].split():
            files = files[1]
        return files is not None

    def queries(self, edges: Indices) -> list[Query]:
        made = [
            Query(query_id(self.tag, edge, self.test_of(edge)), number, *self.graph.ends(edge))
            for edge, number in zip(edges.tolist(), self.edge_round[edges].tolist(), strict=True)
        ]
        return attach(self.graph, edges, made)


def _edges_of(pieces: Iterable[Piece]) -> Indices:
    return np.array(sorted(edge for piece in pieces for edge in piece), dtype=np.int32)
