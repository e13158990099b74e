"""Tables in .xlsx workbooks, read and written."""

import datetime
import io
import re
import textwrap
import warnings
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import DEFAULT_FONT, Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties

from orchestrator.errors import InputError
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.model import (
    HEADER_WITHIN,
    MAX_CELLS,
    Cell,
    DamagedCell,
    Row,
    Sheet,
    Table,
    cell_text,
    table_from_rows,
    too_many_rows,
)
from orchestrator.formats.tables.roles import Wanted, quoted_cells
from orchestrator.formats.tables.spreadsheet_ids import protect, unprotect
from orchestrator.formats.tables.workbook_xml import Marks, read_marks
from orchestrator.formats.tables.writer import Form
from orchestrator.spelling import option
from orchestrator.text import quote

MAX_ROWS = 1_048_576  # of a sheet
_MARGIN = 4  # columns beyond the header, where people jot their remarks
_PORTRAIT_WIDTH = 90  # characters that fit across an upright page
_WRAPPED_AT = 26  # characters
_PADDING = 3  # for letters that are wider than a digit, by which a column is measured
_WRAPPED = Alignment(wrap_text=True)
_LINE_POINTS = 15
_MAX_ROW_POINTS = 409

# XML cannot hold most control characters, so workbooks spell them as _x001B_.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_SPELT_CONTROL = re.compile(r"_x(00[01][0-9A-F]|FFF[EF])_", re.IGNORECASE)
_UNCOMPUTED = re.compile(rb"(</f>|<f [^<>]*/>)(<v ?/>|<v></v>)?</c>")


def read_workbook(source: Source, wanted: Wanted, sheet: str | None) -> Table:
    """The sheet that is named, or else the only visible one that holds such a table.

    A cell that is merged downwards is read in each of its rows. The table's `sheet` tells of
    what is struck out or hidden, and holds the other sheets.
    """
    with _reading(source):
        return _read(source, wanted, sheet)


def cells_at_the_top(source: Source, sheet: str | None) -> list[str]:
    """Of the rows in which a header may stand, on this sheet or else on all."""
    with _reading(source):
        book = _open(source, values=True)
        pages = [book[_find_sheet(book, sheet, source.origin)]] if sheet else book.worksheets
        tops = (islice(_rows(page, None, source.origin), HEADER_WITHIN) for page in pages)
        return [cell for top in tops for _, cells in top for cell in cells]


@contextmanager
def _reading(source: Source) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which no reader needs
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{source.origin} is damaged, or is not a workbook ({type(error).__name__}). "
            "Open it in a spreadsheet program, and save it again."
        ) from None


def _read(source: Source, wanted: Wanted, sheet: str | None) -> Table:
    book, origin = _open(source, values=True), source.origin
    formulas = _open(source, values=False) if _lacks_values(source) else None
    sheets = {
        page.title: list(_rows(page, formulas and formulas[page.title], origin))
        for page in book.worksheets
    }
    if sheet is None:
        visible = (page.title for page in book.worksheets if page.sheet_state == "visible")
        names = [name for name in visible if sheets[name] and not wanted.reading.ignores(name)]
    else:
        names = [name for name in [_find_sheet(book, sheet, origin)] if sheets[name]]
    headers = {name: _header_row(sheets[name], wanted) for name in names}
    found = [name for name in names if headers[name] is not None] or names
    if len(found) > 1:
        raise InputError(
            f"{origin}: the table may be in any of the sheets {quoted_cells(found)}. "
            f"Choose one with {option('sheet', 'NAME')}."
        )
    if not found:
        return Table(origin, None, [], [])
    name = found[0]
    rows = sheets.pop(name)
    if sheets:
        origin += f", sheet {quote(name)}"
    if (at := headers[name]) is not None:
        header: list[str] | None = rows[at][1] + [""] * _MARGIN
        start, width = at + 1, len(header or ())
    else:
        top = [cells for _, cells in rows[:HEADER_WITHIN]]
        start = next((at for at, cells in enumerate(top) if sum(map(bool, cells)) > 1), 0)
        header, width = None, max(map(len, top))
    marks = read_marks(source.data, book[name]._worksheet_path)
    marked = replace(_apply(marks, rows, start), name=name, others=sheets)
    empty = Table(origin, header, [], [], "row", hand_edited=True, sheet=marked)
    return table_from_rows(empty, rows[start:], width)


def _find_sheet(book: Any, name: str, origin: str) -> str:
    for page in book.worksheets:
        if page.title.casefold() == name.casefold():
            return str(page.title)
    raise InputError(
        f"{origin} has no sheet {quote(name)}. It has {quoted_cells(book.sheetnames)}."
    )


def _header_row(rows: list[Row], wanted: Wanted) -> int | None:
    top = enumerate(rows[:HEADER_WITHIN])
    return next((at for at, (_, cells) in top if wanted.is_header(cells)), None)


def _apply(marks: Marks, rows: list[Row], start: int) -> Sheet:
    """Fill the merged cells of the table, which begins at `start`, and say what is marked."""
    merged, covered = _fill_merged(rows[start:], marks.merges)
    cells_of = dict(rows) if marks.struck or marks.hidden_rows else {}
    struck = marks.struck - merged.keys() | {x for x, top in merged.items() if top in marks.struck}
    hidden = marks.hidden_rows & cells_of.keys()
    filtered = {n for n in hidden if any(one.may_hide(n, cells_of[n]) for one in marks.filters)}
    return Sheet(
        struck=frozenset((n, at) for n, at in struck if any(cells_of.get(n, [])[at : at + 1])),
        hidden_rows=frozenset(hidden - filtered),
        filtered_rows=frozenset(filtered),
        hidden_columns=frozenset(marks.hidden_columns),
        merged=merged,
        covered=frozenset(covered),
        comments=marks.comments,
        above=rows[:start],
    )


def _fill_merged(
    rows: list[Row], merges: list[tuple[range, range]]
) -> tuple[dict[Cell, Cell], set[Cell]]:
    """Only downwards: a cell that is merged across is a heading, or just a wide cell."""
    numbers = [number for number, _ in rows]
    merged: dict[Cell, Cell] = {}
    covered: set[Cell] = set()
    for down, across in merges:
        if not numbers or down.start < numbers[0]:
            continue
        within = rows[bisect_left(numbers, down.start) : bisect_left(numbers, down.stop)]
        at = across.start
        top = within[0][1][at : at + 1] if within and within[0][0] == down.start else []
        text = top[0] if top else ""
        for number, cells in within:
            own = enumerate(cells[at : across.stop], at)
            covered.update((number, place) for place, cell in own if cell not in ("", text))
            if text and number != down.start:
                cells += [""] * (at + 1 - len(cells))
                cells[at] = cells[at] or text
                merged[number, at] = (down.start, at)
    return merged, covered


def _open(source: Source, *, values: bool) -> Any:
    stream = io.BytesIO(source.data)
    return openpyxl.load_workbook(stream, read_only=True, data_only=values, keep_links=False)


def _lacks_values(source: Source) -> bool:
    """Whether a formula may have no stored value, which would look like an empty cell."""
    archive = ZipFile(io.BytesIO(source.data))
    pages = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(_UNCOMPUTED.search(archive.read(name)) for name in pages)


def _rows(page: Any, formulas: Any, origin: str) -> Iterator[Row]:
    """The rows that are not empty, without the empty cells at their ends."""
    for view in filter(None, (page, formulas)):
        view.reset_dimensions()  # the stated size is often wrong
    written = formulas.iter_rows() if formulas else None
    seen = 0
    for number, row in enumerate(page.iter_rows(), 1):
        seen += len(row)
        if number > MAX_ROWS or seen > MAX_CELLS:
            raise too_many_rows(origin)
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        for at, twin in enumerate(next(written) if written else ()):
            # A formula that gave empty text is stored as text, without a value.
            if twin.data_type == "f" and row[at].value is None and row[at].data_type == "n":
                cells[at] = DamagedCell(twin.value)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e" or isinstance(
        value, datetime.date | datetime.time | datetime.timedelta
    ):
        return DamagedCell(str(value).removesuffix(" 00:00:00"))
    if isinstance(value, str):
        return _SPELT_CONTROL.sub(lambda code: chr(int(code[1], 16)), value).strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # 7, shown as 007
    return cell_text(value)


def workbook_bytes(
    header: Sequence[str], rows: Sequence[Sequence[object]], note: str, form: Form | None
) -> bytes:
    """A table that prints on one page's width. The note gets a sheet of its own."""
    if len(rows) >= MAX_ROWS:
        raise InputError(f"{len(rows):,} rows do not fit in a workbook. Write a .csv file.")
    book = openpyxl.Workbook(write_only=True)
    book.properties.creator, book.properties.title = "orchestrator", _spell(note[:255])
    page = book.create_sheet("Worklist" if form else "Table")
    page.freeze_panes = "A2"
    form = form or Form({}, {}, "")
    shown = [form.titles.get(name, name) for name in header]
    widths = [_width(name, [row[at] for row in rows[:1000]]) for at, name in enumerate(shown)]
    for at, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(at)].width = width
    _set_up_printing(page, sum(widths), form.instruction)
    for name, choices in form.choices.items() if rows else ():
        letter = get_column_letter(header.index(name) + 1)
        allowed = DataValidation(type="list", formula1=f'"{",".join(choices)}"', allow_blank=True)
        allowed.showErrorMessage = False  # it only suggests: a lab may type or paste NEG and POS
        allowed.add(f"{letter}2:{letter}{len(rows) + 1}")
        page.data_validations.append(allowed)
    titles = [_cell(page, name) for name in header]
    for name, title, text in zip(header, titles, shown, strict=True):
        title.font = Font(name=DEFAULT_FONT.name, size=DEFAULT_FONT.size, bold=True)
        if text != name:
            title.number_format = f';;;"{text}"'  # the fourth part says how text is shown
    page.append(_wrapped(page, 1, titles, shown, widths))
    for number, row in enumerate(rows, 2):
        page.append(_wrapped(page, number, [_cell(page, value) for value in row], row, widths))
    if lines := list(filter(None, (note, form.instruction))):
        about = book.create_sheet("About")
        about.column_dimensions["A"].width = _PORTRAIT_WIDTH
        _set_up_printing(about, _PORTRAIT_WIDTH, "")
        for number, line in enumerate(lines, 1):
            about.append(_wrapped(about, number, [_cell(about, line)], [line], [_PORTRAIT_WIDTH]))
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _width(name: str, values: list[object]) -> int:
    longest = max((len(str(value)) for value in values if value is not None), default=0)
    return max(min(longest, _WRAPPED_AT), *map(len, name.split()), 5) + _PADDING


def _wrapped(
    page: Any, number: int, cells: list[Any], values: Sequence[object], widths: list[int]
) -> list[Any]:
    """Wraps long text and makes its row high enough, which LibreOffice does not do in print."""
    lines = 1
    for cell, value, width in zip(cells, values, widths, strict=True):
        if isinstance(value, str) and len(value) > width - _PADDING:
            cell.alignment = _WRAPPED
            lines = max(lines, len(textwrap.wrap(value, width - _PADDING)))
    if lines > 1:
        page.row_dimensions[number].height = min(lines * _LINE_POINTS, _MAX_ROW_POINTS)
    return cells


def _set_up_printing(page: Any, width: int, heading: str) -> None:
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.fitToWidth, page.page_setup.fitToHeight = 1, 0  # as many pages down as it takes
    page.page_setup.orientation = "landscape" if width > _PORTRAIT_WIDTH else "portrait"
    page.page_margins.left = page.page_margins.right = 0.4  # inches
    page.print_options.gridLines = True
    page.print_title_rows = "1:1"
    page.oddHeader.center.text = heading or None
    page.oddFooter.center.text = "&F, page &P of &N"


def _spell(text: str) -> str:
    return _CONTROL.sub(lambda control: f"_x{ord(control[0]):04X}_", text)


def _cell(page: Any, value: Any) -> Any:
    if isinstance(value, float):
        number = WriteOnlyCell(page, repr(value))  # openpyxl itself would drop the 17th digit
        number.data_type = "n"
        return number
    if not isinstance(value, str):
        return value
    # A text cell needs no mark, unless a reader would take one off.
    cell = WriteOnlyCell(page, _spell(value if unprotect(value) == value else protect(value)))
    cell.data_type, cell.number_format = "s", "@"  # never a formula, nor once it is edited
    return cell
