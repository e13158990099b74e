"""Solutions without a proof: by a dive through the relaxation, or greedily."""

from itertools import chain

import numpy as np

from orchestrator.graph import Floats, Integers
from orchestrator.solvers.exchange.pricing import Candidates, side_by_side
from orchestrator.solvers.exchange.relaxation import Relaxation, Restriction
from orchestrator.solvers.exchange.uncapped import UncappedRelaxation
from orchestrator.solvers.highs import TOLERANCE

_COARSE_STEPS = 4
_GREEDY_BLOCK = 4096


def dive(
    relaxation: Relaxation, restriction: Restriction, target: int, least: float
) -> Integers | None:
    """Force the columns that the relaxation holds most of, keeping its value at `target`.

    It takes more of them at a time while that goes well. Once the target is lost, it goes straight
    for any solution, and gives up if that could not be worth `least`.
    """

    def keeps_target(trial: Restriction) -> bool:
        relaxation.restrict(trial)
        relaxation.solve(target - TOLERANCE, hopeless=least)
        return relaxation.value >= target - TOLERANCE

    is_on_target, batch = keeps_target(restriction), 1
    while relaxation.value >= least:
        flows = relaxation.flows()
        if (arc := _most_held(flows, restriction)) is None:
            return np.flatnonzero(flows > 0.5)
        columns = _disjoint_columns(relaxation, restriction) or [[arc]]
        if not is_on_target:
            some = columns[: 1 + len(columns) // _COARSE_STEPS]
            keeps_target(restriction := restriction.forcing(*chain(*some)))
            continue
        batch = min(batch, len(columns))
        while batch and not keeps_target(trial := restriction.forcing(*chain(*columns[:batch]))):
            batch //= 4
        if not batch and not keeps_target(trial := restriction.barring(arc)):
            is_on_target = keeps_target(trial := restriction.forcing(arc))
        restriction, batch = trial, max(1, 2 * batch)
    return None


def _most_held(flows: Floats, restriction: Restriction) -> int | None:
    """Of the arcs that are neither whole nor forced, the one with the greatest flow."""
    partial = np.where(flows < 1 - TOLERANCE, flows, 0)
    partial[list(restriction.forced)] = 0
    return int(partial.argmax()) if partial.max(initial=0) > TOLERANCE else None


def _disjoint_columns(relaxation: Relaxation, restriction: Restriction) -> list[list[int]]:
    """The fractional arcs of the fractional columns with the greatest amounts."""
    arcs, amounts = relaxation.arcs, relaxation.amounts
    fractional = np.flatnonzero((amounts > TOLERANCE) & (amounts < 1 - TOLERANCE))
    order = fractional[np.argsort(-amounts[fractional], kind="stable")]
    columns: list[list[int]] = []
    taken: set[int] = set()
    forced = set(restriction.forced)
    for padded in relaxation.table[:, order].T:
        column = padded[padded < len(arcs)]
        receivers = set(arcs.target[column].tolist())
        vertices = receivers | {int(arcs.source[column[0]])}
        new = [arc for arc in column.tolist() if arc not in forced]
        if new and len(receivers) == len(column) and taken.isdisjoint(vertices):
            taken |= vertices
            columns.append(new)
    return columns


def greedy(candidates: Candidates, relaxation: Relaxation) -> Integers:
    """A quick solution for when time has run out.

    Takes each exchange that fits: those that the relaxation favours, then the other cycles by
    their gain. Then it lengthens each chain by the best arc that fits, again and again.
    """
    arcs, gain = candidates.arcs, relaxation.objective.gain
    favoured = relaxation.table[:, relaxation.amounts > 0.5]
    if isinstance(relaxation, UncappedRelaxation):
        favoured = favoured[:, favoured[1] < len(arcs)]
    cycles, gains = candidates.cycles_over(gain, 0)
    table = side_by_side([favoured, cycles[:, np.argsort(-gains, kind="stable")]], len(arcs))
    free = np.ones(arcs.vertex_count + 1, dtype=bool)
    chain_from: dict[int, list[int]] = {int(v): [] for v in np.flatnonzero(arcs.altruist)}
    taken: list[int] = []
    for start in range(0, table.shape[1], _GREEDY_BLOCK):
        block = table[:, start : start + _GREEDY_BLOCK]
        for padded in block[:, free[arcs.padded_target[block]].all(axis=0)].T:
            column = padded[padded < len(arcs)]
            receivers, giver = arcs.target[column], int(arcs.source[column[0]])
            if free[giver] and free[receivers].all() and len(set(receivers)) == len(column):
                free[receivers] = free[giver] = False
                chain_from.get(giver, taken).extend(column.tolist())
    for altruist, path in chain_from.items():
        while len(path) < candidates.max_chain:
            end = arcs.target[path[-1]] if path else altruist
            onward = np.arange(arcs.first[end], arcs.first[end + 1])
            if not len(onward := onward[free[arcs.target[onward]]]):
                break
            path.append(int(onward[gain[onward].argmax()]))
            free[arcs.target[path[-1]]] = False
        taken += path
    return np.array(taken, dtype=np.int64)
