"""Where campaigns are kept: one SQLite file, or a Neo4j server.

base.py          the `Store` interface, and what passes through it
location.py      which store a path or a URI means, and `open_store`
sqlite/, neo4j/  the two stores
server/          a local Neo4j server
rows.py          a view as rows, and the rows that change from one view to the next
comparison.py    compares stored rows with a view, for an audit
errors.py        the errors that both stores raise
cypher_files.py  loads the statements of cypher/
"""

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
