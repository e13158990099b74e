"""Reads a table from any kind of file, and makes tables of the records in JSON documents."""

from collections.abc import Sequence
from typing import Any

from orchestrator.errors import InputError
from orchestrator.formats.files.json_parser import is_json, parse_json
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.delimited import read_delimited
from orchestrator.formats.tables.headers import are_placeholders
from orchestrator.formats.tables.model import MAX_CELLS, Table, cell_text, too_many_rows
from orchestrator.formats.tables.roles import Wanted
from orchestrator.spelling import option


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
    return records_table(lists[found[0]], origin, wanted)


def _records_of_frame(document: dict[str, Any], wanted: Wanted) -> list[dict[str, Any]] | None:
    """pandas and R write a table column by column, or as "columns" and "data"."""
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if all(isinstance(row, list) and len(row) == len(names) for row in rows):
            return [dict(zip(map(str, names), row, strict=True)) for row in rows]
        return None
    columns = [dict(enumerate(c)) if isinstance(c, list) else c for c in document.values()]
    if not wanted.is_header(list(document)) and not are_placeholders(list(document)):
        return None
    if not all(isinstance(c, dict) and c.keys() == columns[0].keys() for c in columns):
        return None
    return [dict(zip(document, (c[row] for c in columns), strict=True)) for row in columns[0]]


def records_table(
    records: Sequence[Any],
    origin: str,
    wanted: Wanted,
    lines: Sequence[int] | None = None,
) -> Table:
    """Objects, or lists of cells. Without their `lines`, they are counted as entries."""
    numbers, unit = (range(1, len(records) + 1), "entry") if lines is None else (lines, "line")
    for number, record in zip(numbers, records, strict=True):
        if not isinstance(record, dict | list) or type(record) is not type(records[0]):
            raise InputError(f"{origin}, {unit} {number}: give an object with {wanted.example}.")
    header: list[str] | None = None
    if records and isinstance(records[0], list):
        records = [dict(enumerate(record)) for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    if not keys:
        keys = [wanted.chosen.get(role, role) for role in wanted.keys[0]]
    if len(keys) * len(records) > MAX_CELLS:
        raise too_many_rows(origin)
    if isinstance(keys[0], str):
        header = keys
    columns = [[cell_text(record.get(key)) for record in records] for key in keys]
    return Table(origin, header, columns, numbers, unit)


def read_table(source: Source, wanted: Wanted, sheet: str | None = None) -> Table:
    if source.is_workbook:
        from orchestrator.formats.tables.workbook import read_workbook

        return read_workbook(source, wanted, sheet)
    if sheet is not None:
        raise InputError(f"{source.origin} is not an .xlsx workbook. Leave out {option('sheet')}.")
    if is_json(source.text):
        return find_records(parse_json(source.text, source.origin), source.origin, wanted)
    return read_delimited(source.text, source.origin, wanted)
