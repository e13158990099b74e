"""The baseline: every edge at once. Only an added or cancelled edge calls for a second round."""

import numpy as np

from orchestrator.graph import Indices
from orchestrator.strategies.base import Situation, Strategy, unlimited


def _choose(situation: Situation, rng: np.random.Generator) -> Indices:
    return np.flatnonzero(situation.unqueried).astype(np.int32)


STRATEGY = Strategy("query-all", _choose, vertex_limit=unlimited, stops_within_eps=False)
