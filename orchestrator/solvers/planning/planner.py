"""Searches for the set of queries that is expected to give the most.

The searches are the kernel's (kernel/planning). This module hands them the pieces, and decides how
much work they get. That depends on the size of the problem alone, never on the clock.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from orchestrator import progress
from orchestrator.graph import Floats, Gains, Indices, Mask
from orchestrator.solvers import _kernel
from orchestrator.solvers.planning.pieces import LISTED_CHAIN, Pieces, thin_out

# In the kernel's units, of which a core does about fifty million in a second.
WORK_FOR_A_QUERY = 300_000
MOST_WORK = 1_200_000_000
_LEAST_WORK = 24_000_000  # for a last round, in several searches if one takes less
_MOST_SEARCHES = 6
_EARLY_ROUND_EFFORT = 2  # a round that prepares another has more to decide
_MOST_CELLS = 40_000_000  # of realizations by vertices
_FIRST_PRICE = 0.15  # of a query, as a share of an edge's mean gain


class _Plan(NamedTuple):
    queries: Indices
    value: float  # expected, on the search's own realizations
    price: float  # of a query, when the search had settled


class Planner:
    """Plans one round. `paid` marks the residual edges that need no query: passed, or pending.

    `chance` is each edge's chance to be realized, and 1 for one that has passed. Every plan
    keeps to `per_vertex`, if that is given.
    """

    def __init__(
        self,
        pieces: Pieces,
        gains: Gains,
        *,
        per_vertex: int | None,
        residual: Mask,
        paid: Mask,
        chance: Floats,
        rng: np.random.Generator,
    ) -> None:
        graph = pieces.graph
        self._graph, self._pieces, self._rng = graph, pieces, rng
        self._per_vertex = min(per_vertex or graph.edge_count, graph.edge_count)
        scale = _kernel.MAX_GAIN / max(int(gains.down[residual].max(initial=0)), 1)
        self._gain = np.ceil(gains.down * residual * scale).clip(0, _kernel.MAX_GAIN)
        self._chance, self._paid = chance, paid
        merit = self._gain * chance * (1 + 1e-3 * rng.random(graph.edge_count))
        self._kept = thin_out(pieces, residual, np.where(paid, np.inf, merit))
        self._table = pieces.table(self._kept)
        self.share_of_edges = float(self._kept[residual].mean()) if residual.any() else 1.0

    def early_round(self, size: int) -> Indices:
        """At most `size` queries, for what they confirm and what they prepare for a later round."""
        work = self._work(size, _EARLY_ROUND_EFFORT)
        with progress.task("Searching", 100) as advance:
            return self._draft(size, False, work, partial(advance, 1)).queries

    def last_round(self, size: int, effort: float = 1.0) -> Indices:
        """At most `size` queries, for what they confirm. `effort` is a share of the usual work."""
        work = self._work(size, effort)
        drafting = int(work * self._pieces.share_for_draft)
        # With few queries each one is a large step, and one search often ends in a local optimum.
        searches = int(np.clip(effort * _LEAST_WORK // self._usual_work(size), 1, _MOST_SEARCHES))
        plans, seed = [], None
        with progress.task("Searching", 200 * searches) as advance:
            report = partial(advance, 1)
            for _ in range(searches):
                draft = self._draft(size, True, drafting, report)
                seed = seed or self._seed()  # the same realizations, so that the values compare
                plans.append(self._refine(size, draft, work - drafting, seed, report))
        return max(plans, key=lambda plan: plan.value).queries

    def share_of_work(self, size: int) -> float:
        """How much of its usual work a round of this size gets."""
        return min(1.0, MOST_WORK / self._usual_work(size))

    def _usual_work(self, size: int) -> int:
        edges = min(size + int(self._paid.sum()) // 2, int(self._kept.sum()), len(self._table))
        return WORK_FOR_A_QUERY * max(1, edges)

    def _work(self, size: int, effort: float) -> int:
        return int(min(effort * min(self._usual_work(size), MOST_WORK), MOST_WORK))

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))

    def _draft(
        self, size: int, is_last_round: bool, work: int, report: Callable[[], None]
    ) -> _Plan:
        mean_gain = self._gain[self._kept].sum() / max(self._kept.sum(), 1)
        queries, value, price = self._searches(self._table).draft(
            size,
            _FIRST_PRICE * max(mean_gain, 1.0),
            is_last_round,
            LISTED_CHAIN,
            self._pieces.max_chain,
            work,
            self._seed(),
            report,
        )
        return _Plan(self._edges[queries], value, price)

    def _refine(
        self, size: int, draft: _Plan, work: int, seed: int, report: Callable[[], None]
    ) -> _Plan:
        revealed = self._paid & self._kept
        revealed[draft.queries] = True
        if (table := self._pieces.with_long_chains(self._table, revealed)) is None:
            return draft
        queries, value, price = self._searches(table).refine(
            size,
            1.2 * draft.price,  # it sees more in a query than the draft does
            np.searchsorted(self._edges, draft.queries).astype(np.int32),
            int(np.clip(_MOST_CELLS // (64 * self._graph.vertex_count), 1, 16)),
            work,
            seed,
            report,
        )
        # It may give up, or run out of work while it is over its budget. The draft never does.
        is_sound = value >= 0 and len(queries) <= size
        return _Plan(self._edges[queries], value, price) if is_sound else draft

    @property
    def _edges(self) -> Indices:
        """The graph's edge for each of the kernel's."""
        return np.flatnonzero(self._kept).astype(np.int32)

    def _searches(self, table: Indices) -> "_kernel.Planner":
        graph, edges = self._graph, self._edges
        renumbered = np.append(np.cumsum(self._kept) - 1, -1).astype(np.int32)
        return _kernel.Planner(
            graph.vertex_count,
            graph.source[edges],
            graph.target[edges],
            self._gain[edges].astype(np.int64),
            self._chance[edges],
            self._paid[edges],
            graph.is_directed,
            renumbered[table],
            self._per_vertex,
        )
