"""The two locks under which everything is written: a campaign's node, or a claim on its name."""

import secrets
from collections.abc import Callable
from typing import Any

from orchestrator.errors import ConflictError, NameTakenError
from orchestrator.stores import errors
from orchestrator.stores.neo4j.connection import Connection, Transaction

SWEEP_BATCH = 10_000  # relationships

Work = Callable[[Transaction], object]
Commit = Callable[[Work], None]  # commits work under a lock, or raises if another writer was first


class ClaimLostError(NameTakenError):
    """Another process has claimed the name since, and now owns the nodes of that name."""


def checked_format(campaign: dict[str, Any]) -> dict[str, Any]:
    errors.check_format(campaign.get("format"), f'The campaign "{campaign["name"]}"')
    return campaign


def find(tx: Transaction, location: str, file: str = "campaigns") -> dict[str, Any]:
    """The properties of the transaction's campaign."""
    for campaign in tx.run(file):
        if campaign.get("name") == tx.name:  # a node that was just deleted has no properties
            return checked_format(campaign)
    if tx.run("orphaned"):
        raise errors.orphaned(tx.name, location)
    raise errors.not_found(tx.name, location)


def lock_campaign(tx: Transaction, location: str) -> dict[str, Any]:
    return find(tx, location, "lock_campaign")


def _in_turn(first: Work, second: Work) -> Work:
    return lambda tx: (first(tx), second(tx))


class HeadLock:
    """The lock on a campaign's node, given only while its journal still ends at one event."""

    def __init__(self, connection: Connection, name: str, seq: int, head: object) -> None:
        self._connection, self._name = connection, name
        self._seq, self._head = seq, head

    def lock(self, tx: Transaction) -> dict[str, Any]:
        campaign = lock_campaign(tx, self._connection.location)
        if tx.stream("hashes", seq=self._seq).values() != [[self._seq, self._head]]:
            raise errors.conflict(self._name)
        return campaign

    def commit(self, work: Work) -> None:
        self._connection.write(self._name, _in_turn(self.lock, work))

    def commit_while_behind(self, work: Work) -> None:
        def lock(tx: Transaction) -> None:
            if self.lock(tx).get("view_seq") != self._seq - 1:
                raise ConflictError("The labels were caught up by another process.")

        self._connection.write(self._name, _in_turn(lock, work))


class Claim:
    """The right to load or clear away the nodes of a name that has no Campaign node.

    Nothing without that node can be seen, and the claim passes to whoever asks last. So a process
    that died blocks nobody, and of two creators the later one clears up and finishes.
    """

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection, self._name = connection, name
        self._token = secrets.token_hex(16)

    def take(self, tx: Transaction) -> None:
        tx.run("claim", token=self._token)
        if not tx.run("name_is_free"):
            raise errors.name_taken(self._name, self._connection.location)

    def is_held(self, tx: Transaction) -> bool:
        return tx.run("lock_claim") == [self._token]

    def lock(self, tx: Transaction) -> None:
        if not self.is_held(tx):
            raise ClaimLostError(
                f'Another process has begun to store a campaign "{self._name}" in '
                f"{self._connection.location}. Choose another name."
            )

    def commit(self, work: Work) -> None:
        self._connection.write(self._name, _in_turn(self.lock, work))

    def sweep(self) -> None:
        """Delete every node that bears the name."""

        def batch(tx: Transaction) -> int:
            self.lock(tx)
            (vertices,) = tx.run("sweep_vertices", limit=SWEEP_BATCH)
            return int(vertices + tx.run("sweep_journal")[0])

        while self._connection.write(self._name, batch):
            pass
