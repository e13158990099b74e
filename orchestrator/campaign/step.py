"""The step that follows every change, in a stored campaign and in a simulated trial alike."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from orchestrator.campaign.journal.events import Payload
from orchestrator.campaign.journal.state import State
from orchestrator.graph import Indices
from orchestrator.solvers import Solver
from orchestrator.solvers.base import Bound
from orchestrator.strategies import Situation


def solve_step(
    solver: Solver, before: State | Situation | None, after: State | Situation, old_bound: Fraction
) -> tuple[Indices | None, Bound | None]:
    """The best confirmed solution and the upper bound, each None where the old one still holds."""
    if before and before.graph is not after.graph:
        before = None  # new weights may change the units
    confirmed, residual = None, after.residual
    if not before or not np.array_equal(before.realized, after.realized):
        confirmed = solver.best(after.realized, after.confirmed)
    if before and np.array_equal(before.residual, residual):
        return confirmed, None
    bound = solver.bound(residual, after.confirmed if confirmed is None else confirmed)
    # A solve that ran out of time can prove less than an earlier one did on more edges.
    is_weaker = solver.gains.amount(bound.units) > old_bound
    if before and is_weaker and not (residual & ~before.residual).any():
        return confirmed, None
    return confirmed, bound


def claims(solver: Solver, before: State | None, after: State) -> Payload:
    """The step as an event states it, under the keys `confirmed` and `bound`."""
    confirmed, bound = solve_step(solver, before, after, after.upper_bound)

    def decimal(units: int) -> str:
        return f"{Decimal(f'{units}e{-solver.gains.places}'):f}"

    payload: Payload = {}
    if confirmed is not None:
        value = decimal(solver.gains.total(confirmed))
        payload["confirmed"] = {"value": value, "edges": confirmed.tolist()}
    if bound:
        proof = {"tight": bound.tight, "solver": solver.name, "witness": bound.witness}
        payload["bound"] = {"value": decimal(bound.units), **proof}
    return payload
