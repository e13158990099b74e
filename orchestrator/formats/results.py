"""Results files, truth files, and what an oracle prints."""

import logging
import unicodedata
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from orchestrator.campaign.queries import Answer, Results, parse_query_id
from orchestrator.errors import InputError
from orchestrator.formats.columns import Wanted
from orchestrator.formats.faults import LineError, at_line
from orchestrator.formats.headerless import guess_result_roles
from orchestrator.formats.reading import Reading
from orchestrator.formats.result_columns import read_labels
from orchestrator.formats.rewritten import may_stand_for
from orchestrator.formats.source import FilePath, Source, load
from orchestrator.formats.spreadsheet import ungarble, unprotect
from orchestrator.formats.table import Table
from orchestrator.formats.tables import read_table
from orchestrator.graph import Graph, Indices, Label
from orchestrator.graph.limits import quote
from orchestrator.graph.outcomes import RESULT_WORDS

log = logging.getLogger(__name__)

_ROLES = ("query", "source", "target", "donor", "recipient", "result", "crossmatch")
_KEYS = tuple(
    (*edge, outcome)
    for edge in (("query",), ("source", "target"), ("donor", "recipient"))
    for outcome in ("result", "crossmatch")
)


def read_results(path: FilePath, graph: Graph, tag: str, **options: Any) -> Results:
    """The results in a file, or in "-", for the campaign with this graph and tag.

    The options are the keywords of `read_graph`.
    """
    return read_results_file(path, graph, tag, Reading.of(**options))


def read_results_file(path: FilePath, graph: Graph, tag: str, reading: Reading) -> Results:
    """`read_results`, with its options in one object."""
    source = load(path, reading.encoding)
    answers = _answers(source, graph, tag, reading)
    name = source.path.name.encode(errors="replace").decode() if source.path else source.origin
    return Results(answers, name, source.sha256)


def parse_results(
    data: bytes, origin: str, graph: Graph, tag: str, *, complete: bool = True
) -> tuple[Results, InputError | None]:
    """The answers that stand before the first bad line of an oracle's output, and its fault.

    Unless the output is known to be `complete`, a last line without its line end is left out:
    "1,2,n" may be what is left of "1,2,not done".
    """
    digest = Source(origin, data).sha256
    lines = data.splitlines(keepends=True)
    fault: InputError | None = None
    if not complete and lines and not lines[-1].endswith((b"\n", b"\r")):
        fault = at_line(origin, len(lines), "the output stops in the middle of this line.")
        lines.pop()
    # Each check goes through the whole table, so a later check may fail at an earlier line.
    while any(line.strip() for line in lines):
        try:
            answers = _answers(Source(origin, b"".join(lines)), graph, tag, Reading())
        except InputError as error:
            if not isinstance(error, LineError) or not 0 < error.line <= len(lines):
                return Results([], None, digest), fault or error
            fault, lines = error, lines[: error.line - 1]
        else:
            return Results(answers, None, digest), fault
    return Results([], None, digest), fault


def _answers(source: Source, graph: Graph, tag: str, reading: Reading) -> list[Answer]:
    wanted = Wanted(_ROLES, _KEYS, "query,result or source,target,result", reading)
    table = read_table(source, wanted, reading.sheet)
    if table.header is None and not len(table):
        raise InputError(f"{source.origin} is empty. Give a table of {wanted.example}.")
    table = _with_ends(table.with_roles(wanted, partial(guess_result_roles, wanted)), graph)
    _refuse_other_campaigns(table, tag)
    labels = read_labels(table)
    given = labels != Label.UNQUERIED
    if not given.all():
        _look_for_strays(table.only((~given).tolist()))
        table = table.only(given.tolist())
    realized = (labels[given] == Label.REALIZED).tolist()
    places = map(table.where, range(len(table)))
    return list(map(Answer, _edges(table, graph).tolist(), realized, places))


def _with_ends(table: Table, graph: Graph) -> Table:
    """Only in an exchange are a donor and a recipient the ends of an edge."""
    has_ends = "source" in table and "target" in table
    if has_ends or "donor" not in table or "recipient" not in table:
        return table
    if graph.pool:
        ends = {"source": table.roles["donor"], "target": table.roles["recipient"]}
        return replace(table, roles=table.roles | ends)
    if "query" in table:
        return table
    raise InputError(
        f"{table.origin} gives results for donors and recipients, but in this campaign a query is "
        "a whole edge, such as a swap in both directions. Fill in the worklist; or, if each row "
        "is an edge, give --column source=NAME --column target=NAME."
    )


def _refuse_other_campaigns(table: Table, tag: str) -> None:
    for row, cell in enumerate(table["query"]):
        if cell and not cell.startswith(tag) and (parse_query_id(cell) or (tag,))[0] != tag:
            raise table.fault(
                row,
                f"the query {quote(cell)} belongs to another campaign; this one's queries start "
                f"with {tag}. Check the campaign's name, and the file.",
            )


def _look_for_strays(pending: Table) -> None:
    """Results beside the result's column. Under a name of their own they may be something else."""
    for name, column in pending.unused():
        strays = (at for at, c in enumerate(column) if c.isalpha() and c.casefold() in RESULT_WORDS)
        if (row := next(strays, None)) is not None:
            place = f"the column {quote(name)}" if name else "a column without a name"
            cause = f"{quote(column[row])} stands in {place}, and the result is empty."
            if not name:
                raise pending.fault(row, f"{cause} Move it to the result's column.")
            advice = "That column was left out. If it holds results, give --column result=NAME."
            log.warning("%s: %s %s", pending.where(row), cause, advice)


def _edges(table: Table, graph: Graph) -> Indices:
    sources, targets = table["source"], table["target"]
    if table.typed:
        sources, targets = list(map(unprotect, sources)), list(map(unprotect, targets))
    edges = graph.find_edges(sources, targets)
    for row, cell in enumerate(table["query"]):
        if cell:
            edge = _edge_of_query(table, row, graph)
            if edge != edges[row]:
                _check_ends(table, row, graph, edge, (sources[row], targets[row]))
            edges[row] = edge
    lost = np.flatnonzero(edges < 0).tolist()
    if lost:
        givers = graph.pool.donor_ids if graph.pool else graph.ids
        edges[lost] = graph.find_edges(
            _respelt([sources[row] for row in lost], givers),
            _respelt([targets[row] for row in lost], graph.ids),
        )
    for row in np.flatnonzero(edges < 0)[:1].tolist():
        raise table.fault(row, _why_unknown(graph, sources[row], targets[row]))
    return edges


def _edge_of_query(table: Table, row: int, graph: Graph) -> int:
    cell = table["query"][row]
    parsed = parse_query_id(cell)
    if parsed is None or not 0 <= parsed[1] < graph.edge_count:
        raise table.fault(row, f"there is no query {quote(cell)}. Copy its id from the worklist.")
    return parsed[1]


def _check_ends(table: Table, row: int, graph: Graph, edge: int, cells: tuple[str, str]) -> None:
    """Sorting some columns without the others puts results beside the wrong queries."""
    source, target = graph.ends(edge)
    givers = graph.pool.donor_index if graph.pool else graph.index
    for first, second in [cells] if graph.pool else [cells, cells[::-1]]:
        if may_stand_for(first, source, givers) and may_stand_for(second, target, graph.index):
            return
    raise table.fault(
        row,
        f"the query {table['query'][row].upper()} is {graph.describe(edge)}, but this row has "
        f"{quote(cells[0])} and {quote(cells[1])}. Were some columns sorted without the others? "
        "Check which was tested.",
    )


def _respelt(cells: list[str], ids: tuple[str, ...]) -> list[str]:
    """Each cell as the one id that differs from it only in its encoding, or in ".0"."""

    def key(text: str) -> str:
        bare = unicodedata.normalize("NFC", text).strip()
        return bare.removesuffix(".0") if bare.removesuffix(".0").isdecimal() else bare

    spellings: dict[str, list[str]] = {}
    for name in ids:
        spellings.setdefault(key(name), []).append(name)
    found = (spellings.get(key(cell)) or spellings.get(key(ungarble(cell)), []) for cell in cells)
    return [names[0] if len(names) == 1 else cell for names, cell in zip(found, cells, strict=True)]


def _why_unknown(graph: Graph, source: str, target: str) -> str:
    if not source or not target:
        return "this result names no edge. Give its query, or its source and target."
    givers = graph.pool.donor_index if graph.pool else graph.index
    kinds = ("donor", "recipient") if graph.pool else ("vertex", "vertex")
    unknown = f"there is no edge {quote(source)} {'→' if graph.pool else '–'} {quote(target)}"
    for name, known, kind in (source, givers, kinds[0]), (target, graph.index, kinds[1]):
        if name not in known:
            return f"{unknown}, and no {kind} {quote(name)}. Write the ids as the worklist does."
    order = " The donor comes first." if graph.pool else ""
    return f"{unknown}. Check the ids against the worklist.{order}"
