"""Files in and out. docs/file-formats.md describes them."""

from orchestrator.formats.destination import check_destination
from orchestrator.formats.graph_writing import write_graph
from orchestrator.formats.graphs import graph_from_rows, read_graph, read_graph_file
from orchestrator.formats.reading import Reading
from orchestrator.formats.results import parse_results, read_results, read_results_file
from orchestrator.formats.writing import worklist_csv, write_table, write_worklist
from orchestrator.graph.outcomes import parse_result

__all__ = [
    "Reading",
    "check_destination",
    "graph_from_rows",
    "parse_result",
    "parse_results",
    "read_graph",
    "read_graph_file",
    "read_results",
    "read_results_file",
    "worklist_csv",
    "write_graph",
    "write_table",
    "write_worklist",
]
