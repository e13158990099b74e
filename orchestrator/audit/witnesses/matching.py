"""Verifies a matching, and the Tutte-Berge barrier or the LP duals that prove its bound.

docs/journal.md gives the formats. The duals are those of Edmonds' linear program for matchings.
"""

from collections.abc import Sequence

import numpy as np

from orchestrator.audit.witnesses.base import WitnessError, unpack
from orchestrator.graph import Graph, Indices, Integers, Mask

# Far above any doubled gain, and low enough that three such numbers add up within 64 bits.
_GREATEST_DUAL = 2**61


def proved_bound(graph: Graph, usable: Mask, gains_up: Integers, witness: object) -> int:
    """No matching of usable edges is worth more units than this. WitnessError if nothing is proved.

    A witness also holds for any subset of the edges that it was made for, and proves no more there.
    """
    if isinstance(witness, dict) and witness.get("kind") == "tutte-berge":
        return _tutte_berge_bound(graph, usable, witness) * int(gains_up[usable].max(initial=0))
    if isinstance(witness, dict) and witness.get("kind") == "matching-duals":
        return _dual_bound(graph, usable, gains_up, witness)
    raise WitnessError('The witness must be of the kind "tutte-berge" or "matching-duals".')


def check_matching(graph: Graph, edges: Indices | Sequence[int], usable: Mask) -> None:
    """Raise WitnessError unless `edges` are usable edges of the graph, within its capacities."""
    listed = edges.tolist() if isinstance(edges, np.ndarray) else edges
    if not isinstance(listed, list | tuple):
        raise WitnessError("The matching must be a list of edges.")
    count = graph.edge_count
    for edge in listed:
        if type(edge) is not int or not 0 <= edge < count:
            raise WitnessError(f"The matching holds edge {edge!r}, which the graph does not have.")
    chosen = np.array(listed, dtype=np.int64)
    if not usable[chosen].all():
        edge = chosen[usable[chosen].argmin()]
        raise WitnessError(f"The matching holds {graph.describe(edge)}, which may not be used.")
    for vertex in np.flatnonzero(graph.load(chosen.astype(np.int32)) > graph.capacity)[:1].tolist():
        most = "once" if graph.capacity[vertex] == 1 else f"{graph.capacity[vertex]:,} times"
        raise WitnessError(f'The matching uses "{graph.ids[vertex]}" more than {most}.')
    if len(np.unique(chosen)) < len(chosen):
        raise WitnessError("The matching holds an edge twice.")


def _tutte_berge_bound(graph: Graph, usable: Mask, witness: dict[str, object]) -> int:
    """Each edge of a matching touches the barrier, or lies within a component of the rest."""
    count = graph.vertex_count
    gaps = unpack(witness, "barrier", most=count, low=0, high=count - 1)
    barrier = np.cumsum(gaps)
    if (gaps[1:] == 0).any() or barrier.max(initial=-1) >= count:
        raise WitnessError("The witness's barrier must list vertices of the graph, each once.")
    outside = np.ones(count, dtype=bool)
    outside[barrier] = False
    kept = usable & outside[graph.source] & outside[graph.target]
    sizes = np.bincount(_components(count, graph.source[kept], graph.target[kept]))
    return len(barrier) + int((sizes // 2).sum())


def _components(count: int, one: Indices, other: Indices) -> Indices:
    """For each vertex, the least vertex of its component.

    In each pass, every group joins the least of its lesser neighbours. A group that neither joins
    nor is joined has a lesser neighbour in the next pass, so there are O(log n) passes.
    """
    group = np.arange(count, dtype=np.int32)
    while len(one):
        np.minimum.at(group, np.maximum(one, other), np.minimum(one, other))
        while not np.array_equal(above := group[group], group):
            group = above
        one, other = group[one], group[other]
        apart = one != other
        one, other = one[apart], other[apart]
    return group


def _dual_bound(graph: Graph, usable: Mask, gains: Integers, witness: dict[str, object]) -> int:
    """The dual objective, if the duals cover the gain of every usable edge. They come doubled."""
    count = graph.vertex_count
    vertex_duals = unpack(witness, "vertex_duals", most=count, low=0, high=_GREATEST_DUAL)
    blossom_duals = unpack(witness, "blossom_duals", most=count, low=0, high=_GREATEST_DUAL)
    last = len(blossom_duals) - 1
    innermost = unpack(witness, "vertex_blossoms", most=count, low=-1, high=last)
    parents = unpack(witness, "blossom_parents", most=count, low=-1, high=last)
    if not len(vertex_duals) == len(innermost) == count or len(parents) != len(blossom_duals):
        raise WitnessError("The witness's arrays must have an entry for each vertex and blossom.")
    if (parents >= np.arange(len(parents))).any():
        raise WitnessError("A blossom of the witness must come after the one around it.")

    # From here on, set 0 is the whole graph with a dual of 0, and set b + 1 is blossom b.
    sets = _NestedSets([0, *(parents + 1).tolist()], [0, *blossom_duals.tolist()], innermost + 1)
    lacking = 2 * gains - vertex_duals[graph.source] - vertex_duals[graph.target]
    edges = np.flatnonzero(usable & (lacking > 0))
    short = sets.shared_dual(graph.source[edges], graph.target[edges]) < lacking[edges]
    if short.any():
        edge = graph.describe(edges[short.argmax()])
        raise WitnessError(f"The witness's duals do not cover the weight of {edge}.")
    return (sum(vertex_duals.tolist()) + sets.objective) // 2


class _NestedSets:
    """Orders the vertices on a line, so that each blossom is an interval of it.

    Two vertices then share just the sets that span every gap between them. Each gap is marked with
    the total dual of the sets that span it, and the least mark between the two is what they share.
    """

    def __init__(self, parents: list[int], duals: list[int], innermost: Integers) -> None:
        own = np.bincount(innermost, minlength=len(duals))  # vertices that are in no smaller set
        sizes = own.tolist()
        for inner in range(len(duals) - 1, 0, -1):
            sizes[parents[inner]] += sizes[inner]
        self.objective: int = sum(dual * (n // 2) for dual, n in zip(duals, sizes, strict=True))

        # A set's interval has its own vertices first, then the intervals of the sets within it.
        starts, totals, free = [0] * len(duals), [0] * len(duals), own.tolist()
        for inner in range(1, len(duals)):
            outer = parents[inner]
            starts[inner] = free[outer]
            free[inner] += starts[inner]
            free[outer] += sizes[inner]
            totals[inner] = min(totals[outer] + duals[inner], _GREATEST_DUAL)
        line = np.argsort(np.array(starts)[innermost], kind="stable")
        self._place = np.argsort(line)

        # The gap before a vertex is spanned by its sets, but for those that start there.
        total = np.array(totals, dtype=np.int64)
        self._marks = total[innermost[line]]
        filled = np.flatnonzero(sizes)
        np.minimum.at(self._marks, np.array(starts)[filled], total[np.array(parents)[filled]])

    def shared_dual(self, one: Indices, other: Indices) -> Integers:
        """For each pair of distinct vertices, the total dual of the sets that hold both."""
        first = np.minimum(self._place[one], self._place[other]) + 1
        end = np.maximum(self._place[one], self._place[other]) + 1
        lengths = end - first
        shared = np.zeros(len(one), dtype=np.int64)
        # least[i] is the least of `width` marks from i on. Two such windows cover any run of marks
        # that is from one to two widths long.
        least, width, longest = self._marks, 1, lengths.max(initial=0)
        while width <= longest:
            now = np.flatnonzero((width <= lengths) & (lengths < 2 * width))
            shared[now] = np.minimum(least[first[now]], least[end[now] - width])
            least, width = np.minimum(least[:-width], least[width:]), 2 * width
        return shared
