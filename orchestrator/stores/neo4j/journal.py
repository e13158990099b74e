"""Events as nodes. An attachment goes ahead of its event, one chunk to a transaction."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from orchestrator.stores.base import Event
from orchestrator.stores.neo4j.connection import Transaction
from orchestrator.stores.neo4j.locks import Work
from orchestrator.stores.rows import CHUNK_BYTES, EVENT_TEXTS, chunks, read_event, stored_int

_MOST_EVENTS = 1_000  # in one transaction


def chunk_steps(event: Event) -> Iterator[Work]:
    for part, chunk in enumerate(chunks(event.attachment)):
        yield partial(_add_chunk, event=event, part=part, chunk=chunk)


def event_steps(events: Sequence[Event]) -> Iterator[Work]:
    """Store whole events, in batches. They join the journal when `set_campaign` links them."""
    batch: list[Event] = []
    size = 0
    for event in events:
        yield from chunk_steps(event)
        batch.append(event)
        size += len(event.payload)
        if size > CHUNK_BYTES or len(batch) == _MOST_EVENTS or event is events[-1]:
            yield partial(add_events, events=batch)
            batch, size = [], 0


def add_events(tx: Transaction, events: Sequence[Event]) -> None:
    fields = [{key: getattr(event, key) for key in ("seq", *EVENT_TEXTS)} for event in events]
    tx.run("add_events", events=fields)


def has_event(tx: Transaction, event: Event) -> bool:
    return [event.seq, event.hash] in tx.stream("hashes", seq=event.seq).values()


def has_attachment(tx: Transaction, event: Event) -> bool:
    parts = sum(1 for _ in chunks(event.attachment))
    return not parts or tx.run("count_chunks", seq=event.seq) == [parts]


def first_hash(tx: Transaction) -> str | None:
    """The first event's hash, which tells a campaign from a later one of its name."""
    return next((digest for seq, digest in tx.stream("hashes", seq=1).values() if seq == 1), None)


def read_events(tx: Transaction, after: int) -> list[Event]:
    fields: dict[str, Any] = {}
    parts = defaultdict(list)
    for node, properties, part, chunk in tx.stream("events", after=after):
        fields[node] = properties or fields.get(node, {})
        parts[node].append((stored_int(part), chunk))
    events = (
        read_event(fields[node], (chunk for _, chunk in sorted(found, key=lambda one: one[0])))
        for node, found in parts.items()
    )
    return sorted(events, key=lambda event: event.seq)


def _add_chunk(tx: Transaction, event: Event, part: int, chunk: bytes) -> None:
    tx.run("add_chunk", seq=event.seq, hash=event.hash, part=part, chunk=chunk)
