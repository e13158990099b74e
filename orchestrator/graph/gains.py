"""What each edge is worth, in whole units, so that no float ever decides a matching.

The largest weight sets the unit, so rounding can spoil small weights. A few that are tiny by
chance get a warning from `check_range`, and weights of two different scales are refused.
"""

import logging
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Self

import numpy as np

from orchestrator.errors import InputError
from orchestrator.graph.model import Floats, Graph, Indices, Integers
from orchestrator.text import counted

# Digits of the largest gain. The integer program of an exchange runs on floats, and needs room
# to tell totals apart that differ by one unit.
MATCHING_DIGITS = 15
EXCHANGE_DIGITS = 7

EXACT = Context(prec=40)  # the caller's own decimal context must not round for us


log = logging.getLogger(__name__)

_HEAVY_LOSS = 0.01  # of a weight, to rounding
_FEW = 0.01  # the share of the weights that may suffer a heavy loss
_OTHER_SCALE = 1000  # the ratio of two neighbouring weights that parts two scales
_SLIGHT_LOSS = 0.0001  # the most that a weight of the lower scale may lose


def kept_digits(graph: Graph) -> int:
    return EXCHANGE_DIGITS if graph.pool else MATCHING_DIGITS


def most_places(graph: Graph) -> int:
    return places_left(Decimal(repr(float(graph.weight.max(initial=0)))), kept_digits(graph))


def places_left(largest: Decimal, digits: int) -> int:
    """The decimal places that the largest number leaves room for; negative if it is very large."""
    return digits - 1 - largest.normalize(EXACT).adjusted()


def places_needed(numbers: list[Decimal]) -> int:
    """To write every one of them exactly."""
    exponents = (int(number.normalize(EXACT).as_tuple().exponent) for number in numbers)
    return max(0, -min(exponents, default=0))


@dataclass(frozen=True, eq=False)
class Gains:
    """down <= weight * 10**places <= up for every edge.

    The two are the same array unless the weights have more digits than a solver can hold. Values
    are summed from `down` and bounds are proved on `up`, so rounding makes neither untrue.
    """

    down: Integers
    up: Integers
    places: int

    @classmethod
    def of(cls, graph: Graph, objective: str) -> Self:
        """One unit for each edge, or its weight, which must be finite and not negative."""
        if objective != "weight" or not graph.edge_count:
            ones = np.ones(graph.edge_count, dtype=np.int64)
            return cls(ones, ones, 0)
        distinct, which = np.unique(graph.weight, return_inverse=True)
        weights = [Decimal(repr(weight)) for weight in distinct.tolist()]
        needed = places_needed(weights)
        places = min(needed, most_places(graph))
        scaled = [weight.scaleb(places, EXACT) for weight in weights]

        def rounded(direction: str) -> Integers:
            units = [int(weight.to_integral_value(direction)) for weight in scaled]
            return np.array(units, dtype=np.int64)[which]

        down = rounded(ROUND_FLOOR)
        return cls(down, down if places == needed else rounded(ROUND_CEILING), places)

    @property
    def rounded(self) -> bool:
        """Whether some weight has more digits than the units hold."""
        return not np.array_equal(self.down, self.up)

    def rounding_gap(self, graph: Graph) -> Fraction:
        """The most by which rounding alone can keep a value below its bound."""
        longest = graph.vertex_count if graph.is_directed else graph.vertex_count // 2
        longest = graph.edge_count if graph.is_two_sided else longest
        return self.amount(longest if self.rounded else 0)

    def total(self, edges: Indices) -> int:
        """The value of these edges, in units. Summed in Python, where it cannot overflow."""
        return sum(self.down[edges].tolist())

    def total_up(self, edges: Indices) -> int:
        """What they add to a bound."""
        return sum(self.up[edges].tolist())

    def amount(self, units: int) -> Fraction:
        """Units in the users' terms."""
        return units / Fraction(10) ** self.places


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
    """`check_range`, except that a range stored too wide may grow while its unit stays."""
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
