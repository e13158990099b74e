"""How large a graph and its ids may be."""

from collections.abc import Callable, Sequence

from orchestrator.errors import InputError
from orchestrator.text import quote

MAX_VERTICES = 5_000_000
MAX_EDGES = 10_000_000  # as listed, before duplicates are merged
MAX_ID_BYTES = 1_000


def check_size(where: str, *, vertices: int = 0, edges: int = 0) -> None:
    for count, limit, what in (vertices, MAX_VERTICES, "vertices"), (edges, MAX_EDGES, "edges"):
        if count > limit:
            raise InputError(f"{where}: {count:,} {what} are over the limit of {limit:,}.")


def check_ids(ids: Sequence[str], where: Callable[[int], str]) -> None:
    """Refuse ids that a store or a worklist could not hold. `where` is given a position."""
    for position, name in enumerate(ids):
        if name.isalnum() and len(name) <= MAX_ID_BYTES // 4:
            continue
        if not name.strip():
            raise InputError(f"{where(position)}: an id is empty. Give every vertex an id.")
        if fault := why_not_storable(name, MAX_ID_BYTES):
            raise InputError(f"{where(position)}: the id {fault}. Rename it.")


def why_not_storable(text: str, most_bytes: int) -> str | None:
    """What keeps a user's text out of a store, as a clause that begins with that text."""
    try:
        size = len(text.encode())
    except UnicodeEncodeError:
        return f"{quote(text)} is not valid Unicode"
    if "\0" in text:
        return f"{quote(text)} holds a NUL character"
    if size > most_bytes:
        return f"{quote(text)} takes {size:,} bytes, over the limit of {most_bytes:,}"
    return None
