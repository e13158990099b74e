"""The exact solver for exchanges."""

import logging
from functools import partial

import numpy as np

from orchestrator.graph import Floats, Gains, Graph, Indices, Integers, Mask
from orchestrator.settings import Settings
from orchestrator.solvers.base import Bound
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.fewest_queries import fewest_queries
from orchestrator.solvers.exchange.model import Objective, check_size
from orchestrator.solvers.exchange.pricing import Candidates
from orchestrator.solvers.exchange.search import Search
from orchestrator.solvers.exchange.solution import usable_part
from orchestrator.solvers.highs import Deadline, run_with_deadline
from orchestrator.spelling import option

log = logging.getLogger(__name__)

_SHARE_FOR_VALUE = 0.75  # of the time limit; the rest is for saving queries


class ExchangeSolver:
    """A `Solver` whose solutions are disjoint cycles and chains within the settings' caps."""

    name = "highs"

    def __init__(
        self, graph: Graph, gains: Gains, settings: Settings, present: Mask | None = None
    ) -> None:
        """Raises InputError if the caps are too large for the `present` arcs, by default all."""
        self.gains = gains
        self._graph = graph
        self._caps = settings.max_cycle or 0, settings.max_chain or 0
        self._time_limit = settings.time_limit
        self._warned = False
        self._last: tuple[Mask, Integers, Search] | None = None
        present = np.ones(graph.edge_count, dtype=bool) if present is None else present
        check_size(Arcs.of(graph, present), self._caps[0])

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        graph, gains, kept = self._graph, self.gains.down, usable_part(self._graph, usable, start)
        arcs = Arcs.of(graph, usable, -gains)
        known = arcs.find(graph.source[kept], graph.target[kept])
        search = run_with_deadline(partial(self._search, arcs, gains, known), self._time_limit)
        self._warn_unless(search.proved)
        return _edges(arcs, search.solution) if search.score > self.gains.total(kept) else kept

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        """The witness proves more than the bound, where branching has tightened that."""
        search = run_with_deadline(partial(self._optimum, usable, self.gains.up), self._time_limit)
        is_met = (
            search.proved
            or self.gains.total_up(usable_part(self._graph, usable, start)) >= search.bound
        )
        self._warn_unless(is_met)
        return Bound(search.bound, search.prices.witness(), is_met)

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        gains, noise = self.gains.down, rng.random(len(cost))
        arcs = Arcs.of(self._graph, usable, -gains, cost, noise)

        def solve(deadline: Deadline) -> tuple[Integers, bool]:
            optimum = self._optimum(usable, gains, deadline.share(_SHARE_FOR_VALUE))
            chosen, is_least = fewest_queries(optimum, cost[arcs.edge], noise[arcs.edge], deadline)
            return chosen, optimum.proved and is_least

        chosen, proved = run_with_deadline(solve, self._time_limit)
        self._warn_unless(proved)
        return _edges(arcs, chosen)

    def _optimum(self, usable: Mask, gains: Integers, deadline: Deadline) -> Search:
        """A round is planned on the arcs whose bound was just proved, so the last search is kept.

        It starts from no solution, which makes it the same whether it is kept or done again.
        """
        if self._last and self._last[1] is gains and np.array_equal(self._last[0], usable):
            return self._last[2]
        self._last = None
        arcs = Arcs.of(self._graph, usable, -gains)
        search = self._search(arcs, gains, arcs.edge[:0], deadline)
        if not self._time_limit and search.proved:
            self._last = usable.copy(), gains, search
        return search

    def _search(self, arcs: Arcs, gains: Integers, known: Integers, deadline: Deadline) -> Search:
        gain = gains[arcs.edge]
        return Search(Candidates.of(arcs, *self._caps), Objective(gain, gain), known, deadline)

    def _warn_unless(self, proved: bool) -> None:
        if not (proved or self._warned):
            self._warned = True
            warn_of_stop(self._time_limit)


def warn_of_stop(time_limit: float | None) -> None:
    limit = time_limit and option("time_limit", time_limit)
    log.warning(
        "The solver %s. It uses the best exchanges found, which may not be the best there "
        "are, and the upper bound that it had proved by then.",
        f"reached {limit}" if limit else "stopped at scores too fine for it",
    )


def _edges(arcs: Arcs, chosen: Integers) -> Indices:
    return np.sort(arcs.edge[chosen]).astype(np.int32)
