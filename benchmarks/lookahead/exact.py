"""The best expected value that any plan can have, on graphs small enough to try every plan.

A table has an axis for each edge. It uses no solver of the product's.
"""

import itertools
from dataclasses import replace

import numpy as np

from orchestrator import strategies
from orchestrator.graph import Label
from orchestrator.problems import make_solver


def values(graph, settings):
    """The best solution's value for each set of realized edges, by trying every set."""
    gains = graph.weight if settings.objective == "weight" else np.ones(graph.edge_count)
    table = np.zeros((2,) * graph.edge_count)
    for chosen in itertools.product((0, 1), repeat=graph.edge_count):
        edges = np.flatnonzero(chosen)
        if is_solution(graph, settings, edges):
            table[chosen] = gains[edges].sum()
    for axis in range(graph.edge_count):
        table = np.maximum.accumulate(table, axis)
    return table


def is_solution(graph, settings, edges):
    sources, targets = graph.source[edges].tolist(), graph.target[edges].tolist()
    if not graph.pool:
        return len({*sources, *targets}) == 2 * len(edges)
    if len(set(sources)) < len(edges) or len(set(targets)) < len(edges):
        return False
    onward = dict(zip(sources, targets, strict=True))
    # Chains first. What they leave must be cycles.
    for start in sorted(onward, key=lambda vertex: not graph.pool.altruist[vertex]):
        vertex, length = start, 0
        while vertex in onward:
            vertex, length = onward.pop(vertex), length + 1
        if graph.pool.altruist[start]:
            if length > settings.max_chain:
                return False
        elif vertex != start or length > settings.max_cycle:
            return False
    return True


def best_possible(graph, table, budget, rounds):
    """For one round or two. The second is chosen anew for every outcome of the first."""
    count = graph.edge_count
    sizes = np.indices((2,) * count).sum(axis=0)
    if rounds == 1:
        return expected_values(graph, table)[sizes <= budget].max()
    # An edge is not asked, asked in round 2, or has failed or passed in round 1.
    for axis, p in enumerate(graph.p):
        table = along(axis, table, [[1, 0], [1 - p, p], [1, 0], [0, 1]])
    # For each budget that is left, the best round 2. An edge is then open, failed or passed.
    best = [table] * (budget + 1)
    for axis in range(count):
        unasked = [one.take([0, 2, 3], axis) for one in best]
        asked = [one.take([1, 2, 3], axis) for one in best]
        best = [unasked[0], *map(np.maximum, unasked[1:], asked)]
    for axis, p in enumerate(graph.p):
        best = [along(axis, one, [[1, 0, 0], [0, 1 - p, p]]) for one in best]
    return max(best[budget - size][sizes == size].max() for size in range(min(budget, count) + 1))


def expected_values(graph, table):
    """For each set of queries."""
    for axis, p in enumerate(graph.p):
        table = along(axis, table, [[1, 0], [1 - p, p]])
    return table


def along(axis, table, matrix):
    return np.moveaxis(np.tensordot(matrix, table, (1, axis)), 0, axis)


def value_of_strategy(graph, settings, table):
    """Its exact expected value, from every outcome of every round."""
    solver, present = make_solver(graph, settings), np.ones(graph.edge_count, dtype=bool)

    def from_here(labels, rounds):
        realized = labels == Label.REALIZED
        asked = int((labels != Label.UNQUERIED).sum())
        confirmed = solver.best(realized)
        now = strategies.Situation(
            graph, settings, solver, labels, present, confirmed, rounds, asked
        )
        edges = strategies.plan(now) if now.rounds_left else []
        if not len(edges):
            return table[tuple(realized.astype(int))]
        total = 0.0
        for passes in itertools.product((False, True), repeat=len(edges)):
            after = labels.copy()
            after[edges] = np.where(passes, Label.REALIZED, Label.UNREALIZED)
            chance = np.where(passes, graph.p[edges], 1 - graph.p[edges]).prod()
            total += chance * from_here(after, rounds + 1)
        return total

    return from_here(graph.known.copy(), 0)


def gaps(graph, settings, strategies_compared):
    """For each strategy, the share of the best possible expected value that it misses."""
    table = values(graph, settings)
    best = best_possible(graph, table, settings.budget, settings.max_rounds)
    return [
        1 - value_of_strategy(graph, replace(settings, **given), table) / best
        for given in strategies_compared
    ]
