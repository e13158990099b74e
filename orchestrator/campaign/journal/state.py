"""All that is known of a campaign after some event."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from orchestrator import strategies
from orchestrator.campaign.queries import Query, query_id
from orchestrator.graph import Gains, Graph, Indices, Label, Labels, Mask
from orchestrator.graph.limits import check_size
from orchestrator.problems import Problem, problem_of
from orchestrator.settings import Settings

STOP_REASONS = {**strategies.STOP_REASONS, "closed": "it was closed by hand"}


@dataclass(frozen=True)
class Round:
    """Its `value` and `upper_bound` follow each recorded result until the next round opens."""

    opened_at: str
    asked: int  # cancelled queries included
    value: Fraction
    upper_bound: Fraction


@dataclass(frozen=True, eq=False)
class State:
    """Never changed in place: each event gives a new one, which shares the arrays it can."""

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
    rounds: tuple[Round, ...] = ()
    withdrawn_donors: frozenset[int] = frozenset()  # whose recipients may have stayed
    corrected: frozenset[int] = frozenset()  # edges
    files: frozenset[str] = frozenset()  # hashes of the results files that were recorded
    exhausted: bool = False  # the strategy had nothing to ask, and nothing has changed since
    closed: bool = False
    seq: int = 0
    head: str = ""
    created_at: str = ""
    updated_at: str = ""

    @property
    def problem(self) -> Problem:
        return problem_of(self.graph, self.settings)

    @cached_property
    def present(self) -> Mask:
        """Edges with neither an end nor their donor withdrawn."""
        graph = self.graph
        present = np.ones(graph.edge_count, dtype=bool)
        if self.withdrawn.any():
            present &= ~(self.withdrawn[graph.source] | self.withdrawn[graph.target])
        if graph.pool and self.withdrawn_donors:
            present &= ~np.isin(graph.pool.edge_donor, list(self.withdrawn_donors))
        return present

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
        """The queries that the campaign waits for. It waits for none of a withdrawn vertex."""
        return np.flatnonzero(self.present & (self.labels == Label.PENDING)).astype(np.int32)

    @cached_property
    def query_count(self) -> int:
        return int(np.count_nonzero(self.edge_round))

    @cached_property
    def cancelled_rounds(self) -> int:
        """Rounds that were taken back whole, and so do not count against a limit on rounds.

        Nobody waits for the query of a withdrawn vertex, so it need not be cancelled with the rest.
        """
        queried = np.flatnonzero(self.edge_round)
        counting = queried[self.present[queried] | (self.labels[queried] != Label.PENDING)]
        size = len(self.rounds) + 1
        not_cancelled = np.bincount(self.edge_round[queried], minlength=size)[1:]
        answered_or_awaited = np.bincount(self.edge_round[counting], minlength=size)[1:]
        asked = np.array([one.asked for one in self.rounds], dtype=np.int64)
        return int(((not_cancelled < asked) & (answered_or_awaited == 0)).sum())

    @cached_property
    def only_rounding_left(self) -> bool:
        """Whether the value is short of the bound by no more than rounded weights explain."""
        gains = Gains.of(self.graph, self.settings.objective)
        return 0 < self.upper_bound - self.value <= gains.rounding_gap(self.graph)

    @property
    def certified(self) -> bool:
        return self.settings.certifies(self.value, self.upper_bound)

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
            exhausted=self.exhausted,
            only_rounding_left=only_rounding_left,
        )

    @property
    def phase(self) -> str:
        """Ready, waiting or finished. It waits for pending queries even once it is certified."""
        if len(self.pending) and not self.closed:
            return "waiting"
        return "finished" if self.stop_reason else "ready"

    def check_size(self, where: str) -> None:
        """Raise InputError if the graph is over the limits. The withdrawn do not count."""
        check_size(where, vertices=int((~self.withdrawn).sum()), edges=int(self.present.sum()))

    def queries(self, edges: Indices) -> list[Query]:
        return [
            Query(query_id(self.tag, edge), number, *self.graph.ends(edge))
            for edge, number in zip(edges.tolist(), self.edge_round[edges].tolist(), strict=True)
        ]
