"""Refuses weights so far apart that rounding to whole gains would spoil the small ones.

The largest weight sets the unit (see `gains`). Among many weights drawn from one range, a few are
tiny by chance, and those get a warning. Weights of two different scales are refused.
"""

import logging
from decimal import Decimal

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.gains import kept_digits, most_places
from orchestrator.graph.model import Floats, Graph
from orchestrator.words import counted

log = logging.getLogger(__name__)

_HEAVY_LOSS = 0.01  # of a weight, to rounding
_FEW = 0.01  # the share of the weights that may suffer a heavy loss
_OTHER_SCALE = 1000  # the ratio of two neighbouring weights that parts two scales
_SLIGHT_LOSS = 0.0001  # the most that a weight of the lower scale may lose


def check_range(graph: Graph) -> None:
    """Raise InputError if the range is too wide, and warn of single weights that lose much."""
    loss = _losses(graph)
    if _is_too_wide(graph.weight, loss):
        safe_ratio = max(_OTHER_SCALE, 10 ** (kept_digits(graph) - 5))
        raise InputError(
            f"The weights span too wide a range. {_worst(graph, loss)} Correct the largest if it "
            f"is a slip, or keep it below {safe_ratio:,} times the smallest that is not 0."
        )
    _warn(graph, loss)


def check_addition(old: Graph, merged: Graph) -> None:
    """A campaign that was stored with too wide a range may grow, as long as its unit stays."""
    if _is_too_wide(old.weight, _losses(old)) and most_places(old) == most_places(merged):
        _warn(merged, _losses(merged))
    else:
        check_range(merged)


def _losses(graph: Graph) -> Floats:
    """The share of each weight that rounding it down to whole units takes away."""
    largest = float(graph.weight.max(initial=0))
    if not largest:
        return np.zeros(graph.edge_count)
    units = graph.weight / largest * float(Decimal(repr(largest)).scaleb(most_places(graph)))
    # Floats may land a hair below a whole number of units.
    kept = np.divide(np.floor(units * (1 + 1e-9)), units, out=np.zeros(len(units)), where=units > 0)
    return np.where(graph.weight > 0, 1 - kept, 0.0)


def _is_too_wide(weight: Floats, loss: Floats) -> bool:
    spoiled = loss > _SLIGHT_LOSS
    if not spoiled.any():
        return False
    rising = np.sort(weight[weight > 0])
    if (loss > _HEAVY_LOSS).sum() > _FEW * len(rising):
        return True
    # One weight alone is no scale: the least of a random sample can lie far below the next.
    steps = rising[2:] / _OTHER_SCALE >= rising[1:-1]
    return bool((rising[1:-1][steps] >= weight[spoiled].min()).any())


def _warn(graph: Graph, loss: Floats) -> None:
    if count := int((loss > _HEAVY_LOSS).sum()):
        lose = counted(count, "weight loses", "weights lose")
        log.warning("%s more than 1%% to rounding. %s", lose, _worst(graph, loss))


def _worst(graph: Graph, loss: Floats) -> str:
    small, large = int(loss.argmax()), int(graph.weight.argmax())
    weight = float(graph.weight[small])
    return (
        f"The solver keeps {kept_digits(graph)} digits of the largest, {graph.weight[large]:,.15g} "
        f"at {graph.describe(large)}, so that {weight:,.15g} at {graph.describe(small)} counts as "
        f"{weight * (1 - loss[small]):,.6g}."
    )
