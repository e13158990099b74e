"""The step that follows every change, in a stored campaign and in a simulated trial alike."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from orchestrator.campaign.journal.deltas import state_solution
from orchestrator.campaign.journal.payloads import Payload
from orchestrator.campaign.journal.state import State
from orchestrator.graph import Indices
from orchestrator.graph.ranking import Ranking, add_levels
from orchestrator.solvers import Solver
from orchestrator.solvers.base import Bound, ranking_of
from orchestrator.strategies import Situation


def solve_step(
    solver: Solver, before: State | Situation | None, after: State | Situation, old_bound: Fraction
) -> tuple[Indices | None, Bound | None]:
    """The best confirmed solution and the upper bound, each None where the old one still holds.

    Both, and `old_bound`, are of the present edges alone, without the commitments.
    """
    if before and not _is_same_problem(before, after):
        before = None
    confirmed, residual = None, after.residual
    if not before or not np.array_equal(before.realized, after.realized):
        confirmed = solver.best(after.realized, after.confirmed)
    if before and np.array_equal(before.residual, residual):
        return confirmed, None
    bound = solver.bound(residual, after.confirmed if confirmed is None else confirmed)
    # A solve that ran out of time can prove less than an earlier one did on more edges.
    is_weaker = solver.gains.amount(bound.units) > old_bound
    if before and is_weaker and not bound.levels and not (residual & ~before.residual).any():
        return confirmed, None
    return confirmed, bound


def _is_same_problem(before: State | Situation, after: State | Situation) -> bool:
    """Other weights may change the units, and other commitments change both numbers."""
    return before.graph is after.graph and np.array_equal(before.committed, after.committed)


def claims(solver: Solver, before: State | None, after: State) -> Payload:
    """The step as an event states it, under the keys `confirmed` and `bound`."""
    if ranking := ranking_of(solver):
        return _ranked_claims(solver, ranking, before, after)
    if before and after.graph.is_two_sided and before.commitments != after.commitments:
        before = None  # a broken commitment counts nothing, and still takes places
    gains = solver.gains
    committed_up = gains.total_up(after.committed)
    old_bound = after.upper_bound - gains.amount(committed_up)
    confirmed, bound = solve_step(solver, before, after, old_bound)

    def decimal(units: int) -> str:
        return f"{Decimal(f'{units}e{-gains.places}'):f}"

    payload: Payload = {}
    if confirmed is not None:
        value = decimal(gains.total(confirmed) + gains.total(after.committed))
        payload["confirmed"] = {"value": value, **state_solution(after.confirmed, confirmed)}
    if bound and not (
        gains.amount(bound.units) == old_bound and _still_holds(before, after, bound)
    ):
        value = decimal(bound.units + committed_up)
        payload["bound"] = {"value": value, **_proof(solver, bound, after)}
    return payload


def _ranked_claims(solver: Solver, ranking: Ranking, before: State | None, after: State) -> Payload:
    fixed = after.committed_levels(ranking)
    if before and before.graph is after.graph and before.committed_levels(ranking) != fixed:
        before = None
    confirmed, bound = solve_step(solver, before, after, after.upper_bound)

    def numbers(units: tuple[int, ...]) -> Payload:
        both = zip(ranking.levels, add_levels(units, fixed), strict=True)
        levels = [level.decimal(total) for level, total in both]
        return {"value": levels[0], "levels": levels}

    payload: Payload = {}
    if confirmed is not None:
        stated = numbers(ranking.evaluate(confirmed, after.realized))
        payload["confirmed"] = stated | state_solution(after.confirmed, confirmed)
    if bound:
        is_same = ranking.amounts(add_levels(bound.levels, fixed)) == after.level_bounds
        if not (is_same and _still_holds(before, after, bound)):
            payload["bound"] = numbers(bound.levels) | _proof(solver, bound, after)
    return payload


def _proof(solver: Solver, bound: Bound, after: State) -> Payload:
    witness = bound.witness
    if witness and after.witness:
        witness = after.witness.followed_by(witness)
    return {"tight": bound.tight, "solver": solver.name, "witness": witness}


def _still_holds(before: State | None, after: State, bound: Bound) -> bool:
    """Whether the last statement of an unchanged bound says all that a new one would.

    Under a time limit it does not: there, a bound that is left out may have got stale.
    """
    return (
        before is not None
        and not after.settings.time_limit
        and _is_same_problem(before, after)
        and bound.tight == before.bound_tight
        and not (after.residual & ~before.residual).any()
        and (before.witness is not None or bound.witness is None)
    )
