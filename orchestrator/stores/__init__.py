"""Where campaigns are kept: one SQLite file, or a Neo4j server."""

from orchestrator.stores.base import FORMAT_VERSION, Event, Position, Record, Store, View
from orchestrator.stores.location import open_store, read_cypher

__all__ = [
    "FORMAT_VERSION",
    "Event",
    "Position",
    "Record",
    "Store",
    "View",
    "open_store",
    "read_cypher",
]
