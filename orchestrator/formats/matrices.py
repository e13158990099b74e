"""DIMACS and Matrix Market: graphs on the vertices 1 to n."""

import re

import numpy as np

from orchestrator.formats.faults import at_line
from orchestrator.formats.numeric import numbered, read_block, read_counts, split_lines
from orchestrator.formats.source import Source
from orchestrator.graph import Graph
from orchestrator.graph.build import build_graph, warn_directed
from orchestrator.graph.limits import check_size
from orchestrator.text import quote

_PROBLEM = re.compile(r"p\s+\w+\s+\d", re.IGNORECASE)


def read_dimacs(source: Source, weighted: bool) -> Graph:
    origin, lines = source.origin, split_lines(source.text, source.origin)
    start = next((number for number, line in enumerate(lines, 1) if _PROBLEM.match(line)), 1)
    count, promised = read_counts(" ".join(lines[start - 1].split()[2:]), origin, start, "n m")
    check_size(f"{origin}, line {start}", vertices=count, edges=promised // 2)
    body, kinds = [], set()
    for number, line in enumerate(lines[start:], start + 1):
        kind = line[:1].lower()
        if kind not in ("", "c", "n", "e", "a") or line.lower() in ("e", "a"):
            raise at_line(origin, number, f'{quote(line)} should be an edge, such as "e 1 2".')
        kinds.add(kind)
        body.append(line[1:].lstrip() if kind in ("e", "a") else "")
    has_weights = len(next(filter(None, body), "").split()) > 2
    edges = read_block(body, start + 1, origin, "source target" + " weight" * has_weights)
    ends = edges.positions(0, 1, count), edges.positions(1, 1, count)
    # The header may count each edge twice where it is listed once, or the other way round.
    mirrored = np.isin(ends[0] * np.int64(count) + ends[1], ends[1] * np.int64(count) + ends[0])
    if mirrored.all():
        edges.expect(promised, promised * 2)
    elif promised % 2 == 0 and not mirrored[ends[0] != ends[1]].any():
        edges.expect(promised, promised // 2)
    else:
        edges.expect(promised)
    if "a" in kinds:
        warn_directed(origin)
    return build_graph(numbered("", count), *ends, edges.listing(weighted))


def read_matrix_market(source: Source, weighted: bool) -> Graph:
    """A square matrix is a graph on its rows; any other joins rows r1… to columns c1…."""
    origin, lines = source.origin, split_lines(source.text, source.origin)
    banner = next(filter(None, lines)).lower().split()
    if len(banner) != 5 or banner[2] != "coordinate" or banner[3] == "complex":
        cause = "only coordinate matrices of pattern, integer or real entries are graphs."
        raise at_line(origin, 1, cause)
    start = next((n for n, line in enumerate(lines, 1) if line and line[0] != "%"), len(lines))
    rows, columns, promised = read_counts(lines[start - 1], origin, start, "rows columns entries")
    offset = 0 if rows == columns else rows
    check_size(f"{origin}, line {start}", vertices=offset + columns, edges=promised)
    layout = "row column" if banner[3] == "pattern" else "row column value"
    entries = read_block(lines[start:], start + 1, origin, layout, comment="%")
    entries.expect(promised)
    first, second = entries.positions(0, 1, rows), entries.positions(1, 1, columns)
    if offset:
        ids = numbered("r", rows) + numbered("c", columns)
    else:
        ids = numbered("", columns)
        if banner[4] == "general":
            warn_directed(origin)
    return build_graph(ids, first, np.add(second, offset), entries.listing(weighted))
