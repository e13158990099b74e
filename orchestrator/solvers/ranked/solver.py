"""The exact solver for ranked levels."""

import numpy as np

from orchestrator.graph import Floats, Gains, Indices, Mask
from orchestrator.graph.ranking import Ranking
from orchestrator.settings import Settings
from orchestrator.solvers.base import Bound
from orchestrator.solvers.exchange.solution import usable_part
from orchestrator.solvers.exchange.solver import warn_of_stop
from orchestrator.solvers.highs import Deadline, run_with_deadline
from orchestrator.solvers.ranked.columns import Builder
from orchestrator.solvers.ranked.model import Model
from orchestrator.solvers.ranked.prices import vertex_prices
from orchestrator.solvers.ranked.search import Outcome, search


class RankedSolver:
    """A `Solver` for which the greatest value is the best on one level after another.

    Back arcs count where they are usable. `gains` only guide a search for what to ask.
    """

    name = "highs"

    def __init__(
        self, ranking: Ranking, gains: Gains, settings: Settings, present: Mask | None = None
    ) -> None:
        """Raises InputError if the caps are too large for the `present` arcs, by default all."""
        self.ranking, self.gains = ranking, gains
        self._caps = settings.max_cycle or 0, settings.max_chain or 0
        self._time_limit = settings.time_limit
        self._warned = False
        present = np.ones(ranking.graph.edge_count, dtype=bool) if present is None else present
        Builder(ranking, present, *self._caps).check_size()

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        ranking, (_, outcome) = self.ranking, self._solve(usable)
        both = usable_part(ranking.graph, usable, start), outcome.solution
        return max(both, key=lambda solution: ranking.key(ranking.evaluate(solution, usable)))

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        """The witness is of the first level."""
        ranking, (model, outcome) = self.ranking, self._solve(usable)
        levels, witness = ranking.key(outcome.bounds), None  # the key also turns the signs back
        if ranking.levels[0].can_be_priced:
            scale, prices = vertex_prices(model, outcome.first_duals)
            witness = {"kind": "exchange-prices", "scale": scale, "prices": prices}
        levels = tuple(max(0, units) for units in levels)
        return Bound(levels[0], witness, outcome.proved == len(levels), levels)

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        """The cost includes that of the back arcs that the solution relies on."""
        return self._solve(usable, cost, rng.random(len(cost)))[1].solution

    def _solve(
        self, usable: Mask, cost: Floats | None = None, noise: Floats | None = None
    ) -> tuple[Model, Outcome]:
        def solve(deadline: Deadline) -> tuple[Model, Outcome]:
            model = Builder(self.ranking, usable, *self._caps, cost, noise).model()
            return model, search(model, deadline, noise)

        model, outcome = run_with_deadline(solve, self._time_limit)
        if outcome.proved < len(outcome.bounds) and not self._warned:
            self._warned = True
            warn_of_stop(self._time_limit)
        return model, outcome
