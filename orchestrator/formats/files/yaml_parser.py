"""YAML, read from the parser's events: no tag builds an object, and 007 and "no" stay text."""

from dataclasses import dataclass
from typing import Any

import yaml

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.formats.files.source import MAX_DEPTH, MAX_DOCUMENT_BYTES, check_bytes, too_deep
from orchestrator.text import quote

MAX_ALIASED = 1_000_000  # values that aliases may stand for, in all

_NULL = ("", "~", "null", "Null", "NULL")


@dataclass
class _Open:
    """A list or a map that has not ended yet. A map's items are keys and values in turn."""

    anchor: str | None
    items: list[Any]
    size: int = 1  # values in it, with every alias written out


def parse_yaml(text: str, origin: str) -> Any:
    check_bytes(origin, len(text), MAX_DOCUMENT_BYTES)
    try:
        documents = _build(text, origin)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or getattr(error, "reason", "")
        cause = f"this is not valid YAML ({problem}). Correct it, or export it again."
        raise at_line(origin, mark.line + 1 if mark else 1, cause) from None
    if len(documents) != 1:
        raise InputError(f"{origin} holds {len(documents)} YAML documents. Give one.")
    return documents[0]


def _build(text: str, origin: str) -> list[Any]:
    stack = [_Open(None, [])]
    anchored: dict[str | None, tuple[Any, int]] = {}
    aliased = 0
    value: Any
    for event in yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        line = event.start_mark.line + 1 if event.start_mark else 1
        if isinstance(event, yaml.CollectionStartEvent):
            if len(stack) > MAX_DEPTH:
                raise too_deep(f"{origin}, line {line}")
            stack.append(_Open(event.anchor, []))
            continue
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULL else event.value
            anchor, size = event.anchor, 1
        elif isinstance(event, yaml.CollectionEndEvent):
            ended = stack.pop()
            is_map = isinstance(event, yaml.MappingEndEvent)
            value = _as_map(ended.items, origin, line) if is_map else ended.items
            anchor, size = ended.anchor, ended.size
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchored:
                raise at_line(origin, line, "this alias names nothing that has ended above it.")
            anchor, (value, size) = None, anchored[event.anchor]
            aliased += size
            if aliased > MAX_ALIASED:
                raise at_line(
                    origin, line, f"aliases are over the limit of {MAX_ALIASED:,} values."
                )
        else:
            continue
        anchored[anchor] = value, size
        stack[-1].items.append(value)
        stack[-1].size += size
    return [document for document in stack[0].items if document is not None]


def _as_map(items: list[Any], origin: str, line: int) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in zip(items[0::2], items[1::2], strict=True):
        if not isinstance(key, str):
            raise at_line(origin, line, "a key of the map that ends here is not text.")
        if key in found:
            raise at_line(origin, line, f"the map that ends here has {quote(key)} twice. Keep one.")
        found[key] = value
    merged = found.pop("<<", [])
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, dict):
            raise at_line(origin, line, "the map that ends here merges in what is not a map.")
        found = other | found
    return found
