"""Vertices and edges, written in steps that each fit a small heap and are safe to repeat."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from orchestrator import progress
from orchestrator.errors import StoreError
from orchestrator.graph import Label
from orchestrator.stores.base import View
from orchestrator.stores.neo4j.connection import StaleError, Transaction
from orchestrator.stores.neo4j.locks import Commit, Work
from orchestrator.stores.rows import EDGE_VALUES, Change, Columns, Positions, Rows, batches

BATCH = 10_000  # vertices or edges in one transaction; ten times as many overflow a 1 GB heap

_DISTURBED = "A vertex was changed in Neo4j during the load, so nothing was stored. Try again."

Step = tuple[Work, int]  # and how many vertices or edges it writes


class LoadDisturbedError(StoreError):
    """A vertex was deleted or edited by hand, so an edge may have gone to another node."""


def run_steps(description: str, steps: list[Step], commit: Commit) -> None:
    with progress.task(description, sum(size for _, size in steps)) as advance:
        for work, size in steps:
            commit(work)
            advance(size)


class Writer:
    """Makes the steps that lead to one view."""

    def __init__(self, view: View) -> None:
        self._rows = Rows(view)
        self._graph, self._labels = view.graph, view.labels
        # Each vertex's element id, where it has been seen. It is checked wherever it is used.
        self._elements = np.full(view.graph.vertex_count, None, dtype=object)

    def loading(self) -> list[Step]:
        """Everything, where nothing is yet."""
        vertices, edges = np.arange(self._graph.vertex_count), np.arange(self._graph.edge_count)
        return [*self.adding(vertices, edges, fresh=True), *_steps(self._check_vertices, vertices)]

    def adding(self, vertices: Positions, edges: Positions, *, fresh: bool = False) -> list[Step]:
        return [
            *_steps(partial(self._put_vertices, fresh=fresh), vertices),
            # A new edge takes half the heap of a new label, which is a delete and a create.
            *_steps(partial(self._add_edges, fresh=fresh), self._by_source(edges), times=2),
        ]

    def moving(self, before: View, change: Change) -> list[Step]:
        old = Rows(before)
        return [
            *self.adding(change.new_vertices, change.new_edges),
            *_steps(partial(self._move_vertices, old=old), change.moved_vertices),
            *_steps(partial(self._move_edges, old=old), self._by_source(change.moved_edges)),
            *_steps(partial(self._revise_edges, old=old), self._by_source(change.revised_edges)),
        ]

    def _by_source(self, edges: Positions) -> Positions:
        """The statements take the edges of one source together."""
        return edges[np.argsort(self._graph.source[edges], kind="stable")]

    def _sources(self, edges: Positions) -> list[str]:
        return list(self._rows.ids[np.unique(self._graph.source[edges])])

    def _put_vertices(self, tx: Transaction, which: Positions, fresh: bool) -> None:
        columns = _as_parameters(self._rows.vertices(which), self._rows.vertex_attributes)
        file = "load_vertices" if fresh and not tx.again else "put_vertices"
        (self._elements[which],) = tx.run(file, **columns)

    def _move_vertices(self, tx: Transaction, which: Positions, old: Rows) -> None:
        was, now = old.vertices(which), self._rows.vertices(which)
        tx.run("move_vertices", old=was, new=now, changes=_changes(was, now, ["attributes"]))

    def _add_edges(self, tx: Transaction, which: Positions, fresh: bool) -> None:
        if tx.again or not fresh:
            span = {"least": int(which.min()), "most": int(which.max())}
            (present,) = tx.run("edges_from", sources=self._sources(which), **span)
            which = which[~np.isin(which, present)]
        ends = np.stack([self._graph.source[which], self._graph.target[which]])
        self._find(tx, ends)
        created = sum(self._create(tx, part, label, fresh) for label, part in self._by_label(which))
        # An edge whose end was deleted by hand is left out, for an audit to find.
        if created != self._elements[ends].astype(bool).all(axis=0).sum():
            if fresh:
                raise LoadDisturbedError(_DISTURBED)
            self._elements[:] = None
            raise StaleError("The campaign's vertices keep changing in Neo4j. Try again.")

    def _create(self, tx: Transaction, which: Positions, label: str, fresh: bool) -> int:
        sources, starts = np.unique(self._graph.source[which], return_index=True)
        columns = _as_parameters(self._rows.edges(which), self._rows.edge_attributes) | {
            "label": [],
            "source": self._sources(which),
            "start": [*starts.tolist(), len(which)],
            "source_element": self._elements[sources].tolist(),
            "target_element": self._elements[self._graph.target[which]].tolist(),
        }
        if fresh and not (columns["status"] or columns["test"] or columns["attributes"]):
            return int(tx.run("load_edges", type=label, **columns | {"target": []})[0])
        return int(tx.run("add_edges", type=label, **columns)[0])

    def _check_vertices(self, tx: Transaction, which: Positions) -> None:
        ids, elements = self._rows.ids[which].tolist(), self._elements[which].tolist()
        if tx.run("count_vertices", id=ids, element=elements) != [len(which)]:
            raise LoadDisturbedError(_DISTURBED)

    def _by_label(self, edges: Positions) -> list[tuple[str, Positions]]:
        """A statement makes relationships of one type."""
        labels = self._labels[edges]
        return [(Label(one).name, edges[labels == one]) for one in np.unique(labels).tolist()]

    def _find(self, tx: Transaction, vertices: Positions) -> None:
        unknown = np.unique(vertices[~self._elements[vertices].astype(bool)])
        if len(unknown):
            ids = self._rows.ids[unknown].tolist()
            found = dict(tx.run("find_vertices", ids=ids)[0])
            self._elements[unknown] = [found.get(vertex) for vertex in ids]

    def _move_edges(self, tx: Transaction, which: Positions, old: Rows) -> None:
        for label, part in self._by_label(which):
            tx.run(
                "move_edges",
                type=label,
                sources=self._sources(part),
                places={str(edge): place for place, edge in enumerate(part.tolist())},
                old=_as_parameters(old.states(part)),
                new=_as_parameters(self._rows.states(part)),
            )

    def _revise_edges(self, tx: Transaction, which: Positions, old: Rows) -> None:
        changes = _changes(old.edges(which), self._rows.edges(which), EDGE_VALUES)
        by_index = dict(zip(map(str, which.tolist()), changes, strict=True))
        tx.run("revise_edges", sources=self._sources(which), changes=by_index)


def _as_parameters(columns: Columns, attributes: Sequence[str] = ()) -> Columns:
    """A list without any value is sent empty. Attributes that are lacking are set to null."""
    if attributes:
        nulls = dict.fromkeys(attributes)
        columns = columns | {"attributes": [nulls | (one or {}) for one in columns["attributes"]]}
    return {
        name: [] if values[:1] == [None] and values.count(None) == len(values) else values
        for name, values in columns.items()
    }


def _changes(old: Columns, new: Columns, fields: Sequence[str]) -> list[dict[str, Any]]:
    """For each row, the properties that differ, with their new values."""

    def properties(columns: Columns, row: int) -> dict[str, Any]:
        plain = {field: columns[field][row] for field in fields}
        attributes = plain.pop("attributes") or {}
        return plain | attributes

    pairs = ((properties(old, row), properties(new, row)) for row in range(len(old["attributes"])))
    return [
        {key: now.get(key) for key in was | now if was.get(key) != now.get(key)}
        for was, now in pairs
    ]


def _steps(write: Callable[..., None], which: Positions, times: int = 1) -> list[Step]:
    return [(partial(write, which=batch), len(batch)) for batch in batches(which, times * BATCH)]
