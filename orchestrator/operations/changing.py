"""What the changes to a campaign need beyond the campaign's own methods."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from orchestrator.stores import Store

if TYPE_CHECKING:
    from orchestrator.campaign.facade import StoredCampaign
    from orchestrator.campaign.queries import Query

_MOST_LOST = 10  # edges that one sentence names


def pending(campaign: "StoredCampaign") -> "list[Query]":
    """The queries that the campaign waits for, without opening a round."""
    state = campaign.state()
    return state.queries(state.pending)


def describe_last_change(campaign: "StoredCampaign") -> list[str]:
    """What this process last wrote, in the audit's words, so that a mistake shows at once."""
    from orchestrator.audit.event_text import describe_event
    from orchestrator.campaign.journal.hashes import unseal

    if not (last := campaign.last_written()):
        return ["Nothing changed."]
    before, event, after = last
    lines = [describe_event(*unseal(event, event.seq, event.previous), before, after) + "."]
    if lost := sorted(set(before.confirmed.tolist()) - set(after.confirmed.tolist())):
        named = ", ".join(map(after.graph.describe, lost[:_MOST_LOST]))
        lines.append(f"No longer in the matching: {named}{' …' * (len(lost) > _MOST_LOST)}")
    return lines


def delete(store: Store, name: str, confirm: Callable[[object], None] | None = None) -> None:
    """Delete a campaign, even a damaged one. `confirm` gets its count of queries, and may raise."""
    queries = store.position(name).summary.get("queries")
    if confirm:
        confirm(queries)
    store.delete(name)
