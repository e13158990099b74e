"""INESC TEC's pools: arcs as kidney_solver lists them, and then their chances of failure."""

import logging
import math
import re
from decimal import Decimal

import numpy as np

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import read_counts, read_numeric_lines, split_lines
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.graph.build import Listing, build_pool
from orchestrator.graph.limits import check_size
from orchestrator.text import quote

log = logging.getLogger(__name__)

_CHANCE = re.compile(r"([0-9]++\.?[0-9]*+|\.[0-9]+)([eE]-[0-9]{1,3})?")


def read_inesc(source: Source, wanted: Wanted) -> Graph:
    """Pairs keep their numbers from 0. An arc's p is 1 less its chance of failure.

    After the arcs, each vertex that has any gets two lines: its own chance of failure, and those
    of its arcs.
    """
    origin, lines = source.origin, split_lines(source.text, source.origin)
    filled = [(number, line) for number, line in enumerate(lines, 1) if line]
    start, counts = filled[0]
    count, promised = read_counts(counts, origin, start, "vertices arcs")
    check_size(f"{origin}, line {start}", vertices=count, edges=promised)
    end = filled[min(promised, len(filled) - 1)][0]
    arcs = read_numeric_lines(lines[start:end], start + 1, origin, "source target weight")
    arcs.expect(promised)
    giver, taker = arcs.positions(0, 0, count), arcs.positions(1, 0, count)

    rows_of: dict[int, list[int]] = {}
    for row, vertex in enumerate(giver.tolist()):
        rows_of.setdefault(vertex, []).append(row)
    rest = filled[promised + 1 :]
    if len(rest) != 2 * len(rows_of):
        raise at_line(
            origin,
            len(lines),
            f"an INESC TEC pool ends with two lines of chances for each of the {len(rows_of):,} "
            f"vertices with arcs, but {len(rest):,} lines follow the arcs. Copy the file again.",
        )
    p = np.empty(promised)
    for rows, own, of_arcs in zip(rows_of.values(), rest[0::2], rest[1::2], strict=True):
        _chances(origin, *own, count=1)
        p[rows] = [float(1 - chance) for chance in _chances(origin, *of_arcs, count=len(rows))]
        if not p[rows].all():
            raise at_line(origin, of_arcs[0], "an arc is sure to fail. Give a chance below 1.")
    log.warning(
        "%s: each arc's p is 1 less its chance of failure. The vertices' own chances of failure "
        "are left out.",
        origin,
    )
    pairs = [str(pair) for pair in range(count)]
    listing = Listing(origin, arcs.place, p, arcs.values[:, 2])
    return build_pool(dict.fromkeys(pairs, math.nan), {n: n for n in pairs}, giver, taker, listing)


def _chances(origin: str, number: int, line: str, *, count: int) -> list[Decimal]:
    words = line.split()
    if len(words) != count or not all(_CHANCE.fullmatch(w) and float(w) <= 1 for w in words):
        cause = f"{quote(line)} should be {count:,} of INESC TEC's chances of failure, from 0 to 1."
        raise at_line(origin, number, cause)
    return list(map(Decimal, words))
