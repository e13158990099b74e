"""Checks that no better solution, no lower bound and no useful query was passed over.

Format 1 holds no witness of these claims. Where arithmetic does not settle one, a solver is asked,
and the solution or witness that it gives is checked by arithmetic. Each check raises JournalError
for a claim that is false, and returns the reason if it could not tell.
"""

import numpy as np

from orchestrator import progress
from orchestrator.audit.findings import Claim
from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.audit.witnesses.matching import check_matching, proved_bound
from orchestrator.campaign.journal.state import STOP_REASONS, State
from orchestrator.campaign.view import number
from orchestrator.errors import JournalError
from orchestrator.graph import Gains, Indices, Integers, Label, Mask
from orchestrator.settings import Settings
from orchestrator.solvers import Solver, Witness, make_solver, obstacle

# These ask something whenever an optimum of the residual graph beats the confirmed value.
_ASK_FOR_AN_OPTIMUM = ("adaptive", "non-adaptive", "blum")
_LEFT_BUDGET_UNSPENT = "1.0.0"  # the release that could stop although an improvement fitted
_OUT_OF_TIME = "Solving again stopped short of a proof. A longer --time-limit may give one."
_TIME_LIMITED = "The campaign's time limit may have stopped its solver."


def check_solution(state: State, edges: Indices, usable: Mask) -> None:
    """Raise WitnessError unless they are usable, and a matching or exchanges within the caps."""
    if state.graph.pool:
        check_exchange(state.graph, edges, usable, *_caps(state))
    else:
        check_matching(state.graph, edges, usable)


def witnessed_bound(state: State, usable: Mask, gains: Integers, witness: Witness) -> int:
    """In units. Raises WitnessError if the witness proves none."""
    if state.graph.pool:
        return proved_exchange_bound(state.graph, usable, gains, *_caps(state), witness)
    return proved_bound(state.graph, usable, gains, witness)


def _caps(state: State) -> tuple[int, int]:
    return state.settings.max_cycle or 0, state.settings.max_chain or 0


class Optima:
    """For the events that share one graph. `settings` holds the auditor's time limit."""

    def __init__(self, settings: Settings, gains: Gains) -> None:
        self._settings, self._gains = settings, gains
        self.solved: list[Claim] = []

    def check_best(self, state: State) -> str | None:
        """That no solution of realized edges is worth more than the confirmed one."""
        gains, realized = self._gains, state.realized
        value = gains.total(state.confirmed)
        if state.value >= state.upper_bound or value == sum(gains.down[realized].tolist()):
            return None
        if why := obstacle(self._settings, int(realized.sum())):
            return why
        solver = self._solver(Claim.BEST, state, gains.down)
        with progress.task(f"Solving event {state.seq} again"):
            bound = solver.bound(realized, state.confirmed)
            most = bound.units
            if bound.witness:
                most = witnessed_bound(state, realized, gains.down, bound.witness)
            if most <= value:
                return None
            better = solver.best(realized, state.confirmed)
        check_solution(state, better, realized)
        if gains.total(better) <= value:
            return _OUT_OF_TIME
        worth = number(gains.amount(gains.total(better)))
        found = f"is worth {number(state.value)}, and the realized edges hold one worth {worth}"
        if state.settings.time_limit:
            return f"It {found}. {_TIME_LIMITED}"
        raise JournalError(f"its matching {found}")

    def check_least_bound(self, state: State, *, stated: bool) -> str | None:
        """That a solution meets the bound, which an old witness would prove long after none did."""
        gains, residual = self._gains, state.residual
        if state.value >= state.upper_bound:
            return None
        if state.settings.time_limit and not (stated and state.bound_tight):
            return _TIME_LIMITED
        if why := obstacle(self._settings, int(residual.sum())):
            return why
        solver = self._solver(Claim.LEAST_BOUND, state, gains.up)
        with progress.task(f"Solving event {state.seq} again"):
            best = solver.best(residual, state.confirmed)
            check_solution(state, best, residual)
            if gains.amount(solver.gains.total(best)) >= state.upper_bound:
                return None
            least = gains.amount(solver.bound(residual, best).units)
        if least >= state.upper_bound:
            return _OUT_OF_TIME
        raise JournalError(
            f"its upper bound {number(state.upper_bound, up=True)} is stale: the edges that are "
            f"left give at most {number(least, up=True)}"
        )

    def check_exhausted(self, state: State, version: str) -> str | None:
        """That the strategy had nothing to ask in `state`. Its planning is not replayed."""
        claim, settings = "it says that there was nothing to ask", state.settings
        if state.stop_reason or len(state.pending):
            why = STOP_REASONS[state.stop_reason] if state.stop_reason else "queries are pending"
            raise JournalError(f"{claim}, but no round was due, since {why}")
        unqueried = state.present & (state.labels == Label.UNQUERIED)
        if not unqueried.any():
            return None
        if settings.strategy == "query-all":
            edge = state.graph.describe(int(unqueried.argmax()))
            raise JournalError(f"{claim}, but {edge} is unqueried")
        if settings.time_limit:
            return _TIME_LIMITED
        if settings.is_exchange and settings.objective == "weight" and not state.bound_tight:
            return "The scores may have been too fine for the campaign's solver."
        if state.upper_bound - state.value <= self._gains.rounding_gap(state.graph):
            return "The weights were rounded, and a gain smaller than that rounding would not show."
        if settings.strategy not in _ASK_FOR_AN_OPTIMUM:
            return f"The choice of the strategy {settings.strategy} is not replayed."
        left = np.inf if settings.budget is None else settings.budget - state.query_count
        if left >= self._enough_to_ask(state, unqueried):
            raise JournalError(
                f"{claim}, but more queries could raise the value from {number(state.value)} "
                f"to {number(state.upper_bound, up=True)}"
            )
        return self._check_nothing_fits(state, unqueried, int(left), version)

    def _enough_to_ask(self, state: State, unqueried: Mask) -> int:
        """A budget with which every release asks something, where the value can still rise."""
        graph = state.graph
        if graph.pool:
            return min(int(unqueried.sum()), max(_caps(state)))
        free = np.ones(graph.vertex_count, dtype=bool)
        free[graph.source[state.confirmed]] = free[graph.target[state.confirmed]] = False
        apart = unqueried & free[graph.source] & free[graph.target] & (self._gains.up > 0)
        if apart.any() and self._gains.down[apart].all():
            return 1
        return min(int(unqueried.sum()), graph.vertex_count // 2)

    def _check_nothing_fits(
        self, state: State, unqueried: Mask, left: int, version: str
    ) -> str | None:
        from orchestrator.solvers.affordable import affordable_improvement

        if why := obstacle(self._settings, int(state.residual.sum())):
            return why
        self.solved.append(Claim.EXHAUSTED)
        with progress.task(f"Solving event {state.seq + 1} again"):
            better = affordable_improvement(
                state.graph,
                state.settings,
                self._gains,
                confirmed=state.confirmed,
                realized=state.realized,
                unqueried=unqueried,
                most_queries=left,
            )
        if not len(better):
            return None
        check_solution(state, better, state.residual)
        edge = state.graph.describe(int(better[unqueried[better].argmax()]))
        found = f"the rest of the budget would pay for a better solution, with {edge}"
        if version == _LEFT_BUDGET_UNSPENT:
            return f"In fact {found}. Release {version} could overlook that, so it is no fault."
        raise JournalError(f"it says that there was nothing to ask, but {found}")

    def _solver(self, claim: Claim, state: State, units: Integers) -> Solver:
        self.solved.append(claim)
        gains = Gains(units, units, self._gains.places)
        return make_solver(state.graph, self._settings, state.present, gains)
