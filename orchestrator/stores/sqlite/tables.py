"""One campaign's rows, inside one transaction."""

import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from orchestrator import progress
from orchestrator.stores.base import Event, Record, View
from orchestrator.stores.comparison import Comparison
from orchestrator.stores.rows import (
    EDGE_FIELDS,
    EDGE_VALUES,
    EVENT_TEXTS,
    VERTEX_FIELDS,
    Change,
    Columns,
    Positions,
    Rows,
    batches,
    chunks,
    read_event,
    without_nulls,
)
from orchestrator.stores.sqlite.file import format_of

BATCH = 2_000  # rows in one statement; times the columns, it stays within SQLite's 32,766 values
LABEL_WINDOW = 1 << 18  # edges whose labels are pulled at once

_SINCE_FORMAT_2 = ("status", "test", "attributes")  # columns
_EVENT_COLUMNS = ", ".join(("seq", *EVENT_TEXTS))


def read_record(text: object) -> Record:
    """Stored JSON; empty where an edit by hand left something else."""
    try:
        record = json.loads(text) if isinstance(text, str) else {}
    except (ValueError, RecursionError):
        return {}
    return record if isinstance(record, dict) else {}


def write_record(record: Record) -> str:
    return json.dumps(without_nulls(record), ensure_ascii=False)


class Tables:
    def __init__(self, db: sqlite3.Connection, name: str) -> None:
        self._db = db
        self._name = name

    def run(self, statement: str, *values: object) -> sqlite3.Cursor:
        """The statement's first parameter is the campaign's name."""
        return self._db.execute(statement, (self._name, *values))

    def add_event(self, event: Event) -> None:
        self.run(
            f"INSERT INTO events (campaign, {_EVENT_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            event.seq,
            *(getattr(event, key) for key in EVENT_TEXTS),
        )
        self.run("DELETE FROM attachments WHERE campaign = ? AND seq = ?", event.seq)
        for part, chunk in enumerate(chunks(event.attachment)):
            self.run("INSERT INTO attachments VALUES (?, ?, ?, ?)", event.seq, part, chunk)

    def events(self, after: int) -> list[Event]:
        parts = "SELECT bytes FROM attachments WHERE campaign = ? AND seq = ? ORDER BY part"
        return [
            read_event(fields, (chunk for (chunk,) in self.run(parts, fields["seq"])))
            for fields in self._event_fields("seq > ?", after)
        ]

    def bare_events(self, first: int, last: int) -> list[Event]:
        found = self._event_fields("seq BETWEEN ? AND ?", first, last)
        return [read_event(fields, ()) for fields in found]

    def _event_fields(self, condition: str, *values: int) -> list[dict[str, Any]]:
        select = f"SELECT {_EVENT_COLUMNS} FROM events WHERE campaign = ? AND {condition}"
        rows = self.run(f"{select} ORDER BY seq", *values)
        return [dict(zip(("seq", *EVENT_TEXTS), row, strict=True)) for row in rows]

    def is_listed(self) -> bool:
        return self.run("SELECT 1 FROM campaigns WHERE name = ?").fetchone() is not None

    def last_event(self) -> tuple[int, str] | None:
        """Its seq and its hash."""
        last = self.run("SELECT seq, hash FROM events WHERE campaign = ? ORDER BY seq DESC LIMIT 1")
        return next(last, None)

    def clear(self, *tables: str) -> None:
        for table in tables:
            self.run(f"DELETE FROM {table} WHERE campaign = ?")

    def write_view(self, view: View) -> None:
        """Write all that is shown, in place of whatever is there."""
        self.clear("rounds", "vertices", "edges")
        self.set_summary(view.seq, view.summary)
        self._update_rounds(view.rounds)
        self._add(Rows(view), np.arange(view.graph.vertex_count), np.arange(view.graph.edge_count))

    def set_summary(self, seq: int, summary: Record) -> None:
        self.run("REPLACE INTO campaigns VALUES (?, ?, ?)", seq, write_record(summary))

    def move(self, before: View, after: View, change: Change) -> None:
        old, new = Rows(before), Rows(after)
        self._update_rounds(change.rounds)
        self._add(new, change.new_vertices, change.new_edges)
        for batch in batches(change.moved_vertices, BATCH):
            self._update("vertices", "id", old.vertices(batch), new.vertices(batch))
        for batch in batches(change.moved_edges, BATCH):
            numbers = {"number": batch.tolist()}
            self._update("edges", "number", numbers | old.states(batch), new.states(batch))
        for batch in batches(change.revised_edges, BATCH):
            was, now = old.edges(batch), new.edges(batch)
            for key in EDGE_VALUES:
                self._update(
                    "edges", "number", {"number": was["index"], key: was[key]}, {key: now[key]}
                )

    def label_groups(self, edge_count: int) -> Iterator[tuple[str, list[int]]]:
        """The edges of each label, with -1 for any that is none of the campaign's."""
        edges = "FROM edges WHERE campaign = ?"
        for stray, limit in ("number < ?", 0), ("number >= ?", edge_count):
            if self.run(f"SELECT 1 {edges} AND {stray} LIMIT 1", limit).fetchone():
                yield "", [-1]
        for low in range(0, edge_count, LABEL_WINDOW):
            for label, numbers in self.run(
                "SELECT label, json_group_array(iif(typeof(number) = 'integer', number, -1)) "
                f"{edges} AND number >= ? AND number < ? GROUP BY label",
                low,
                low + LABEL_WINDOW,
            ):
                yield label, json.loads(numbers)

    def compare(self, comparison: Comparison) -> None:
        rounds = self.run("SELECT number, record FROM rounds WHERE campaign = ?")
        comparison.rounds(read_record(text) | {"number": number} for number, text in rounds)
        for batch in self._rows("vertices", VERTEX_FIELDS):
            comparison.vertices(batch)
        for batch in self._rows("edges", ("number", *EDGE_FIELDS[1:])):
            comparison.edges(batch)

    def _rows(self, table: str, fields: Sequence[str]) -> Iterator[list[Any]]:
        """In batches. The last field is `attributes`."""
        lacking = _SINCE_FORMAT_2 if format_of(self._db) == 1 else ()
        columns = ", ".join("NULL" if field in lacking else field for field in fields)
        rows = self.run(f"SELECT {columns} FROM {table} WHERE campaign = ?")
        while batch := rows.fetchmany(BATCH):
            yield [row if row[-1] is None else (*row[:-1], read_record(row[-1])) for row in batch]

    def _update_rounds(self, changes: Iterable[Record]) -> None:
        for keys in changes:
            number = keys["number"]
            row = self.run("SELECT record FROM rounds WHERE campaign = ? AND number = ?", number)
            record = read_record((row.fetchone() or [None])[0]) | keys | {"number": None}
            self.run("REPLACE INTO rounds VALUES (?, ?, ?)", number, write_record(record))

    def _add(self, rows: Rows, vertices: Positions, edges: Positions) -> None:
        for batch in batches(vertices, BATCH):
            self._insert("vertices", rows.vertices(batch))
        if len(edges):
            with progress.task("Storing edges", len(edges)) as advance:
                for batch in batches(edges, BATCH):
                    self._insert("edges", rows.edges(batch))
                    advance(len(batch))

    def _insert(self, table: str, columns: Columns) -> None:
        """Binding values is most of the cost, so a column with one value binds it once."""
        values: list[Any] = []
        varying: list[list[Any]] = []
        terms = []
        for column in _as_stored(columns):
            if column[0] == column[-1] and column.count(column[0]) == len(column):
                values.append(column[0])
                terms.append("?")
            else:
                varying.append(column)
                terms.append(f"column{len(varying)}")
        select = f"INSERT OR IGNORE INTO {table} SELECT ?, {', '.join(terms)}"
        if varying:
            row = f"({', '.join('?' * len(varying))})"
            select += f" FROM (VALUES {', '.join([row] * len(varying[0]))})"
        self.run(select, *values, *chain.from_iterable(zip(*varying, strict=True)))

    def _update(self, table: str, key: str, old: Columns, new: Columns) -> None:
        """Give the `new` values to each row, found by its `key`, that still has the `old` ones."""
        new = {name: values for name, values in new.items() if name != key}
        assigned = ", ".join(f"{name} = ?" for name in new)
        unchanged = " AND ".join(f"{name} {'=' if name == key else 'IS'} ?" for name in old)
        self._db.executemany(
            f"UPDATE {table} SET {assigned} WHERE {unchanged} AND campaign = ?",
            zip(*_as_stored(new), *_as_stored(old), repeat(self._name), strict=False),
        )


def _as_stored(columns: Columns) -> list[list[Any]]:
    """The columns, with attributes as JSON."""
    return [
        [one and json.dumps(one, ensure_ascii=False, sort_keys=True) for one in values]
        if name == "attributes" and any(values)
        else values
        for name, values in columns.items()
    ]
