"""Blocks of lines that hold only numbers, as most research formats have them."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from orchestrator.errors import InputError
from orchestrator.formats.faults import at_line
from orchestrator.graph import Floats, Indices
from orchestrator.graph.build import Listing
from orchestrator.graph.limits import check_size
from orchestrator.text import quote


@dataclass(frozen=True)
class NumericLines:
    origin: str
    values: Floats  # a row for each line
    numbers: Sequence[int]  # of those lines

    def place(self, row: int) -> str:
        return f"line {self.numbers[row]}"

    def positions(self, column: int, first: int, count: int) -> Indices:
        """A column of vertices that are numbered from `first`, counted from 0."""
        values = self.values[:, column]
        faulty = (values < first) | (values >= first + count) | (values != np.floor(values))
        if faulty.any():
            row = int(faulty.argmax())
            raise at_line(
                self.origin,
                self.numbers[row],
                f"there is no vertex {values[row]:.15g}. The file declares {count:,}, "
                f"numbered from {first}.",
            )
        return (values - first).astype(np.int32)

    def listing(self, weighted: bool = True) -> Listing:
        weight = self.values[:, 2] if weighted and self.values.shape[1] > 2 else None
        return Listing(self.origin, self.place, weight=weight)

    def expect(self, *counts: int) -> None:
        """Refuse a file that was cut short. The first count is the one that its header gives."""
        if len(self.values) not in counts:
            raise InputError(
                f"{self.origin}: the header promises {counts[0]:,} edges, but {len(self.values):,} "
                "follow. If the file was cut short, copy it again; if edited, correct the header."
            )


def split_lines(text: str, origin: str) -> list[str]:
    check_size(origin, edges=text.count("\n") // 2)
    return [line.strip() for line in text.rstrip().split("\n")]


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]


def read_counts(line: str, origin: str, number: int, example: str) -> list[int]:
    """The whole numbers of a header, as many as `example` has words."""
    words = line.replace(",", " ").split()
    if len(words) != len(example.split()) or not all(re.fullmatch("[0-9]{1,30}", w) for w in words):
        raise at_line(origin, number, f'{quote(line)} should give the counts "{example}".')
    return [int(word) for word in words]


def read_numeric_lines(
    lines: list[str], first: int, origin: str, layout: str, *, comment: str = "#"
) -> NumericLines:
    """Trimmed lines from line `first` on, each with the numbers that `layout` names."""
    delimiter = "," if "," in layout else None
    width = len(layout.split(delimiter))
    numbers: Sequence[int] = range(first, first + len(lines))
    if not all(lines) or comment in "".join(lines):
        numbers = [n for n, line in enumerate(lines, first) if line and line[0] != comment]
        lines = [lines[number - first] for number in numbers]

    def parse(some: list[str]) -> Floats | None:
        # Vertices are nearly always written as whole numbers, which parse three times as fast.
        for vertex in np.int64, np.float64:
            types = [vertex] * min(width, 2) + [np.float64] * (width - 2)
            fields = [(str(column), kind) for column, kind in enumerate(types)]
            with suppress(ValueError, DeprecationWarning), warnings.catch_warnings():
                warnings.simplefilter("error")  # or an old NumPy would take 1.5 for 1
                rows = np.loadtxt(some, fields, delimiter=delimiter, comments=None, ndmin=1)
                values = np.column_stack([rows[name] for name, _ in fields]).astype(np.float64)
                return values if np.isfinite(values).all() else None
        return None

    values = parse(lines) if lines else np.empty((0, width))
    if values is not None:
        return NumericLines(origin, values, numbers)
    low, high = 0, len(lines)  # the first bad line is among these
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if parse(lines[low:middle]) is None else (middle, high)
    raise at_line(origin, numbers[low], f'{quote(lines[low])} should be the numbers "{layout}".')
