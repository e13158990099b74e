"""Algorithm 1 of Assadi, Khanna and Li (EC 2016), and the number of matchings that follow it."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from orchestrator.graph import Graph, Indices, Integers, Mask
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.solvers import Solver

_MOST_GROUPS = 2**53  # floats count exactly up to here, and no two vertices meet long before


@dataclass(frozen=True, eq=False)
class Multigraph:
    """The graph with each group of vertices merged into one. Parallel edges stay apart."""

    graph: Graph
    solver: Solver
    edges: Indices  # for each of its edges, the original; an edge inside a group has none

    def random_maximum(self, usable: Mask, rng: np.random.Generator) -> Indices:
        return self.solver.cheapest(usable, np.zeros(len(self.edges)), rng)


def sparsify(graph: Graph, solver: Solver, settings: Settings) -> Multigraph:
    """Merge the vertices into τ = ⌈4 OPT(G) / eps⌉ random groups.

    G is the whole graph, whatever has failed or left since, so every round sees the same groups.
    """
    optimum = len(solver.best(np.ones(graph.edge_count, dtype=bool)))
    tau = math.ceil(4 * optimum / Fraction(repr(settings.eps)))
    drawn = random_groups(graph.vertex_count, tau, settings.seed)
    names, group = np.unique(drawn, return_inverse=True)
    source, target = group[graph.source], group[graph.target]
    edges = np.flatnonzero(source != target).astype(np.int32)
    ids = [str(name) for name in names.tolist()]
    merged = Graph.of(ids, source[edges], target[edges], p=graph.p[edges])
    return Multigraph(merged, make_solver(merged, settings), edges)


def random_groups(vertices: int, groups: int, seed: int) -> Integers:
    """A group for each vertex, uniformly and independently.

    This is Lamping and Veach's jump consistent hash. More vertices move nobody, and more groups
    move only those who land in a new one, so an addition to the graph keeps most of the grouping.
    """
    group = np.zeros(vertices)
    moving = np.ones(vertices, dtype=bool)
    for step in itertools.count():
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(step,)))
        jump = np.floor((group + 1) / (1 - rng.random(vertices)))
        moving &= jump < min(groups, _MOST_GROUPS)
        if not moving.any():
            break
        group[moving] = jump[moving]
    return group.astype(np.int64)


def repetitions(graph: Graph, settings: Settings, constant: int) -> int:
    """R = ⌈32 log(constant · e / (eps · p)) / (eps · p)⌉, for the least p of any edge.

    The logarithm is to base 2, as the proof of the matching-cover lemma has it.
    """
    eps, p = settings.eps, float(graph.p.min(initial=1.0))
    logarithm = math.log2(constant * math.e) - math.log2(eps) - math.log2(p)
    return math.ceil(Fraction(32 * logarithm) / (Fraction(eps) * Fraction(p)))
