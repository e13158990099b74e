"""What a strategy sees, and what it is."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from orchestrator.graph import Floats, Graph, Indices, Label, Labels, Mask
from orchestrator.graph.ranking import add_levels
from orchestrator.problems import Problem, problem_of
from orchestrator.settings import Settings
from orchestrator.solvers import Solver
from orchestrator.solvers.base import ranking_of

NOTHING: Indices = np.empty(0, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class Situation:
    """All that is known when a round is planned. It holds no outcome that was not reported."""

    graph: Graph
    settings: Settings
    solver: Solver
    labels: Labels
    present: Mask  # the edges in play: not withdrawn, declined, removed or at a commitment
    confirmed: Indices  # the best solution among the present, realized edges
    rounds: int  # opened so far, cancelled ones too; it seeds the next round's generator
    queries: int  # asked so far, not counting cancelled ones
    cancelled_rounds: int = 0  # those of `rounds` that do not count against a limit
    committed: Indices = field(default_factory=lambda: NOTHING)  # not present, and not confirmed
    committed_levels: tuple[int, ...] = ()  # what they count, where levels are ranked

    @property
    def problem(self) -> Problem:
        return problem_of(self.graph, self.settings)

    @property
    def rounds_left(self) -> int | None:
        """The rounds that `max_rounds` still allows, the next included; None without a limit."""
        most = self.settings.max_rounds
        return None if most is None else max(0, most - self.rounds + self.cancelled_rounds)

    @property
    def unqueried(self) -> Mask:
        """The edges that a round may ask."""
        mask: Mask = self.present & (self.labels == Label.UNQUERIED.value)
        return mask

    @property
    def realized(self) -> Mask:
        mask: Mask = self.present & (self.labels == Label.REALIZED.value)
        return mask

    @property
    def usable(self) -> Mask:
        """The residual graph without the pending edges, which a further round plans around."""
        return self.unqueried | self.realized

    @property
    def residual(self) -> Mask:
        """The edges that have not failed."""
        mask: Mask = self.present & (self.labels != Label.UNREALIZED.value)
        return mask

    @property
    def chance(self) -> Floats:
        """Each edge's chance to be realized, given the results so far."""
        return np.where(self.realized, 1.0, self.graph.p * self.residual)

    @property
    def cost(self) -> Floats:
        """Expected new queries for each edge, as `Solver.cheapest` takes them."""
        return np.where(self.labels == Label.UNQUERIED.value, 1 / self.graph.p, 0.0)

    def worth(self, solution: Indices, usable: Mask) -> tuple[int, ...]:
        """Its units with the commitments: one number, or one for each ranked level."""
        if not (ranking := ranking_of(self.solver)):
            return (self.solver.gains.total(np.append(solution, self.committed)),)
        return add_levels(ranking.evaluate(solution, usable), self.committed_levels)

    def with_back_arcs(self, solution: Indices) -> Indices:
        """A solution's edges, and then the usable back arcs that its ranked levels rely on."""
        if not (ranking := ranking_of(self.solver)):
            return solution
        return np.append(solution, ranking.relied_on(solution, self.usable, self.cost))

    @property
    def allowance(self) -> int:
        """The most queries that the next round may hold."""
        budget = self.settings.budget
        return self.graph.edge_count if budget is None else max(0, budget - self.queries)


LimitRule = Callable[[Graph, Settings], int | None]


def unlimited(graph: Graph, settings: Settings) -> None:
    return None


def per_vertex_setting(graph: Graph, settings: Settings) -> int | None:
    """The user's `per_vertex`, and without it no limit."""
    return settings.per_vertex


def limit_of_one(graph: Graph, settings: Settings) -> int:
    return 1


@dataclass(frozen=True)
class Strategy:
    """A way to choose queries, and the settings that it can honour."""

    name: str
    # Unqueried, present edges, each once, the most useful first; none if it has no more to ask.
    choose: Callable[[Situation, np.random.Generator], Indices]
    vertex_limit: LimitRule  # new queries at one vertex in one round
    round_limit: LimitRule = unlimited  # its own, beside the user's
    takes: frozenset[str] = frozenset()  # which of per_vertex, max_rounds and budget may be set
    most_per_vertex: int | None = None  # for a strategy whose work grows with it without end
    # Whether its choice depends on `max_rounds`. If not, a short campaign is a long one's start.
    plans_for_deadline: bool = False
    plain_only: bool = False  # defined for matchings without weights, and nothing else
    may_give_up: bool = False  # it may ask nothing, although the budget would pay for a gain
    needs_eps: bool = False  # a formula of its own has 1/eps in it, unless per_vertex replaces it
    stops_within_eps: bool = True  # or else it goes on until the value meets the bound
