"""Reads a table's ids, and empties the cells that hold NA, NULL or the like."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace

from orchestrator.errors import InputError
from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.tables.model import DamagedCell, Table
from orchestrator.formats.tables.numbers import NUMERIC_ROLES
from orchestrator.formats.tables.roles import bare_role, quoted_cells
from orchestrator.formats.tables.spreadsheet_ids import unprotect
from orchestrator.text import quote

log = logging.getLogger(__name__)

_DAMAGED_ID = re.compile(r"(?m)^(#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|#{3,})|\d[.,]\d+E\+\d\d)$")
_WHOLE = re.compile(r"((0|[1-9][0-9]*)\.0)?")

# Case matters, since Na and Nan are names.
_NOT_AVAILABLE = frozenset(("NA", "na", "N/A", "N/a", "n/a", "N.A.", "n.a.", "<NA>", "NIL", "nil"))
_NULLS = frozenset(("NULL", "Null", "null", "(null)", "[NULL]", "\\N", "None", "none", "NONE"))
_WORDS = _NOT_AVAILABLE | _NULLS | {"(blank)", "(none)", "(empty)"}  # as in a pivot table
_DASHES = frozenset(("-", "--", "---", "–", "—", "."))
MISSING_ID = _WORDS | _DASHES | {"NaN", "nan"}


def require(table: Table, role: str, advice: str = "") -> None:
    if not all(table[role]):
        row = table[role].index("")
        cause = f"the {role} is missing. Fill it in, or remove the {table.unit}."
        raise table.fault(row, f"{cause} {advice}" if row and advice else cause)


def read_ids(table: Table, role: str) -> list[str]:
    """A graph's ids, as they were before a spreadsheet or a data frame had them."""
    cells = table[role]
    if not table.hand_edited:
        return cells
    joined = "\n".join(cells)
    if not table.delimiter:
        for row, cell in enumerate(cells):
            if isinstance(cell, DamagedCell):
                raise _damaged_id(table, row, role)
    elif (
        ("#" in joined or "E+" in joined)
        and (lost := _DAMAGED_ID.search(joined))
        and lost[0] in cells
    ):
        raise _damaged_id(table, cells.index(lost[0]), role)
    return _as_typed(cells, joined)


def as_typed(table: Table, cells: list[str]) -> list[str]:
    """A column of other text, without what a spreadsheet or a data frame has added to it."""
    return _as_typed(cells, "\n".join(cells)) if table.hand_edited else cells


def _as_typed(cells: list[str], joined: str) -> list[str]:
    # pandas writes a column of whole numbers like this once one of its cells is empty.
    if ".0" in joined and all(map(_WHOLE.fullmatch, cells)):
        return [cell.removesuffix(".0") for cell in cells]
    return list(map(unprotect, cells)) if "'" in joined or '="' in joined else cells


def _damaged_id(table: Table, row: int, role: str) -> InputError:
    return table.fault(
        row,
        f"the {role} is {quote(table[role][row])}, where a spreadsheet has put a date, an error, "
        "a formula or a rounded number for the id. Format the column as text, and type it again.",
    )


def warn_of_odd_ids(origin: str, ids: Sequence[str]) -> None:
    """Two spellings of one id, or a stray word among numbers, would be a vertex of its own."""
    words = [name for name in ids if not (name.isdecimal() and name.isascii())]
    if not words and not any(name[0] == "0" != name for name in ids):
        return
    seen: dict[str, str] = {}
    for name in ids:
        plain = unicodedata.normalize("NFKC", name).casefold().replace("’", "'")
        rough = plain.removesuffix(".0").rstrip(".").lstrip("0")
        if (other := seen.setdefault(rough, name)) != name:
            advice = "are two vertices. If they are one, spell them alike"
            log.warning("%s: %s and %s %s.", origin, quote(other), quote(name), advice)
            return
    if 0 < len(words) <= 2 < len(ids) - len(words):
        log.warning("%s: every id is a number but %s. Check that row.", origin, quoted_cells(words))


def without_missing(table: Table, id_roles: Iterable[str] = ()) -> Table:
    """Empties such cells in the columns of values, and in those of these ids, with a warning.

    A dash among results may mean negative. A NaN among numbers may be a sum that went wrong,
    unless the ids have it too. These stay, for their readers to refuse.
    """
    signs = dict.fromkeys(id_roles, MISSING_ID)
    among_ids = {word for role in signs for word in MISSING_ID.intersection(table[role])}
    signs |= dict.fromkeys(NUMERIC_ROLES, _WORDS | _DASHES | among_ids)
    own = table.reading.words
    of_results = frozenset(word for word in _WORDS if word.casefold() not in own)
    signs |= dict.fromkeys(RESULT_ROLES, of_results | (among_ids - _WORDS - _DASHES))
    columns, seen, count = list(table.columns), set[str](), 0
    for role, at in table.roles.items():
        if bare_role(role) not in signs:
            continue
        if found := signs[bare_role(role)].intersection(columns[at]):
            count += sum(map(found.__contains__, columns[at]))
            columns[at] = ["" if cell in found else cell for cell in columns[at]]
            seen |= found
    if not seen:
        return table
    cells = f"{count:,} cell{'s' * (count > 1)}"
    log.warning("%s: read %s as empty, in %s.", table.origin, quoted_cells(sorted(seen)), cells)
    return replace(table, columns=columns)
