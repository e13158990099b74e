"""What the result and crossmatch columns of a table say, in results files and graphs alike."""

import re

import numpy as np

from orchestrator.errors import InputError
from orchestrator.formats.faults import Faults
from orchestrator.formats.reading import RESULT_ROLES
from orchestrator.formats.table import Table
from orchestrator.graph import Label, Labels
from orchestrator.graph.outcomes import parse_label

_CROSSMATCH = re.compile(r"(cross|x)[\W_]?match|xm(?![a-z])", re.IGNORECASE)


def read_labels(table: Table) -> Labels:
    """The result in each row. Where a role has several columns, all of them must pass."""
    faults = Faults()
    labels = np.zeros(len(table), dtype=np.int8)
    for role in filter(table.__contains__, RESULT_ROLES):
        each = np.array([_read_column(table, role, at, faults) for at in table.positions(role)])
        said = np.where((each == Label.REALIZED).all(axis=0), Label.REALIZED, Label.UNQUERIED)
        said[(each == Label.UNREALIZED).any(axis=0)] = Label.UNREALIZED
        silent = said == Label.UNQUERIED
        for row in np.flatnonzero(~silent & (labels != Label.UNQUERIED) & (labels != said)):
            cause = (
                "the result and the crossmatch contradict each other. "
                "A positive crossmatch is a failed edge. Correct one of the two."
            )
            faults.add(table.fault(int(row), cause))
        labels = np.where(silent, labels, said).astype(np.int8)
    faults.raise_any()
    return labels


def _read_column(table: Table, role: str, at: int, faults: Faults) -> Labels:
    cells, meaning = table.columns[at], {}
    crossmatch = role == "crossmatch" or bool(table.header and _CROSSMATCH.search(table.header[at]))
    for word in dict.fromkeys(cells):
        try:
            meaning[word] = parse_label(word, crossmatch=crossmatch, words=table.reading.words)
        except InputError as error:
            meaning[word] = Label.UNQUERIED
            faults.add(table.fault(cells.index(word), str(error)))
    return np.fromiter(map(meaning.__getitem__, cells), np.int8, len(cells))
