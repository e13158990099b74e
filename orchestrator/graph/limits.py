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
        if fault := _fault(name):
            raise InputError(f"{where(position)}: {fault}")


def _fault(name: str) -> str | None:
    if not name.strip():
        return "an id is empty. Give every vertex an id."
    try:
        size = len(name.encode())
    except UnicodeEncodeError:
        return f"the id {quote(name)} is not valid Unicode. Rename it."
    if "\0" in name:
        return f"the id {quote(name)} holds a NUL character. Rename it."
    if size > MAX_ID_BYTES:
        return f"the id {quote(name)} takes {size:,} bytes, over the limit of {MAX_ID_BYTES:,}."
    return None
