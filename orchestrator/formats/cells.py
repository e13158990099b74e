"""The ids and values of a table's edges, for plain graphs and pools alike."""

import logging
import re
import unicodedata
from collections.abc import Sequence

from orchestrator.errors import InputError
from orchestrator.formats.columns import listed
from orchestrator.formats.numbers import read_numbers, read_shares
from orchestrator.formats.result_columns import read_labels
from orchestrator.formats.spreadsheet import unprotect
from orchestrator.formats.table import Spoiled, Table
from orchestrator.graph.build import Listing
from orchestrator.text import quote

log = logging.getLogger(__name__)

_LOST = re.compile(r"(?m)^(#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|#{3,})|\d[.,]\d+E\+\d\d)$")
_WHOLE = re.compile(r"((0|[1-9][0-9]*)\.0)?")


def require(table: Table, *roles: str, advice: str = "") -> None:
    gaps = [(table[role].index(""), role) for role in roles if not all(table[role])]
    if gaps:
        row, role = min(gaps)
        cause = f"the {role} is missing. Fill it in, or remove the {table.unit}."
        raise table.fault(row, f"{cause} {advice}" if row and advice else cause)


def read_ids(table: Table, role: str) -> list[str]:
    """A graph's ids, as they were before a spreadsheet or a data frame had them."""
    cells = table[role]
    if not table.typed:
        return cells
    joined = "\n".join(cells)
    if not table.delimiter:
        for row, cell in enumerate(cells):
            if isinstance(cell, Spoiled):
                raise _spoiled(table, row, role)
    elif ("#" in joined or "E+" in joined) and (lost := _LOST.search(joined)) and lost[0] in cells:
        raise _spoiled(table, cells.index(lost[0]), role)
    # pandas writes a column of whole numbers like this once one of its cells is empty.
    if ".0" in joined and all(map(_WHOLE.fullmatch, cells)):
        return [cell.removesuffix(".0") for cell in cells]
    return list(map(unprotect, cells)) if "'" in joined or '="' in joined else cells


def _spoiled(table: Table, row: int, role: str) -> InputError:
    return table.fault(
        row,
        f"the {role} is {quote(table[role][row])}, where a spreadsheet has put a date, an error, "
        "a formula or a rounded number for the id. Format the column as text, and type it again.",
    )


def warn_of_odd_ids(origin: str, ids: Sequence[str]) -> None:
    """Two spellings of one id, or a stray word among numbers, would be a vertex of its own."""
    words = [name for name in ids if not (name.isdecimal() and name.isascii())]
    if not words:
        return
    seen: dict[str, str] = {}
    for name in ids:
        plain = unicodedata.normalize("NFKC", name).casefold().replace("’", "'")
        if (other := seen.setdefault(plain.removesuffix(".0").rstrip("."), name)) != name:
            advice = "are two vertices. If they are one, spell them alike"
            log.warning("%s: %s and %s %s.", origin, quote(other), quote(name), advice)
            return
    if len(words) <= 2 < len(ids) - len(words):
        log.warning("%s: every id is a number but %s. Check that row.", origin, listed(words))


def read_listing(table: Table) -> Listing:
    return Listing(
        table.origin,
        table.place,
        read_shares(table, "p", maybe_percent="%" in table.name("p")),
        read_numbers(table, "weight"),
        read_labels(table),
    )
