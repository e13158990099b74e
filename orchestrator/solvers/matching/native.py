"""Matchings by the C++ kernel, with a witness for every bound (docs/journal.md has its format).

A round wants the greatest gain first and the fewest expected queries second. One weight for both
could overflow, so there are two solves. The first gives the bound, and tells which edges can be in
a best matching. The second runs on only those, in an order drawn from the seed. Interchangeable
matchings are thus equally likely, though the draw is not uniform over all tied ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orchestrator.graph import Floats, Gains, Graph, Indices, Integers, Mask
from orchestrator.solvers import _kernel
from orchestrator.solvers.base import Bound, Witness, pack
from orchestrator.solvers.matching.charges import whole_charges

_NO_EDGES: Indices = np.empty(0, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class _Optimum:
    """What is true of all the best matchings of `usable`, whichever of them the kernel found."""

    usable: Mask
    bound: Bound
    size_limit: int  # no matching has more edges
    face: Indices  # the edges that a best matching may hold: the optimal face of the polytope
    rank: Integers | int  # of each; the best matchings are those of the face with the most rank


class NativeSolver:
    """O(nm log n) a solve. Where all gains are equal, the quicker search for size does the job."""

    name = "native"

    def __init__(self, graph: Graph, gains: Gains) -> None:
        self.graph = graph
        self.gains = gains
        # A round asks for the bound and then for the cheapest matching of the same edges.
        self._last: _Optimum | None = None
        equal = gains.up.size > 0 and gains.down.min() == gains.up.max()
        self._common_gain = int(gains.up[0]) if equal else 0

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        graph = self.graph
        if self._common_gain:
            found, _ = self._largest(usable, start)
        else:
            weight = self.gains.down * usable
            found, _, _ = _kernel.max_weight(graph.vertex_count, graph.source, graph.target, weight)
        if start is not None and usable[start].all():
            return start if self.gains.total(start) == self.gains.total(found) else np.sort(found)
        return np.sort(found)

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        return self._optimum(usable, start).bound

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        graph, optimum = self.graph, self._optimum(usable)
        face = optimum.face
        # One more rank must outweigh the charges of a whole matching.
        room = _kernel.MAX_WEIGHT // int(np.max(optimum.rank, initial=1))
        charges = whole_charges(cost.take(face), (room - 1) // max(optimum.size_limit, 1))
        per_rank = int(charges.max(initial=0)) * optimum.size_limit + 1
        found, _, _ = _kernel.max_weight(
            graph.vertex_count,
            graph.source.take(face),
            graph.target.take(face),
            optimum.rank * per_rank - charges,
            seed=int(rng.integers(2**63)),
        )
        return np.sort(face[found])

    def _optimum(self, usable: Mask, start: Indices | None = None) -> _Optimum:
        last = self._last
        if last is None or not np.array_equal(last.usable, usable):
            usable = usable.copy()
            last = self._by_size(usable, start) if self._common_gain else self._by_weight(usable)
            self._last = last
        return last

    def _by_size(self, usable: Mask, start: Indices | None) -> _Optimum:
        found, part = self._largest(usable, start)
        bound = Bound(len(found) * self._common_gain, _tutte_berge_witness(part == _kernel.BARRIER))
        # A maximum matching joins the barrier to spare vertices only. The parts are numbered so
        # that just the barrier's other edges have ends whose numbers add up to more than BARRIER.
        parts = part.take(self.graph.source) + part.take(self.graph.target)
        face = np.flatnonzero(usable & (parts <= _kernel.BARRIER)).astype(np.int32)
        return _Optimum(usable, bound, len(found), face, 1)

    def _by_weight(self, usable: Mask) -> _Optimum:
        graph, up = self.graph, self.gains.up
        found, duals, rank = _kernel.max_weight(
            graph.vertex_count, graph.source, graph.target, up * usable, with_face=True
        )
        bound = Bound(sum(up[found].tolist()), _duals_witness(*duals))
        face = np.flatnonzero(rank).astype(np.int32)
        return _Optimum(usable, bound, graph.vertex_count // 2, face, rank[face])

    def _largest(self, usable: Mask, start: Indices | None) -> tuple[Indices, NDArray[np.int8]]:
        graph = self.graph
        return _kernel.max_cardinality(
            graph.vertex_count,
            graph.source,
            graph.target,
            np.ascontiguousarray(usable),
            _NO_EDGES if start is None else np.ascontiguousarray(start, dtype=np.int32),
        )


def _tutte_berge_witness(barrier: Mask) -> Witness:
    # The gaps between the vertices compress far better than their numbers.
    return {"kind": "tutte-berge", "barrier": pack(np.diff(np.flatnonzero(barrier), prepend=0))}


def _duals_witness(
    vertex_2x: Integers, innermost: Indices, blossom_2x: Integers, parent: Indices
) -> Witness:
    return {
        "kind": "matching-duals",
        "vertex_duals": pack(vertex_2x),
        "vertex_blossoms": pack(innermost),
        "blossom_duals": pack(blossom_2x),
        "blossom_parents": pack(parent),
    }
