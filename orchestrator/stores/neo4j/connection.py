"""Logs in to the server, and runs transactions, which are tried again after a transient error."""

import logging
import os
import random
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, TypeVar

import neo4j
from neo4j.exceptions import (
    ClientError,
    DriverError,
    Neo4jError,
    ServiceUnavailable,
    TransientError,
)

from orchestrator.errors import InputError, StoreError
from orchestrator.graph import Label
from orchestrator.graph.limits import MAX_EDGES
from orchestrator.stores import errors
from orchestrator.stores.cypher_files import statement
from orchestrator.stores.location import Address
from orchestrator.stores.neo4j import driver_errors
from orchestrator.stores.server.configuration import HOST
from orchestrator.stores.server.home import USER, Home, home_at

log = logging.getLogger(__name__)

LOWEST_VERSION = (5, 26)
_OLD_DATABASE = "neo4j"

RETRY_TIMEOUT = 30.0  # seconds; enough for a restart, or for a cluster to choose a new leader
LOCK_LIFETIME = 300.0  # seconds, after which the server frees the locks of a suspended process

T = TypeVar("T")

CONNECT_TIMEOUT = 5.0  # seconds, up to the end of the login

# The driver also logs what it raises, which would otherwise reach standard error.
logging.getLogger("neo4j").addHandler(logging.NullHandler())


class ReadOnlyError(StoreError):
    """This user, or this database, takes no writes, and so no locks."""


class ConstraintError(StoreError):
    """A constraint of the user's own forbids what the store must write."""


class StaleError(StoreError):
    """Raised by work that should be rolled back and run again."""


class Transaction:
    """Runs the statements of cypher/ on one campaign, whose name is their `$name`."""

    def __init__(self, inner: neo4j.Transaction, name: str, again: bool) -> None:
        self.inner = inner
        self.name = name
        self.again = again  # an earlier try got as far as its commit, which may have happened

    def stream(self, file: str, /, **parameters: Any) -> neo4j.Result:
        text = statement(file)
        if "$($type)" in text:  # written in, as 5.26.0 to 5.26.3 and 2025.01 to 02 fail on it
            text = text.replace("$($type)", Label[parameters["type"]].name)
        return self.inner.run(text, {"name": self.name, **parameters})

    def run(self, file: str, /, **parameters: Any) -> list[Any]:
        """The first column."""
        return [record[0] for record in self.stream(file, **parameters)]


class Connection:
    def __init__(self, address: Address) -> None:
        self.location = str(address)
        self.database = os.environ.get("NEO4J_DATABASE") or None
        self._connected = False
        with self._explained():
            self._driver = _logged_in_driver(address)
            try:
                with self._session() as session:
                    summary = session.run("RETURN 1").consume()
                _check_version(self.location, summary.server.agent)
                self.database = self.database or self._usual_database(summary.database)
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
        reading = {
            "default_access_mode": neo4j.READ_ACCESS,
            "notifications_min_severity": "WARNING",
        }
        with self._explained(), self._session(**reading) as session:
            try:
                result = session.begin_transaction().run(text)
                rows = [list(record) for record in islice(result, MAX_EDGES)]
                if result.peek() is not None:
                    raise InputError(f"The query gives over {MAX_EDGES:,} rows. Narrow it.")
                header = list(result.keys())
                for status in result.consume().gql_status_objects:
                    if status.is_notification:
                        log.warning("Neo4j says of the query: %s", status.status_description)
                return header, rows
            except Neo4jError as error:
                if driver_errors.status_name(error) in ("AccessMode", "TransactionStartFailed"):
                    raise InputError(
                        "The query writes, or runs transactions of its own, and only reading is "
                        "allowed here. Nothing was changed."
                    ) from error
                if error.classification == "ClientError":
                    raise InputError(f"Neo4j refused the query: {error.message}") from error
                raise

    def show(self, file: str) -> list[list[Any]]:
        """The rows of a statement that only informs; none where it is refused."""
        with self._explained():
            return self._shown(file, self.database)

    def _shown(self, file: str, database: str | None) -> list[list[Any]]:
        try:
            with self._session(database=database) as session:
                return session.run(statement(file)).values()
        except ClientError:
            return []

    def _usual_database(self, home: str | None) -> str | None:
        """The user's home database, unless there are campaigns where release 1.0.0 put them."""
        try:
            if home == _OLD_DATABASE or self._shown("has_campaigns", _OLD_DATABASE) != [[True]]:
                return home
        except (Neo4jError, DriverError) as error:
            raise StoreError(
                f'Neo4j at {self.location} has a database "{_OLD_DATABASE}" that may hold '
                f'campaigns, and does not answer. To use "{home}", set NEO4J_DATABASE to that.'
            ) from error
        if self._shown("has_campaigns", home) == [[True]]:
            log.warning(
                'The databases "%s" and "%s" both hold campaigns. This is the first; '
                "NEO4J_DATABASE chooses.",
                _OLD_DATABASE,
                home,
            )
        return _OLD_DATABASE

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
                        log.warning("Neo4j at %s is not answering. Waiting for it.", self.location)
                time.sleep(pause * random.uniform(0.5, 1))
                pause = min(2 * pause, 1)

    def _session(self, **options: Any) -> neo4j.Session:
        """Closing it rolls back whatever was not committed."""
        options.setdefault("database", self.database)
        return self._driver.session(**options)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (Neo4jError, DriverError) as error:
            if driver_errors.status_name(error) in driver_errors.CONSTRAINT:
                others = self.show("other_constraints")
                raise ConstraintError(
                    driver_errors.blocked(error, self.location, others)
                ) from error
            failure = driver_errors.explain(
                error, self.location, self.database, connected=self._connected
            )
            if driver_errors.status_name(error) in driver_errors.READ_ONLY:
                raise ReadOnlyError(str(failure)) from error
            raise failure from error
        except UnicodeEncodeError:
            raise errors.not_text() from None
        except OverflowError:
            raise InputError("Neo4j holds no integer past 64 bits. Use a smaller one.") from None


def _check_version(location: str, agent: str) -> None:
    version = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    if version and tuple(map(int, version.groups())) < LOWEST_VERSION:
        raise StoreError(f"The server at {location} is {agent}. Neo4j 5.26 or newer is needed.")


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
    elif "+" not in address.scheme:
        local["resolver"] = _ipv4_first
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


def _ipv4_first(address: neo4j.Address) -> Iterable[neo4j.Address]:
    """Windows tries ::1 first for localhost, and takes seconds to give that up."""
    if address.host != "localhost":
        return [address]
    return [neo4j.Address((HOST, address.port)), address]


def _only_while_listening(
    home: Home, port: int
) -> Callable[[neo4j.Address], Iterable[neo4j.Address]]:
    """The driver asks before each new connection: whoever takes the port later gets no password."""

    def resolve(address: neo4j.Address) -> Iterable[neo4j.Address]:
        if not home.listens_on(port):
            raise ServiceUnavailable("The local server has stopped.")
        return [address]

    return resolve
