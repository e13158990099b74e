"""Large Graph Layout's files: `# vertex`, and under it a line for each neighbour."""

import logging

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import split_lines
from orchestrator.formats.files.source import Source
from orchestrator.formats.graphs.node_link import graph_from_records
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph
from orchestrator.text import quote

log = logging.getLogger(__name__)


def read_lgl(source: Source, wanted: Wanted) -> Graph:
    """A number after a neighbour is the edge's weight."""
    origin, vertex = source.origin, ""
    places: dict[str, str] = {}
    edges: dict[int, dict[str, str]] = {}
    for number, line in enumerate(split_lines(source.text, origin), 1):
        if not line:
            continue
        words = line.removeprefix("#").split()
        if not 1 <= len(words) <= (1 if line[0] == "#" else 2):
            cause = f'{quote(line)} should be "# vertex" or "neighbour weight" in an LGL file.'
            raise at_line(origin, number, cause)
        places.setdefault(words[0], f"line {number}")
        if line[0] == "#":
            vertex = words[0]
        else:
            edges[number] = {"source": vertex, "target": words[0], "weight": "".join(words[1:])}
    if all(edge["weight"] for edge in edges.values()):
        log.warning(
            "%s was read as an LGL file, where # names a vertex. If those lines are comments "
            'in a list of edges, put the header "source target" on top.',
            origin,
        )
    return graph_from_records(
        origin, wanted, list(places.items()), list(edges.values()), list(edges), directed=False
    )
