"""Struck-out cells and hidden rows: marks by which people take something back."""

from orchestrator.formats.columns import Wanted
from orchestrator.formats.faults import Faults, LineError
from orchestrator.formats.table import Table


def check_graph_marks(table: Table, wanted: Wanted) -> None:
    """Refuse a graph in which a cell that would be read is struck out."""
    if not table.sheet.struck:
        return
    read = wanted.match(table.header, table.origin).values() if table.header else None
    faults = Faults()
    for number, at in sorted(table.sheet.struck):
        if read is None or at in read:
            cause = "a cell is struck out. Delete the row, or remove the line through the text."
            faults.add(LineError(f"{table.origin}, row {number}: {cause}", number))
    faults.raise_any()
