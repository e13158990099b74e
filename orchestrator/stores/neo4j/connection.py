"""Logs in to the server, and runs transactions, which are tried again after a transient error."""

import logging
import os
import random
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import DriverError, Neo4jError, ServiceUnavailable, TransientError

from orchestrator.errors import InputError, StoreError
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.stores import errors
from orchestrator.stores.cypher_files import statement
from orchestrator.stores.location import Address
from orchestrator.stores.neo4j import driver_errors
from orchestrator.stores.server.configuration import HOST
from orchestrator.stores.server.home import USER, Home, home_at

RETRY_TIMEOUT = 30.0  # seconds; enough for a restart, or for a cluster to choose a new leader
LOCK_LIFETIME = 300.0  # seconds, after which the server frees the locks of a suspended process

T = TypeVar("T")

CONNECT_TIMEOUT = 5.0  # seconds, up to the end of the login

# The driver also logs what it raises, which would otherwise reach standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class ReadOnlyError(StoreError):
    """This user, or this database, takes no writes, and so no locks."""


class StaleError(StoreError):
    """Raised by work that should be rolled back and run again."""


class Transaction:
    """Runs the statements of cypher/ on one campaign, whose name is their `$name`."""

    def __init__(self, inner: neo4j.Transaction, name: str, again: bool) -> None:
        self.inner = inner
        self.name = name
        self.again = again  # an earlier try got as far as its commit, which may have happened

    def stream(self, file: str, /, **parameters: Any) -> neo4j.Result:
        return self.inner.run(statement(file), {"name": self.name, **parameters})

    def run(self, file: str, /, **parameters: Any) -> list[Any]:
        """The first column."""
        return [record[0] for record in self.stream(file, **parameters)]


class Connection:
    def __init__(self, address: Address) -> None:
        self.location = str(address)
        self._database = database()
        self._connected = False
        with self._explained():
            self._driver = _logged_in_driver(address)
            try:
                with self._session() as session:
                    session.begin_transaction().close()
            except BaseException:
                self._driver.close()
                raise
        self._connected = True

    def close(self) -> None:
        self._driver.close()

    def write(self, name: str, work: Callable[[Transaction], T]) -> T:
        """`work` may run again after a commit that did happen, and must then do nothing more."""
        return self._retried(name, work, commit=True)

    def read(self, name: str, work: Callable[[Transaction], T], *, locks: bool = False) -> T:
        """Rolled back. It goes to the writer, since on a cluster any other member may be behind."""
        return self._retried(name, work, commit=False, locks=locks)

    def query(self, text: str) -> tuple[list[str], list[list[object]]]:
        """A query of the user's. The server refuses a write, and nothing is committed anyway."""
        with self._explained(), self._session(neo4j.READ_ACCESS) as session:
            try:
                result = session.begin_transaction().run(text)
                rows = [list(record) for record in islice(result, MAX_EDGES)]
                if result.peek() is not None:
                    raise InputError(f"The query gives over {MAX_EDGES:,} rows. Narrow it.")
                return list(result.keys()), rows
            except Neo4jError as error:
                if driver_errors.status_name(error) in ("AccessMode", "TransactionStartFailed"):
                    raise InputError(
                        "The query writes, or runs transactions of its own, and only reading is "
                        "allowed here. Nothing was changed."
                    ) from error
                if error.classification == "ClientError":
                    raise InputError(f"Neo4j refused the query: {error.message}") from error
                raise

    def _retried(
        self, name: str, work: Callable[[Transaction], T], *, commit: bool, locks: bool = True
    ) -> T:
        again, pause, deadline, warned = False, 0.02, None, False
        with self._explained():
            while True:
                try:
                    with self._session() as session:
                        inner = session.begin_transaction(timeout=LOCK_LIFETIME if locks else None)
                        result = work(Transaction(inner, name, again))
                        if commit:
                            again = True
                            inner.commit()
                        return result
                except (Neo4jError, DriverError, StaleError) as error:
                    deadline = deadline or time.monotonic() + RETRY_TIMEOUT
                    transient = isinstance(error, StaleError) or driver_errors.is_transient(error)
                    if not transient or time.monotonic() > deadline:
                        raise
                    if pause >= 1 and not warned and not isinstance(error, TransientError):
                        warned = True
                        logging.getLogger(__name__).warning(
                            "Neo4j at %s is not answering. Waiting for it.", self.location
                        )
                time.sleep(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, 1)

    def _session(self, access: str = neo4j.WRITE_ACCESS) -> neo4j.Session:
        """Closing it rolls back whatever was not committed."""
        return self._driver.session(database=self._database, default_access_mode=access)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (Neo4jError, DriverError) as error:
            failure = driver_errors.explain(
                error, self.location, self._database, connected=self._connected
            )
            if driver_errors.status_name(error) in driver_errors.READ_ONLY:
                raise ReadOnlyError(str(failure)) from error
            raise failure from error
        except UnicodeEncodeError:
            raise errors.not_text() from None
        except OverflowError:
            raise InputError("Neo4j holds no integer past 64 bits. Use a smaller one.") from None


def database() -> str:
    return os.environ.get("NEO4J_DATABASE") or "neo4j"


def _logged_in_driver(address: Address) -> neo4j.Driver:
    """Uses NEO4J_PASSWORD if it is set, or else the local server's, if that listens there."""
    user = os.environ.get("NEO4J_USERNAME") or USER
    password = os.environ.get("NEO4J_PASSWORD")
    uri = f"{address}?{address.routing}" if address.routing else str(address)
    local: dict[str, Any] = {}
    if not password and "+" not in address.scheme and (home := home_at(address.host, address.port)):
        # Directly and by number: neither a routing table nor a name may lead anywhere else.
        uri, user, password = f"bolt://{HOST}:{address.port}", USER, home.password()
        local["resolver"] = _only_while_listening(home, address.port)
    return neo4j.GraphDatabase.driver(
        uri,
        auth=(user, password) if password else None,
        connection_timeout=CONNECT_TIMEOUT / 2,  # a name may have a second address to try
        connection_acquisition_timeout=CONNECT_TIMEOUT,
        liveness_check_timeout=60,  # a firewall may drop the connection while an oracle works
        notifications_min_severity="OFF",
        telemetry_disabled=True,
        **local,
    )


def _only_while_listening(
    home: Home, port: int
) -> Callable[[neo4j.Address], Iterable[neo4j.Address]]:
    """The driver asks before each new connection: whoever takes the port later gets no password."""

    def resolve(address: neo4j.Address) -> Iterable[neo4j.Address]:
        if not home.listens_on(port):
            raise ServiceUnavailable("The local server has stopped.")
        return [address]

    return resolve
