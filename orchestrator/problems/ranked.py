"""A kidney exchange whose solutions are ranked by several levels."""

from dataclasses import replace
from typing import TYPE_CHECKING

from orchestrator.graph import Gains, Indices, Mask
from orchestrator.graph.ranking import Ranking
from orchestrator.problems.exchange import ExchangeProblem
from orchestrator.solvers import Solver

if TYPE_CHECKING:
    from orchestrator.solvers.planning.pieces import Pieces


class RankedProblem(ExchangeProblem):
    def ranking(self, present: Mask | None = None) -> Ranking:
        return Ranking.of(self.graph, self.settings.levels, present)

    def gains(self, present: Mask | None = None) -> Gains:
        return self.ranking(present).guide

    def solver(self, gains: Gains, present: Mask | None = None) -> Solver:
        from orchestrator.solvers.ranked import RankedSolver

        return RankedSolver(self.ranking(present), gains, self.settings, present)

    def pieces(self, confirmed: Indices) -> "Pieces":
        """Where the first level counts exchanges, the shortest are the best fallbacks."""
        settings = self.settings
        if settings.levels[0] not in ("effective-two-way", "exchanges"):
            return super().pieces(confirmed)
        cycle, chain = min(settings.max_cycle or 0, 2), min(settings.max_chain or 0, 1)
        return ExchangeProblem(
            self.graph, replace(settings, max_cycle=cycle, max_chain=chain)
        ).pieces(confirmed)
