"""Pools that begin with `Nr_Pairs = …`, as those of Klimentova and others do."""

import logging
import math
import re

import numpy as np

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import read_numeric_lines, split_lines
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.graph.build import Listing, build_pool
from orchestrator.graph.limits import check_size
from orchestrator.text import quote

log = logging.getLogger(__name__)

_COUNTS = ("Nr_Pairs", "Nr_NDD", "Nr_Arcs")


def read_nr_pairs(source: Source, wanted: Wanted) -> Graph:
    """Three counts, a line for each vertex from 0 with the altruists last, and the arcs.

    An arc is `(u,v), number, weight`. Its first number, like a vertex's, has no known meaning.
    """
    origin, lines = source.origin, split_lines(source.text, source.origin)
    filled = ((number, line) for number, line in enumerate(lines, 1) if line)
    number, counts = 0, []
    for name in _COUNTS:
        number, line = next(filled, (number + 1, ""))
        found = re.fullmatch(rf"{name}\s*=\s*([0-9]{{1,30}})", line, re.IGNORECASE)
        if not found:
            raise at_line(origin, number, f'{quote(line)} should be like "{name} = 20".')
        counts.append(int(found[1]))
    pairs, altruists, promised = counts
    check_size(origin, vertices=pairs + altruists, edges=promised)
    for vertex in range(pairs + altruists):
        number, line = next(filled, (number + 1, ""))
        if line.split()[:1] != [str(vertex)]:
            raise at_line(origin, number, f'{quote(line)} should be like "{vertex} 0.5".')
    bare = [line.replace("(", "", 1).replace(")", "", 1) or line for line in lines[number:]]
    arcs = read_numeric_lines(bare, number + 1, origin, "source,target,number,weight")
    arcs.expect(promised)
    giver, taker = (arcs.positions(column, 0, pairs + altruists) for column in (0, 1))
    real = np.flatnonzero(taker < pairs)
    if dummies := promised - len(real):
        log.warning("%s: left out the arcs that end at an altruist (%d).", origin, dummies)
    donors = {str(v): str(v) if v < pairs else None for v in range(pairs + altruists)}
    recipients = {str(pair): math.nan for pair in range(pairs)}
    listing = Listing(origin, lambda row: arcs.place(real[row]), weight=arcs.values[real, 3])
    return build_pool(recipients, donors, giver[real], taker[real], listing)
