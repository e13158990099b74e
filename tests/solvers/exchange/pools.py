"""Small pools, and every solution of them by brute force."""

import numpy as np

from orchestrator.graph import Gains, Graph, Pool
from orchestrator.settings import Settings
from orchestrator.solvers.exchange import ExchangeSolver


def pool(count, arcs, altruists=(), weight=1.0):
    """A pool in which every arc has a donor of its own, so that arcs may be parallel."""
    source, target = np.array(arcs, dtype=np.int32).reshape(-1, 2).T
    donors = Pool(
        donor_ids=tuple(f"d{arc}" for arc in range(len(source))),
        donor_vertex=source,
        edge_donor=np.arange(len(source)),
        altruist=np.isin(np.arange(count), altruists),
        pra=np.full(count, np.nan),
    )
    return Graph.of(list(map(str, range(count))), source, target, weight=weight, pool=donors)


def random_pool(rng, count, arc_count, altruists, scores=(1,)):
    source = rng.integers(count, size=arc_count)
    target = rng.integers(altruists, count, size=arc_count)
    arcs = np.column_stack([source, target])[source != target]
    return pool(count, arcs, range(altruists), rng.choice(scores, len(arcs)))


def solver_for(graph, max_cycle, max_chain, objective="count", **more):
    settings = Settings(max_cycle=max_cycle, max_chain=max_chain, objective=objective, **more)
    return ExchangeSolver(graph, Gains.of(graph, objective), settings)


def everything(graph):
    return np.ones(graph.edge_count, dtype=bool)


def brute_force(graph, usable, gains, cost, max_cycle, max_chain):
    """The greatest value, and the least cost at that value."""
    source, target = graph.source.tolist(), graph.target.tolist()
    exchanges = []

    def extend(vertices, edges):
        is_chain = graph.pool.altruist[vertices[0]]
        if is_chain and edges:
            exchanges.append((vertices, edges))
        if len(edges) < (max_chain if is_chain else max_cycle):
            for edge in np.flatnonzero(usable).tolist():
                if source[edge] == vertices[-1] and target[edge] == vertices[0]:
                    exchanges.append((vertices, [*edges, edge]))
                elif source[edge] == vertices[-1] and target[edge] not in vertices:
                    extend([*vertices, target[edge]], [*edges, edge])

    for vertex in range(graph.vertex_count):
        extend([vertex], [])
    best = {0: (0, 0.0)}
    for vertices, edges in exchanges:
        members = sum(1 << vertex for vertex in vertices)
        gain, price = int(gains[edges].sum()), float(cost[edges].sum())
        for taken, (value, saved) in list(best.items()):
            if not taken & members:
                both = taken | members
                best[both] = max(best.get(both, (-1, 0)), (value + gain, saved - price))
    value, saved = max(best.values())
    return value, -saved
