"""What the result and crossmatch columns of a table say, in results files and graphs alike."""

import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from orchestrator.errors import InputError
from orchestrator.formats.faults import Faults
from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.results.unread import (
    Key,
    check_unread,
    column_reference,
    keys_of_row,
    unread_in,
)
from orchestrator.formats.tables.marks import marked_results
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.numbers import read_numbers, read_shares
from orchestrator.formats.tables.roles import column_option
from orchestrator.graph import Label, Labels, Mask
from orchestrator.graph.build import Listing
from orchestrator.graph.result_heuristics import names_a_test
from orchestrator.graph.result_words import (
    AmbiguousWordError,
    UnknownWordError,
    is_missing,
    parse_label,
)
from orchestrator.spelling import option
from orchestrator.text import counted

log = logging.getLogger(__name__)

_CROSSMATCH = re.compile(r"(cross|x)[\W_]?match|xm(?![a-z])", re.IGNORECASE)

# What a cell says. Of several cells for one edge, the highest counts.
_EMPTY, _PASS, _NOT_YET, _FAIL, _FAULTY = range(5)


@dataclass(frozen=True)
class Outcomes:
    """What each row of a table says."""

    labels: Labels  # Label.UNQUERIED where it gives no result
    waiting: Mask  # it says that a test is still to come, or only some of its tests are in
    faulty: Mask  # it is refused, and has no label


def known_results(table: Table) -> Labels:
    """The known results of a graph's table, unless anything in the file casts doubt on them."""
    faults, warnings = Faults(), list[str]()
    outcomes = read_outcomes(table, faults, warnings.append)
    labels = outcomes.labels
    if outcomes.waiting.any() and (held := _passes_that_wait(table, outcomes)):
        labels[held] = Label.UNQUERIED
        warnings.append(held_passes_warning(table.where(held[0]), "another row", len(held)))
    if unread := list(unread_in(table)):
        passes = {
            named: table.where(row)
            for row in np.flatnonzero(labels == Label.REALIZED).tolist()
            for named in _names_of_edge(table, row)
        }
        check_unread(unread, passes, faults, warnings.append)
    faults.raise_any()
    for warning in warnings:
        log.warning("%s", warning)
    return labels


def held_passes_warning(where: str, unfinished: str, count: int) -> str:
    return (
        f"{where}: this pass is left out, since {unfinished} has no result yet for the same edge "
        f"({counted(count, 'such row')})."
    )


def _names_of_edge(table: Table, row: int) -> list[Key]:
    keys = keys_of_row(table, row)
    return keys if "paired_recipient" in table else keys + [key[::-1] for key in keys]


def _passes_that_wait(table: Table, outcomes: Outcomes) -> list[int]:
    passed = np.flatnonzero(outcomes.labels == Label.REALIZED).tolist()
    rows = np.flatnonzero(outcomes.waiting).tolist() if passed else []
    waiting = {key for row in rows for key in _names_of_edge(table, row)}
    return [row for row in passed if not waiting.isdisjoint(keys_of_row(table, row))]


def read_outcomes(table: Table, faults: Faults, warn: Callable[[str], None]) -> Outcomes:
    """Where several columns have a role, or the user named them, all of them must pass."""
    groups = [
        [_read_column(table, role, at, faults) for at in table.positions(role)]
        for role in RESULT_ROLES
        if role in table
    ]
    if not groups:
        nowhere = np.zeros(len(table), dtype=bool)
        return Outcomes(np.zeros(len(table), dtype=np.int8), nowhere, nowhere)
    columns = [column for group in groups for column in group]
    if all(role in table.reading.columns for role in RESULT_ROLES):
        groups = [columns]
    # Otherwise a result and a crossmatch are two ways to say one thing, and either will do.
    by_role = np.array([_all_of(group) for group in groups])
    said = by_role.max(axis=0)
    for row in np.flatnonzero((said == _FAIL) & (by_role == _PASS).any(axis=0)).tolist():
        cause = (
            "the result and the crossmatch contradict each other. "
            "A positive crossmatch is a failed edge. Correct one of the two."
        )
        faults.add(table.fault(row, cause))
        said[row] = _FAULTY
    for row, fault in marked_results(table, [x for r in RESULT_ROLES for x in table.positions(r)]):
        faults.add(fault)
        said[row] = _FAULTY
    if partly := np.flatnonzero((said == _NOT_YET) & (np.array(columns) == _PASS).any(0)).tolist():
        warn(
            f"{table.where(partly[0])}: not every test of this edge is in, so it has no result "
            f"yet ({counted(len(partly), 'such row')})."
        )
    if (said == _PASS).any():
        # With a row for each test, one that names its test and has no result is still to come.
        empty, is_test = np.flatnonzero(said == _EMPTY).tolist(), cache(names_a_test)
        for _, cells in table.unused():
            said[[row for row in empty if is_test(cells[row])]] = _NOT_YET
    labels = np.select([said == _PASS, said == _FAIL], [Label.REALIZED, Label.UNREALIZED])
    return Outcomes(labels.astype(np.int8), said == _NOT_YET, said == _FAULTY)


def _all_of(columns: list[Labels]) -> Labels:
    each = np.array(columns)
    said: Labels = each.max(axis=0)
    said[(said == _PASS) & (each == _EMPTY).any(axis=0)] = _NOT_YET
    return said


def _read_column(table: Table, role: str, at: int, faults: Faults) -> Labels:
    cells, words = table.columns[at], table.reading.words
    crossmatch = role == "crossmatch" or bool(table.header and _CROSSMATCH.search(table.header[at]))
    meaning, errors = {}, {}
    for word in dict.fromkeys(cells):
        try:
            label = parse_label(word, crossmatch=crossmatch, words=words)
        except InputError as error:
            meaning[word], errors[word] = _FAULTY, error
        else:
            undecided = _EMPTY if is_missing(word) else _NOT_YET
            meaning[word] = {Label.REALIZED: _PASS, Label.UNREALIZED: _FAIL}.get(label, undecided)
    for row, word in enumerate(cells if errors else ()):
        if refusal := errors.pop(word, None):  # each word once, at its first place
            advice = _advice_for_word(table, at, word, refusal, crossmatch)
            faults.add(table.fault(row, f"{refusal} {advice}".strip()))
    return np.fromiter(map(meaning.__getitem__, cells), np.int8, len(cells))


def _advice_for_word(table: Table, at: int, word: str, error: InputError, crossmatch: bool) -> str:
    """Names an option with which the file can be read unchanged."""
    if isinstance(error, AmbiguousWordError) and not crossmatch:
        flag = column_option({"crossmatch": column_reference(table, at)})
        return f"If this column holds crossmatches, give {flag}."
    if not isinstance(error, AmbiguousWordError | UnknownWordError):
        return ""
    shown = word if word.isprintable() and len(word) <= 60 else "WORD"
    return f"Or say what it means: {option('words', {shown: 'fail'})} (or =pass, or =pending)."


def read_listing(table: Table) -> Listing:
    """The p, the weight and the known result of each row of a graph's table."""
    return Listing(
        table.origin,
        table.place,
        read_shares(table, "p", maybe_percent="%" in table.name("p")),
        read_numbers(table, "weight"),
        known_results(table),
    )
