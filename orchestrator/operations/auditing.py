"""Checks a campaign, moves it between stores, or explains its outcome.

An audit refuses a bad place for its report before it starts. The report is written by a call of
its own, so that a front can first show the findings.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.audit.destinations import check_report_target
from orchestrator.campaign.view import summary_of
from orchestrator.errors import InputError
from orchestrator.operations.inputs import FilePath
from orchestrator.spelling import option
from orchestrator.stores import Record, Store

if TYPE_CHECKING:
    from orchestrator.audit.explain import Explanation
    from orchestrator.audit.findings import Audit


def audit(
    store: Store,
    name: str,
    *,
    html: FilePath | None,
    pseudonyms: bool,
    expect: str | None,
    repair: bool,
    time_limit: float | None,
    no_solver: bool,
) -> "Audit":
    from orchestrator.audit.stored import audit_store

    _check_report(html, pseudonyms)
    return audit_store(
        store, name, expect=expect, time_limit=time_limit, repair=repair, may_solve=not no_solver
    )


def verify(
    file: FilePath,
    *,
    html: FilePath | None,
    pseudonyms: bool,
    expect: str | None,
    time_limit: float | None,
    no_solver: bool,
) -> "Audit":
    from orchestrator.audit.bundles import verify_bundle

    _check_report(html, pseudonyms, Path(file))
    return verify_bundle(Path(file), expect=expect, time_limit=time_limit, may_solve=not no_solver)


def _check_report(html: FilePath | None, pseudonyms: bool, bundle: Path | None = None) -> None:
    if html is not None:
        check_report_target(Path(html), bundle=bundle)
    elif pseudonyms:
        raise InputError(f"{option('pseudonyms')} is for the report. Give {option('html')} too.")


def write_report(found: "Audit", html: FilePath, *, pseudonyms: bool) -> None:
    from orchestrator.audit.report import page

    page.write_report(found, Path(html), pseudonyms=pseudonyms)


def export(store: Store, name: str, file: FilePath) -> tuple[Record, int]:
    """Write the bundle. Returns the summary of what it holds, and its count of events."""
    from orchestrator.audit.bundles import export_bundle

    state = export_bundle(store, name, Path(file))
    return summary_of(state), state.seq


def import_(
    store: Store, file: FilePath, *, expect: str | None, time_limit: float | None
) -> "Audit":
    """The campaign is stored only if the audit that this returns has passed."""
    from orchestrator.audit.bundles import import_bundle

    return import_bundle(store, Path(file), expect=expect, time_limit=time_limit)


def explain(store: Store, name: str, vertex: str) -> "Explanation":
    from orchestrator.audit.explain import explain_vertex

    return explain_vertex(store, name, vertex)
