"""Finds a better solution that needs few new queries, or shows that there is none.

A matching without weights takes one solve. One with weights first tries a single edge in place of
its neighbours. If that fails, and for exchanges, an integer program has a row for the budget.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from orchestrator.graph import Gains, Graph, Indices, Integers, Mask
from orchestrator.settings import Settings
from orchestrator.solvers.base import Solver
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.model import Model
from orchestrator.solvers.highs import Deadline, new_highs, run_with_deadline

_LARGEST_WORTH = 1e7  # HiGHS runs on floats


@dataclass
class _BudgetedProgram:
    """Each variable is 0 or 1, and each row has an upper limit. The last row is the budget's."""

    gain: Integers  # for each variable
    queries: Integers  # likewise
    limits: Integers  # for each row but the budget's
    entries: list[tuple[Integers, Integers, Integers]] = field(default_factory=list)

    def put(self, rows: Integers | Indices, variables: Integers, entry: int | Integers) -> None:
        """Rows below 0 are skipped."""
        real = rows >= 0
        values = np.broadcast_to(entry, rows.shape)[real]
        self.entries.append((rows[real].astype(np.int64), variables[real], values))


def better_matching(
    graph: Graph,
    settings: Settings,
    solver_for: Callable[[Gains], Solver],
    gains: Gains,
    confirmed: Indices,
    realized: Mask,
    unqueried: Mask,
    most_queries: int,
) -> Indices:
    """A matching that beats `confirmed` in some part with at most `most_queries` new edges."""
    value = gains.total(confirmed)
    if settings.objective == "count":
        # At these weights, an augmenting path pays if and only if its new queries fit.
        weights = 2 * most_queries + 1 - 2 * unqueried.astype(np.int64)
        solution = solver_for(Gains(weights, weights, 0)).best(realized | unqueried)
    elif (solution := _one_replaced(graph, gains, confirmed, unqueried)) is confirmed:
        edges = np.flatnonzero(realized | unqueried)
        program = _BudgetedProgram(
            gains.down[edges],
            unqueried[edges].astype(np.int64),
            np.minimum(graph.capacity, len(edges)),
        )
        for ends in graph.source, graph.target:
            program.put(ends[edges], np.arange(len(edges)), 1)
        solution = edges[_find_better_than(program, value, most_queries, settings)].astype(np.int32)
    return _if_better(solution, gains, value)


def _if_better(solution: Indices, gains: Gains, value: int) -> Indices:
    """Judged in whole numbers, whatever HiGHS made of it within its tolerances."""
    return solution if gains.total(solution) > value else solution[:0]


def _one_replaced(graph: Graph, gains: Gains, matching: Indices, unqueried: Mask) -> Indices:
    """With an unqueried edge in place of those at its ends, if one outweighs them."""
    if graph.is_two_sided:  # an end may have several edges, or room
        return matching
    held = np.zeros(graph.vertex_count, dtype=np.int64)
    held[graph.source[matching]] = held[graph.target[matching]] = gains.down[matching]
    promise = (gains.down - held[graph.source] - held[graph.target]) * graph.p * unqueried
    if promise.max(initial=0) <= 0:
        return matching
    edge = promise.argmax()
    ends = [graph.source[edge], graph.target[edge]]
    displaced = np.isin(graph.source[matching], ends) | np.isin(graph.target[matching], ends)
    return np.sort(np.append(matching[~displaced], edge)).astype(np.int32)


def better_exchanges(
    graph: Graph,
    settings: Settings,
    gains: Gains,
    confirmed: Indices,
    realized: Mask,
    unqueried: Mask,
    most_queries: int,
) -> Indices:
    """Cycles and chains that beat `confirmed` with at most `most_queries` new arcs.

    It is the usual model, with one arc for all the donors of a recipient: a realized one if any.
    Where another donor would score more, a further variable pays a query for the difference.
    """
    units, value = gains.down, gains.total(confirmed)
    cost, count = unqueried.astype(np.int64), graph.vertex_count
    arcs = Arcs.of(graph, realized | unqueried, cost, -units)
    longest = most_queries + len(np.unique(graph.target[realized]))  # that could be paid for
    model = Model.of(arcs, settings.max_cycle or 0, min(settings.max_chain or 0, longest))
    model = model.only(_least_queries(model, cost[arcs.edge]) <= most_queries)
    rival = Arcs.of(graph, realized | unqueried, -units, cost).edge
    outdone = np.flatnonzero(units[rival] > units[arcs.edge])
    columns, other_donors = np.arange(len(model)), len(model) + np.arange(len(outdone))
    program = _BudgetedProgram(
        np.append(model.total(units[arcs.edge]), (units[rival] - units[arcs.edge])[outdone]),
        np.append(model.total(cost[arcs.edge]), cost[rival[outdone]]),
        (np.arange(model.row_count + len(outdone)) < count).astype(np.int64),
    )
    *uses, feeds = model.rows(columns).T
    for rows in uses:
        program.put(rows, columns, 1)
    program.put(feeds, columns, -1)
    # The other donor can give only where the arc is used.
    row_of_arc = np.full(len(arcs) + 1, -1)
    row_of_arc[outdone] = model.row_count + np.arange(len(outdone))
    program.put(row_of_arc[outdone], other_donors, 1)
    program.put(row_of_arc[model.chain_arcs], columns[model.cycle_count :], -1)
    for arc in model.cycles:
        program.put(row_of_arc[arc], columns[: model.cycle_count], -1)

    chosen = _find_better_than(program, value, most_queries, settings)
    changed = outdone[chosen[chosen >= len(model)] - len(model)]
    kept = np.setdiff1d(model.edges(chosen[chosen < len(model)]), arcs.edge[changed])
    return _if_better(np.union1d(kept, rival[changed]).astype(np.int32), gains, value)


def _least_queries(model: Model, cost: Integers) -> Integers:
    """For each column: a cycle's queries, or the fewest of any chain that gets through the step."""
    least, arcs = model.total(cost), model.arcs
    to_reach = np.zeros(arcs.vertex_count, dtype=np.int64)
    for layer in model.by_position:
        steps, through = model.chain_arcs[layer], least[model.cycle_count :][layer]
        through += to_reach[arcs.source[steps]]
        to_reach = np.full(arcs.vertex_count, arcs.vertex_count)
        np.minimum.at(to_reach, arcs.target[steps], through)
    return least


def _find_better_than(
    program: _BudgetedProgram, value: int, most_queries: int, settings: Settings
) -> Integers:
    """The variables that are 1 in the first solution found that gains more than `value`."""
    count = len(program.gain)
    if not count:
        return np.empty(0, dtype=np.int64)
    budget_row = np.where(program.queries > 0, len(program.limits), -1)
    program.put(budget_row, np.arange(count), program.queries)
    limits = np.append(program.limits, most_queries).astype(np.float64)
    rows, variables, entries = map(np.concatenate, zip(*program.entries, strict=True))
    order = np.argsort(variables, kind="stable")
    starts = np.searchsorted(variables[order], np.arange(count)).astype(np.int32)
    matrix = len(order), starts, rows[order].astype(np.int32), entries[order].astype(np.float64)
    scale = min(1.0, _LARGEST_WORTH / int(program.gain.max(initial=1)))
    # HiGHS minimizes, so signs are turned. Gains are whole, and half a unit more is a unit more.
    cost, target = (-scale * program.gain).astype(np.float64), -scale * (value + 0.5)

    def solve(deadline: Deadline) -> Integers:
        highs = new_highs(limits)
        options: dict[str, float | str] = {"time_limit": deadline.left}
        options |= {"mip_rel_gap": 0.0, "objective_bound": target, "objective_target": target}
        options["presolve"] = "off"  # it takes far longer than the search that it would shorten
        for name, option in options.items():
            highs.setOptionValue(name, option)
        highs.addCols(count, cost, np.zeros(count), np.ones(count), *matrix)
        everything = np.arange(count, dtype=np.int32)
        highs.changeColsIntegrality(count, everything, np.ones(count, dtype=np.uint8))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not deadline.left))
        highs.run()
        found = highs.getSolution()
        return np.flatnonzero(np.array(found.col_value if found.value_valid else []) > 0.5)

    return run_with_deadline(solve, settings.time_limit)
