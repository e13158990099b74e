"""What each edge is worth, in whole units, so that no float ever decides a matching."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Self

import numpy as np

from orchestrator.graph.model import Graph, Indices, Integers

# Digits of the largest gain. The integer program of an exchange runs on floats, and needs room
# to tell totals apart that differ by one unit.
MATCHING_DIGITS = 15
EXCHANGE_DIGITS = 7

_EXACT = Context(prec=40)  # the caller's own decimal context must not round for us


def kept_digits(graph: Graph) -> int:
    return EXCHANGE_DIGITS if graph.pool else MATCHING_DIGITS


def most_places(graph: Graph) -> int:
    """The decimal places that the largest weight leaves room for; negative if it is very large."""
    largest = Decimal(repr(float(graph.weight.max(initial=0)))).normalize(_EXACT)
    return kept_digits(graph) - 1 - largest.adjusted()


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
        if objective == "count" or not graph.edge_count:
            ones = np.ones(graph.edge_count, dtype=np.int64)
            return cls(ones, ones, 0)
        distinct, which = np.unique(graph.weight, return_inverse=True)
        weights = [Decimal(repr(weight)).normalize(_EXACT) for weight in distinct.tolist()]
        needed = max(0, *(-int(weight.as_tuple().exponent) for weight in weights))
        places = min(needed, most_places(graph))
        scaled = [weight.scaleb(places, _EXACT) for weight in weights]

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
        longest = graph.vertex_count if graph.pool else graph.vertex_count // 2
        return self.amount(longest if self.rounded else 0)

    def total(self, edges: Indices) -> int:
        """The value of these edges, in units. Summed in Python, where it cannot overflow."""
        return sum(self.down[edges].tolist())

    def amount(self, units: int) -> Fraction:
        """Units in the users' terms."""
        return units / Fraction(10) ** self.places
