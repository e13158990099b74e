"""Saves people's work from being written over, by moving it aside."""

import io
import itertools
import logging
from collections.abc import Callable
from pathlib import Path
from zipfile import ZipFile

from orchestrator.campaign.journal.state import State
from orchestrator.errors import InputError
from orchestrator.formats.columns import Wanted
from orchestrator.formats.results import read_results
from orchestrator.formats.source import load
from orchestrator.formats.tables import read_table
from orchestrator.formats.writing import WORKLIST_HEADER
from orchestrator.graph import Label

log = logging.getLogger(__name__)

_OUR_SHEETS = 2  # the table, and About
_MATCHING_COLUMNS = {"exchange", "kind", "step", "donor", "recipient", "weight", "note"}
_ANY_EDGES = Wanted(
    ("source", "target", "donor", "recipient"),
    (("source", "target"), ("donor", "recipient")),
    "source,target",
)


def keep_unrecorded(file: str, state: State) -> str | None:
    """Unless it is a plain worklist whose results are all in the journal; returns its new name."""

    def is_spent(path: Path) -> bool:
        return _columns(path) == set(WORKLIST_HEADER) and all(
            state.labels[answer.edge] == (Label.REALIZED if answer.realized else Label.UNREALIZED)
            for answer in read_results(path, state.graph, state.tag).answers
        )

    return _keep_unless(Path(file), is_spent)


def keep_unless_matching(file: str) -> None:
    """Only an earlier matching gives way to a new one."""

    def is_matching(path: Path) -> bool:
        return _columns(path) - {"source", "target"} - _MATCHING_COLUMNS == {"round"}

    _keep_unless(Path(file), is_matching)


def _keep_unless(path: Path, may_go: Callable[[Path], bool]) -> str | None:
    if not path.is_file() or not path.stat().st_size:
        return None
    try:
        if may_go(path):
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
