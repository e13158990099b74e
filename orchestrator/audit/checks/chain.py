"""The form of an event, which the fold takes on trust.

Whatever two readers could read differently is refused, such as a key given twice or 0 for false.
Keys that are not listed here are let through, so that a later release may add a note.
"""

import re
from datetime import datetime
from types import NoneType
from typing import Any

from orchestrator.campaign.journal.events import Kind, Payload
from orchestrator.campaign.journal.hashes import canonical
from orchestrator.campaign.queries import parse_query_id
from orchestrator.errors import JournalError
from orchestrator.stores.base import Event

Shape = dict[str, tuple[type, ...]]

_TIME = re.compile(r"[0-9]{4}(-[0-9]{2}){2}T[0-9]{2}(:[0-9]{2}){2}\.[0-9]{6}Z")
_REASON: Shape = {"reason": (str,)}
_PEOPLE: Shape = {"vertices": (list,), "donors": (list,), **_REASON}
_SHAPES: dict[Kind, Shape] = {
    Kind.CREATED: {
        "format": (int,),
        "name": (str,),
        "tag": (str,),
        "settings": (dict,),
        "simulated": (bool,),
        "graph": (str,),
    },
    Kind.SIMULATED: {},
    Kind.ROUND_OPENED: {"number": (int,), "edges": (list,)},
    Kind.RECORDED: {
        "realized": (list,),
        "unrealized": (list,),
        "simulated": (bool,),
        "file": (str, NoneType),
        "sha256": (str, NoneType),
    },
    Kind.CANCELLED: {"edges": (list,), **_REASON},
    Kind.CORRECTED: {"edge": (int,), "realized": (bool,), **_REASON},
    Kind.WITHDRAWN: _PEOPLE,
    Kind.REINSTATED: _PEOPLE,
    Kind.ADDED: {"graph": (str,), **_REASON},
    Kind.EXHAUSTED: {},
    Kind.CLOSED: _REASON,
    Kind.REOPENED: _REASON,
}
_STANDING: dict[str, Shape] = {
    "confirmed": {"value": (str,), "edges": (list,)},
    "bound": {"value": (str,), "tight": (bool,), "solver": (str,), "witness": (dict, NoneType)},
}


def check_shape(event: Event, kind: Kind, payload: Payload) -> None:
    """Raises JournalError, or ValueError for a date or a text that cannot be."""
    if not _TIME.fullmatch(event.at):
        raise JournalError("its time is not a time in UTC")
    datetime.fromisoformat(event.at)
    if canonical(payload) != event.payload:
        raise JournalError("its payload is not canonical JSON")
    _check_keys(payload, _SHAPES[kind], "payload")
    for key in _STANDING.keys() & payload.keys():
        _check_keys(payload[key], _STANDING[key], f'"{key}"')
    texts = [value for value in payload.values() if isinstance(value, str)]
    "".join([event.actor, event.version, *texts]).encode()  # no store keeps half a character
    if kind == Kind.CREATED and parse_query_id(f"{payload['tag']}-1") != (payload["tag"], 0):
        raise JournalError("its tag cannot start a query id")


def _check_keys(given: Any, shape: Shape, what: str) -> None:
    if not isinstance(given, dict):
        raise JournalError(f"its {what} is not a JSON object")
    for key, types in shape.items():
        if key not in given or type(given[key]) not in types:
            raise JournalError(f'its {what} lacks "{key}", or has something else under that key')
