"""DIMACS graphs, on the vertices 1 to n."""

import re

import numpy as np

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import (
    numbered,
    read_counts,
    read_numeric_lines,
    split_lines,
)
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.graph.build import build_graph, warn_directed
from orchestrator.graph.limits import check_size
from orchestrator.text import quote

_PROBLEM = re.compile(r"p\s+\w+\s+\d", re.IGNORECASE)


def read_dimacs(source: Source, wanted: Wanted) -> Graph:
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
    edges = read_numeric_lines(body, start + 1, origin, "source target" + " weight" * has_weights)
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
    return build_graph(numbered("", count), *ends, edges.listing(wanted.weighted))
