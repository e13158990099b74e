"""A table as columns of text, whatever it was read from."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Self

from orchestrator.errors import InputError
from orchestrator.formats.faults import LineError
from orchestrator.formats.reading import Reading
from orchestrator.formats.tables.roles import Roles, Wanted, bare_role, column_option, quoted_cells
from orchestrator.formats.tables.spreadsheet_ids import MOJIBAKE_BOM, fix_mojibake
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.text import quote

MAX_CELLS = 6 * MAX_EDGES
HEADER_WITHIN = 100  # rows that are not empty

Row = tuple[int, list[str]]  # its number in the file, and its cells

Cell = tuple[int, int]  # the row's number in the sheet, and the column's position from 0
Rows = Sequence[tuple[int, list[str]]]  # each with its number and its cells


class DamagedCell(str):
    """A workbook cell that no longer holds what was typed: a date, an error or a bare formula."""


@dataclass(frozen=True)
class Sheet:
    """What a sheet shows beyond its cells' text. Empty for a table that is not from a workbook."""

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


@dataclass(frozen=True)
class Table:
    origin: str
    header: list[str] | None
    columns: list[list[str]]  # of equal length; cells are trimmed
    numbers: Sequence[int]  # of each row in the file
    unit: str = "line"  # what those numbers count
    delimiter: str = ""  # of a text table; " " for any run of blanks
    hand_edited: bool = False  # people, or a spreadsheet, may have changed its cells
    roles: Roles = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)  # set together with the roles
    kept: frozenset[int] = frozenset()  # the columns that hold attributes, and so no results
    sheet: Sheet = field(default_factory=Sheet)  # its cells go by row number and column position
    lists: Mapping[str, Rows] = field(default_factory=dict)  # its document's other lists
    notes: Rows = ()  # lines above, among or below the rows that may speak of a result
    place_of: Callable[[int], str] | None = None  # names a row by its number, in place of `unit`

    def __len__(self) -> int:
        return len(self.numbers)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def __getitem__(self, role: str) -> list[str]:
        """The cells of a role, which are empty if no column has it."""
        return self.columns[self.roles[role]] if role in self else [""] * len(self)

    def name(self, role: str) -> str:
        return self.header[self.roles[role]] if self.header and role in self else role

    def positions(self, role: str) -> list[int]:
        """Of all the columns that have this role."""
        return [at for key, at in self.roles.items() if bare_role(key) == role]

    def unused(self) -> list[tuple[str, list[str]]]:
        """The name and the cells of each column that holds something, and has no role.

        A column that is kept, or that the user said to ignore, is not among them.
        """
        return [
            (name, self.columns[at])
            for at, name in enumerate(self.header or ())
            if at not in self.roles.values()
            and at not in self.kept
            and any(self.columns[at])
            and not self.reading.ignores(name, at)
        ]

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self.columns]

    def place(self, row: int) -> str:
        number = self.numbers[row]
        return self.place_of(number) if self.place_of else f"{self.unit} {number}"

    def where(self, row: int) -> str:
        return f"{self.origin}, {self.place(row)}"

    def fault(self, row: int, cause: str) -> LineError:
        return LineError(f"{self.where(row)}: {cause}", self.numbers[row])

    def only(self, keep: Sequence[bool]) -> Self:
        columns = [list(compress(column, keep)) for column in self.columns]
        return replace(self, columns=columns, numbers=list(compress(self.numbers, keep)))

    def without_first_row(self) -> Self:
        return replace(self, columns=[c[1:] for c in self.columns], numbers=self.numbers[1:])

    def with_cells(self, role: str, cells: list[str]) -> Self:
        """With these cells for the role, in a new column if it has none."""
        at = self.roles.get(role, len(self.columns))
        header = self.header if role in self or not self.header else [*self.header, role]
        columns = [*self.columns[:at], cells, *self.columns[at + 1 :]]
        return replace(self, header=header, columns=columns, roles=self.roles | {role: at})

    def with_roles(self, wanted: Wanted, guess: Callable[[Self, Roles], Roles]) -> Self:
        """Find the columns by the header, or without one by `guess` and the user's numbers."""
        if self.header is not None:
            table = replace(self, roles=wanted.match(self.header, self.origin))
            if not wanted.is_header(self.header):
                raise unknown_columns(self.origin, self.header, wanted)
            if self.header[0].startswith(MOJIBAKE_BOM):  # proof that all of the text is garbled
                columns = [
                    [c if c.isascii() else fix_mojibake(c) for c in cs] for cs in self.columns
                ]
                table = replace(table, columns=columns)
        elif len(self):
            table = replace(self, roles=guess(self, wanted.by_number(self.row(0), self.where(0))))
        else:
            return self
        return replace(table, reading=wanted.reading)._without_empty_rows()

    def _without_empty_rows(self) -> Self:
        """Leaves out empty rows, and the header where joined files or pages repeat it."""
        table = self
        if self.header:
            key = self.roles[min(self.roles, key=self.roles.__getitem__)]
            if self.header[key] in self.columns[key]:
                table = self.only(
                    [list(row) != self.header for row in zip(*self.columns, strict=True)]
                )
        used = [table[role] for role in table.roles]
        if all("" in column for column in used):
            table = table.only(list(map(any, zip(*used, strict=True))))
        return table


def unknown_columns(where: str, header: Sequence[str], wanted: Wanted) -> InputError:
    return InputError(
        f"{where}: the columns are {quoted_cells(header)}, but a header such as {wanted.example} "
        f"is needed. Rename them, or say which is which with {column_option({'ROLE': 'NAME'})}."
    )


def table_from_rows(empty: Table, rows: Iterable[Row], width: int) -> Table:
    """Fill an empty table. Short rows are padded, and cells beyond a header are refused."""
    cells: list[str] = []
    numbers: list[int] = []
    most = min(MAX_EDGES, MAX_CELLS // max(width, 1))
    for number, row in rows:
        if len(row) != width:
            if extra := [cell for cell in row[width:] if cell.strip()]:
                raise _too_wide(empty, number, extra[0], width)
            row = row[:width] + [""] * (width - len(row))
        cells += row
        numbers.append(number)
        if len(numbers) > most:
            raise too_many_rows(empty.origin)
    return replace(empty, columns=[cells[at::width] for at in range(width)], numbers=numbers)


def too_many_rows(origin: str) -> InputError:
    return InputError(f"{origin} is over the limit of {MAX_EDGES:,} rows or {MAX_CELLS:,} cells.")


def _too_wide(table: Table, number: int, cell: str, width: int) -> LineError:
    advice = {
        ",": "Put quotes around any cell that holds a comma, such as a decimal comma.",
        " ": "Where ids hold spaces, separate the cells with commas or tabs.",
    }.get(table.delimiter, "Give its column a name, or remove it.")
    return LineError(
        f"{table.origin}, {table.unit} {number}: {quote(cell)} stands beyond the table's "
        f"{width} columns. {advice}",
        number,
    )


def cell_text(value: object) -> str:
    """A value of a workbook, a document or a database, as it would be typed."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(float(value))
    return "" if value is None else str(value).strip()


def cell_name(cell: Cell) -> str:
    """Such as C2."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(cell[1] + 1)}{cell[0]}"
