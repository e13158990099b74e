"""Writes worklists, and backs up a file that may hold results before it is written over."""

import io
import itertools
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from zipfile import ZipFile

from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Query
from orchestrator.errors import InputError
from orchestrator.formats.files.source import FilePath, load
from orchestrator.formats.results.reader import read_results
from orchestrator.formats.tables.reader import read_table
from orchestrator.formats.tables.roles import Wanted
from orchestrator.formats.tables.writer import ValueRows, delimited_text, write_table
from orchestrator.graph import Label

log = logging.getLogger(__name__)

_OUR_SHEETS = 2  # the table, and About
_MATCHING_COLUMNS = {"exchange", "kind", "step", "donor", "recipient", "weight", "note"}
_ANY_EDGES = Wanted(
    ("source", "target", "donor", "recipient"),
    (("source", "target"), ("donor", "recipient")),
    "source,target",
)

WORKLIST_HEADER = ("query", "round", "source", "target", "result")


def back_up_unrecorded(file: str, state: State) -> str | None:
    """Rename the file, unless it is a worklist with all results recorded. Returns its new name."""

    def is_all_recorded(path: Path) -> bool:
        return _columns(path) == set(WORKLIST_HEADER) and all(
            state.labels[answer.edge] == (Label.REALIZED if answer.realized else Label.UNREALIZED)
            for answer in read_results(path, state.graph, state.tag).answers
        )

    return _back_up_unless(Path(file), is_all_recorded)


def back_up_unless_matching(file: str) -> None:
    """Rename the file, unless it is an earlier matching, which a new one may replace."""

    def is_matching(path: Path) -> bool:
        return _columns(path) - {"source", "target"} - _MATCHING_COLUMNS == {"round"}

    _back_up_unless(Path(file), is_matching)


def _back_up_unless(path: Path, is_replaceable: Callable[[Path], bool]) -> str | None:
    if not path.is_file() or not path.stat().st_size:
        return None
    try:
        if is_replaceable(path):
            return None
    except InputError:
        pass  # what cannot be read may hold anything
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    log.warning("%s may hold results that are not recorded here. It is kept as %s.", path, kept)
    return str(kept)


def _columns(path: Path) -> set[str]:
    """The names of the table's columns; none if the file holds more than one table."""
    source = load(path, None)
    table = read_table(source, _ANY_EDGES)
    if source.is_workbook:
        parts = ZipFile(io.BytesIO(source.data)).namelist()
        if sum(part.startswith("xl/worksheets/sheet") for part in parts) > _OUR_SHEETS:
            return set()
    named = zip(table.header or (), table.columns, strict=False)
    return {name for name, cells in named if name or any(cells)}


def write_worklist(queries: Sequence[Query], path: FilePath, *, note: str = "") -> None:
    rows = worklist_rows(queries)
    write_table(WORKLIST_HEADER, rows, path, note=note, key="worklist", choices=("pass", "fail"))


def worklist_csv(queries: Sequence[Query], *, for_spreadsheet: bool) -> str:
    """A program gets the ids verbatim; for a spreadsheet, those that it would change are marked."""
    return delimited_text(WORKLIST_HEADER, worklist_rows(queries), ",", for_spreadsheet)


def worklist_rows(queries: Sequence[Query]) -> ValueRows:
    return ((query.id, query.round, query.source, query.target, None) for query in queries)
