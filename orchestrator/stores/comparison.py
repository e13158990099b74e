"""Compares what a store shows with a view, row by row, and describes the differences."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from orchestrator.stores.base import View
from orchestrator.stores.rows import EDGE_FIELDS, VERTEX_FIELDS, Positions, Rows

MOST_FINDINGS = 10

Row = Sequence[Any]  # the fields in their order; whatever follows them is the store's own


class Comparison:
    """Takes the stored rows in batches, in any order. An edit may have put anything in them."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._rows = Rows(view)
        self._found: list[str] = []
        # For each vertex and edge: 0 if it has had no row, 1 if only wrong ones, 2 if a right one.
        self._vertices = bytearray(view.graph.vertex_count)
        self._edges = bytearray(view.graph.edge_count)

    def summary(self, stored: Mapping[str, Any], seq: object, view_seq: object) -> None:
        self._fields("The summary", stored, self._view.summary)
        wanted = {"seq": self._view.seq, "view_seq": self._view.seq}
        self._fields("The campaign", {"seq": seq, "view_seq": view_seq}, wanted)

    def rounds(self, stored: Iterable[Mapping[str, Any]]) -> None:
        wanted = {record["number"]: record for record in self._view.rounds}
        unseen = dict(wanted)
        for record in stored:
            number = record.get("number")
            if not isinstance(number, int) or number not in wanted:
                self._note(f"Round {_show(number)} is in the store, but not in the journal.")
            elif unseen.pop(number, None) is None:
                self._note(f"Round {number} is in the store more than once.")
            else:
                self._fields(f"Round {number}", record, wanted[number])
        for number in unseen:
            self._note(f"Round {number} is missing from the store.")

    def vertices(self, rows: Sequence[Row]) -> list[Row]:
        """Returns the rows that stand for no vertex, or for one that has a row already."""
        index = self._view.graph.index
        places = [index.get(row[0], -1) if isinstance(row[0], str) else -1 for row in rows]
        wanted = self._rows.vertices(np.array([at for at in places if at >= 0], dtype=np.int64))
        expected = zip(*wanted.values(), strict=True)
        extra = []
        for row, place in zip(rows, places, strict=True):
            right = next(expected) if place >= 0 else None
            if right is None or self._vertices[place]:
                fault = " more than once" if right else ", but not in the journal"
                self._note(f"Vertex {_show(row[0])} is in the store{fault}.")
                extra.append(row)
            elif tuple(row[: len(right)]) == right:
                self._vertices[place] = 2
            else:
                self._vertices[place] = 1
                self._row(f"Vertex {_show(row[0])}", VERTEX_FIELDS, row, right)
        return extra

    def edges(self, rows: Sequence[Row]) -> list[Row]:
        """Returns the rows that are wrong in any way."""
        seen, width = self._edges, len(EDGE_FIELDS)
        known, wrong = [], []
        for row in rows:
            if type(row[0]) is int and 0 <= row[0] < len(seen):
                known.append(row)
            else:
                ends = f"{_show(row[1])} – {_show(row[2])}"
                self._note(f"An edge {ends} is in the store, but not in the journal.")
                wrong.append(row)
        wanted = self._rows.edges(np.array([row[0] for row in known], dtype=np.int64))
        for row, right in zip(known, zip(*wanted.values(), strict=True), strict=True):
            edge = row[0]
            fits = tuple(row[:width]) == right
            if not fits and not self._full:
                self._row(self._edge(edge), EDGE_FIELDS, row, right)
            if seen[edge] and not self._full:
                self._note(f"{self._edge(edge)} is in the store more than once.")
            if fits and seen[edge] < 2:
                seen[edge] = 2
            else:
                seen[edge] = seen[edge] or 1
                wrong.append(row)
        return wrong

    def lacking_vertices(self) -> Positions:
        """Those for which no right row was given."""
        return np.flatnonzero(np.array(self._vertices) < 2)

    def lacking_edges(self) -> Positions:
        return np.flatnonzero(np.array(self._edges) < 2)

    def findings(self) -> list[str]:
        """The first few differences, once all rows have been given."""
        ids = self._view.graph.ids
        vertices = np.flatnonzero(np.array(self._vertices) == 0)[:MOST_FINDINGS].tolist()
        edges = np.flatnonzero(np.array(self._edges) == 0)[:MOST_FINDINGS].tolist()
        lost = [f"Vertex {_show(ids[vertex])} is missing from the store." for vertex in vertices]
        last = [f"{self._edge(edge)} is missing from the store." for edge in edges]
        return [*lost, *self._found, *last][:MOST_FINDINGS]

    @property
    def _full(self) -> bool:
        return len(self._found) >= MOST_FINDINGS

    def _note(self, finding: str) -> None:
        if not self._full:
            self._found.append(finding)

    def _edge(self, edge: int) -> str:
        return f"Edge {self._view.graph.describe(edge)}"

    def _row(self, what: str, fields: Sequence[str], stored: Row, wanted: Row) -> None:
        shown = dict(zip(fields, stored, strict=False))
        self._fields(what, shown, dict(zip(fields, wanted, strict=True)))

    def _fields(self, what: str, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
        for key, value in wanted.items():
            if stored.get(key) != value:
                self._note(
                    f"{what}: {key} is {_show(stored.get(key))} in the store, "
                    f"but {_show(value)} by the journal."
                )


def _show(value: object) -> str:
    if value is None:
        return "absent"
    if isinstance(value, bool):
        return str(value).lower()
    return f'"{value[:1000]}"' if isinstance(value, str) else str(value)[:100]
