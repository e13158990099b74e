"""JSON and JSON Lines, parsed within limits."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.formats.files.source import MAX_DEPTH, MAX_DOCUMENT_BYTES, check_bytes, too_deep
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
