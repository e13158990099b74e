"""Checks that a campaign's settings make sense, and that each round kept to them."""

import numpy as np

from orchestrator import strategies
from orchestrator.campaign.journal.state import STOP_REASONS, State
from orchestrator.errors import InputError, JournalError


def check_settings(state: State) -> None:
    """Again after each addition, since the graph has a part in it."""
    try:
        strategies.check(state.graph, state.settings)
    except InputError as error:
        raise JournalError(f"its settings are refused. {error}") from error
    if state.settings.seed is None:
        raise JournalError("its settings have no seed")
    _ = state.stop_reason  # a strategy's formula may overflow, and had better do so here
    if state.settings.objective == "weight":
        for edge in np.flatnonzero(~(state.graph.weight >= 0))[:1].tolist():
            raise JournalError(f"the edge {state.graph.describe(edge)} has no usable weight")


def check_round(before: State, after: State) -> None:
    """The round that led from `before` to `after`."""
    graph, settings, number = after.graph, after.settings, len(after.rounds)
    if before.stop_reason:
        raise JournalError(f"it opens round {number}, although {STOP_REASONS[before.stop_reason]}")
    if settings.budget is not None and after.query_count > settings.budget:
        raise JournalError(
            f"round {number} brings the queries to {after.query_count:,}, "
            f"over the budget of {settings.budget:,}"
        )
    limit = strategies.vertex_limit(graph, settings)
    if limit is None:
        return
    asked = after.edge_round == number
    ends = [graph.source[asked], graph.target[asked]]
    # In a pool, a vertex counts once as a donor and once as a recipient.
    for vertices in ends if graph.pool else [np.concatenate(ends)]:
        counts = np.bincount(vertices)
        if int(counts.max()) > limit:
            raise JournalError(
                f'round {number} puts {counts.max():,} queries at "{graph.ids[counts.argmax()]}", '
                f"and the limit is {limit:,}"
            )
