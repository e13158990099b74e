"""Makes an example graph or pool, and writes it."""

from orchestrator import formats
from orchestrator.graph import Graph
from orchestrator.operations.inputs import FilePath
from orchestrator.simulation import generators


def generate(
    kind: str, size: int, edges: int | None, altruists: int | None, seed: int, out: FilePath | None
) -> Graph:
    if out is not None:
        formats.check_destination(out)
    graph = generators.generate(kind, size, edges, altruists, seed)
    if out is not None:
        formats.write_graph(graph, out)
    return graph
