"""The settings fit the graph. The fold has already checked the graph against its digest."""

import numpy as np

from orchestrator import strategies
from orchestrator.audit.checks.base import AuditedEvent
from orchestrator.errors import InputError, JournalError


def check_settings(audited: AuditedEvent) -> None:
    """Runs again after each addition, since the settings must fit the larger graph too."""
    if audited.earlier_gains:
        return
    state = audited.after
    try:
        strategies.check(state.settings)
    except InputError as error:
        raise JournalError(f"its settings are refused. {error}") from error
    if not (state.settings.strategy.strip() and state.settings.strategy.isprintable()):
        raise JournalError("its settings name no strategy")
    if state.settings.seed is None:
        raise JournalError("its settings have no seed")
    if state.settings.objective == "weight":
        for edge in np.flatnonzero(~(state.graph.weight >= 0))[:1].tolist():
            raise JournalError(f"the edge {state.graph.describe(edge)} has no usable weight")
    _ = state.stop_reason, audited.gains  # if either overflows, it is this check that fails
