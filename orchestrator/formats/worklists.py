"""Writes worklists, and backs up a file that may hold results before it is written over."""

import io
import itertools
import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self
from zipfile import ZipFile

from orchestrator.campaign.journal.state import State
from orchestrator.campaign.queries import Query
from orchestrator.errors import InputError
from orchestrator.formats.files.destination import check_destination
from orchestrator.formats.files.source import FilePath, load
from orchestrator.formats.reading import Reading
from orchestrator.formats.results.own_cells import (
    both_crossmatches,
    own_column_names,
    without_own_cells,
)
from orchestrator.formats.results.reader import read_results
from orchestrator.formats.tables.model import Table
from orchestrator.formats.tables.reader import read_table
from orchestrator.formats.tables.roles import Wanted
from orchestrator.formats.tables.spreadsheet_ids import unprotect
from orchestrator.formats.tables.writer import Form, ValueRows, delimited_text, write_table
from orchestrator.graph import Graph, Label
from orchestrator.graph.attributes import (
    BOTH_CROSSMATCHES,
    column_names,
    has_swap_donors,
    shown_columns,
)
from orchestrator.problems import terms_of

log = logging.getLogger(__name__)

_OUR_SHEETS = 2  # the table, and About
_MATCHING_COLUMNS = {
    "exchange",
    "kind",
    "step",
    "donor",
    "recipient",
    "weight",
    "note",
    "committed",
}
_ANY_EDGES = Wanted(
    ("source", "target", "donor", "recipient"),
    (("source", "target"), ("donor", "recipient")),
    "source,target",
)

WORKLIST_HEADER = ("query", "round", "source", "target", "result")

_BOTH_MUST_PASS = "Each row is two crossmatches. Write pass only if both pass."
_ONE_CROSSMATCH = "Each row is one crossmatch, of a donor with a recipient."


@dataclass(frozen=True)
class Layout:
    """What a campaign's worklist has beyond WORKLIST_HEADER, which always comes first."""

    columns: tuple[str, ...] = ()
    ends: tuple[str, str] = ("source", "target")  # as people call them
    instruction: str = ""  # for the lab

    @classmethod
    def of(cls, graph: Graph, *, for_scripts: bool, also: Iterable[str] = ()) -> Self:
        """With the columns of `shown_columns`, and `also` these."""
        columns = tuple(dict.fromkeys([*shown_columns(graph, for_scripts=for_scripts), *also]))
        ends = terms_of(graph).ends
        if has_swap_donors(graph):
            return cls((BOTH_CROSSMATCHES, *columns) if columns else (), ends, _BOTH_MUST_PASS)
        return cls(columns, ends, _ONE_CROSSMATCH if graph.pool else "")

    @classmethod
    def for_file(cls, graph: Graph, path: FilePath) -> Self:
        """A workbook is for people. JSON has room for every attribute."""
        ending = check_destination(path)
        every = column_names(graph) if ending == ".json" else ()
        return cls.of(graph, for_scripts=ending != ".xlsx", also=every)

    @property
    def header(self) -> tuple[str, ...]:
        return WORKLIST_HEADER + self.columns

    def rows(self, queries: Sequence[Query]) -> ValueRows:
        for query in queries:
            cells = query.attributes
            if BOTH_CROSSMATCHES in self.columns:
                cells[BOTH_CROSSMATCHES] = both_crossmatches(query.source, query.target, cells)
            further = (cells[column] or None for column in self.columns)
            yield query.id, query.round, query.source, query.target, None, *further


def write_worklist(
    queries: Sequence[Query], path: FilePath, *, note: str = "", layout: Layout | None = None
) -> None:
    layout = layout or Layout()
    titles = {name: name.replace("_", " ") for name in layout.columns}  # so that they wrap
    titles |= dict(zip(("source", "target"), layout.ends, strict=True))
    form = Form({"result": ("pass", "fail")}, titles, layout.instruction)
    write_table(layout.header, layout.rows(queries), path, note=note, key="worklist", form=form)


def worklist_csv(queries: Sequence[Query], graph: Graph) -> str:
    """For a program, which gets the ids verbatim."""
    layout = Layout.of(graph, for_scripts=True)
    return delimited_text(layout.header, layout.rows(queries), ",", for_spreadsheet=False)


def back_up_unrecorded(file: str, state: State) -> str | None:
    """Rename the file, unless it is a worklist with all results recorded. Returns its new name."""
    return _back_up_unless(Path(file), lambda path: is_all_recorded(path, state))


def is_all_recorded(path: Path, state: State) -> bool:
    """Whether the file is a worklist that holds nothing but what the campaign has."""
    try:
        return _is_bare_worklist(path, state.graph) and all(
            state.labels[answer.edge] == (Label.REALIZED if answer.realized else Label.UNREALIZED)
            for answer in read_results(path, state.graph, state.tag).answers
        )
    except InputError:
        return False  # what cannot be read may hold anything


def _is_bare_worklist(path: Path, graph: Graph) -> bool:
    """Whether nobody has added a column, or typed in one of the attributes' columns."""
    table = _only_table(path, terms_of(graph).ends)
    if not table.header or _columns(table) - set(own_column_names(graph)) != set(WORKLIST_HEADER):
        return False
    ends = (table.columns[table.header.index(end)] for end in ("source", "target"))
    rest = without_own_cells(
        table, graph, lambda: graph.find_edges(*(list(map(unprotect, ids)) for ids in ends))
    )
    further = (at for at, name in enumerate(table.header) if name not in WORKLIST_HEADER)
    return not any(any(rest.columns[at]) for at in further)


def back_up_unless_matching(file: str, graph: Graph) -> None:
    """Rename the file, unless it is an earlier matching."""

    def is_matching(path: Path) -> bool:
        ours = {"source", "target", *_MATCHING_COLUMNS, *column_names(graph)}
        return _columns(_only_table(path, terms_of(graph).ends)) - ours == {"round"}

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


def _only_table(path: Path, ends: Sequence[str]) -> Table:
    """The file's table, with its `ends` as source and target; empty if it holds more than one."""
    source = load(path, None)
    table = read_table(source, replace(_ANY_EDGES, reading=Reading(sides=tuple(ends))))
    usual = dict(zip(ends, ("source", "target"), strict=True))
    header = table.header and [usual.get(name, name) for name in table.header]
    table = replace(table, header=header)
    if source.is_workbook:
        parts = ZipFile(io.BytesIO(source.data)).namelist()
        if sum(part.startswith("xl/worksheets/sheet") for part in parts) > _OUR_SHEETS:
            return Table(table.origin, None, [], [])
    return table


def _columns(table: Table) -> set[str]:
    named = zip(table.header or (), table.columns, strict=False)
    return {name for name, cells in named if name or any(cells)}
