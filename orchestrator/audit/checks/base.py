"""What a check is given."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from orchestrator.audit.findings import Claim, Method
from orchestrator.campaign.journal.payloads import Payload
from orchestrator.campaign.journal.state import State
from orchestrator.errors import InputError, JournalError
from orchestrator.graph import Gains, Integers
from orchestrator.graph.ranking import Ranking
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.solvers import Solver
from orchestrator.spelling import option
from orchestrator.stores.base import Event

TIME_LIMITED = "The campaign's time limit may have stopped its solver."
_NO_SOLVER = "The audit was asked to use no solver."

# An auditor's machine may be slower than the one that met the campaign's own time limit.
_TIME_LIMIT_FACTOR = 10
_LEAST_SECONDS = 60.0


@dataclass
class AuditedEvent:
    """An event that the fold has accepted, with the states before and after it."""

    campaign: str  # the name that the store or the bundle gives
    event: Event
    payload: Payload
    before: State | None  # None for the first event
    after: State
    time_limit: float | None  # the auditor's, for solving an exchange again
    may_solve: bool
    earlier_gains: Gains | None  # None if the event creates or changes the graph
    # The checks fill in the rest.
    bound_method: Method = Method.CARRIED
    bound_proved: bool = True
    by_arithmetic: Fraction | None = None  # the bound that the event's witness proves
    solved: list[Claim] = field(default_factory=list)

    @cached_property
    def gains(self) -> Gains:
        return self.earlier_gains or Gains.of(self.after.graph, self.after.settings.objective)

    @cached_property
    def ranking(self) -> Ranking:
        """Only for a campaign with ranked levels."""
        try:
            return Ranking.of(self.after.graph, self.after.settings.levels, self.after.present)
        except InputError as error:
            raise JournalError(f"its levels cannot be counted. {error}") from error

    @property
    def has_same_room(self) -> bool:
        """Whether the capacities, and what commitments take of them, stay as they were."""
        before, after = self.before, self.after
        if not (before and after.graph.is_two_sided):
            return True
        old = before.graph.capacity
        is_same = np.array_equal(old, after.graph.capacity[: len(old)])
        return is_same and before.commitments == after.commitments

    def value_with(self, units: int) -> Fraction:
        """The campaign's value, if the present edges give so many units."""
        return self.gains.amount(units + self.gains.total(self.after.committed))

    def bound_with(self, units: int) -> Fraction:
        return self.gains.amount(units + self.gains.total_up(self.after.committed))

    def why_cannot_solve(self, edges: int) -> str | None:
        return self.after.problem.why_cannot_solve(edges) if self.may_solve else _NO_SOLVER

    def why_cannot_solve_again(self) -> str | None:
        """A bound is solved again however long that takes."""
        return self.why_cannot_solve(0)

    def solver(self, units: Integers | None = None) -> Solver:
        """A solver with the auditor's time limit, for the campaign's gains or for these units."""
        gains = self.gains if units is None else Gains(units, units, self.gains.places)
        return make_solver(
            self.after.open_graph, self._solver_settings(), self.after.present, gains
        )

    def _solver_settings(self) -> Settings:
        settings = self.after.settings
        if not self.after.problem.solved_as_integer_program:
            return settings
        own = settings.time_limit
        seconds = self.time_limit or (own and max(own * _TIME_LIMIT_FACTOR, _LEAST_SECONDS))
        return replace(settings, time_limit=seconds)


def out_of_time() -> str:
    return f"Solving again stopped short of a proof. A longer {option('time_limit')} may give one."
