"""Matchings by networkx: the reference for the kernel, and its stand-in where it is not built."""

import networkx as nx
import numpy as np

from orchestrator.graph import Floats, Gains, Graph, Indices, Mask
from orchestrator.solvers.base import Bound
from orchestrator.solvers.matching.charges import whole_charges


class ReferenceSolver:
    """O(n³) a solve, and no witness."""

    name = "networkx"

    def __init__(self, graph: Graph, gains: Gains) -> None:
        self.graph = graph
        self.gains = gains

    def best(self, usable: Mask, start: Indices | None = None) -> Indices:
        found = self._heaviest(usable, self.gains.down.tolist())
        if start is not None and usable[start].all():
            return start if self.gains.total(start) == self.gains.total(found) else found
        return found

    def bound(self, usable: Mask, start: Indices | None = None) -> Bound:
        gains = self.gains.up.tolist()
        return Bound(sum(gains[edge] for edge in self._heaviest(usable, gains)))

    def cheapest(self, usable: Mask, cost: Floats, rng: np.random.Generator) -> Indices:
        charges = whole_charges(np.where(usable, cost, 0), 2**63).tolist()
        unit = max(charges, default=0) * self.graph.vertex_count + 1
        weights = [g * unit - c for g, c in zip(self.gains.up.tolist(), charges, strict=True)]
        return self._heaviest(usable, weights, rng)

    def _heaviest(
        self, usable: Mask, weights: list[int], rng: np.random.Generator | None = None
    ) -> Indices:
        edges = np.flatnonzero(usable)
        network: nx.Graph[int] = nx.Graph()
        if rng is not None:
            rng.shuffle(edges)
            network.add_nodes_from(rng.permutation(self.graph.vertex_count).tolist())
        ends = zip(
            self.graph.source[edges].tolist(), self.graph.target[edges].tolist(), strict=True
        )
        for edge, (u, v) in zip(edges.tolist(), ends, strict=True):
            if weights[edge] > (network[u][v]["weight"] if network.has_edge(u, v) else 0):
                network.add_edge(u, v, weight=weights[edge], edge=edge)
        matched = [network[u][v]["edge"] for u, v in nx.max_weight_matching(network)]
        return np.array(sorted(matched), dtype=np.int32)
