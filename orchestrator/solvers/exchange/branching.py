"""Chooses what to branch on: an arc, or whether a recipient receives.

A good choice lowers the relaxation on both sides. How far each did so before is its pseudo-cost
(Achterberg, Koch and Martin, "Branching rules revisited", 2005). A few without a record are tried.
"""

from dataclasses import dataclass

import numpy as np

from orchestrator.graph import Floats, Integers
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.relaxation import Relaxation, Restriction
from orchestrator.solvers.highs import TOLERANCE

_LOOKED_AT, _TRIED = 8, 4  # at one node
_PRIOR = 0.01  # the weight of the average, in observations


@dataclass(frozen=True, eq=False)
class Node:
    restriction: Restriction
    inherited: float  # a bound, from the node above
    subject: int | None = None  # of that branching: an arc, or len(arcs) + a vertex
    side: int = 0  # 0 without it, and 1 with it
    distance: float = 1.0  # by which that moved its amount


class Brancher:
    def __init__(self, arcs: Arcs) -> None:
        self._arcs = arcs
        self._falls, self._counts = np.zeros((2, 2, len(arcs) + arcs.vertex_count))  # by side

    def learn(self, node: Node, value: float) -> None:
        """The relaxation's value at the node, or the score to beat if that is higher."""
        if node.subject is not None:
            self._falls[node.side, node.subject] += max(0, node.inherited - value) / node.distance
            self._counts[node.side, node.subject] += 1

    def children(self, relaxation: Relaxation, restriction: Restriction, score: int) -> list[Node]:
        """Two nodes below the relaxation's optimum; none if that is whole."""
        arcs, flows = self._arcs, relaxation.flows()
        amounts: Floats = np.append(flows, np.bincount(arcs.target, flows, arcs.vertex_count))
        is_open = (amounts > TOLERANCE) & (amounts < 1 - TOLERANCE)
        is_open[[*restriction.forced, *(len(arcs) + one for one in restriction.required)]] = False
        if not len(subjects := np.flatnonzero(is_open)):
            return []

        def split(subject: int) -> list[Node]:
            sides = zip(self._sides(restriction, subject), (0, 1), strict=True)
            return [
                Node(one, relaxation.bound, subject, side, abs(side - amounts[subject]))
                for one, side in sides
            ]

        best = subjects[np.argsort(-self._promise(subjects, amounts), kind="stable")[:_LOOKED_AT]]
        unknown = best[self._counts[:, best].min(axis=0) == 0][:_TRIED]
        trials = [node for subject in unknown.tolist() for node in split(subject)]
        values = relaxation.estimates([node.restriction for node in trials])
        for node, value in zip(trials, values, strict=True):
            self.learn(node, max(value, score))
        return split(int(subjects[self._promise(subjects, amounts).argmax()]))

    def _sides(self, restriction: Restriction, subject: int) -> tuple[Restriction, Restriction]:
        if (vertex := subject - len(self._arcs)) < 0:
            return restriction.barring(subject), restriction.forcing(subject)
        into = np.flatnonzero(self._arcs.target == vertex).tolist()
        return restriction.barring(*into), restriction.requiring(vertex)

    def _promise(self, subjects: Integers, amounts: Floats) -> Floats:
        """The product of the falls that are expected on the two sides."""
        starts = [0, len(self._arcs)]  # arcs and vertices each have an average of their own
        falls, counts = (np.add.reduceat(x, starts, axis=1) for x in (self._falls, self._counts))
        average = ((falls + 1) / (counts + 1))[:, (subjects >= len(self._arcs)).astype(int)]
        rate = (self._falls[:, subjects] + _PRIOR * average) / (self._counts[:, subjects] + _PRIOR)
        distance = np.array([amounts[subjects], 1 - amounts[subjects]])
        promise: Floats = (rate * distance + 1e-3).prod(axis=0)
        return promise
