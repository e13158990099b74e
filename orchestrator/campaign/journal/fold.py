"""Folds events into a state. No solver runs, so a journal means the same on every version."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from orchestrator.campaign.journal.events import (
    CARRIES_GRAPH,
    Kind,
    Payload,
    apply_effect,
    read_places,
)
from orchestrator.campaign.journal.hashes import unseal
from orchestrator.campaign.journal.state import Round, State
from orchestrator.errors import InputError, JournalError
from orchestrator.graph import codec
from orchestrator.stores.base import FORMAT_VERSION, Event
from orchestrator.version import VERSION

_DECIMAL = re.compile(r"[0-9]{1,400}(\.[0-9]{1,400})?")


def replay(events: Iterable[Event], state: State | None = None) -> Iterator[State]:
    """The state after each event. Raises JournalError, naming the first event at fault."""
    for event in events:
        seq, head = (state.seq + 1, state.head) if state else (1, "")
        try:
            kind, payload = unseal(event, seq, head)
            if (kind == Kind.CREATED) != (state is None):
                raise JournalError("a campaign is created by its first event, and by no other")
            if state is None and payload["format"] != FORMAT_VERSION:
                raise JournalError(f"its format {payload['format']} is newer than {VERSION} reads")
            graph = None
            if kind in CARRIES_GRAPH:
                graph = codec.decode(event.attachment, payload["graph"])
            elif event.attachment:
                raise JournalError("it has an attachment that no hash covers")
            state = apply_claims(apply_effect(state, kind, payload, graph), event, payload)
        except (JournalError, InputError) as error:
            raise JournalError(f"Event {seq}: {str(error).rstrip('.')}.") from None
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            raise JournalError(f"Event {seq}: its payload is malformed ({error!r}).") from error
        yield state


def apply_claims(state: State, event: Event, payload: Payload) -> State:
    """Finish an event: take over the value and the bound that it states, and its hash and time."""
    if "bound" not in payload and event.kind == Kind.CREATED:
        raise JournalError("it states no bound")
    if "confirmed" in payload:
        edges = read_places(payload["confirmed"]["edges"], state.graph.edge_count)
        state = replace(state, confirmed=edges, value=_amount(payload["confirmed"]["value"]))
    if "bound" in payload:
        bound = payload["bound"]
        state = replace(
            state, upper_bound=_amount(bound["value"]), bound_tight=bool(bound["tight"])
        )
    rounds = state.rounds
    if event.kind == Kind.ROUND_OPENED:
        rounds += (Round(event.at, len(payload["edges"]), state.value, state.upper_bound),)
    elif event.kind == Kind.RECORDED:
        last = replace(rounds[-1], value=state.value, upper_bound=state.upper_bound)
        rounds = (*rounds[:-1], last)
    return replace(
        state,
        rounds=rounds,
        seq=event.seq,
        head=event.hash,
        created_at=state.created_at or event.at,
        updated_at=event.at,
    )


def _amount(text: str) -> Fraction:
    if not _DECIMAL.fullmatch(text):
        raise JournalError("a value in it is not a decimal number")
    return Fraction(text)
