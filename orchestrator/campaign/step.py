"""Solves for the two numbers that bracket a campaign, as an event states them.

    "confirmed": {"value": "67", "edges": […]}
    "bound": {"value": "69", "tight": true, "solver": "native", "witness": {…} or null}

Amounts are exact decimals, as text. An event leaves out what it did not move, and the earlier
statement then stands.
"""

from decimal import Decimal

import numpy as np

from orchestrator.campaign.journal.events import Payload
from orchestrator.campaign.journal.state import State
from orchestrator.solvers import Solver


def assess(before: State | None, after: State, solver: Solver) -> Payload:
    """What to add to the payload of the event that moved `before` to `after`."""
    gains, confirmed = solver.gains, after.confirmed
    if before and before.graph is not after.graph:
        before = None  # new weights may change the units
    standing: Payload = {}

    if not before or not np.array_equal(before.realized, after.realized):
        confirmed = solver.best(after.realized, confirmed)
        value = _decimal(gains.total(confirmed), gains.places)
        standing["confirmed"] = {"value": value, "edges": confirmed.tolist()}

    if not before or not np.array_equal(before.residual, after.residual):
        bound = solver.bound(after.residual, confirmed)
        # A solve that ran out of time can prove less than an earlier one did on more edges.
        shrank = before is not None and not (after.residual & ~before.residual).any()
        if not (shrank and gains.amount(bound.units) > after.upper_bound):
            standing["bound"] = {
                "value": _decimal(bound.units, gains.places),
                "tight": bound.tight,
                "solver": solver.name,
                "witness": bound.witness,
            }
    return standing


def _decimal(units: int, places: int) -> str:
    return f"{Decimal(f'{units}e{-places}'):f}"
