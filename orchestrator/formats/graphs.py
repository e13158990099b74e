"""Reads a graph or a pool from a file, in whichever format `detection` finds it to be."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from orchestrator import progress
from orchestrator.errors import InputError
from orchestrator.formats import inesc, kidney_solver, konect, lgl, matrices, nr_pairs, preflib, tgf
from orchestrator.formats.attribute_list import read_attribute_list
from orchestrator.formats.columns import NO_COLUMN, Wanted
from orchestrator.formats.detection import tell_format
from orchestrator.formats.documents import parse_json
from orchestrator.formats.edge_table import graph_columns, graph_from_table
from orchestrator.formats.marks import check_graph_marks
from orchestrator.formats.node_link import graph_from_document
from orchestrator.formats.reading import Names, Reading
from orchestrator.formats.source import FilePath, Source, load
from orchestrator.formats.table import Table, cell_text, gather
from orchestrator.formats.tables import read_table
from orchestrator.graph import Graph
from orchestrator.graph.build import warn_directed


def read_graph(
    path: FilePath,
    *,
    columns: Mapping[str, Names] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    words: Mapping[str, str] | None = None,
    ignore: Names | None = None,
    fill_down: bool = False,
    header: bool | None = None,
) -> Graph:
    """Read a graph or a kidney pool from a file in any known format, or from "-".

    `columns` maps a role, such as "source" or "p", to the name or number of its column.
    "result" and "crossmatch" may have a list of columns, all of which must pass.
    `words` maps a lab's own words to "pass", "fail" or "pending".
    `ignore` names columns and sheets that hold no results.
    `fill_down` says that a blank cell means "as above".
    `header` says whether the first row is a header, where the reader cannot tell.
    """
    reading = Reading.of(
        columns=columns,
        encoding=encoding,
        sheet=sheet,
        words=words,
        ignore=ignore,
        fill_down=fill_down,
        header=header,
    )
    return read_graph_file(path, reading)


def read_graph_file(path: FilePath, reading: Reading) -> Graph:
    """`read_graph`, with its options in one object."""
    wanted = graph_columns(reading)
    with progress.task("Reading the graph"):
        source = load(path, reading.encoding)
        if not source.is_workbook and reading.sheet is None:
            graph = _read_text(source, wanted)
            if graph is not None:
                return graph
        table = read_table(source, wanted, reading.sheet)
        check_graph_marks(table, wanted)
        return graph_from_table(table, wanted)


def graph_from_rows(
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    origin: str,
    columns: Mapping[str, Names] | None = None,
    reading: Reading | None = None,
) -> Graph:
    """A graph or a pool from rows of Python values, such as a database query returns.

    Give `columns` as to `read_graph`, or else all the options as `reading`.
    """

    def cells(number: int, row: Sequence[object]) -> list[str]:
        for name, value in zip(header, row, strict=False):
            if isinstance(value, Iterable) and not isinstance(value, str):
                raise InputError(
                    f"{origin}, row {number}: {name} is a {type(value).__name__}. "
                    "Return text or numbers, as in RETURN a.id AS source, b.id AS target."
                )
        return [cell_text(value) for value in row]

    # A driver names a column by its expression, such as r.p, unless the query renames it.
    shell = Table(origin, list(header), [], [], "row")
    table = gather(shell, ((n, cells(n, row)) for n, row in enumerate(rows, 1)), len(header))
    wanted = graph_columns(reading or Reading.of(columns=columns))
    names = [n if n in wanted.chosen.values() else n.rpartition(".")[2] for n in header]
    return graph_from_table(
        replace(table, header=names) if wanted.is_header(names) else table, wanted
    )


def _read_text(source: Source, wanted: Wanted) -> Graph | None:
    """None for a table. Readers with slow imports are imported on use."""
    text, origin = source.text, source.origin
    weighted = wanted.chosen.get("weight") != NO_COLUMN
    ends_given = any(role in wanted.chosen for role in ("source", "donor", "donor_pair"))
    match tell_format(text, origin, ends_given=ends_given):
        case "json":
            return graph_from_document(parse_json(text, origin), origin, wanted)
        case "matrix market":
            return matrices.read_matrix_market(source, weighted)
        case "dimacs":
            return matrices.read_dimacs(source, weighted)
        case "wmd":
            return preflib.read_wmd(source)
        case "old wmd":
            return preflib.read_old_wmd(source)
        case "kidney_solver":
            return kidney_solver.read_input(source)
        case "attribute list":
            return read_attribute_list(source, wanted)
        case "inesc":
            return inesc.read_inesc(source)
        case "nr_pairs":
            return nr_pairs.read_nr_pairs(source)
        case "two-sided konect":
            return konect.read_konect(source, weighted)
        case "directed konect":
            warn_directed(origin)
        case "tgf":
            return tgf.read_tgf(source, wanted)
        case "lgl":
            return lgl.read_lgl(source, wanted)
        case "xml":
            from orchestrator.formats.xml_documents import read_xml

            return read_xml(text, origin, wanted)
        case "gml":
            from orchestrator.formats.gml import read_gml

            return read_gml(text, origin, wanted)
        case "yaml":
            from orchestrator.formats.yaml_documents import parse_yaml

            return graph_from_document(parse_yaml(text, origin), origin, wanted)
    return None
