"""Graphs and pools from rows of text, with a space between two rows."""

from orchestrator.formats import graph_from_rows


def table(rows, header):
    width = header.count(",") + 1
    cells = [(row.split(",") + [""] * width)[:width] for row in rows.split()]
    return graph_from_rows(header.split(","), cells, origin="table")


def pool(rows, more="result"):
    return table(rows, f"donor,paired_recipient,recipient,{more}")
