"""Numbers as people type them: decimal commas, grouped thousands and percentages."""

import math
import re
from decimal import Context, Decimal

import numpy as np

from orchestrator.formats.tables.model import Table
from orchestrator.graph import Floats
from orchestrator.text import quote

NUMERIC_ROLES = ("p", "weight", "pra", "recipient_pra", "paired_recipient_pra")
_SPACING = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_NUMBER = {
    mark: re.compile(
        rf"([-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?) ?(%?)"
    )
    for mark, group in (".,", ",.")
}
_GROUPED_BY_POINT = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")


def percent(value: float) -> float:
    """Exactly, so that 7% is 0.07 and a PRA of 80 is not above a band that ends at 0.8."""
    return float(Decimal(repr(value)).scaleb(-2, Context(prec=40)))


def parse_number(cell: str) -> dict[str, float]:
    """The cell's value with each decimal mark that makes sense of it."""
    found = {}
    for mark, pattern in _NUMBER.items():
        if match := pattern.fullmatch(cell.translate(_SPACING)):
            value = float(re.sub(rf"[^-+\deE{mark}]", "", match[1]).replace(",", "."))
            found[mark] = percent(value) if match[2] else value
    return found


def read_numbers(table: Table, role: str) -> Floats | None:
    """A column of numbers, with NaN for an empty cell; None if the table has no such column."""
    if role not in table:
        return None
    cells = table[role]
    if (values := _plain(table, cells)) is not None:
        return values
    meaning = {"": math.nan}
    marks: set[str] | None = None
    for cell in dict.fromkeys(cells):
        if not cell:
            continue
        found = parse_number(cell)
        if not found:
            cause = f"{table.name(role)} is {quote(cell)}, which is not a number."
            raise table.fault(cells.index(cell), f"{cause} Correct it, or leave the cell empty.")
        if len(set(found.values())) > 1:
            marks = marks or _decimal_marks(table)
            if len(marks) != 1:
                low, high = sorted(found.values(), key=abs)
                raise table.fault(
                    cells.index(cell),
                    f"{quote(cell)} may mean {low:g} or {high:g}. "
                    "Write it without a thousands separator, or with a fourth decimal place.",
                )
            found = {mark: found[mark] for mark in marks}
        meaning[cell] = next(iter(found.values()))
    return np.fromiter(map(meaning.__getitem__, cells), np.float64, len(cells))


def read_shares(table: Table, role: str, *, maybe_percent: bool) -> Floats | None:
    """Numbers from 0 to 1. Where they may be percentages, one above 1 shows that they are."""
    values = read_numbers(table, role)
    if values is None or not maybe_percent:
        return values
    bare = np.array(["%" not in cell for cell in table[role]], dtype=bool)
    if (values[bare] > 1).any():
        distinct, which = np.unique(values[bare], return_inverse=True)
        values[bare] = np.array([percent(value) for value in distinct.tolist()])[which]
    return values


def _plain(table: Table, cells: list[str]) -> Floats | None:
    """A fast path for numbers as programs write them. None if any cell needs a closer look."""
    try:
        values = np.fromiter(map(float, (cell or "nan" for cell in cells)), np.float64, len(cells))
    except ValueError:
        return None
    missing = int(np.count_nonzero(~np.isfinite(values)))
    if (missing and missing != cells.count("")) or "_" in "".join(cells):
        return None
    others = (table[role] for role in NUMERIC_ROLES if role in table and table[role] is not cells)
    may_group = table.delimiter == ";" or any("," in "".join(column) for column in others)
    return None if may_group and any(map(_GROUPED_BY_POINT.fullmatch, cells)) else values


def _decimal_marks(table: Table) -> set[str]:
    """The marks that the table's other numbers show, for a number such as 1,234."""
    cells = {cell for role in NUMERIC_ROLES for cell in table[role]}
    shown = {mark for found in map(parse_number, cells) if len(found) == 1 for mark in found}
    if not shown and table.delimiter != ";" and not any("," in cell for cell in cells):
        return {"."}
    return shown
