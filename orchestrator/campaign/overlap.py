"""How a graph that is being added overlaps the campaign's own."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orchestrator.campaign.state import State
from orchestrator.graph import Indices

_MOST_LISTED = 5


def unlisted_edges(state: State, place: Indices) -> Indices:
    """The edges that could still be matched, and that are not among these places."""
    left = state.residual.copy()
    left[place[(place >= 0) & (place < len(left))]] = False
    return np.flatnonzero(left).astype(np.int32)


def is_whole_export(state: State, place: Indices) -> bool:
    """A guess: it repeats at least half of the edges that could still be matched."""
    return 0 < int(state.residual.sum()) >= 2 * len(unlisted_edges(state, place))


def listed(places: NDArray[Any], describe: Callable[[int], str]) -> str:
    """The first few, for a message."""
    more = len(places) - _MOST_LISTED
    first = "; ".join(map(describe, places[:_MOST_LISTED].tolist()))
    return f"{first}; and {more:,} more" if more > 0 else first
