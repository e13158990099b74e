"""Opens the store that a user names: a file, or the address of a server.

The Neo4j driver is imported only for a server. No message here quotes an address, since a mistyped
one may hold a password.
"""

import logging
import os
import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from orchestrator.errors import InputError
from orchestrator.spelling import option
from orchestrator.stores.base import Store
from orchestrator.stores.sqlite.store import SqliteStore

log = logging.getLogger(__name__)

DEFAULT_FILE = "campaigns.db"
BOLT_PORT = 7687
SCHEMES = ("neo4j", "neo4j+s", "neo4j+ssc", "bolt", "bolt+s", "bolt+ssc")

_ADVICE = "Write it as neo4j://HOST:PORT, neo4j+s://HOST or bolt://HOST:PORT."
# A scheme, or a host and a port without one: neither is likely to be meant as a file's name.
_LIKE_ADDRESS = re.compile(r".*://|(neo4j|bolt)(\+\w+)?:|([^/\\]*@)?[\w.-]{2,}:\d+$", re.IGNORECASE)
# SQLite's own names for a database that is never written down.
_IN_MEMORY = re.compile(r"(file:)?:memory:(\?.*)?|file:.*[?&]mode=memory\b.*", re.IGNORECASE)


def open_store(location: str | os.PathLike[str] | None = None) -> Store:
    """Open a SQLite file by its path, or a Neo4j server by its URI.

    Without a location: ORCHESTRATOR_STORE, then NEO4J_URI, then ./campaigns.db. A file is
    created with its first campaign. A server's credentials come from NEO4J_USERNAME,
    NEO4J_PASSWORD and NEO4J_DATABASE; the local server needs none.

    Raises InputError for a location that makes no sense, and StoreError if a server does not
    answer or refuses the login.
    """
    place = locate(location)
    if isinstance(place, Path):
        return SqliteStore(place)
    from orchestrator.stores.neo4j.store import Neo4jStore

    return Neo4jStore(place)


def read_cypher(query: str, location: str | None) -> tuple[list[str], list[list[object]]]:
    """The column names and the rows of a query of the user's, in a read-only transaction.

    It runs on the store's server, or where the store is a file, on that of NEO4J_URI.
    """
    place = locate(location)
    address = server_from_environment() if isinstance(place, Path) else place
    if address is None:
        raise InputError(
            f"{option('from_cypher')} needs a Neo4j server. Name one with {option('store')}, "
            "or with NEO4J_URI if the campaign is to be kept in a file."
        )
    if not query.strip():
        raise InputError("The query is empty. Write one that returns source and target.")
    from orchestrator.stores.neo4j.connection import Connection

    with closing(Connection(address)) as connection:
        return connection.query(query)


@dataclass(frozen=True)
class Address:
    """A Neo4j server. It holds no credentials."""

    scheme: str
    host: str
    port: int
    routing: str = ""  # the URI's query, which a cluster reads

    @property
    def url_host(self) -> str:
        return f"[{self.host}]" if ":" in self.host else self.host

    def __str__(self) -> str:
        return f"{self.scheme}://{self.url_host}:{self.port}"


def locate(location: str | os.PathLike[str] | None) -> Path | Address:
    """Without a location: ORCHESTRATOR_STORE, then NEO4J_URI, then ./campaigns.db."""
    if location is None:
        location = os.environ.get("ORCHESTRATOR_STORE") or None
    if location is None:
        return server_from_environment() or Path(DEFAULT_FILE)
    text = os.fspath(location)
    if not text.strip() or "\0" in text:
        raise InputError("The store has no usable name. Give a file's path or a Neo4j URI.")
    if _IN_MEMORY.fullmatch(text.strip()):
        return _file_named_like_memory(text)
    if _LIKE_ADDRESS.match(text.strip()):
        return _address(text, "The store's address")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises for an unknown ~user)


def _file_named_like_memory(text: str) -> Path:
    """Release 1.0.0 made a file of such a name, which must still open."""
    if not os.path.isfile(text):  # noqa: PTH113 (Path's raises for a name that is too long)
        raise InputError(
            "A store cannot be in memory, since a campaign must outlast the program. For a trial, "
            "name a file such as trial.db and delete it afterwards; `simulate` stores nothing."
        )
    log.warning("The store is a file of that name in this folder, and not in memory.")
    return Path(text)


def server_from_environment() -> Address | None:
    uri = os.environ.get("NEO4J_URI")
    return _address(uri, "NEO4J_URI") if uri else None


def _address(uri: str, what: str) -> Address:
    if "@" in uri:
        raise InputError(
            f"{what} holds a user name or a password, which others could read there. "
            "Take them out, and set NEO4J_USERNAME and NEO4J_PASSWORD instead."
        )
    try:
        parts = urlsplit(uri.strip())
        port = BOLT_PORT if parts.port is None else parts.port
        host = (parts.hostname or "").encode("idna").decode()
    except ValueError:
        raise InputError(f"{what} has no valid host and port. {_ADVICE}") from None
    if parts.scheme not in SCHEMES or not host:
        raise InputError(f"{what} is not a Neo4j URI. {_ADVICE}")
    if parts.path.strip("/"):
        raise InputError(f"{what} has a path. Take it out; NEO4J_DATABASE names the database.")
    return Address(parts.scheme, host, port, parts.query)
