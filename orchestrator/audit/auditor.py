"""Goes through a journal as if it were forged, with every hash recomputed."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from orchestrator import progress
from orchestrator.audit.checks import queries as limits
from orchestrator.audit.checks.bounds import Claims
from orchestrator.audit.checks.chain import check_shape
from orchestrator.audit.checks.matching import Optima
from orchestrator.audit.event_text import describe_event
from orchestrator.audit.findings import Audit, Check, Claim, Entry, Finding, Method, Unchecked
from orchestrator.audit.witnesses.base import WitnessError
from orchestrator.campaign.journal import fold
from orchestrator.campaign.journal.events import Kind, Payload
from orchestrator.campaign.journal.hashes import unseal
from orchestrator.campaign.journal.state import State
from orchestrator.errors import InputError, JournalError
from orchestrator.graph import Mask
from orchestrator.stores.base import Event

LEAST_HEAD_DIGITS = 12

# The check that fails when the fold refuses an event of this kind.
_GUARDS = {
    Kind.CREATED: Check.GRAPH,
    Kind.ADDED: Check.GRAPH,
    Kind.ROUND_OPENED: Check.QUERIES,
    Kind.CANCELLED: Check.QUERIES,
    Kind.RECORDED: Check.RESULTS,
    Kind.CORRECTED: Check.RESULTS,
}


class _FaultError(Exception):
    """Ends the auditor. Its argument is the Finding."""


class Auditor:
    """Takes a journal in one piece or in several, and stops at the first fault."""

    def __init__(self, name: str, expect: str | None, time_limit: float | None) -> None:
        if time_limit is not None and not 0 < time_limit < math.inf:
            raise InputError(f"--time-limit is {time_limit:g}. Give seconds, above 0.")
        self.name = name
        self.expect = None if expect is None else _head_prefix(expect)
        self.state: State | None = None
        self.earlier: State | None = None  # before the last event
        self.fault: Finding | None = None
        self._time_limit = time_limit
        self._entries: list[Entry] = []
        self._claims: Claims | None = None
        self._unchecked: list[Unchecked] = []
        self._solved: list[Claim] = []

    @property
    def seq(self) -> int:
        return len(self._entries)

    def check(self, events: Sequence[Event]) -> None:
        try:
            with progress.task("Checking the journal", len(events)) as advance:
                for event in events:
                    self._step(event)
                    advance(1)
        except _FaultError as stop:
            self.fault = stop.args[0]
        if not self.state and not self.fault:
            self.fault = Finding(Check.CHAIN, "Event 1: it is missing. The journal is empty.", 1)

    def audit(self) -> Audit:
        """Of the journal alone, taken to end where the walk is."""
        found = [
            one.seq for one in self._entries if self.expect and one.hash.startswith(self.expect)
        ]
        if len(found) > 1:
            raise InputError(f"--expect {self.expect} fits several events. Give the whole head.")
        fault = self.fault
        if self.expect and not found and not fault:
            fault = Finding(
                Check.EXPECTED_HEAD,
                f"No event has the head {self.expect}. The journal was rewritten or cut short "
                "since that head was noted, or the head is another campaign's.",
            )
        doubts = [
            Finding(
                Check.BOUNDS,
                f"Event {one.seq}: its upper bound has no witness, and solving again ran out of "
                "time before proving it. Give a longer --time-limit.",
                one.seq,
            )
            for one in self._entries
            if not one.proved and one.method == Method.SOLVED
        ]
        faults = (fault,) if fault else ()
        expected_at = found[0] if found else None
        return Audit(
            self.name,
            self.state,
            (*self._entries,),
            faults,
            (*doubts,),
            expected_at,
            unchecked=(*self._unchecked,),
            solved=(*self._solved,),
        )

    def _step(self, event: Event) -> None:
        before = self.state
        with self._under(Check.CHAIN):
            kind, payload = unseal(event, self.seq + 1, before.head if before else "")
            check_shape(event, kind, payload)
        with self._under(_GUARDS.get(kind, Check.CHAIN)):
            [after] = fold.replay([event], before)
        if after.name != self.name:
            with self._under(Check.CHAIN):
                raise JournalError(f'it creates the campaign "{after.name}", not "{self.name}"')
        if not (before and self._claims and before.graph is after.graph):
            with self._under(Check.GRAPH):
                limits.check_settings(after)
                self._claims = Claims(after, self._time_limit)
        if before and kind == Kind.ROUND_OPENED:
            with self._under(Check.QUERIES):
                limits.check_round(before, after)
        with self._under(Check.MATCHING):
            self._claims.check_confirmed(after, payload)
        with self._under(Check.BOUNDS):
            method, proved = self._claims.check_bound(before, after, payload)
        self._check_optima(self._claims.optima, event, before, after, payload, proved=proved)

        self.earlier, self.state = before, after
        self._entries.append(
            Entry(
                event.seq,
                kind,
                event.at,
                event.actor,
                event.hash,
                what=describe_event(kind, payload, before, after),
                reason=str(payload.get("reason", "")),
                round=len(after.rounds),
                value=after.value,
                upper_bound=after.upper_bound,
                method=method,
                proved=self._entries[-1].proved if method == Method.CARRIED else proved,
            )
        )

    def _check_optima(
        self,
        optima: Optima,
        event: Event,
        before: State | None,
        after: State,
        payload: Payload,
        *,
        proved: bool,
    ) -> None:
        """Each claim that the event makes, or leaves standing on other edges than before."""
        reasons: dict[Claim, str | None] = {}
        if "confirmed" in payload or not before or _differ(before.realized, after.realized):
            with self._under(Check.MATCHING):
                reasons[Claim.BEST] = optima.check_best(after)
        stated = "bound" in payload
        # A bound without a witness has just been solved again, which settles it if it is tight.
        settled = not proved or (stated and not payload["bound"]["witness"] and after.bound_tight)
        if not settled and (stated or not before or _differ(before.residual, after.residual)):
            with self._under(Check.BOUNDS):
                reasons[Claim.LEAST_BOUND] = optima.check_least_bound(after, stated=stated)
        if before and event.kind == Kind.EXHAUSTED:
            with self._under(Check.QUERIES):
                reasons[Claim.EXHAUSTED] = optima.check_exhausted(before, event.version)
        self._unchecked += [Unchecked(one, event.seq, why) for one, why in reasons.items() if why]
        self._solved += optima.solved
        optima.solved.clear()

    @contextmanager
    def _under(self, check: Check) -> Iterator[None]:
        """Whatever goes wrong in the block is a fault of this check, at the event in hand."""
        seq = self.seq + 1
        try:
            yield
        except (JournalError, WitnessError) as error:
            cause = str(error).removeprefix(f"Event {seq}: ").rstrip(".")
            raise _FaultError(Finding(check, f"Event {seq}: {cause}.", seq)) from error
        except (KeyError, TypeError, ValueError, ArithmeticError, RecursionError) as error:
            message = f"Event {seq}: it is malformed ({str(error)[:200]})."
            raise _FaultError(Finding(check, message, seq)) from error


def _differ(one: Mask, other: Mask) -> bool:
    return not np.array_equal(one, other)


def _head_prefix(given: str) -> str:
    """As it may have been copied from a page, with capitals, spaces or an ellipsis."""
    digits = "".join(given.split()).lower().rstrip(".…")
    if not re.fullmatch(rf"[0-9a-f]{{{LEAST_HEAD_DIGITS},64}}", digits):
        raise InputError(
            f'--expect "{given}" is not a head. Give its 64 hex digits, '
            f"or at least the first {LEAST_HEAD_DIGITS}."
        )
    return digits
