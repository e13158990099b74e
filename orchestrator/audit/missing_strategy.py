"""Lets a campaign be audited where its strategy, which may be a user's own, is not installed.

A strategy may limit its rounds and the queries at a vertex, and may go on after the value is within
eps of the bound. Without it, only the limits in the settings are certain.
"""

from dataclasses import fields, replace
from typing import Any

from orchestrator import strategies
from orchestrator.campaign.journal.state import State

# Neither limits its rounds. The first stops within eps, as most do, and the second goes on.
_USUAL, _LATEST_TO_STOP = "adaptive", "query-all"


class _StateWithoutStrategy(State):
    @property
    def stop_reason(self) -> str | None:
        return _with_strategy(self, _USUAL).stop_reason


def is_installed(state: State) -> bool:
    return state.settings.strategy in strategies.STRATEGIES


def readable(state: State) -> State:
    """The same state, whose phase and summary can be read even if its strategy is missing."""
    return state if is_installed(state) else _StateWithoutStrategy(**_values(state))


def certain_stop_reason(state: State) -> str | None:
    """Why no further round may be opened, whatever a missing strategy would say."""
    return (state if is_installed(state) else _with_strategy(state, _LATEST_TO_STOP)).stop_reason


def certain_vertex_limit(state: State) -> int | None:
    if is_installed(state):
        return strategies.vertex_limit(state.graph, state.settings)
    return state.settings.per_vertex


def possible_stop_reasons(state: State) -> list[str | None]:
    """Each stop reason that a missing strategy could give. None stands for going on."""
    certain = certain_stop_reason(state)
    if state.closed or (certain and not state.exhausted):
        return [certain]
    return [certain, "certified" if state.certified else "exhausted"]


def decides_next_round(state: State) -> bool:
    """Whether only a missing strategy could say if another round may be opened."""
    return not is_installed(state) and not len(state.pending) and not certain_stop_reason(state)


def _with_strategy(state: State, name: str) -> State:
    return replace(State(**_values(state)), settings=replace(state.settings, strategy=name))


def _values(state: State) -> dict[str, Any]:
    return {field.name: getattr(state, field.name) for field in fields(State)}
