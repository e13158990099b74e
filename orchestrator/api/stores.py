"""Opens a store, and lists, imports and deletes its campaigns."""

import os
from typing import TYPE_CHECKING, Any

from orchestrator import stores
from orchestrator.errors import InputError, JournalError
from orchestrator.operations.inputs import FilePath
from orchestrator.stores import Store

if TYPE_CHECKING:
    from orchestrator.api.campaign import Campaign


def open_store(location: str | os.PathLike[str] | None = None) -> Store:
    """Open the place where campaigns are kept. Use it in `with`, or call its `close()`.

    Args:
        location: The path of a SQLite file, which is created with its first campaign, or the URI
            of a Neo4j server. By default ORCHESTRATOR_STORE, then NEO4J_URI, then ./campaigns.db.
            A server's credentials come from NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE.

    Raises:
        InputError: The location is neither a path nor a Neo4j URI.

    Example:
        >>> with orchestrator.open_store("campaigns.db") as store:
        ...     orchestrator.list_campaigns(store)
        []
    """
    return stores.open_store(location)


def checked_store(store: object) -> Store:
    if isinstance(store, str | os.PathLike) or store is None:
        raise InputError(f"{store!r} is not an open store. Give open_store({store!r}).")
    return store  # type: ignore[return-value]


def list_campaigns(store: Store) -> list[dict[str, Any]]:
    """The status of each campaign in a store, with `estimated_share` left as None.

    Args:
        store: From `open_store`.

    Raises:
        StoreError: The store cannot be read.

    Example:
        >>> with orchestrator.open_store("campaigns.db") as store:
        ...     _ = orchestrator.Campaign.start(store, "spring", [("a", "b")], p=0.5)
        ...     [(one["name"], one["state"]) for one in orchestrator.list_campaigns(store)]
        [('spring', 'ready')]
    """
    from orchestrator.operations import reporting

    return reporting.list_campaigns(checked_store(store))


def import_campaign(
    store: Store, path: FilePath, *, expect: str | None = None, time_limit: float | None = None
) -> "Campaign":
    """Verify a bundle, store its campaign under the same name and head, and open it.

    Args:
        store: From `open_store`.
        path: A bundle from `Campaign.export`.
        expect, time_limit: As for `verify`.

    Raises:
        OrchestratorError: The bundle did not pass its audit. Nothing was imported.
        NameTakenError: The store has a campaign of that name.
        InputError: The file is missing, or is no bundle.

    Example:
        >>> with orchestrator.open_store("here.db") as store:
        ...     orchestrator.Campaign.start(store, "spring", [("a", "b")], p=0.5).export("s.jsonl")
        >>> with orchestrator.open_store("there.db") as store:
        ...     orchestrator.import_campaign(store, "s.jsonl").name
        'spring'
    """
    from orchestrator.api.campaign import Campaign
    from orchestrator.operations import auditing

    found = auditing.import_(checked_store(store), path, expect=expect, time_limit=time_limit)
    if not found.passed:
        causes = " ".join(finding.message for finding in found.faults or found.doubts)
        raise JournalError(f"{path} did not pass its audit. {causes} Nothing was imported.")
    return Campaign.open(store, found.name)


def delete_campaign(store: Store, name: str) -> None:
    """Delete a campaign and its journal for good, even one that is too damaged to open.

    Args:
        store: From `open_store`.
        name: The campaign's name. No confirmation is asked.

    Raises:
        CampaignNotFoundError: The store has no campaign of that name.

    Example:
        >>> with orchestrator.open_store("campaigns.db") as store:
        ...     _ = orchestrator.Campaign.start(store, "spring", [("a", "b")], p=0.5)
        ...     orchestrator.delete_campaign(store, "spring")
        ...     orchestrator.list_campaigns(store)
        []
    """
    from orchestrator.operations import changing

    changing.delete(checked_store(store), name)
