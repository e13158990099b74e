"""The driver's errors: which are worth another try, and what to tell the user of the rest."""

import os

from neo4j.exceptions import (
    AuthError,
    ConfigurationError,
    ConnectionAcquisitionTimeoutError,
    DriverError,
    IncompleteCommit,
    Neo4jError,
)

from orchestrator.errors import StoreError
from orchestrator.spelling import command

Failure = Neo4jError | DriverError

_TRANSIENT = {
    "EntityNotFound",  # deleted by another writer while we read it, or waited for its lock
    "Terminated",  # by a server that is shutting down
    "LockClientStopped",
    "TransactionTimedOutClientConfiguration",  # while it waited for a suspended process's lock
    "EquivalentSchemaRuleAlreadyExists",  # two first campaigns at once
}
_MEMORY = {"MemoryPoolOutOfMemoryError", "TransactionOutOfMemoryError", "OutOfMemoryError"}
READ_ONLY = {"Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase"}


def _retry_tip() -> str:
    return (
        f"{command('status', 'status')} shows what was stored. Any command is safe to repeat, but "
        f"after {command('next', 'next_round', proceed=True)} use plain "
        f"{command('next', 'next_round')}, which lists a round that was opened."
    )


def status_name(error: Failure) -> str:
    """The last part of the server's status code."""
    return (error.code or "").rpartition(".")[2] if isinstance(error, Neo4jError) else ""


def is_transient(error: Failure) -> bool:
    """A lack of memory counts as transient: our transactions are small, so others hold it."""
    if status_name(error) in READ_ONLY:  # the driver hopes for a new leader
        return False
    lost = isinstance(error, IncompleteCommit | ConnectionAcquisitionTimeoutError)
    return lost or error.is_retryable() or status_name(error) in _TRANSIENT


def explain(error: Failure, location: str, database: str, *, connected: bool) -> StoreError:
    return StoreError(f"Neo4j at {location} {_cause(error, database, connected)}")


def _cause(error: Failure, database: str, connected: bool) -> str:
    kind = status_name(error)
    if kind == "AuthenticationRateLimit":
        return "has had too many wrong logins. Check NEO4J_PASSWORD, and wait a few seconds."
    if kind == "CredentialsExpired":
        return "wants its first password changed. Do so in Neo4j Browser, and set NEO4J_PASSWORD."
    if isinstance(error, AuthError):
        if os.environ.get("NEO4J_PASSWORD"):
            return (
                "refused the user name or the password. Check NEO4J_USERNAME and NEO4J_PASSWORD; "
                "for the server of `orchestrator neo4j start`, leave both unset."
            )
        return "wants a password. Set NEO4J_PASSWORD, and NEO4J_USERNAME unless it is neo4j."
    if kind == "DatabaseNotFound":
        return f'has no database "{database}". Set NEO4J_DATABASE to the name of one.'
    if kind in READ_ONLY:
        return "does not let this user do that, or its database is read-only. Check the rights."
    if kind in _MEMORY:
        return f"ran out of memory for transactions. Give it a heap of 1 GB or more. {_retry_tip()}"
    if kind == "SyntaxError":
        return "did not understand a statement. The store needs Neo4j 5.26 or newer."
    if isinstance(error, Neo4jError):
        return f"failed: {error.message} See its log, and whether its disk is full. {_retry_tip()}"
    if isinstance(error, ConfigurationError):
        return "cannot be reached with that URI. Check its scheme, and what follows the `?`."
    if connected:
        return f"stopped answering. Once it is back, {_retry_tip()}"
    return (
        "does not answer. Check that it runs (`orchestrator neo4j start` starts a local one), that "
        "this is its Bolt port, and that the scheme has +s if and only if it uses TLS."
    )
