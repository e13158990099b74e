"""The Trivial Graph Format: a line for each node, a lone #, and a line for each edge."""

import logging

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import split_lines
from orchestrator.formats.files.source import Source
from orchestrator.formats.graphs.node_link import graph_from_records, with_labels
from orchestrator.formats.tables.numbers import parse_number
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.text import quote

log = logging.getLogger(__name__)


def read_tgf(source: Source, wanted: Wanted) -> Graph:
    """Nodes go by their labels if each has its own. Edges' labels that are numbers are weights."""
    origin, lines = source.origin, split_lines(source.text, source.origin)
    middle = lines.index("#")
    nodes = {n: line.split(maxsplit=1) for n, line in enumerate(lines[:middle], 1) if line}
    edges = {
        number: dict(zip(("source", "target", "label"), line.split(maxsplit=2), strict=False))
        for number, line in enumerate(lines[middle + 1 :], middle + 2)
        if line
    }
    for number, edge in edges.items():
        if "target" not in edge:
            raise at_line(origin, number, f'{quote(edge["source"])} should be a TGF edge: "1 2".')
    labelled = [edge for edge in edges.values() if "label" in edge]
    if all(parse_number(edge["label"]) for edge in labelled):
        for edge in labelled:
            edge["weight"] = edge.pop("label")
    else:
        log.warning("%s: left out the labels of its edges.", origin)
    declared = [(words[0], f"line {number}") for number, words in nodes.items()]
    graph = graph_from_records(
        origin, wanted, declared, list(edges.values()), list(edges), directed=False
    )
    labels = ["".join(words[1:]) for words in nodes.values()]
    return with_labels(graph, labels, lambda node: f"{origin}, {declared[node][1]}")
