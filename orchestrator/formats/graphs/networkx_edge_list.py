"""Lines such as `1 2 {'weight': 3}`, which networkx writes unless told otherwise."""

import ast
import warnings
from typing import Any

from orchestrator.formats.faults import at_line
from orchestrator.formats.files.numeric_lines import split_lines
from orchestrator.formats.files.source import Source
from orchestrator.formats.graphs.edge_table import graph_from_table
from orchestrator.formats.tables.reader import fields_of, records_table
from orchestrator.formats.tables.roles import Wanted
from orchestrator.graph import Graph


def read_edge_list(source: Source, wanted: Wanted) -> Graph:
    edges = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Python's remarks on the literals' style
        for number, line in enumerate(split_lines(source.text, source.origin), 1):
            if line and line[0] != "#":
                edges[number] = _edge(line, source.origin, number)
    table = records_table(list(edges.values()), source.origin, wanted, list(edges))
    return graph_from_table(table, wanted)


def _edge(line: str, origin: str, number: int) -> dict[str, Any]:
    try:
        first, second, attributes = line.split(maxsplit=2)
        # A dict's own literal would keep only the last of two values for one key.
        literal: Any = ast.parse(attributes, mode="eval").body
        keys, values = (map(ast.literal_eval, nodes) for nodes in (literal.keys, literal.values))
        fields = fields_of(zip(map(str, keys), values, strict=True))
    except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
        raise at_line(origin, number, "this should be like 1 2 {'weight': 3}.") from None
    return fields | {"source": first, "target": second}
