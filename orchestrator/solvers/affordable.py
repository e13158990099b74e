"""Finds a better solution that needs few new queries, or shows that there is none.

Without weights, a matching takes one solve. The rest is an integer program with a row for the
budget, which a large weighted matching is mostly spared by a single edge that pays.
"""

from dataclasses import dataclass, field

import numpy as np

from orchestrator.graph import Gains, Graph, Indices, Integers, Mask
from orchestrator.settings import Settings
from orchestrator.solvers import make_solver
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.clock import Clock, run_timed
from orchestrator.solvers.exchange.model import Model

_LARGEST_WORTH = 1e7  # HiGHS runs on floats
_GAP = 0.5  # a search may stop this far from the greatest improvement


@dataclass
class _Program:
    """Variables are 0 or 1, and the first stand for the edges. Each row has an upper limit."""

    variables: int
    limits: list[Integers] = field(default_factory=list)
    entries: list[tuple[Integers, Integers, Integers]] = field(default_factory=list)

    def add_rows(self, limits: Integers) -> int:
        """Returns the number of the first."""
        self.limits.append(limits)
        return sum(map(len, self.limits[:-1]))

    def put(self, rows: Integers | Indices, variables: Integers, entry: int) -> None:
        self.entries.append((rows.astype(np.int64), variables, np.full(len(rows), entry)))


def affordable_improvement(
    graph: Graph,
    settings: Settings,
    gains: Gains,
    *,
    confirmed: Indices,
    realized: Mask,
    unqueried: Mask,
    most_queries: int,
) -> Indices:
    """A solution that beats `confirmed` in some part that has at most `most_queries` new edges.

    It is empty if there is none, or if the settings' time limit ran out first.
    """
    value = gains.total(confirmed)
    if not graph.pool and settings.objective == "count":
        # At these weights, an augmenting path pays if and only if its new queries fit.
        weights = 2 * most_queries + 1 - 2 * unqueried.astype(np.int64)
        solver = make_solver(graph, settings, gains=Gains(weights, weights, 0))
        solution = solver.best(realized | unqueried)
    else:
        solution = confirmed if graph.pool else _one_replaced(graph, gains, confirmed, unqueried)
        if solution is confirmed:
            solution = _by_program(
                graph, settings, gains.down, realized, unqueried, value, most_queries
            )
    # Judged in whole numbers, whatever HiGHS made of it within its tolerances.
    return solution if gains.total(solution) > value else solution[:0]


def _one_replaced(graph: Graph, gains: Gains, matching: Indices, unqueried: Mask) -> Indices:
    """With an unqueried edge in place of those at its ends, if one outweighs them."""
    held = np.zeros(graph.vertex_count, dtype=np.int64)
    held[graph.source[matching]] = held[graph.target[matching]] = gains.down[matching]
    promise = (gains.down - held[graph.source] - held[graph.target]) * graph.p * unqueried
    if promise.max(initial=0) <= 0:
        return matching
    edge = promise.argmax()
    ends = [graph.source[edge], graph.target[edge]]
    displaced = np.isin(graph.source[matching], ends) | np.isin(graph.target[matching], ends)
    return np.sort(np.append(matching[~displaced], edge)).astype(np.int32)


def _by_program(
    graph: Graph,
    settings: Settings,
    gains: Integers,
    realized: Mask,
    unqueried: Mask,
    value: int,
    most_queries: int,
) -> Indices:
    edges = np.flatnonzero(realized | unqueried)
    program = _Program(len(edges))
    if graph.pool:
        arcs = Arcs.of(graph, realized | unqueried, unqueried.astype(np.int64))
        model = Model.of(arcs, settings.max_cycle or 0, settings.max_chain or 0)
        model = model.only(model.total(unqueried[arcs.edge].astype(np.int64)) <= most_queries)
        _add_exchanges(program, model, graph, edges)
    else:
        first = program.add_rows(np.ones(graph.vertex_count, dtype=np.int64))
        for ends in graph.source, graph.target:
            program.put(first + ends[edges], np.arange(len(edges)), 1)
    new = np.flatnonzero(unqueried[edges])
    program.put(np.full(len(new), program.add_rows(np.array([most_queries]))), new, 1)

    chosen = run_timed(
        lambda clock: _maximize(program, gains[edges], value, clock), settings.time_limit
    )
    return edges[chosen[chosen < len(edges)]].astype(np.int32)


def _add_exchanges(program: _Program, model: Model, graph: Graph, edges: Integers) -> None:
    """The model's columns and rows, and for each of its arcs: one edge if and only if it is used.

    The model has one arc for all the donors of a recipient, and the budget may favour any of them.
    """
    arcs, count = model.arcs, graph.vertex_count
    columns = program.variables + np.arange(len(model))
    program.variables += len(model)
    first = program.add_rows((np.arange(model.row_count) < count).astype(np.int64))
    table = model.rows(np.arange(len(model)))
    for place, rows in enumerate(table.T, 1):
        program.put(first + rows[rows >= 0], columns[rows >= 0], 1 if place < len(table.T) else -1)

    pairs = graph.source[edges].astype(np.int64) * count + graph.target[edges]
    arc_of_edge = np.searchsorted(arcs.source * count + arcs.target, pairs)
    for sign in 1, -1:
        first = program.add_rows(np.zeros(len(arcs), dtype=np.int64))
        program.put(first + arc_of_edge, np.arange(len(edges)), sign)
        program.put(first + model.steps, columns[model.cycle_count :], -sign)
        for arc in model.cycles:
            real = np.flatnonzero(arc < len(arcs))
            program.put(first + arc[real], columns[real], -sign)


def _maximize(program: _Program, gains: Integers, value: int, clock: Clock) -> Integers:
    """The variables that are 1 in the best solution found."""
    import highspy

    scale = min(1.0, _LARGEST_WORTH / int(gains.max(initial=1)))
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "time_limit": clock.left}
    for name, option in (options | {"mip_rel_gap": _GAP, "mip_abs_gap": scale / 2}).items():
        highs.setOptionValue(name, option)

    limits, none = np.concatenate(program.limits).astype(np.float64), np.empty(0, dtype=np.int32)
    highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, 0, none, none, [])
    rows, variables, entries = map(np.concatenate, zip(*program.entries, strict=True))
    order, count = np.argsort(variables, kind="stable"), program.variables
    starts = np.searchsorted(variables[order], np.arange(count)).astype(np.int32)
    matrix = len(order), starts, rows[order].astype(np.int32), entries[order].astype(np.float64)
    # HiGHS minimizes. With the offset, the objective is minus the improvement.
    cost = np.zeros(count)
    cost[: len(gains)] = -scale * gains
    highs.addCols(count, cost, np.zeros(count), np.ones(count), *matrix)
    highs.changeObjectiveOffset(scale * value)
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not clock.left))
    highs.run()
    found = highs.getSolution()
    return np.flatnonzero(np.array(found.col_value if found.value_valid else []) > 0.5)
