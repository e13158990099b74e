"""The exact solver for exchanges."""

import logging
from itertools import takewhile

import numpy as np

from orchestrator.graph import Floats, Gains, Graph, Indices, Integers, Mask
from orchestrator.settings import Settings
from orchestrator.solvers.base import Bound
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.fewest_queries import fewest_queries
from orchestrator.solvers.exchange.highs import Deadline, Objective, run_with_deadline
from orchestrator.solvers.exchange.model import Model, check_size
from orchestrator.solvers.exchange.search import Search
from orchestrator.solvers.exchange.solution import cycles_and_chains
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
        present = np.ones(graph.edge_count, dtype=bool) if present is None else present
        check_size(Arcs.of(graph, present), *self._caps)

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        kept = self._usable_part(usable, start)
        search = self._maximize(usable, self.gains.down, kept)
        return kept if search.columns is None else search.model.edges(search.columns)

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        search = self._maximize(usable, self.gains.up, self._usable_part(usable, start))
        witness = search.prices.witness() if search.bound == search.priced_bound else None
        return Bound(search.bound, witness, search.proved)

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        gains = self.gains.down
        noise = rng.random(len(cost))

        def solve(deadline: Deadline) -> tuple[Indices, bool]:
            arcs = Arcs.of(self._graph, usable, -gains, cost, noise)
            optimum = self._search(arcs, gains, 0, deadline.share(_SHARE_FOR_VALUE))
            edges, is_cheapest = fewest_queries(
                optimum, cost[arcs.edge], noise[arcs.edge], deadline
            )
            return edges, optimum.proved and is_cheapest

        edges, proved = run_with_deadline(solve, self._time_limit)
        self._warn_unless(proved)
        return edges

    def _maximize(self, usable: Mask, gains: Integers, known: Indices) -> Search:
        arcs, value = Arcs.of(self._graph, usable, -gains), int(gains[known].sum())
        search = run_with_deadline(
            lambda deadline: self._search(arcs, gains, value, deadline), self._time_limit
        )
        self._warn_unless(search.proved)
        return search

    def _search(self, arcs: Arcs, gains: Integers, known: int, deadline: Deadline) -> Search:
        model = Model.of(arcs, *self._caps)
        gain = model.total(gains[arcs.edge])
        return Search(model, Objective(gain, gain), known, deadline)

    def _usable_part(self, usable: Mask, start: Indices | None) -> Indices:
        """The whole cycles of `start`, and each chain up to its first unusable arc."""
        kept: list[int] = []
        for exchange in [] if start is None else cycles_and_chains(self._graph, start):
            prefix = list(takewhile(usable.item, exchange.edges))
            if exchange.kind == "chain" or len(prefix) == len(exchange.edges):
                kept += prefix
        return np.array(sorted(kept), dtype=np.int32)

    def _warn_unless(self, proved: bool) -> None:
        if proved or self._warned:
            return
        self._warned = True
        limit = self._time_limit and option("time_limit", self._time_limit)
        log.warning(
            "The solver %s. It uses the best exchanges found, which may not be the best there "
            "are, and the upper bound that it had proved by then.",
            f"reached {limit}" if limit else "stopped at scores too fine for it",
        )
