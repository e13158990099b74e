"""The two numbers of a campaign with ranked levels, which are each a list.

A witness bounds the first level. What the lower ones can reach is always solved again.
"""

from fractions import Fraction

import numpy as np

from orchestrator import progress
from orchestrator.audit.checks.base import TIME_LIMITED, AuditedEvent, out_of_time
from orchestrator.audit.checks.bounds import check_carried
from orchestrator.audit.checks.matching import check_usable
from orchestrator.audit.findings import Claim, Method
from orchestrator.audit.witnesses import check_solution
from orchestrator.audit.witnesses.exchange import proved_level_bound
from orchestrator.campaign.view import number
from orchestrator.errors import JournalError
from orchestrator.graph import Indices, Mask
from orchestrator.graph.ranking import add_levels

Amounts = tuple[Fraction, ...]


def check_confirmed(audited: AuditedEvent) -> None:
    state = audited.after
    check_usable(audited)
    if state.level_values != (worth := _worth(audited, state.confirmed, state.realized)):
        raise JournalError(
            f"it states the levels {_shown(state.level_values)}, and its exchanges count "
            f"{_shown(worth)}"
        )


def check_bound(audited: AuditedEvent) -> str | None:
    before, state, ranking = audited.before, audited.after, audited.ranking
    if _key(audited, state.level_bounds) < _key(audited, state.level_values):
        raise JournalError(f"its bounds, {_shown(state.level_bounds)}, are below what is confirmed")
    if before and "bound" not in audited.payload:
        check_carried(before, state)
        is_other = before.graph is not state.graph
        if is_other or before.committed_levels(ranking) != state.committed_levels(ranking):
            raise JournalError("it changes what its levels count, and states no new upper bound")
        return None
    if state.witness:
        units = proved_level_bound(ranking, state.residual, state.settings, state.witness.whole())
        audited.by_arithmetic = ranking.levels[0].amount(units + state.committed_levels(ranking)[0])
    audited.bound_method = Method.SOLVED
    if why := audited.why_cannot_solve_again():
        audited.bound_proved = False
        return why
    found, is_tight = _solved_bound(audited)
    stated, least = _key(audited, state.level_bounds), _key(audited, found)
    if not is_tight:
        audited.bound_proved = stated >= least
    elif stated < least or (stated > least and state.bound_tight):
        raise JournalError(
            f"it states the bounds {_shown(state.level_bounds)}, and solving again gives "
            f"{_shown(found)}"
        )
    return None


def check_best(audited: AuditedEvent) -> str | None:
    before, state, realized = audited.before, audited.after, audited.after.realized
    if before and "confirmed" not in audited.payload and np.array_equal(before.realized, realized):
        return None
    if state.levels_met or not realized.any():
        return None
    if why := audited.why_cannot_solve(int(realized.sum())):
        return why
    audited.solved.append(Claim.BEST)
    with progress.task(f"Solving event {state.seq} again"):
        better = audited.solver().best(realized, state.confirmed)
    check_solution(state.graph, state.settings, better, realized)
    worth = _worth(audited, better, realized)
    if worth == state.level_values:
        return None
    found = f"count {_shown(state.level_values)}, and the realized arcs hold {_shown(worth)}"
    if state.settings.time_limit:
        return f"They {found}. {TIME_LIMITED}"
    raise JournalError(f"its exchanges {found}")


def check_least_bound(audited: AuditedEvent) -> str | None:
    """A bound that the event leaves as it was has not gone stale."""
    before, state = audited.before, audited.after
    if not before or "bound" in audited.payload or np.array_equal(before.residual, state.residual):
        return None
    if state.levels_met:
        return None
    if why := audited.why_cannot_solve(int(state.residual.sum())):
        return why
    audited.solved.append(Claim.LEAST_BOUND)
    found, is_tight = _solved_bound(audited)
    if not is_tight:
        return out_of_time()
    if found != state.level_bounds and state.bound_tight:
        raise JournalError(f"its bounds are stale: the arcs that are left give {_shown(found)}")
    return None


def _solved_bound(audited: AuditedEvent) -> tuple[Amounts, bool]:
    with progress.task(f"Solving event {audited.after.seq} again"):
        bound = audited.solver().bound(audited.after.residual)
    return _with_commitments(audited, bound.levels), bound.tight


def _worth(audited: AuditedEvent, solution: Indices, usable: Mask) -> Amounts:
    return _with_commitments(audited, audited.ranking.evaluate(solution, usable))


def _with_commitments(audited: AuditedEvent, units: tuple[int, ...]) -> Amounts:
    ranking = audited.ranking
    return ranking.amounts(add_levels(units, audited.after.committed_levels(ranking)))


def _key(audited: AuditedEvent, amounts: Amounts) -> Amounts:
    return tuple(one.sign * x for one, x in zip(audited.ranking.levels, amounts, strict=True))


def _shown(amounts: Amounts) -> str:
    return " / ".join(str(number(one)) for one in amounts)
