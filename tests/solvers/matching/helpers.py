import json

import numpy as np

from orchestrator.audit.witnesses.matching import check_matching, proved_bound
from orchestrator.graph import Gains

WEIGHTINGS = {
    "equal": lambda graph, rng: np.full(graph.edge_count, 3),
    "ties and zeros": lambda graph, rng: rng.integers(0, 3, graph.edge_count),
    "two levels": lambda graph, rng: rng.integers(1000, 1002, graph.edge_count),
    "close": lambda graph, rng: rng.integers(80, 120, graph.edge_count),
    "huge": lambda graph, rng: rng.integers(0, 10**15, graph.edge_count, endpoint=True),
    "falling": lambda graph, rng: np.arange(graph.edge_count, 0, -1) // 3 + graph.edge_count,
    "by vertex": lambda graph, rng: sum(
        rng.integers(1, 50, graph.vertex_count)[np.stack([graph.source, graph.target])]
    ),
}


def gains_of(weights):
    weights = np.asarray(weights, dtype=np.int64)
    return Gains(weights, weights, 0)


def everything(graph):
    return np.ones(graph.edge_count, dtype=bool)


def proved_optimum(solver, usable):
    """The best value, once a checked matching and a checked witness agree on it."""
    best, bound = solver.best(usable), solver.bound(usable)
    check_matching(solver.graph, best, usable)
    stored = json.loads(json.dumps(bound.witness))
    proved = proved_bound(solver.graph, usable, solver.gains.up, stored)
    assert solver.gains.total(best) == bound.units == proved
    return proved


def all_matchings(graph, usable):
    matchings = [([], 0)]
    for edge in np.flatnonzero(usable).tolist():
        ends = 1 << int(graph.source[edge]) | 1 << int(graph.target[edge])
        matchings += [([*edges, edge], used | ends) for edges, used in matchings if not used & ends]
    return [edges for edges, _ in matchings]
