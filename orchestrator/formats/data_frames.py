"""What pandas and R add to a table: row names, and numbers in place of the columns' names."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace

from orchestrator.formats.columns import Wanted, listed
from orchestrator.formats.table import Table

log = logging.getLogger(__name__)

_PLACEHOLDER = re.compile(r"(|V|X|Var|_c?|(?i:col|column|field)[ _]?|\[,)([0-9]{1,7})\]?")
_INDEX_NAMES = ("", "Unnamed: 0", "index")


def are_placeholders(names: Sequence[str]) -> bool:
    """Whether these are 0, 1, 2 or V1, V2, V3, as the columns of a frame without names are."""
    found = [match for name in names if (match := _PLACEHOLDER.fullmatch(name))]
    if len(found) < max(len(names), 2) or len({match[1] for match in found}) > 1:
        return False
    numbers = [match[2] for match in found]
    return are_row_numbers(numbers) and bool(found[0][1] or numbers[0] == "0")


def are_row_numbers(cells: Sequence[str]) -> bool:
    if not cells or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(number) for number, cell in enumerate(cells, int(cells[0])))


def without_placeholders(table: Table, wanted: Wanted) -> Table | None:
    """The table without such a header and with its row names emptied, or None if it has none."""
    top = table.row(0) if table.header is None else table.header
    while top and not top[-1]:
        top = top[:-1]
    skipped = next((at for at, name in enumerate(top) if name not in _INDEX_NAMES), 0)
    names = top[skipped:]
    if not are_placeholders(names) or wanted.is_header(top):
        return None
    if table.header is None:
        if not (skipped or wanted.reading.header) and not _is_header(table, names):
            return None
        table = table.without_first_row()
    numbered = set(wanted.chosen.values())
    columns = [
        [""] * len(table) if at < skipped and str(at + 1) not in numbered else column
        for at, column in enumerate(table.columns)
    ]
    return replace(table, header=None, columns=columns)


def _is_header(table: Table, names: list[str]) -> bool:
    """Without row names, 0,1 or V1,V2 may as well be an edge. The other ids decide."""
    first, second = table.columns[:2]
    if len(table) < 2 or any(first.count(name) + second.count(name) > 1 for name in names[:2]):
        return False
    alike = re.compile(re.escape(names[0].rstrip("0123456789")) + r"\d+")
    if any(alike.fullmatch(cell) for column in (first, second) for cell in column[1:]):
        if names[0] == "0":
            log.warning(
                "%s: %s was read as an edge, though neither id occurs again. If it is the "
                "header that pandas writes, give --header.",
                table.where(0),
                listed(names),
            )
        return False
    log.warning("%s: %s was taken for a header, and left out.", table.where(0), listed(names))
    return True
