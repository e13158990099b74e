"""Tables that were printed for people to read: Markdown, and what SQL and Cypher shells show.

A *ruler* is a line of dashes under the header or around the table. A *footer* counts the rows.
"""

import logging
import re
from collections.abc import Callable, Iterator
from itertools import pairwise

from orchestrator.formats.faults import at_line
from orchestrator.formats.tables.model import HEADER_WITHIN, Row, Table, table_from_rows
from orchestrator.formats.tables.roles import Wanted
from orchestrator.text import quote

log = logging.getLogger(__name__)

_BARS = "|│┃║┆"
_BAR = re.compile(rf"(?<!\\)[{_BARS}]")
_DASHES = re.compile(r"--|==|\|[ :]*-|-[ :]*\||[─━═]")
_RULER = re.compile(r"[-=+|: \t\u2500-\u257f]+")
_COUNT = re.compile(
    r"\((\d{1,9}) rows?(?:\(s\))?(?: affected)?\)|(\d{1,9}) rows? (?:in set|selected|available).*"
    r"|\[(\d{1,9}) rows x \d+ columns\]"
)
_BARE_COUNT = re.compile(r"\W*(\d{1,9}) rows?(?: \(\d+ shown\))?(?: +\d+ columns?)?\W*")
# Prompts, timings and Markdown's fences.
_SHELL_TEXT = re.compile(
    r"\w+[=-][#>](?: .*)?|(?:mysql|sqlite|SQL|MariaDB \[.*\]|\w+@\w+|\d+| +-)>(?: .*)?"
    r"|(?:Time|Completion time|Elapsed): \d.*|ready to start consuming .*|```\w*|\\\."
)
_TYPE = re.compile(
    r"|varchar|u?int\d+|double|float|boolean|date|decimal\(.*\)|str|bool|[iuf](32|64)|null"
)
_ELLIPSES = {"...", "..", "…", "·", "⋮"}
_WRAPPED = re.compile(r'("|`|\*\*)(.*)\1')
_HEAD, _TAIL = 65_536, 400  # characters in which the header, and the footer, are sought

Splitter = Callable[[str], list[str] | None]  # a line's cells, or None if it is not a row


def read_printed(text: str, origin: str, wanted: Wanted) -> Table | None:
    """The table, if bars or aligned dashes mark its columns; otherwise None."""
    if not _DASHES.search(text, 0, _HEAD):
        return None
    found = _find_top(text[:_HEAD].split("\n")[:HEADER_WITHIN], wanted)
    if found is None:
        return None
    top, split = found
    lines = text.split("\n")
    header = split(lines[top]) or []
    start = top + 1
    is_headed = start < len(lines) and _is_ruler(lines[start])
    types = start + is_headed
    if types + 1 < len(lines) and _is_types(split(lines[types])) and _is_ruler(lines[types + 1]):
        start, is_headed = types + 1, True
    if not is_headed and not wanted.is_header(header):
        empty, start = Table(origin, None, [], [], delimiter="|", hand_edited=True), top
    else:
        empty = Table(origin, header, [], [], delimiter="|", hand_edited=True)
    return table_from_rows(empty, _rows(empty, lines, start, split), len(header))


def _is_ruler(line: str) -> bool:
    if not _RULER.fullmatch(line) or not _DASHES.search(line):
        return False
    # A row such as "| - | |" has an empty cell, and a ruler has none.
    return all(part.strip() for part in _BAR.split(line.strip().strip(_BARS)))


def _is_types(cells: list[str] | None) -> bool:
    """DuckDB and Polars print each column's type under its name."""
    return cells is not None and any(cells) and all(map(_TYPE.fullmatch, cells))


def _find_top(lines: list[str], wanted: Wanted) -> tuple[int, Splitter] | None:
    """The table's first line, and how to split its lines."""
    for at, ruler in enumerate(lines):
        if not _is_ruler(ruler):
            continue
        for top in at - 1, at + 1:
            if (
                not 0 <= top < len(lines)
                or _is_ruler(lines[top])
                or _SHELL_TEXT.fullmatch(lines[top])
            ):
                continue
            if _BAR.search(lines[top]):
                split = _between_bars(framed=lines[top].lstrip()[0] in _BARS)
            else:
                split = _under_dashes(ruler, lines[top])
            cells = split(lines[top]) or []
            if sum(map(bool, cells)) < 2:
                continue
            # Rows above it show that this ruler only divides an ordinary table.
            above = (split(line) for line in lines[:top] if not _SHELL_TEXT.fullmatch(line))
            rows = [row for row in above if row and sum(map(bool, row)) > 1]
            rows = [row for row in rows if not _is_ruler(" ".join(row))]
            if wanted.is_header(cells):
                if not any(map(wanted.is_header, rows)):
                    return top, split
            elif not rows and _has_row_below(lines[top + 1 :], split):
                return top, split
    return None


def _has_row_below(lines: list[str], split: Splitter) -> bool:
    """Otherwise the ruler only underlines a title."""
    below = next((line for line in lines if line.strip() and not _is_ruler(line)), "")
    return sum(map(bool, split(below) or ())) > 1


def _between_bars(*, framed: bool) -> Splitter:
    def split(line: str) -> list[str] | None:
        cells = [cell.strip().replace("\\|", "|") for cell in _BAR.split(line)]
        if len(cells) < 2:
            return None
        if framed:
            cells = cells[not cells[0] : len(cells) - (not cells[-1])]
        return [found[2].strip() if (found := _WRAPPED.fullmatch(c)) else c for c in cells]

    return split


def _under_dashes(ruler: str, header: str) -> Splitter:
    """Each column is as wide as its dashes, so that a cell may be empty or hold spaces."""
    starts = [0, *(gap.end() for gap in re.finditer(r"(?<=[-=]) +(?=[-=])", ruler))]
    # sqlcmd -W underlines the names alone, and pads no cell.
    may_be_unpadded = re.sub(r"\S", "-", header.rstrip()) == ruler.rstrip() and "  " not in ruler

    def split(line: str) -> list[str] | None:
        if not line.strip() or "\t" in line:
            return None
        cells = [line[start:end].strip() for start, end in pairwise([*starts, len(line)])]
        is_cut = any(line[start - 1 : start].strip() for start in starts[1:])
        if is_cut or (may_be_unpadded and "  " not in line and " " in "".join(cells)):
            return line.split() if len(line.split()) == len(starts) else None
        return cells

    return split


def _rows(empty: Table, lines: list[str], start: int, split: Splitter) -> Iterator[Row]:
    count, after_gap, prose = 0, False, []
    for number, line in enumerate(lines[start:], start + 1):
        if _is_ruler(line):
            continue
        if footer := _COUNT.fullmatch(line.strip()) or _BARE_COUNT.fullmatch(line):
            check_count(empty.origin, number, _counted(footer), count)
        if footer or not line.strip() or _SHELL_TEXT.fullmatch(line.rstrip()):
            after_gap = True
            continue
        cells = split(line)
        if line.startswith("only showing top") or (cells and _ELLIPSES.issuperset(cells)):
            raise at_line(empty.origin, number, "rows were left out here. Export all, as CSV.")
        if cells is None:
            if not after_gap:
                cause = f"{quote(line)} does not fit the columns. Correct it, or remove it."
                raise at_line(empty.origin, number, cause)
            prose.append(line)
            continue
        is_underlined = number < len(lines) and _is_ruler(lines[number])
        if not (is_underlined and cells == empty.header):
            if after_gap and is_underlined:
                raise at_line(empty.origin, number, "a second table starts. Give a file with one.")
            if struck := [cell for cell in cells if cell.startswith("~~")]:
                cause = f"{quote(struck[0])} is struck out. Correct it, or remove the row."
                raise at_line(empty.origin, number, cause)
            count, after_gap = count + 1, False
            yield number, cells
    if prose:
        more = f", and so were {len(prose) - 1:,} more lines" * (len(prose) > 1)
        log.warning("%s: %s is not a row, and was left out%s.", empty.origin, quote(prose[0]), more)


def without_footer(text: str) -> tuple[str, int]:
    """Delimited text without what a shell prints under it, and the rows that this counts."""
    lines = text[-_TAIL:].split("\n")[1:]
    cut, counted = 0, 0
    for at in reversed(range(len(lines))):
        line = lines[at].strip()
        footer = _COUNT.fullmatch(line)
        if footer or (_SHELL_TEXT.fullmatch(line) and not re.search(r"[,;|\t]|> \S", line)):
            cut = sum(len(rest) + 1 for rest in lines[at:])
            counted = _counted(footer) if footer else counted
        elif line:
            break
    return (text[:-cut] + "\n" if cut else text), counted


def _counted(footer: re.Match[str]) -> int:
    return int(next(filter(None, footer.groups())))


def check_count(origin: str, line: int, counted: int, found: int) -> None:
    if found < counted:
        raise at_line(
            origin,
            line,
            f"the footer counts {counted:,} rows, but the table has {found:,}. "
            "Copy all of it again, or remove the footer if rows were taken out on purpose.",
        )
