"""Reads a graph or a pool from a file, in whichever format `detection` finds it to be."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orchestrator import progress
from orchestrator.errors import InputError
from orchestrator.formats.detection import find_reader
from orchestrator.formats.files.source import FilePath, Source, load
from orchestrator.formats.graphs.edge_table import graph_columns, graph_from_table
from orchestrator.formats.people.mistaken import refusing_people, refusing_workbook_of_people
from orchestrator.formats.reading import Names, Reading
from orchestrator.formats.tables.frames import frame_table, is_frame
from orchestrator.formats.tables.kept import checked_keep
from orchestrator.formats.tables.marks import check_graph_marks
from orchestrator.formats.tables.model import Table, cell_text, table_from_rows
from orchestrator.formats.tables.reader import read_table
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.text import counted, listed

log = logging.getLogger(__name__)


def read_graph(
    path: FilePath | Any, *, keep: Names | None = None, two_sided: bool = False, **options: Any
) -> Graph:
    """Read a graph or a pool from a file, "-" or a DataFrame. `api.graphs` explains the options.

    Raises InputError, with the place and the cause, for a file that is faulty or ambiguous.
    """
    reading = replace(Reading.of(**options).with_keep(keep), two_sided=bool(two_sided))
    return read_frame(path, reading) if is_frame(path) else read_graph_file(path, reading)


def read_graph_file(path: FilePath, reading: Reading) -> Graph:
    """`read_graph`, with its options in one object."""
    with progress.task("Reading the graph"):
        return read_source(load(path, reading.encoding), reading)


def read_frame(frame: Any, reading: Reading | None = None) -> Graph:
    """An edge table, a pool table or a grid in a pandas DataFrame, read as a file would be."""
    wanted = graph_columns(reading)
    table = frame_table(frame, wanted)
    with refusing_people(table, wanted.reading):
        return graph_from_table(table, wanted)


def read_source(source: Source, reading: Reading) -> Graph:
    wanted = graph_columns(reading)
    is_text = not source.is_workbook and reading.sheet is None
    if is_text and (read := find_reader(source, wanted)):
        graph = read(source, wanted)
    else:
        with refusing_workbook_of_people(source):
            table = read_table(source, wanted, reading.sheet)
        with refusing_people(table, reading):
            check_graph_marks(table, wanted)
            graph = graph_from_table(table, wanted)
    checked_keep(reading).check_found(graph, source.origin)  # for the formats without fields
    return graph


def graph_from_rows(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    origin: str,
    reading: Reading | None = None,
) -> Graph:
    """A graph or a pool from rows of Python values, such as a database query returns."""

    def cells(number: int, row: Sequence[object]) -> list[str]:
        for name, value in zip(header, row, strict=False):
            if isinstance(value, Iterable) and not isinstance(value, str):
                raise InputError(
                    f"{origin}, row {number}: {name} is a {type(value).__name__}. "
                    "Return text or numbers, as in RETURN a.id AS source, b.id AS target."
                )
        return [cell_text(value) for value in row]

    # A driver names a column by its expression, such as r.p, unless the query renames it.
    empty = Table(origin, list(header), [], [], "row")
    table = table_from_rows(
        empty, ((n, cells(n, row)) for n, row in enumerate(rows, 1)), len(header)
    )
    wanted = graph_columns(reading)
    names = [n if n in wanted.chosen.values() else n.rpartition(".")[2] for n in header]
    table = replace(table, header=names) if wanted.is_header(names) else table
    graph = graph_from_table(table, wanted)
    _warn_of_null_ends(table, wanted)
    return graph


def _warn_of_null_ends(table: Table, wanted: Wanted) -> None:
    """Those that a table allows: a blank row, or one that lists someone without edges."""
    header = table.header or []
    roles = wanted.match(header, table.origin) if wanted.is_header(header) else {}
    ends = [roles[end] for end in ("source", "target", "donor", "recipient") if end in roles]
    for at in ends or range(min(2, len(header))):
        if len(rows := 1 + np.flatnonzero([not cell for cell in table.columns[at]])):
            log.warning(
                "%s: %s is null in %s, and so no edge comes of that: %s.",
                table.origin,
                header[at],
                counted(len(rows), "row"),
                listed(rows, str),
            )
