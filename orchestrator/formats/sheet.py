"""What a workbook shows of a table beyond the text of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Cell = tuple[int, int]  # the row's number in the sheet, and the column's position from 0
Rows = Sequence[tuple[int, list[str]]]  # each with its number and its cells


@dataclass(frozen=True)
class Sheet:
    """The marks on one sheet. A table that is not from a workbook has the default, with none."""

    name: str = ""
    struck: frozenset[Cell] = frozenset()  # wholly or in part
    hidden_rows: frozenset[int] = frozenset()  # by hand
    filtered_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged: Mapping[Cell, Cell] = field(default_factory=dict)  # filled from the cell above
    covered: frozenset[Cell] = frozenset()  # merged cells that hide a text of their own
    comments: Mapping[Cell, str] = field(default_factory=dict)
    above: Rows = ()  # the rows above the header
    others: Mapping[str, Rows] = field(default_factory=dict)  # the other sheets, hidden or not


def cell_name(cell: Cell) -> str:
    """Such as C2."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(cell[1] + 1)}{cell[0]}"
