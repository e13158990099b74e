"""Several ids in one cell, such as `R2; R3`, or a list as Python, R or SQL prints it."""

import logging
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.tables.model import Table, too_many_rows
from orchestrator.formats.tables.roles import bare_role
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.text import quote

log = logging.getLogger(__name__)

_BRACKETS = re.compile(r"(?s)\[(.*)\]|\{(.*)\}|c?\((.*)\)")
_SEPARATOR = re.compile(r"[;,|\n/&+]| and ")
_SURELY_SEPARATES = re.compile(r"[;|\n]")  # the others also stand in names, as in "Lee, Ann"
_LIST_MARK = re.compile(r"[;,|\n\[{]")
_EACH_ITS_ROW = "Give each a row of its own."


def ids_in(cell: str, known: Collection[str]) -> list[str] | None:
    """The ids that a cell lists, or None if it is one id. Some of them may not be known."""
    if cell.isalnum():
        return None
    inner = _BRACKETS.fullmatch(cell)
    text = "".join(filter(None, inner.groups())) if inner else cell
    marked = (
        _SURELY_SEPARATES.split(text),
        re.split(r",| and ", text),
        _SEPARATOR.split(text),
        re.split(rf"{_SEPARATOR.pattern}|\s", text),
    )
    splits = [[name for part in parts if (name := part.strip(" '\""))] for parts in marked]
    for names in splits:
        if names != [cell] and all(name in known for name in names) and (names or inner):
            return names
    if _SURELY_SEPARATES.search(text):
        return splits[0]
    names = splits[2]
    is_list = len(names) > 1 and (inner or any(name in known for name in names))
    return names if is_list else None


def may_hold_lists(cells: Iterable[str]) -> bool:
    return bool(re.search(r"[\s;,|/&+\[{(]", "".join(cells)))


def spread_lists(table: Table, role: str, certain: Collection[str] = ()) -> Table:
    """A row that lists known ids becomes a row for each. Those in `certain` are never lists."""
    distinct = dict.fromkeys(table[role])
    known = {*certain, *(cell for cell in distinct if not _SEPARATOR.search(cell))} - {""}
    lists: dict[str, list[str]] = {}
    doubtful = []
    for cell in distinct:
        has_marks = bool(_LIST_MARK.search(cell))
        # Donors are often numbered within their pair, as in 12/2.
        if not cell or cell in certain or (role == "donor" and not has_marks):
            continue
        # A cell is not evidence that it is itself a known id.
        was_known = cell in known
        known.discard(cell)
        names = ids_in(cell, known)
        if was_known:
            known.add(cell)
        if names is None:
            continue
        unknown = [name for name in names if name not in known]
        if not unknown:
            lists[cell] = names or [""]
        elif len(unknown) == len(names) or not has_marks:
            doubtful.append(cell)
        else:
            raise table.fault(
                table[role].index(cell),
                f"{quote(cell)} looks like a list, but no other row names a {role} "
                f"{quote(unknown[0])}. {_EACH_ITS_ROW}",
            )
    if doubtful:
        _warn_of_list(table.where(table[role].index(doubtful[0])), doubtful[0])
    return _spread(table, role, lists) if lists else table


def _spread(table: Table, role: str, lists: dict[str, list[str]]) -> Table:
    rows: list[int] = []
    names: list[str] = []
    for row, cell in enumerate(table[role]):
        each = lists.get(cell, [cell])
        if len(each) > 1:
            _refuse_shared_values(table, row, cell)
        rows += [row] * len(each)
        names += each
        if len(rows) > MAX_EDGES:
            raise too_many_rows(table.origin)
    example = quote(next(iter(lists)))
    log.warning("%s: read cells such as %s as lists of %ss.", table.origin, example, role)
    columns = [[column[row] for row in rows] for column in table.columns]
    spread = replace(table, columns=columns, numbers=[table.numbers[row] for row in rows])
    return spread.with_cells(role, names)


def _refuse_shared_values(table: Table, row: int, cell: str) -> None:
    """Refuse a list beside a result, which is of one test, or beside "5,7", which may be two."""
    for role, at in table.roles.items():
        value = table.columns[at][row]
        is_result = bare_role(role) in RESULT_ROLES
        if value and (is_result or (role in ("p", "weight") and "," in value and "," in cell)):
            cause = f"{quote(value)} may not hold for all of {quote(cell)}. {_EACH_ITS_ROW}"
            raise table.fault(row, cause)


def warn_of_lists(origin: str, ids: Sequence[str]) -> None:
    """In a plain graph any text is an id, so a list of other ids is only pointed out."""
    joined = "\0".join(ids)
    if not any(mark in joined for mark in ";,|\n"):
        return
    known = set(ids)
    for name in ids:
        parts = [part.strip(" '\"[]{}") for part in re.split(r"[;,|\n]", name)]
        holds = any if _SURELY_SEPARATES.search(name) else all
        if len(parts) > 1 and holds(part in known for part in parts):
            _warn_of_list(origin, name)
            return


def _warn_of_list(where: str, cell: str) -> None:
    advice = "If it lists several, give each a row of its own."
    log.warning("%s: %s was read as one id. %s", where, quote(cell), advice)
