"""Finds a sheet's marks in its XML, since openpyxl drops them when it streams a workbook."""

import io
import posixpath
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from orchestrator.formats.tables.model import Cell

_MAY_BE_MARKED = re.compile(
    rb"""hidden=["'](1|true)|(ht|width)=["']0(\.0*)?["']|mergeCell|strike|filterColumn"""
)
_MOST_COLUMNS = 16_384  # of a sheet

Test = Callable[[str], bool]  # whether a filter shows a cell with this text


@dataclass(frozen=True)
class Filter:
    """A filter that has conditions. Mere drop-down arrows hide nothing."""

    rows: range
    tests: dict[int, Test | None]  # by column; None for a condition that is not worked out here

    def may_hide(self, number: int, cells: Sequence[str]) -> bool:
        return number in self.rows and not all(
            test and test(cells[at].casefold() if at < len(cells) else "")
            for at, test in self.tests.items()
        )


@dataclass
class Marks:
    struck: set[Cell] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)  # by hand or by a filter: both look alike
    hidden_columns: set[int] = field(default_factory=set)
    merges: list[tuple[range, range]] = field(default_factory=list)  # rows and columns
    filters: list[Filter] = field(default_factory=list)
    comments: dict[Cell, str] = field(default_factory=dict)


def read_marks(data: bytes, part: str) -> Marks:
    """The marks of the sheet that has this name within the workbook's archive."""
    archive, marks = ZipFile(io.BytesIO(data)), Marks()
    for root in _attached(archive, part):
        marks.filters += filter(None, map(_filter, root.findall("{*}autoFilter")))
        for comment in root.iterfind("{*}commentList/{*}comment"):
            number, column = coordinate_to_tuple(comment.attrib["ref"])
            marks.comments[number, column - 1] = " ".join("".join(comment.itertext()).split())
    styles, strings = _struck_styles(archive), _struck_strings(archive)
    xml = archive.read(part)
    if not (styles or strings or marks.filters or _MAY_BE_MARKED.search(xml)):
        return marks
    number = 0
    for _, element in iterparse(io.BytesIO(xml)):
        match element.tag.rpartition("}")[2]:
            case "row":
                number = int(float(element.get("r", number + 1)))
                if _is_hidden(element, "ht"):
                    marks.hidden_rows.add(number)
                marks.struck.update((number, at) for at in _struck(element, styles, strings))
                element.clear()
            case "col" if _is_hidden(element, "width"):
                last = min(int(element.attrib["max"]), _MOST_COLUMNS)
                marks.hidden_columns.update(range(max(int(element.attrib["min"]) - 1, 0), last))
            case "mergeCell":
                marks.merges.append(_area(element))
            case "worksheet":  # a saved view has filters too, but these are not in force
                marks.filters += filter(None, map(_filter, element.findall("{*}autoFilter")))
    return marks


def _attached(archive: ZipFile, part: str) -> Iterator[Element]:
    """The tables and the comments of a sheet."""
    folder, name = posixpath.split(part)
    if (index := f"{folder}/_rels/{name}.rels") in archive.namelist():
        for link in fromstring(archive.read(index)):
            if link.get("Type", "").endswith(("/table", "/comments")):
                target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"]))
                yield fromstring(archive.read(target.lstrip("/")))


def _part_with_strikes(archive: ZipFile, ending: str) -> Element:
    for name in archive.namelist():
        if name.casefold().endswith(ending) and b"strike" in (xml := archive.read(name)):
            root: Element = fromstring(xml)
            return root
    return Element("none")


def _struck_styles(archive: ZipFile) -> set[int]:
    root = _part_with_strikes(archive, "/styles.xml")
    fonts = {at for at, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _strikes(font)}
    styles = enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    return {at for at, style in styles if int(style.get("fontId", 0)) in fonts}


def _struck_strings(archive: ZipFile) -> set[int]:
    root = _part_with_strikes(archive, "/sharedstrings.xml")
    return {at for at, text in enumerate(root.iterfind("{*}si")) if _strikes(text)}


def _strikes(element: Element) -> bool:
    return any(_is_on(mark.get("val", "1")) for mark in element.iterfind(".//{*}strike"))


def _struck(row: Element, styles: set[int], strings: set[int]) -> Iterator[int]:
    at = -1
    for cell in row.iterfind("{*}c"):
        at = coordinate_to_tuple(cell.attrib["r"])[1] - 1 if cell.get("r") else at + 1
        shared = int(cell.findtext("{*}v") or -1) if cell.get("t") == "s" else -1
        if int(cell.get("s") or 0) in styles or shared in strings or _strikes(cell):
            yield at


def _is_on(value: str | None) -> bool:
    return value in ("1", "true")


def _is_hidden(element: Element, size: str) -> bool:
    return _is_on(element.get("hidden")) or float(element.get(size, 1)) == 0


def _area(element: Element) -> tuple[range, range]:
    left, top, right, bottom = range_boundaries(element.attrib["ref"])
    return range(top or 1, (bottom or 2**20) + 1), range((left or 1) - 1, right or _MOST_COLUMNS)


def _filter(element: Element) -> Filter | None:
    conditions = [column for column in element.iterfind("{*}filterColumn") if len(column)]
    if not conditions:
        return None
    rows, columns = _area(element)
    tests = {columns.start + int(one.attrib["colId"]): _test(one[0]) for one in conditions}
    return Filter(rows[1:], tests)


def _test(condition: Element) -> Test | None:
    """For a list of values, and for one "equals" or "does not equal"."""
    values = {one.get("val", "").strip().casefold() for one in condition}
    kinds = [one.tag.rpartition("}")[2] for one in condition]
    if condition.tag.rpartition("}")[2] == "filters" and set(kinds) <= {"filter"}:
        return (values | ({""} if _is_on(condition.get("blank")) else set())).__contains__
    if kinds == ["customFilter"] and not re.search(r"[*?]", "".join(values)):
        operator = condition[0].get("operator", "equal")
        if operator in ("equal", "notEqual"):
            return lambda text: (text in values) == (operator == "equal")
    return None
