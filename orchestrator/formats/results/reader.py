"""Results files and truth files: tables that give results for a campaign's edges."""

import hashlib
import json
import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from orchestrator.campaign.changes.recording import refusals
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Answer, Results, query_id
from orchestrator.errors import InputError
from orchestrator.formats.faults import Faults
from orchestrator.formats.files.source import FilePath, Source, load
from orchestrator.formats.reading import RESULT_ROLES, Reading
from orchestrator.formats.results.columns import held_passes_warning, read_outcomes
from orchestrator.formats.results.edges import find_edges, with_ends
from orchestrator.formats.results.own_cells import without_own_cells
from orchestrator.formats.results.unread import (
    Doubt,
    Key,
    Unread,
    check_unread,
    key_of,
    keys_in_text,
    keys_of_row,
    result_options,
    unread_in,
)
from orchestrator.formats.tables.fill_down import fill_column
from orchestrator.formats.tables.frames import frame_table, is_frame
from orchestrator.formats.tables.headers import guess_result_roles
from orchestrator.formats.tables.marks import filter_warning
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.reader import read_table
from orchestrator.formats.tables.roles import NO_COLUMN, Wanted, is_column_name, plain, quoted_cells
from orchestrator.graph import Graph, Label, Mask
from orchestrator.graph.result_heuristics import ColumnGuess
from orchestrator.graph.result_words import RESULT_WORDS
from orchestrator.text import quote

log = logging.getLogger(__name__)

_HEAD = 65_536  # characters, within which a header stands
RESULTS_FILE_ROLES = ("query", "source", "target", "donor", "recipient", *RESULT_ROLES)
_KEYS = tuple(
    (*edge, outcome)
    for edge in (("query",), ("source", "target"), ("donor", "recipient"))
    for outcome in RESULT_ROLES
)


def read_results(path: FilePath | Any, graph: Graph, tag: str, **options: Any) -> Results:
    """The results in a file, "-" or a DataFrame, for the campaign with this graph and tag.

    The options are the keywords of `read_graph`; `sheet` may be a list. Raises one InputError
    that lists all that is wrong with the file.
    """
    return read_results_files([path], graph, tag, Reading.of(**options))


def read_results_files(
    paths: Sequence[FilePath | Any],
    graph: Graph,
    tag: str,
    reading: Reading,
    state: State | None = None,
) -> Results:
    """The results of several files or DataFrames, as one batch.

    Given the `state` that they are to be recorded in, it also checks them against what is
    recorded, so that one InputError lists every fault.
    """
    reader, names, hashes = ResultsReader(graph, tag, reading), [], []
    for path in {id(path) if is_frame(path) else path: path for path in paths}.values():
        with reader.faults.collecting():
            if is_frame(path):
                names.append("DataFrame")
                hashes.append(reader.read_frame(path))
            else:
                source = load(path, reading.encoding)
                names.append(source.path.name if source.path else source.origin)
                hashes.append(source.sha256)
                reader.read(source)
        reader.faults.end_of_file()
    results = Results(reader.finish(state), ", ".join(names), " ".join(hashes))
    if reader.faults.found:
        for message in refusals(state, results) if state else ():
            reader.faults.add(InputError(message))
        reader.faults.raise_any()
    for warning in reader.warnings:
        log.warning("%s", warning)
    return replace(results, file=(results.file or "").encode(errors="replace").decode())


def has_columns(path: FilePath, names: Sequence[str], reading: Reading) -> bool:
    """Whether a file may have all of these columns. Standard input cannot be looked at twice."""
    if path == "-" or all(name == NO_COLUMN or name.isdecimal() for name in names):
        return True
    source = load(path, reading.encoding)
    if source.is_workbook:
        from orchestrator.formats.tables.workbook import cells_at_the_top

        cells = cells_at_the_top(source, reading.sheet)
    else:
        head = source.text[:_HEAD]
        cells = [*re.split(r'[,;|\t\n"]', head), *head.split()]
    return set(map(plain, names)) <= set(map(plain, cells))


class ResultsReader:
    """Gathers the sound answers of some sources, and the faults of the other rows."""

    def __init__(self, graph: Graph, tag: str, reading: Reading, *, in_order: bool = False) -> None:
        """Where rows come `in_order` of time, an edge may first be pending and then pass."""
        reading = replace(reading, sides=graph.sides if graph.is_two_sided else ())
        self._graph, self._tag, self._reading, self._in_order = graph, tag, reading, in_order
        self._answers: list[Answer] = []
        self._unread: list[Unread] = []
        self._spellings: dict[Key, int] = {}  # the edges that passed, as their rows name them
        self._waiting: dict[int, str] = {}  # where a source says that an edge's test is not done
        self._tests: dict[int, int] = {}  # the latest that a source names, for each edge
        self._in_doubt: set[int] = set()  # the edges of faulty rows
        self.faults = Faults()
        self.warnings: list[str] = []
        self.has_header = False

    def read(self, source: Source) -> None:
        """Raises InputError where the source cannot be read as a table at all."""
        sheets = []
        for wanted in map(_results_columns, _by_sheet(source, self._reading)):
            table = read_table(source, wanted, wanted.reading.sheet)
            sheets.append(self._read_table(table, wanted, source.sha256))
        self._add(sheets)

    def read_frame(self, frame: Any) -> str:
        """Returns the hash of its cells."""
        wanted = _results_columns(self._reading)
        table = frame_table(frame, wanted)
        digest = hashlib.sha256(json.dumps([table.header, table.columns]).encode()).hexdigest()
        self._add([self._read_table(table, wanted, digest)])
        return digest

    def _add(self, sheets: list[tuple[list[Answer], dict[int, str]]]) -> None:
        answers = [answer for found, _ in sheets for answer in found]
        waiting = {edge: where for _, found in sheets for edge, where in found.items()}
        if len(sheets) > 1:  # they are different tests of the same edges, and all must pass
            failed = {one.edge for one in answers if not one.realized}
            answers = [one for one in answers if not (one.realized and one.edge in failed)]
            for name, (found, _) in zip(self._reading.sheets, sheets, strict=True):
                lacking = {one.edge for one in answers} - {one.edge for one in found}
                waiting |= dict.fromkeys(lacking, f"the sheet {quote(name)}")
        self._answers += answers
        for one in answers:
            self._tests[one.edge] = max(one.test or 1, self._tests.get(one.edge, 1))
        self._waiting |= waiting

    def finish(self, state: State | None = None) -> list[Answer]:
        """The answers, without any pass that something else in the sources casts doubt on."""
        self._hold_passes_that_wait()
        if self._unread:
            where = {answer.edge: answer.where for answer in self._answers if answer.realized}
            if state:
                self._tests |= {edge: state.test_of(edge) for edge in state.retests}
                recorded = set(np.flatnonzero(state.labels == Label.REALIZED).tolist())
                where = dict.fromkeys(recorded - state.corrected, "recorded earlier") | where
            edges = {key: edge for edge in where for key in self.keys_of(edge)} | self._spellings
            passes = {key: where[edge] for key, edge in edges.items() if edge in where}
            contradicted = check_unread(self._unread, passes, self.faults, self.warnings.append)
            self._in_doubt.update(edges[key] for key in contradicted)
        return [one for one in self._answers if not (one.realized and one.edge in self._in_doubt)]

    def _hold_passes_that_wait(self) -> None:
        waiting = self._waiting
        if held := [one for one in self._answers if one.realized and one.edge in waiting]:
            first = held[0]
            self.warnings.append(held_passes_warning(first.where, waiting[first.edge], len(held)))
            self._answers = [a for a in self._answers if not (a.realized and a.edge in waiting)]

    def keys_of(self, edge: int) -> list[Key]:
        ends = key_of(*self._graph.ends(edge))
        return [
            *(key_of(query_id(self._tag, edge, test)) for test in {1, self._tests.get(edge, 1)}),
            ends,
            *([] if self._graph.has_ordered_ends else [ends[::-1]]),
        ]

    def _read_table(
        self, whole: Table, wanted: Wanted, digest: str
    ) -> tuple[list[Answer], dict[int, str]]:
        """Its answers, and where it says that an edge's result is still to come."""
        reading = wanted.reading
        if whole.header is None and not len(whole):
            raise InputError(f"{whole.origin} is empty. Give a table of {wanted.example}.")
        _ask_for_the_result_column(whole, wanted)
        table = with_ends(
            whole.with_roles(wanted, partial(guess_result_roles, wanted)), self._graph
        )
        if reading.fill_down:
            table = _with_ids_filled(table)
        unneeded = np.zeros(len(table), dtype=bool)
        table = without_own_cells(
            table,
            self._graph,
            lambda: find_edges(table, self._graph, self._tag, unneeded, Faults()).of_row,
        )
        self.has_header = table.header is not None
        outcomes = read_outcomes(table, self.faults, self.warnings.append)
        decided = outcomes.labels != Label.UNQUERIED
        edges = find_edges(table, self._graph, self._tag, decided | outcomes.faulty, self.faults)
        _refuse_misplaced_results(table, ~decided & ~outcomes.faulty, self.faults)
        self.warnings += filter(None, [filter_warning(table)])
        self._in_doubt.update(edges.suspect, edges.of_row[outcomes.faulty].tolist())

        is_accounted_for = (edges.of_row >= 0) | decided | outcomes.faulty
        strays = _stray_rows(whole, table, is_accounted_for, outcomes.waiting)
        unread = [*unread_in(table, self._reading.sheets), *strays]
        self._unread += unread
        answers = []
        for row in np.flatnonzero(decided & (edges.of_row >= 0)).tolist():
            edge, passed = int(edges.of_row[row]), bool(outcomes.labels[row] == Label.REALIZED)
            answers.append(Answer(edge, passed, table.where(row), digest, edges.tests.get(row)))
            if unread and passed:
                self._spellings |= dict.fromkeys(keys_of_row(table, row), edge)
        rows = [] if self._in_order else np.flatnonzero(outcomes.waiting).tolist()
        return answers, {int(edges.of_row[row]): table.where(row) for row in rows}


def _results_columns(reading: Reading) -> Wanted:
    return Wanted(RESULTS_FILE_ROLES, _KEYS, "query,result or source,target,result", reading)


def _by_sheet(source: Source, reading: Reading) -> list[Reading]:
    """One reading for each sheet that is named, with those result columns that the sheet has."""
    if len(reading.sheets) < 2 or not source.is_workbook:
        return [replace(reading, sheets=reading.sheets[:1])]
    from orchestrator.formats.tables.workbook import cells_at_the_top

    found = {sheet: set(map(plain, cells_at_the_top(source, sheet))) for sheet in reading.sheets}
    anywhere = set().union(*found.values())

    def on(sheet: str) -> Reading:
        elsewhere = anywhere - found[sheet]
        columns = {
            role: tuple(n for n in names if role not in RESULT_ROLES or plain(n) not in elsewhere)
            for role, names in reading.columns.items()
        }
        named = {role: names for role, names in columns.items() if names}
        return replace(reading, columns=named, sheets=(sheet,))

    return list(map(on, reading.sheets))


def _ask_for_the_result_column(table: Table, wanted: Wanted) -> None:
    """Where a header has results only under names of its own, such as "T cell" and "B cell"."""
    first = table.header or table.row(0)
    if wanted.is_header(first) or wanted.chosen or not any(map(is_column_name, first)):
        return
    below = [column[0 if table.header else 1 :] for column in table.columns]
    found = [
        (column.role_for(cells), name if first.count(name) == 1 else str(at + 1))
        for at, (name, cells) in enumerate(zip(first, below, strict=True))
        if name and not is_column_name(name) and not wanted.reading.ignores(name)
        if (column := ColumnGuess.of(name, cells, wanted.reading.words)).looks_like_results
    ]
    if found and first[-1].casefold() not in RESULT_WORDS:
        raise InputError(
            f"{table.origin}: the columns are {quoted_cells(first)}, and none is named result or "
            f"crossmatch. Say which count, as in {result_options(found)}. All must pass."
        )


def _refuse_misplaced_results(table: Table, pending: Mask, faults: Faults) -> None:
    """A result that was typed one column too far to the side."""
    for at, cells in enumerate(table.columns):
        is_unnamed = table.header and not table.header[at] and at not in table.roles.values()
        if is_unnamed and any(cells) and not table.reading.ignores("", at):
            for row in np.flatnonzero(pending).tolist():
                if cells[row].isalpha() and cells[row].casefold() in RESULT_WORDS:
                    cause = f"{quote(cells[row])} stands in a column without a name"
                    advice = "Move it to the result's column."
                    faults.add(table.fault(row, f"{cause}, and the result is empty. {advice}"))


def _with_ids_filled(table: Table) -> Table:
    """A row without any id repeats them all. Otherwise only the first of the two ends is filled."""
    roles = [role for role in ("query", "source", "target") if role in table]
    ids = list(zip(*(table[role] for role in roles), strict=True))
    for row in range(1, len(ids)):
        ids[row] = ids[row] if any(ids[row]) else ids[row - 1]
    for place, role in enumerate(roles):
        table = table.with_cells(role, [cells[place] for cells in ids])
    if "source" in table and "target" in table:
        table = fill_column(table, min("source", "target", key=table.roles.__getitem__))
    return table


def _stray_rows(whole: Table, table: Table, named: Mask, waiting: Mask) -> Iterator[Unread]:
    """A row that names no edge may be a note, or say something of the edge above it.

    `table` is `whole` without its empty rows, and the masks are for its rows.
    """
    if len(table) == len(whole) and named.all():
        return
    kept = {number: row for row, number in enumerate(table.numbers)}
    text, doubts, above = ColumnGuess(table.reading.words), [], None
    names = whole.header or [""] * len(whole.columns)
    results = [at for role in RESULT_ROLES for at in table.positions(role)]
    for place, number in enumerate(whole.numbers):
        row = kept.get(number)
        if row is not None and named[row]:
            above = row
        elif (cells := whole.row(place)) != names:
            is_waiting = row is not None and waiting[row]
            keys = [] if row is None else keys_of_row(table, row)
            if not keys:
                keys = keys_in_text(cells)
                # Ids left blank most likely mean "as above". A note has its own cell for an id.
                if above is not None and (row is None or is_waiting):
                    keys = keys_of_row(table, above) + keys
            doubts += [
                Doubt(whole.where(place), number, cell, keys)
                for at, cell in enumerate(cells)
                if (is_waiting and cell and at in results) or text.is_against_a_pass(cell)
                if not table.reading.ignores(names[at], at)
            ]
    if doubts:
        advice = (
            "If it counts, give it its edge's ids, as the worklist has them. If not, remove it."
        )
        yield Unread(whole.origin, "a row that names no edge", advice, doubts)
