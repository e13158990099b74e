"""Costs as whole numbers, so that no float decides between two matchings."""

import numpy as np

from orchestrator.graph import Floats, Integers

_FINEST_STEPS = 2**20
_COARSEST_STEPS = 2**10


def whole_charges(cost: Floats, limit: int) -> Integers:
    """Numbers from 0 to `limit` in proportion to the costs; 0 only for a cost of 0.

    The least positive cost is divided into a million steps, or as few as a thousand where the
    others are so much greater that they need the room. A cost that still does not fit is charged
    the limit, so that one hopeless edge cannot blur the differences between the likely ones.
    """
    # 1 / p is infinite for the very smallest p.
    cost = np.minimum(cost, np.finfo(np.float64).max)
    greatest = float(cost.max(initial=0))
    if not greatest:
        return np.zeros(len(cost), dtype=np.int64)
    least = float(np.where(cost > 0, cost, greatest).min())
    limit = min(limit, 2**52)  # exact as a float
    steps = min(max(int(limit / (greatest / least)), _COARSEST_STEPS), _FINEST_STEPS, limit)
    with np.errstate(over="ignore"):
        charges: Floats = np.minimum(cost / least * steps, limit)
    return np.rint(charges).astype(np.int64)
