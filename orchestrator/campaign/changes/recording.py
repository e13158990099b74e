"""Drafts the event that records results: picks out the new ones, and refuses impossible ones."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from orchestrator.campaign.journal.events import Draft, Kind
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.lookup import find_edges
from orchestrator.campaign.queries import Answer, Results, list_faults
from orchestrator.errors import InputError
from orchestrator.graph import Label
from orchestrator.stores.base import Record

log = logging.getLogger(__name__)

_WORDS = {True: "realized", False: "unrealized"}


@dataclass(frozen=True)
class Recorded:
    """What a call of `Campaign.record` changed, or with `dry_run` would change."""

    realized: list[tuple[str, str]]
    unrealized: list[tuple[str, str]]
    unchanged: int  # results that were there already
    status: Record  # afterwards


def truth_value(given: object, where: str) -> bool:
    """Take only True, False, 1 or 0, since bool("fail") would be a pass."""
    if isinstance(given, Integral | np.bool_) and given in (0, 1):
        return bool(given)
    raise InputError(f"{where}: {given!r} is not a result. Give True or False.")


def from_mapping(state: State, given: Mapping[Any, object]) -> Results:
    """Results from Python. None leaves a query pending."""
    given = {key: result for key, result in given.items() if result is not None}
    edges = find_edges(state, list(given))
    return Results(
        [
            Answer(edge, truth_value(result, f"The edge {state.graph.describe(edge)}"))
            for edge, result in zip(edges, given.values(), strict=True)
        ]
    )


def why_refused(state: State, answer: Answer) -> str | None:
    """Why the campaign cannot take this answer; None if it is awaited, or already recorded."""
    label = int(state.labels[answer.edge])
    if label == Label.UNQUERIED:
        return (
            "was not asked, or its query was cancelled. "
            "A result from elsewhere comes in through `add`, in a result column."
        )
    if label != Label.PENDING and (label == Label.REALIZED) != answer.realized:
        how = "was corrected to" if answer.edge in state.corrected else "is recorded as"
        return (
            f"{how} {_WORDS[not answer.realized]}, and this contradicts it. "
            "To overrule a result, use `correct`."
        )
    return None


def message_about(state: State, answer: Answer, cause: str) -> str:
    opening = f"{answer.where}: the" if answer.where else "The"
    return f"{opening} edge {state.graph.describe(answer.edge)} {cause}"


def refusals(state: State, results: Results) -> Iterator[str]:
    """A message for each answer that the campaign cannot take, or that another contradicts."""
    seen: dict[int, Answer] = {}
    for answer in results.answers:
        if _is_overruled(state, results, answer):
            continue
        first = seen.setdefault(answer.edge, answer)
        cause = why_refused(state, answer)
        if first.realized != answer.realized:
            cause = f"is given as {_WORDS[first.realized]} too ({first.where or 'earlier'})."
        if cause:
            yield message_about(state, answer, cause)


def _is_overruled(state: State, results: Results, answer: Answer) -> bool:
    """Whether it repeats, from a file that was recorded before, a result since corrected."""
    digest = answer.sha256 or results.sha256
    return answer.edge in state.corrected and any(digest in one.split() for one in state.files)


def draft(state: State, results: Results) -> Draft | None:
    """The event that records what is new; None if nothing is."""
    if results.simulated != state.simulated:
        kind = "simulated, and takes no real" if state.simulated else "real, and takes no simulated"
        raise InputError(f'"{state.name}" is {kind} results. Nothing was recorded.')
    if faults := list(refusals(state, results)):
        raise InputError(f"{list_faults(faults)} Nothing was recorded.")
    seen: dict[int, Answer] = {}
    for answer in results.answers:
        if not _is_overruled(state, results, answer):
            seen[answer.edge] = answer
        elif why_refused(state, answer):
            log.warning("%s", message_about(state, answer, "has been corrected, and stays so."))
    new = sorted(edge for edge in seen if state.labels[edge] == Label.PENDING.value)
    if not new:
        return None
    return Draft(
        Kind.RECORDED,
        {
            "realized": [edge for edge in new if seen[edge].realized],
            "unrealized": [edge for edge in new if not seen[edge].realized],
            "simulated": results.simulated,
            "file": results.file and results.file.encode(errors="replace").decode(),
            "sha256": results.sha256,
        },
    )


def summarize(before: State, after: State, results: Results, status: Record) -> Recorded:
    new = np.flatnonzero(before.labels != after.labels)
    if late := int((~after.present[new]).sum()):
        log.warning("%d of the results are for withdrawn vertices: kept, and not used.", late)
    passed = after.labels[new] == Label.REALIZED
    return Recorded(
        [after.graph.ends(edge) for edge in new[passed].tolist()],
        [after.graph.ends(edge) for edge in new[~passed].tolist()],
        len({answer.edge for answer in results.answers}) - len(new),
        status,
    )
