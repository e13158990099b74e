"""JSON documents, and lists of records as tables."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from orchestrator.errors import InputError
from orchestrator.formats.columns import Wanted
from orchestrator.formats.data_frames import are_placeholders
from orchestrator.formats.faults import at_line
from orchestrator.formats.source import MAX_DEPTH, MAX_DOCUMENT_BYTES, check_bytes, too_deep
from orchestrator.formats.table import MAX_CELLS, Table, cell_text, too_many_rows
from orchestrator.text import quote

_START = re.compile(r"""(\s*(//|```).*\n)*+\s*(\{\s*(["'}/]|\w+\s*:|$)|\[\s*([\[\]{"]|$))""")
_BLANK = re.compile(r"\s*")


def is_json(text: str) -> bool:
    return bool(_START.match(text[:10_000]))


def parse_json(text: str, origin: str) -> Any:
    """Whole numbers come back as text, as ids need them. JSON Lines come back as a list."""
    check_bytes(origin, len(text), MAX_DOCUMENT_BYTES)

    def as_map(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(
                f"{origin}: the key {quote(key)} stands twice in one object. Keep one."
            )
        return found

    decoder = json.JSONDecoder(object_pairs_hook=as_map, parse_int=str)
    try:
        documents = list(_each_document(decoder, text))
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.removesuffix(' at')}, column {error.colno})."
        raise at_line(origin, error.lineno, f"{cause} Correct it, or export it again.") from None
    except RecursionError:
        raise too_deep(origin) from None
    level = documents
    for _ in range(MAX_DEPTH + 1):
        inner = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for items in inner for item in items if isinstance(item, dict | list)]
        if not level:
            return documents[0] if len(documents) == 1 else documents
    raise too_deep(origin)


def _each_document(decoder: json.JSONDecoder, text: str) -> Iterator[Any]:
    end = 0
    while (blank := _BLANK.match(text, end)) and blank.end() < len(text):
        if text[blank.end()] not in "{[":
            raise json.JSONDecodeError("Expecting an object or a list", text, blank.end())
        document, end = decoder.raw_decode(text, blank.end())
        yield document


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
