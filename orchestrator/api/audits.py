"""Audits a bundle, or a campaign in a store."""

import json
from dataclasses import dataclass, fields
from typing import Any

from orchestrator.api.stores import checked_store
from orchestrator.audit import findings
from orchestrator.audit.report.document import document
from orchestrator.operations import auditing
from orchestrator.operations.inputs import FilePath
from orchestrator.stores import Store


@dataclass(frozen=True, repr=False)
class Audit:
    """What an audit found. It counts as true only if it passed.

    The fields are the keys that docs/auditing.md describes. Each list of dicts is a table.
    """

    name: str
    passed: bool
    result: str  # "passed", "failed", or "inconclusive" if a check could not be finished
    head: str | None  # this, the verdict and the status are None unless the journal is intact
    verdict: str | None
    faults: list[dict[str, Any]]
    checks: list[dict[str, Any]]
    bounds: list[dict[str, Any]]
    unchecked: list[dict[str, Any]]
    repaired: list[str]
    status: dict[str, Any] | None

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        causes = (one["detail"] for one in self.checks if one["result"] == self.result)
        detail = self.verdict if self.passed else next(causes, "")
        return f"<Audit of {self.name!r} {self.result}: {detail!r}>"


def verify(
    path: FilePath,
    html: FilePath | None = None,
    *,
    expect: str | None = None,
    time_limit: float | None = None,
    pseudonyms: bool = False,
    no_solver: bool = False,
) -> Audit:
    """Audit a bundle, with no store. A bundle that fails raises nothing: read `passed`.

    Args:
        path: A bundle from `Campaign.export`.
        html: Where to write the report, as one web page.
        expect: A head noted earlier, which must be in the journal's chain.
        time_limit: Seconds for each solve of an exchange.
        pseudonyms: In the report, replace ids and leave free text out.
        no_solver: Check by arithmetic alone.

    Raises:
        InputError: The file is missing or is no bundle, or the report cannot go there.

    Example:
        >>> with orchestrator.open_store("campaigns.db") as store:
        ...     orchestrator.Campaign.start(store, "spring", [("a", "b")], p=0.5).export("s.jsonl")
        >>> orchestrator.verify("s.jsonl").passed
        True
    """
    found = auditing.verify(
        path,
        html=html,
        pseudonyms=pseudonyms,
        expect=expect,
        time_limit=time_limit,
        no_solver=no_solver,
    )
    return _reported(found, html, pseudonyms)


def audit_campaign(
    store: Store,
    name: str,
    html: FilePath | None = None,
    *,
    expect: str | None = None,
    repair: bool = False,
    time_limit: float | None = None,
    pseudonyms: bool = False,
    no_solver: bool = False,
) -> Audit:
    """`Campaign.audit`, for any campaign, even one that is too damaged to open.

    Args:
        store: From `open_store`.
        name: The campaign's name.
        html, expect, repair, time_limit, pseudonyms, no_solver: As for `Campaign.audit`.

    Raises:
        CampaignNotFoundError: The store has no campaign of that name.
        InputError: The report cannot go there.

    Example:
        >>> with orchestrator.open_store("campaigns.db") as store:
        ...     _ = orchestrator.Campaign.start(store, "spring", [("a", "b")], p=0.5)
        ...     orchestrator.audit_campaign(store, "spring").result
        'passed'
    """
    found = auditing.audit(
        checked_store(store),
        name,
        html=html,
        pseudonyms=pseudonyms,
        expect=expect,
        repair=repair,
        time_limit=time_limit,
        no_solver=no_solver,
    )
    return _reported(found, html, pseudonyms)


def _reported(found: findings.Audit, html: FilePath | None, pseudonyms: bool) -> Audit:
    if html is not None:
        auditing.write_report(found, html, pseudonyms=pseudonyms)
    facts = as_plain_data(document(found))
    return Audit(**{field.name: facts[field.name] for field in fields(Audit)})


def as_plain_data(facts: dict[str, Any]) -> dict[str, Any]:
    """With text in place of our enums, which are internal."""
    return dict(json.loads(json.dumps(facts)))
