"""What strategies and campaigns ask of a solver, for matchings and exchanges alike."""

import base64
import zlib
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from orchestrator.graph import Floats, Gains, Indices, Integers, Mask
from orchestrator.graph.ranking import Ranking

Witness = dict[str, Any]  # JSON, with a "kind"; it goes into the journal as it is


@dataclass(frozen=True)
class Bound:
    """No solution among the usable edges is worth more than `units` of `Gains.up`."""

    units: int
    witness: Witness | None = None  # in an exchange, it may prove only a higher bound
    tight: bool = True  # False where a time limit stopped the search before it met the bound
    # With ranked levels, those of a best solution. The first is `units`. Where the bound is not
    # tight, each holds for the solutions that meet all before it.
    levels: tuple[int, ...] = ()


class Solver(Protocol):
    """Solves one graph again and again, each time on the edges that `usable` marks.

    A solution is a sorted array of edges: a matching, or disjoint cycles and chains. An answer
    depends on the arguments alone and never on earlier calls, or a campaign would depend on when
    its process was restarted. `start` is an earlier solution, which may hold unusable edges.
    """

    @property
    def name(self) -> str: ...

    @property
    def gains(self) -> Gains: ...

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        """A solution of the greatest value: `start`, if that is usable and cannot be beaten."""

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        """A proved upper bound on the greatest value."""

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        """Among the solutions of the greatest value, one of least cost; `rng` breaks ties.

        An edge costs 0 if it needs no new query, and otherwise 1 / p: the queries that it takes
        on average to get one such edge realized. Where weights were rounded, either rounding may
        decide which solutions are the best.
        """


def pack(numbers: Integers | Indices) -> str:
    """An array of a witness, as text."""
    return base64.b64encode(zlib.compress(numbers.astype("<i8").tobytes(), 3)).decode("ascii")


def ranking_of(solver: Solver) -> Ranking | None:
    """The levels that it ranks by; None for a solver that adds up its gains."""
    return getattr(solver, "ranking", None)
