"""kidney_solver's pools: an .input file of pairs, with an .ndds file of altruists beside it."""

import math

import numpy as np

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import (
    NumericLines,
    read_counts,
    read_numeric_lines,
    split_lines,
)
from orchestrator.formats.files.source import Source
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.graph.build import Listing, build_pool
from orchestrator.graph.limits import check_size


def read_input(source: Source, wanted: Wanted) -> Graph:
    """Pairs keep their numbers from 0. Altruists, numbered apart, become ndd0, ndd1 and so on."""
    if source.path and ".ndds" in map(str.lower, source.path.suffixes):
        raise InputError(f"{source.origin} lists only altruists. Give the .input file beside it.")
    pairs, arcs = _read(source)
    altruists, altruist_arcs = 0, NumericLines(source.origin, np.empty((0, 3)), [])
    if beside := source.beside(".ndds"):
        altruists, altruist_arcs = _read(beside)
    recipients = {str(pair): math.nan for pair in range(pairs)}
    donors: dict[str, str | None] = {name: name for name in recipients}
    donors |= {f"ndd{altruist}": None for altruist in range(altruists)}

    def place(row: int) -> str:
        if row < len(arcs.values):
            return arcs.place(row)
        return f"{altruist_arcs.place(row - len(arcs.values))} of {altruist_arcs.origin}"

    return build_pool(
        recipients,
        donors,
        np.concatenate(
            [arcs.positions(0, 0, pairs), altruist_arcs.positions(0, 0, altruists) + pairs]
        ),
        np.concatenate([arcs.positions(1, 0, pairs), altruist_arcs.positions(1, 0, pairs)]),
        Listing(
            source.origin, place, weight=np.concatenate([arcs.values, altruist_arcs.values])[:, 2]
        ),
    )


def _read(source: Source) -> tuple[int, NumericLines]:
    origin, lines = source.origin, split_lines(source.text, source.origin)
    start = next((number for number, line in enumerate(lines, 1) if line), 1)
    count, promised = read_counts(lines[start - 1], origin, start, "vertices arcs")
    check_size(f"{origin}, line {start}", vertices=count, edges=promised)
    if lines[-1].split() != ["-1"] * 3:
        raise at_line(
            origin,
            len(lines),
            'the closing "-1 -1 -1" of a kidney_solver pool is missing. Copy the file again. '
            "If this is a plain list of edges, remove the counts in its first line.",
        )
    arcs = read_numeric_lines(lines[start:-1], start + 1, origin, "source target weight")
    arcs.expect(promised)
    return count, arcs
