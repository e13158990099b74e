"""What a workbook shows of a table beyond the text of its cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Cell = tuple[int, int]  # the row's number in the sheet, and the column's position from 0


@dataclass(frozen=True)
class Sheet:
    """The marks on one sheet. A table that is not from a workbook has the default, with none."""

    name: str = ""
    struck: frozenset[Cell] = frozenset()  # wholly or in part
    hidden_rows: frozenset[int] = frozenset()  # by hand
    filtered_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    merged: Mapping[Cell, Cell] = field(default_factory=dict)  # to the cell that holds the text
    # The rows of the workbook's other sheets, by name. Each row has its number and its cells.
    others: Mapping[str, Sequence[tuple[int, list[str]]]] = field(default_factory=dict)
