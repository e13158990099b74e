"""A pandas DataFrame as a table. pandas is optional, so it is never imported."""

from typing import Any

import numpy as np

from orchestrator.errors import InputError
from orchestrator.formats.tables.model import MAX_CELLS, Table, cell_text, too_many_rows
from orchestrator.formats.tables.roles import Wanted
from orchestrator.spelling import option

ORIGIN = "The DataFrame"


def is_frame(value: object) -> bool:
    return all(hasattr(value, name) for name in ("columns", "index", "iloc"))


def frame_table(frame: Any, wanted: Wanted) -> Table:
    """The cells as a CSV file would hold them. Rows go by an index of integers, or from 0."""
    if not is_frame(frame):
        raise InputError(f"A {type(frame).__name__} is not a pandas DataFrame. Convert it to one.")
    if wanted.reading.sheets:
        raise InputError(f"{ORIGIN} is not an .xlsx workbook. Leave out {option('sheet')}.")
    if frame.size > MAX_CELLS:
        raise too_many_rows(ORIGIN)
    header = list(map(_name, frame.columns))
    numbered = [name for name in wanted.chosen.values() if name.isdecimal()]
    if numbered and all(name in header for name in numbered):
        raise InputError(
            f"{ORIGIN}: {numbered[0]} may be a column's label, or its position from 1. "
            f"Give the columns names, such as {wanted.example}."
        )
    columns = [_cells(frame.iloc[:, at]) for at in range(len(header))]
    index = frame.index
    is_counter = index.dtype.kind in "iu" and index.is_unique
    is_matrix = len(index) == len(header) and set(index) == set(frame.columns)
    if len(index) and (any(index.names) or is_matrix or index.dtype.kind not in "iu"):
        header = [*map(_name, index.names), *header]
        columns = [_cells(index.get_level_values(at)) for at in range(index.nlevels)] + columns
    numbers = index.tolist() if is_counter else range(len(index))
    is_known = wanted.is_header(header) or not wanted.numbers_the_ids
    named = header if header and is_known else None
    return Table(ORIGIN, named, columns, numbers, "row", delimiter=",", hand_edited=True)


def _name(label: object) -> str:
    return " ".join(map(cell_text, label if isinstance(label, tuple) else [label])).strip()


def _cells(column: Any) -> list[str]:
    """A float that is a whole number is written as one, since a NaN makes floats of integer ids."""
    values, missing = column.tolist(), column.isna().tolist()
    if str(column.dtype).casefold() == "float32":  # by way of text, so that 0.1 stays 0.1
        values = column.to_numpy(np.float32, na_value=np.nan).astype(str).astype(float).tolist()
    return ["" if gap else cell_text(value) for value, gap in zip(values, missing, strict=True)]
