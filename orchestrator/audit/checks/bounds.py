"""Checks the two numbers that an event states: the confirmed value and the upper bound."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from orchestrator import progress
from orchestrator.audit.checks.matching import Optima, check_solution, witnessed_bound
from orchestrator.audit.findings import Method
from orchestrator.campaign.journal.events import Payload
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.view import number
from orchestrator.errors import JournalError
from orchestrator.graph import Gains
from orchestrator.solvers import make_solver

# An auditor's machine may be slower than the one that met the campaign's own time limit.
_PATIENCE = 10
_LEAST_SECONDS = 60.0


class Claims:
    """For the events that share one graph. That both numbers are true takes no solver, unless a
    witness is lacking; `optima` checks that neither could be better.
    """

    def __init__(self, state: State, time_limit: float | None) -> None:
        self._graph, self._settings = state.graph, state.settings
        self._gains = Gains.of(state.graph, state.settings.objective)
        if state.settings.is_exchange:
            own = state.settings.time_limit
            seconds = time_limit or (own and max(own * _PATIENCE, _LEAST_SECONDS))
            self._settings = replace(state.settings, time_limit=seconds)
        self.optima = Optima(self._settings, self._gains)

    def check_confirmed(self, state: State, payload: Payload) -> None:
        """An event that states no matching keeps the earlier one, which must still be usable."""
        realized = state.realized
        for edge in state.confirmed[~realized[state.confirmed]]:
            fault = "is not realized" if state.present[edge] else "has a withdrawn end"
            raise JournalError(f"its matching holds {self._graph.describe(edge)}, which {fault}")
        if "confirmed" not in payload:
            return
        check_solution(state, state.confirmed, realized)
        worth = self._gains.amount(self._gains.total(state.confirmed))
        if state.value != worth:
            raise JournalError(
                f"it states the value {number(state.value)}, "
                f"and its matching is worth {number(worth)}"
            )

    def check_bound(
        self, before: State | None, after: State, payload: Payload
    ) -> tuple[Method, bool]:
        """How the bound was checked, and whether that check could be finished."""
        if before and "bound" not in payload:
            self._check_carried(before, after)
            return Method.CARRIED, True
        if (witness := payload["bound"]["witness"]) is not None:
            proved = witnessed_bound(after, after.residual, self._gains.up, witness)
            self._compare(after, self._gains.amount(proved), "its witness proves")
            return Method.WITNESS, True
        solver = make_solver(self._graph, self._settings, after.present, self._gains)
        with progress.task(f"Solving event {after.seq} again"):
            bound = solver.bound(after.residual, after.confirmed)
        found = self._gains.amount(bound.units)
        if not bound.tight and found > after.upper_bound >= after.value:
            return Method.SOLVED, False
        self._compare(after, found, "solving again gives")
        return Method.SOLVED, True

    def _check_carried(self, before: State, after: State) -> None:
        allowed = np.pad(before.residual, (0, after.graph.edge_count - before.graph.edge_count))
        for edge in np.flatnonzero(after.residual & ~allowed)[:1].tolist():
            raise JournalError(
                f"it brings {self._graph.describe(edge)} into the residual graph, "
                "and states no new upper bound"
            )

    def _compare(self, state: State, proved: Fraction, source: str) -> None:
        """A bound that is too high is true, but it pays for rounds that were not needed."""
        stated = number(state.upper_bound, up=True)
        may_be_loose = not state.bound_tight and self._graph.pool is not None
        if state.upper_bound < proved or (state.upper_bound > proved and not may_be_loose):
            raise JournalError(
                f"it states the upper bound {stated}, and {source} {number(proved, up=True)}"
            )
