"""Files in and out. docs/file-formats.md and docs/results.md describe them."""

from orchestrator.formats.destination import check_destination
from orchestrator.formats.graph_writing import write_graph
from orchestrator.formats.graphs import graph_from_rows, read_graph, read_graph_file
from orchestrator.formats.oracle_output import parse_results
from orchestrator.formats.reading import Reading
from orchestrator.formats.results import read_results, read_results_files
from orchestrator.formats.writing import worklist_csv, write_table, write_worklist
from orchestrator.graph.result_words import parse_result

__all__ = [
    "Reading",
    "check_destination",
    "graph_from_rows",
    "parse_result",
    "parse_results",
    "read_graph",
    "read_graph_file",
    "read_results",
    "read_results_files",
    "worklist_csv",
    "write_graph",
    "write_table",
    "write_worklist",
]
