"""Reads and writes files. docs/file-formats.md and docs/results.md describe them for users.

    graph_reader, graph_writer   a graph or a pool, from or to a file
    detection                    the list of formats, and how each is recognized
    worklists, split_worklists   the queries of a round, written for a lab, or for each of several
    capacities                   how many matches each vertex of a side may have
    reading                      the options with which a user says how a file is read
    faults                       errors that name a line, and one message for many

Each folder imports only from those below it: graphs/, pools/, results/, tables/, files/.
Other packages import from here, and for the sheets of `screen` from people/.
"""

from orchestrator.formats.files.destination import check_destination, write_bytes
from orchestrator.formats.graph_reader import (
    graph_from_rows,
    read_frame,
    read_graph,
    read_graph_file,
)
from orchestrator.formats.graph_writer import write_graph
from orchestrator.formats.pools.digraph import read_digraph
from orchestrator.formats.reading import Reading
from orchestrator.formats.results.oracle_output import parse_results
from orchestrator.formats.results.reader import (
    RESULTS_FILE_ROLES,
    has_columns,
    read_results,
    read_results_files,
)
from orchestrator.formats.split_worklists import Split, SplitList
from orchestrator.formats.tables.frames import is_frame
from orchestrator.formats.tables.kept import checked_keep
from orchestrator.formats.tables.writer import write_table
from orchestrator.formats.worklists import (
    WORKLIST_HEADER,
    Layout,
    back_up_unless_matching,
    back_up_unrecorded,
    worklist_csv,
    write_worklist,
)
from orchestrator.graph.result_words import parse_result

__all__ = [
    "RESULTS_FILE_ROLES",
    "WORKLIST_HEADER",
    "Layout",
    "Reading",
    "Split",
    "SplitList",
    "back_up_unless_matching",
    "back_up_unrecorded",
    "check_destination",
    "checked_keep",
    "graph_from_rows",
    "has_columns",
    "is_frame",
    "parse_result",
    "parse_results",
    "read_digraph",
    "read_frame",
    "read_graph",
    "read_graph_file",
    "read_results",
    "read_results_files",
    "worklist_csv",
    "write_bytes",
    "write_graph",
    "write_table",
    "write_worklist",
]
