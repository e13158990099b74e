"""What the layers above ask of a kind of problem."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from orchestrator.graph import Gains, Graph, Indices, Mask
from orchestrator.graph.ranking import Ranking
from orchestrator.settings import Settings
from orchestrator.solvers import Solver

if TYPE_CHECKING:
    from orchestrator.solvers.exchange import Exchange
    from orchestrator.solvers.planning.pieces import Pieces

Piece = tuple[int, ...]  # its edges, rising


@dataclass(frozen=True)
class Terms:
    """What people call the parts of a problem."""

    edge: str
    named_edge: str  # with a place for the id of each end
    ends: tuple[str, str]  # as the heads of two columns
    end_nouns: tuple[str, str]  # as in: there is no such …
    both_ends: str
    match: tuple[str, str]  # singular and plural
    solution: str
    person: tuple[str, str]  # whom a solution serves
    query: tuple[str, str]


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """A graph with the rules for its solutions.

    A *piece* is a part of a solution that can go ahead by itself. Methods import their solvers on
    use, since those are slow to import and `status` needs none.
    """

    graph: Graph
    settings: Settings

    usual_terms: ClassVar[Terms]
    pieces_have_several_edges: ClassVar[bool]
    # Such a solver runs on floats and has size limits, and it may stop short of a tight bound.
    solved_as_integer_program: ClassVar[bool]

    @classmethod
    def terms_for(cls, graph: Graph) -> Terms:
        return cls.usual_terms

    @property
    def terms(self) -> Terms:
        return self.terms_for(self.graph)

    # Solving

    def ranking(self, present: Mask | None = None) -> Ranking | None:
        """The ranked levels, if any. Raises InputError if a `present` edge lacks their data."""
        return None

    def gains(self, present: Mask | None = None) -> Gains:
        return Gains.of(self.graph, self.settings.objective)

    @abstractmethod
    def solver(self, gains: Gains, present: Mask | None = None) -> Solver:
        """`present` marks the only edges that will be solved on. Only they count against limits."""

    @abstractmethod
    def why_cannot_solve(self, edges: int) -> str | None:
        """Why this machine cannot solve so many edges in good time, as a sentence; else None."""

    @abstractmethod
    def affordable_improvement(
        self, gains: Gains, confirmed: Indices, realized: Mask, unqueried: Mask, most_queries: int
    ) -> Indices:
        """A solution that beats `confirmed` in some part with at most `most_queries` new edges.

        It is empty if there is none, or if the settings' time limit ran out first.
        """

    # The parts of a solution

    @abstractmethod
    def pieces(self, confirmed: Indices) -> "Pieces":
        """Lists the pieces that the graph could give, for a round to be planned on."""

    def one_place_each(self, confirmed: Indices, proposed: Indices) -> Graph:
        """The same edges, in a graph where the pieces of either solution share no vertex."""
        return self.graph

    def exchanges(self, solution: Indices) -> "list[Exchange] | None":
        """The solution's cycles and chains; None in a problem that has no such things."""
        return None

    def pieces_of(self, solution: Indices) -> list[Piece]:
        if (exchanges := self.exchanges(solution)) is None:
            return [(edge,) for edge in solution.tolist()]
        return [tuple(sorted(one.edges)) for one in exchanges]

    def describe_piece(self, piece: Piece) -> str:
        """For a message, starting with its kind: match, cycle or chain."""
        for one in self.exchanges(np.array(piece, dtype=np.int32)) or ():
            return f"{one.kind} ({', '.join(map(self.graph.describe, one.edges))})"
        return f"match {self.graph.describe(piece[0])}"

    def shut_out_by(self, edges: Indices) -> Mask:
        """These edges, and all that cannot be in a solution beside them."""
        graph = self.graph
        is_full = graph.load(edges) >= graph.capacity
        mask: Mask = is_full[graph.source] | is_full[graph.target]
        mask[edges] = True
        return mask

    @abstractmethod
    def edges_that_match(self, vertex: int) -> Mask:
        """The vertex is matched if a solution holds one of these."""

    def served_by(self, edges: Indices) -> Indices:
        """The people whom these edges would match, each as often as they occur."""
        return np.concatenate([self.graph.source[edges], self.graph.target[edges]])

    def people(self) -> Mask:
        """The vertices that wait to be matched."""
        return np.ones(self.graph.vertex_count, dtype=bool)

    def edges_in_pieces(self, usable: Mask) -> Indices:
        """Enough usable edges to serve everyone whom some piece of usable edges holds."""
        return np.flatnonzero(usable).astype(np.int32)

    def status_counts(self, solution: Indices, withdrawn: Mask) -> dict[str, int]:
        """What this kind of problem adds to a campaign's status."""
        return {}

    # People

    @abstractmethod
    def find_vertex(self, name: str) -> int:
        """The vertex that a user names. Raises InputError unless that is exactly one."""

    def member_to_name(self, edge: int) -> int:
        """The end by which a user can name the edge's piece."""
        return int(self.graph.target[edge])

    def find_donor(self, name: str) -> int | None:
        """The single donor that a user names; None if the name is not meant as a donor's."""
        return None

    @abstractmethod
    def name_people(self, vertices: Sequence[int], donors: Sequence[int]) -> list[str]:
        """Each of them, for a message."""

    def name_warnings(self, name: str) -> list[str]:
        """Warnings for a user who may have meant someone else than `find_vertex` gives."""
        return []

    def graph_warnings(self, first_new: int | None = None, out: Sequence[int] = ()) -> list[str]:
        """Warnings of what looks like a slip: in a new graph, or in the vertices from one on."""
        return []
