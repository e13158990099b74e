"""Reads a table from any kind of file, and makes tables of the records in JSON documents."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from orchestrator.errors import InputError
from orchestrator.formats.files.json_parser import is_json, parse_json
from orchestrator.formats.files.source import Source
from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.tables.delimited import read_delimited
from orchestrator.formats.tables.headers import are_placeholders
from orchestrator.formats.tables.model import MAX_CELLS, Rows, Table, cell_text, too_many_rows
from orchestrator.formats.tables.roles import Wanted, role_named
from orchestrator.graph.result_heuristics import FAILURE_HINT, flat_fields
from orchestrator.spelling import option
from orchestrator.text import quote


def read_table(source: Source, wanted: Wanted, sheet: str | None = None) -> Table:
    if source.is_workbook:
        from orchestrator.formats.tables.workbook import read_workbook

        return read_workbook(source, wanted, sheet)
    if sheet is not None:
        raise InputError(f"{source.origin} is not an .xlsx workbook. Leave out {option('sheet')}.")
    if is_json(source.text):
        return find_records(parse_json(source.text, source.origin), source.origin, wanted)
    table = read_delimited(source.text, source.origin, wanted)
    return replace(table, notes=_lines_outside(source.text, table, wanted))


def _lines_outside(text: str, table: Table, wanted: Wanted) -> Rows:
    """The titles and comments of a text that may speak of a failure."""
    if text.count("\n") - text.endswith("\n") < len(table) + bool(table.header):
        return ()
    inside = set(table.numbers)
    rows = [
        (number, [cell.strip(' "#') for cell in re.split(r"[,;|\t]", line)])
        for number, line in enumerate(text.split("\n"), 1)
        if number not in inside and FAILURE_HINT.search(line.casefold())
    ]
    return [row for row in rows if not wanted.is_header(row[1])]


def find_records(document: Any, origin: str, wanted: Wanted) -> Table:
    """The document's list of records: itself, or its one member with the wanted keys."""
    if isinstance(document, list):
        return records_table(document, origin, wanted)
    if (records := _records_of_frame(document, wanted)) is not None:
        return records_table(records, origin, wanted)
    if wanted.is_header(list(document)):
        return records_table([document], origin, wanted)
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    found = [
        key
        for key, value in lists.items()
        if key in ("worklist", "results", "edges", "links")
        or (value and isinstance(value[0], dict) and wanted.is_header(list(value[0])))
    ]
    if len(found) != 1:
        raise InputError(
            f"{origin} should hold one list of objects with keys such as {wanted.example}, "
            f"but it holds {len(found) or 'none'}."
        )
    table = records_table(lists[found[0]], origin, wanted)
    return replace(table, lists=other_lists(document, found[0], "nodes"))


def other_lists(document: dict[str, Any], *read: str) -> dict[str, Rows]:
    """The document's further lists of records, as rows under a header, to check for results."""
    found: dict[str, Rows] = {}
    for name, member in document.items():
        items = member if isinstance(member, list) and name not in read else []
        entries = [dict(enumerate(x, 1)) if isinstance(x, list) else x for x in items]
        said = {"result": "fail"} if "fail" in name.casefold() else {}  # as "failing_transplants"
        records = [flat_record(x) | said for x in entries if isinstance(x, dict)]
        if columns := columns_of(records, quote(name)):
            rows = map(list, zip(*columns.values(), strict=True))
            found[name] = list(enumerate([list(columns), *rows]))
    return found


def columns_of(records: Sequence[dict[Any, Any]], origin: str) -> dict[Any, list[str]]:
    """The cells under each key that any record has."""
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) * len(records) > MAX_CELLS:
        raise too_many_rows(origin)
    return {key: [cell_text(record.get(key)) for record in records] for key in keys}


def flat_record(record: dict[Any, Any], whole: Collection[str] = ()) -> dict[str, Any]:
    """With a field for each value that is nested in another, except within those named `whole`."""
    return fields_of(
        pair
        for key, value in record.items()
        for pair in ([(key, value)] if key in whole else flat_fields(str(key), value))
    )


def fields_of(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """A name that comes again is numbered, so that a second result never replaces the first."""
    fields: dict[str, Any] = {}
    counts = Counter[str]()
    for name, value in pairs:
        key = name
        while key in fields:
            counts[name] += 1
            key = f"{name} {counts[name] + 1}"
        fields[key] = value
    return fields


def _records_of_frame(document: dict[str, Any], wanted: Wanted) -> list[dict[str, Any]] | None:
    """pandas and R write a table column by column, row by row, or as "columns" and "data"."""
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return [dict(zip(map(str, names), row, strict=True)) for row in rows]
        return None
    rows = list(document.values())
    if rows and all(isinstance(row, dict) for row in rows) and wanted.is_header(list(rows[0])):
        return rows
    columns = [dict(enumerate(c)) if isinstance(c, list) else c for c in document.values()]
    if not wanted.is_header(list(document)) and not are_placeholders(list(document)):
        return None
    if not all(isinstance(c, dict) and c.keys() == columns[0].keys() for c in columns):
        return None
    return [dict(zip(document, (c[row] for c in columns), strict=True)) for row in columns[0]]


def records_table(
    records: Sequence[Any], origin: str, wanted: Wanted, lines: Sequence[int] | None = None
) -> Table:
    """Objects, or lists of cells. Without their `lines`, they are counted as entries."""
    numbers, unit = (range(1, len(records) + 1), "entry") if lines is None else (lines, "line")
    for number, record in zip(numbers, records, strict=True):
        if not isinstance(record, dict | list) or type(record) is not type(records[0]):
            raise InputError(f"{origin}, {unit} {number}: give an object with {wanted.example}.")
    if records and isinstance(records[0], list):
        if cells := columns_of([dict(enumerate(record)) for record in records], origin):
            return Table(origin, None, list(cells.values()), numbers, unit)
        records = [{}] * len(records)
    named = {key: role_named(key) for key in {key for record in records for key in record}}
    has_results = not {*named.values(), *wanted.chosen}.isdisjoint(RESULT_ROLES)
    if has_results and any(isinstance(x, dict | list | tuple) for r in records for x in r.values()):
        whole = {*wanted.chosen.values(), *(key for key, role in named.items() if role)}
        records = [flat_record(record, whole) for record in records]
    expected = (wanted.chosen.get(role, role) for role in wanted.keys[0])
    cells = columns_of(records, origin) or {name: [""] * len(records) for name in expected}
    return Table(origin, list(cells), list(cells.values()), numbers, unit)
