"""Tables in text: CSV, TSV and lists of edges separated by blanks."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from orchestrator.formats.faults import LineError, at_line
from orchestrator.formats.tables.headers import are_placeholders, are_row_numbers
from orchestrator.formats.tables.model import (
    HEADER_WITHIN,
    MAX_CELLS,
    Row,
    Table,
    table_from_rows,
    too_many_rows,
)
from orchestrator.formats.tables.printed import check_count, read_printed, without_footer
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.text import quote

log = logging.getLogger(__name__)

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENT = re.compile(r"[#%]+(\s|$)|sep=.$")
_RULER = re.compile(r"(?m)-+ *([,;\t] *-+ *)+$(?<=--)|--+ *([,;\t] *-+ *)+$")  # as sqlcmd prints
_PADDING = " \t\x0b\x0c\x1c\x1d\x1e\x1f"
_TITLE_LINES = 5  # above a header that leaves out the row names
_ZERO_WIDTH = "\u200b\u2060\ufeff"


def read_delimited(text: str, origin: str, wanted: Wanted) -> Table:
    """Whatever stands above the header is a title."""
    if text.count("\n") > 2 * MAX_EDGES or max(map(text.count, _DELIMITERS)) > MAX_CELLS:
        raise too_many_rows(origin)
    table = read_printed(text, origin, wanted)
    if table is None:
        rows, counted = without_footer(text)
        table = _read_rows(rows, origin, wanted)
        if counted:
            check_count(origin, text.rstrip().count("\n") + 1, counted, len(table))
    if table.header and not wanted.is_header(table.header) and wanted.numbers_the_ids:
        return replace(table, header=None)  # only a ruler or row names showed it to be one
    return table


def _read_rows(text: str, origin: str, wanted: Wanted) -> Table:
    sample = list(islice(re.finditer(r"(?m)^[^\w\n]*+\w.*", text), HEADER_WITHIN))
    header: list[str] | None = None
    if found := _find_short_header(sample, wanted):
        line, delimiter = found
        header = ["", *_cells(line[0], delimiter)]
        log.warning("%s: the header is one short, so each row's first cell is its name.", origin)
    elif found := _find_header(sample, wanted) or _find_underlined(text, sample):
        line, delimiter = found
        header = _header_cells(line[0], delimiter)
    if header:
        start, width = line.end() + 1, len(header)
    else:
        delimiter, start, width = _find_body(text, origin)
    empty = Table(origin, header, [], [], delimiter=delimiter, hand_edited=True)
    body, first = text[start:].rstrip("\n"), text.count("\n", 0, start) + 1
    if header and (ruler := _RULER.match(body)):
        body = re.sub(f"(?m)^{re.escape(ruler[0])}$", "", body)
    table = _split_at_once(empty, body, first, width)
    if table is None:
        rows = _rows(empty, body, first, width)
        if header and delimiter == " ":
            rows = _by_position(rows, line[0], text.split("\n"), width)
        table = table_from_rows(empty, rows, width)
    if header and all(len(name) > 2 and name[0] == name[-1] == "'" for name in header):
        columns = [[re.sub("^'(.*)'$", r"\1", cell) for cell in cells] for cells in table.columns]
        table = replace(table, columns=columns)  # as SQLite's quote mode writes text
    if body.isascii() and not any(c in body for c in _PADDING.replace(delimiter, "") + '"'):
        return table
    columns = [list(map(str.strip, column)) for column in table.columns]
    if any(c in body for c in _ZERO_WIDTH):
        columns = [[cell.strip(_ZERO_WIDTH).strip() for cell in column] for column in columns]
    return replace(table, columns=columns)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " " and '"' not in line:
        return line.split()
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _header_cells(line: str, delimiter: str) -> list[str]:
    return _cells(re.sub(r"^[#%]+\s+", "", line) if delimiter == " " else line, delimiter)


def _find_header(sample: list[re.Match[str]], wanted: Wanted) -> tuple[re.Match[str], str] | None:
    for marked in _DELIMITERS[:-1], " ":
        for index, line in enumerate(sample):
            for delimiter in marked:
                if delimiter not in line[0] or len(line[0]) > 100_000:
                    continue
                header = _header_cells(line[0], delimiter)
                if not wanted.is_header(header):
                    continue
                # Prose may hold "from" and "to", so it is a header only above rows of its width.
                if delimiter != " " and not _COMMENT.match(line[0]):
                    return line, delimiter
                below = (other[0] for other in sample[index + 1 :] if not _COMMENT.match(other[0]))
                row = next(below, None)
                if row is None or len(_cells(row, delimiter)) == len(header):
                    return line, delimiter
    return None


def _find_underlined(text: str, sample: list[re.Match[str]]) -> tuple[re.Match[str], str] | None:
    """A first line with a ruler under it is a header, whatever its names."""
    ruler = _RULER.match(text, sample[0].end() + 1) if sample else None
    return (sample[0], next(d for d in _DELIMITERS if d in ruler[0])) if ruler else None


def _find_short_header(
    sample: list[re.Match[str]], wanted: Wanted
) -> tuple[re.Match[str], str] | None:
    """R's write.table, and a printed data frame, give the column of row names no name."""
    for index, line in enumerate(sample[: min(_TITLE_LINES, len(sample) - 1)]):
        if _COMMENT.match(line[0]) or len(line[0]) > 100_000:
            continue
        below = [other[0] for other in sample[index + 1 :]]
        for delimiter in filter(line[0].__contains__, _DELIMITERS):
            if _has_row_names(line[0], below, delimiter, wanted):
                return line, delimiter
            if wanted.is_header(_cells(line[0], delimiter)):
                return None
    return None


def _has_row_names(line: str, below: list[str], delimiter: str, wanted: Wanted) -> bool:
    header = _cells(line, delimiter)
    if len(header) < 2 or not all(header) or len(_cells(below[0], delimiter)) != len(header) + 1:
        return False
    rows = [_cells(other, delimiter) for other in below]
    if any(len(row) != len(header) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    names = [row[0] for row in rows]
    if len(set(names)) < len(names):
        return False
    if names[: len(header)] == header[: len(names)] and len(names) > 1:
        return not header[0].isdecimal() or line[0] in ' "' or len(header) > 2  # a matrix
    is_quoted = line.count('"') == 2 * len(header) and all(row[0] == '"' for row in below)
    if delimiter == "," and (
        not is_quoted or (len(header) > 2 and all(re.search(r",\d+,\d+$", row) for row in below))
    ):
        return False  # a decimal comma makes a cell too many as well
    if is_quoted or (are_placeholders(header) and (line[0] == " " or header[0] != "0")):
        return True
    if line[0] == " " and delimiter == " " and all(map(str.isdecimal, names)):
        return wanted.is_header(header) or (names[0] == "0" and are_row_numbers(names))
    return wanted.is_header(header) and are_row_numbers(names)


def _find_body(text: str, origin: str) -> tuple[str, int, int]:
    """The delimiter, the offset and the width of a table whose header is absent or unknown."""
    lines = (m for m in re.finditer(r"(?m)^[ \t,;]*+[^\s,;].*", text) if not _COMMENT.match(m[0]))
    sample = list(islice(lines, HEADER_WITHIN))
    if not sample:
        return ",", len(text), 0
    filled = {d: [sum(map(bool, _cells(m[0][:100_000], d))) for m in sample] for d in _DELIMITERS}
    split = {d: sum(count > 1 for count in counts) for d, counts in filled.items()}
    if not any(split.values()):
        raise at_line(
            origin,
            text.count("\n", 0, sample[0].start()) + 1,
            f"{quote(sample[0][0])} is not a row of a table, nor of any known format. "
            "Separate the cells with commas, semicolons or tabs.",
        )
    delimiter = next(d for d in _DELIMITERS if split[d] * 2 >= max(split.values()))
    if re.fullmatch(r"\s*[^\s,]+ +[^\s,]+ +(\d+,\d+|\{.*\})\s*", sample[-1][0]):
        delimiter = " "
    counts = filled[delimiter]
    usual = Counter(count for count in counts if count > 1).most_common(1)[0][0]

    def is_title(line: str, count: int) -> bool:
        if delimiter != " ":
            return count < 2 and not line.strip(delimiter + " ").isdecimal()
        return line[0] in "#%" or (count != usual and not line.split()[0].isdecimal())

    first = next((at for at, m in enumerate(sample) if not is_title(m[0], counts[at])), 0)
    if first:
        log.warning("%s: %s was taken for a title, and left out.", origin, quote(sample[0][0]))
    return delimiter, sample[first].start(), len(_cells(sample[first][0], delimiter))


def _split_at_once(empty: Table, body: str, first: int, width: int) -> Table | None:
    """The quick way, for rows of one width without quotes or comments; else None."""
    delimiter, rows = empty.delimiter, body.count("\n") + 1
    if not body or '"' in body or any(f"\n{c}" in body or body[0] == c for c in "#%"):
        return None
    if rows > MAX_EDGES:
        return None
    if delimiter == " ":
        cells = body.replace("\n", " \0 ").split()
    else:
        cells = body.replace("\n", f"{delimiter}\0{delimiter}").split(delimiter)
    # NUL is in no text, so it marks the ends of the rows, which must all fall in one column.
    step = width + 1
    if len(cells) != rows * step - 1 or cells[width::step].count("\0") != rows - 1:
        return None
    columns = [cells[at::step] for at in range(width)]
    return replace(empty, columns=columns, numbers=range(first, first + rows))


def _rows(empty: Table, body: str, first: int, width: int) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", body))
    if empty.delimiter == " ":
        yield from _rows_between_blanks(empty, lines, first, width)
        return
    reader = csv.reader(lines, delimiter=empty.delimiter, skipinitialspace=True, strict=True)
    if '" ' in body:  # a strict reader refuses spaces after a closing quote
        padded = re.compile(rf'("(?:[^"]|"")*+")(?: +(?=[{empty.delimiter}\n]|$))?')
        lines = (padded.sub(r"\1", line) for line in lines)
        reader = csv.reader(lines, delimiter=empty.delimiter, skipinitialspace=True, strict=True)
    number = first
    try:
        for row in reader:
            if len(row) == 1 and empty.delimiter == "\t" and re.fullmatch(r"[\d. ]+", row[0]):
                row = row[0].split()  # lists of numbers mix spaces with their tabs
            if row and not (row[0].startswith(("#", "%")) and _is_comment(row, width)):
                yield number, row
            number = first + reader.line_num
    except csv.Error as error:
        raise _unreadable(empty.origin, number, error) from None


def _is_comment(row: list[str], width: int) -> bool:
    """An id may start with #, so a full row is a comment only with a space after the sign."""
    return not any(row[1:]) or (
        bool(_COMMENT.match(row[0])) and (len(row) != width or row[0] != "#")
    )


def _rows_between_blanks(
    empty: Table, lines: Iterator[str], first: int, width: int
) -> Iterator[Row]:
    for number, line in enumerate(lines, first):
        row = _cells(line.partition(" # ")[0], " ")
        if not row or row[0].startswith(("#", "%")):
            continue
        if len(row) != width and empty.header is None:
            raise at_line(
                empty.origin,
                number,
                f"the first row has {width} cells, but this has {len(row)}. Give one edge in each "
                "row, with the same cells. Adjacency lists, SIF and METIS files are not read.",
            )
        yield number, row


def _by_position(rows: Iterator[Row], header: str, lines: list[str], width: int) -> Iterator[Row]:
    """Where columns are aligned with blanks, only a cell's position shows that one is empty."""
    names = [name.span() for name in re.finditer(r"\S+", header)]
    for number, row in rows:
        line = lines[number - 1]
        if len(row) < width == len(names) and "  " in line.rstrip() and row == line.split():
            places = [
                [at for at, (start, end) in enumerate(names) if since == start or to == end]
                for since, to in (cell.span() for cell in re.finditer(r"\S+", line))
            ]
            placed = {at[0]: cell for at, cell in zip(places, row, strict=True) if len(at) == 1}
            if len(placed) == len(row):
                row = [placed.get(at, "") for at in range(width)]
        yield number, row


def _unreadable(origin: str, number: int, error: csv.Error) -> LineError:
    if "field limit" in str(error):
        return at_line(origin, number, "a cell is far too long, or its quote is never closed.")
    return at_line(
        origin, number, 'a quote (") is not closed where its cell ends. Close it, or remove it.'
    )
