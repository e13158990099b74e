"""Takes a campaign out of a store, audits it without one, and puts it into another."""

from pathlib import Path

from orchestrator.audit.bundle import Bundle, bundle_lines, read_bundle
from orchestrator.audit.files import check_bundle_target
from orchestrator.audit.outcome import Audit, Check, Finding
from orchestrator.audit.walk import Walk
from orchestrator.campaign.changes.drafts import checked_name
from orchestrator.campaign.journal.state import State
from orchestrator.campaign.stored_journal import StoredJournal
from orchestrator.campaign.view import view_of
from orchestrator.errors import JournalError
from orchestrator.graph import ALTRUIST_PREFIX
from orchestrator.graph.limits import check_ids
from orchestrator.saving import write_whole
from orchestrator.stores.base import Store


def export_bundle(store: Store, name: str, path: Path) -> State:
    """Refuses a journal that cannot be replayed, lest a useless bundle pass for a backup."""
    check_bundle_target(path)
    state = StoredJournal(store, name).read()
    events = store.events(name)[: state.seq]
    if state.name != name or not events or events[-1].hash != state.head:
        raise JournalError(f'The journal of "{name}" is not its own. `audit` names the fault.')
    write_whole(path, map(str.encode, bundle_lines(name, events)))
    return state


def verify_bundle(
    path: Path, *, expect: str | None = None, time_limit: float | None = None
) -> Audit:
    return _verified(read_bundle(path), expect, time_limit)


def import_bundle(
    store: Store, path: Path, *, expect: str | None = None, time_limit: float | None = None
) -> Audit:
    """Stores the campaign only if the audit that this returns has passed."""
    bundle = read_bundle(path)
    audit = _verified(bundle, expect, time_limit)
    if audit.passed and audit.state:
        name = checked_name(bundle.name)
        graph = audit.state.graph
        audit.state.check_size(str(path))
        ids = [*graph.ids, *(graph.pool.donor_ids if graph.pool else ())]
        check_ids([one.removeprefix(ALTRUIST_PREFIX) or one for one in ids], lambda _: str(path))
        store.create(name, bundle.events, view_of(audit.state))
    return audit


def _verified(bundle: Bundle, expect: str | None, time_limit: float | None) -> Audit:
    walk = Walk(bundle.name, expect, time_limit)
    if bundle.events or not bundle.damage:
        walk.take(bundle.events)
    walk.fault = walk.fault or _other_end(bundle)
    return walk.audit()


def _other_end(bundle: Bundle) -> Finding | None:
    last = len(bundle.events)
    if bundle.damage:
        seq, cause = last + 1, bundle.damage
    elif last < bundle.count:
        seq, cause = last + 1, f"it is missing. The bundle's header says {bundle.count} is the last"
    elif last > bundle.count:
        seq, cause = max(bundle.count, 0) + 1, "it lies past the end that the bundle's header gives"
    elif bundle.events[-1].hash != bundle.head:
        seq, cause = last, "its hash is not the head that the bundle's header gives"
    else:
        return None
    return Finding(Check.CHAIN, f"Event {seq}: {cause}.", seq)
