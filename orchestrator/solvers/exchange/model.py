"""The integer program of an exchange: cycle variables and position-indexed chain arcs.

Dickerson, Manlove, Plaut, Sandholm and Trimble, "Position-indexed formulations for kidney
exchange", EC 2016. A column is a cycle, or a chain arc: one arc at one position of a chain.

    for each recipient    the columns that give to them                    <= 1
    for each altruist     the chain arcs out of them                       <= 1
    for each v and k > 0  chain arcs out of v at k - those into v at k - 1 <= 0
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from orchestrator.errors import InputError
from orchestrator.graph import Floats, Indices, Integers, Mask
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.cycles import count_cycles, list_cycles, most_short_cycles
from orchestrator.solvers.highs import Deadline, new_highs, run_integer
from orchestrator.spelling import option

_Number = TypeVar("_Number", np.int64, np.float64)

MOST_CYCLES = 10_000_000
MOST_PATHS = 50_000_000  # gone through to list the cycles
MOST_CHAIN_ARCS = 2_000_000


@dataclass(frozen=True, eq=False)
class Objective:
    """Maximize `score`, among the solutions whose `gain` is at least `least_gain`.

    The arrays are by arc. `tie_break` guides the search among ties, and no bound depends on it.
    """

    score: Integers
    gain: Integers
    least_gain: int = 0
    tie_break: Floats | None = None


@dataclass(frozen=True, eq=False)
class Model:
    """The columns are the cycles and then the chain arcs. The first rows are the vertices."""

    arcs: Arcs
    cycles: Indices  # as `list_cycles` gives them
    chain_arcs: Integers  # the arc of each such column
    position: Integers  # of each chain arc, ascending; an altruist gives at 0

    @classmethod
    def of(cls, arcs: Arcs, max_cycle: int, max_chain: int) -> Self:
        layers = [np.flatnonzero(givers[arcs.source]) for givers in arcs.chain_positions(max_chain)]
        return cls.of_layers(arcs, list_cycles(arcs, max_cycle), layers)

    @classmethod
    def of_layers(cls, arcs: Arcs, cycles: Indices, layers: list[Integers]) -> Self:
        """`layers` has the arcs that a chain may hold at each position."""
        chain_arcs = np.concatenate([np.empty(0, dtype=np.int64), *layers])
        position = np.repeat(np.arange(len(layers)), list(map(len, layers)))
        return cls(arcs, cycles, chain_arcs, position)

    def __len__(self) -> int:
        return self.cycle_count + len(self.chain_arcs)

    @property
    def cycle_count(self) -> int:
        return int(self.cycles.shape[1])

    @property
    def row_count(self) -> int:
        return self.arcs.vertex_count + len(self._flows)

    @cached_property
    def by_position(self) -> list[slice]:
        """The chain arcs of each position."""
        ends = np.searchsorted(self.position, np.arange(self.position.max(initial=-1) + 2))
        return [slice(start, end) for start, end in pairwise(ends.tolist())]

    def only(self, kept: Mask) -> "Model":
        cycles, chain_arcs = np.split(kept, [self.cycle_count])
        table = np.ascontiguousarray(self.cycles[:, cycles])
        return Model(self.arcs, table, self.chain_arcs[chain_arcs], self.position[chain_arcs])

    def total(self, per_arc: NDArray[_Number]) -> NDArray[_Number]:
        """For each column, the sum over its arcs."""
        padded = np.append(per_arc, 0)
        sums = np.zeros(len(self), dtype=per_arc.dtype)
        for arcs in self.cycles:
            sums[: self.cycle_count] += padded.take(arcs)
        sums[self.cycle_count :] = per_arc[self.chain_arcs]
        return sums

    def rows(self, columns: Integers) -> Integers:
        """For each column: its rows with the entry +1, then its row with -1. -1 means no row."""
        table = np.full((len(columns), max(len(self.cycles), 2) + 1), -1)
        is_cycle = columns < self.cycle_count
        receiver = np.append(self.arcs.target, -1)
        table[is_cycle, : len(self.cycles)] = receiver[self.cycles[:, columns[is_cycle]]].T
        chain_arcs = columns[~is_cycle] - self.cycle_count
        table[~is_cycle, 0] = receiver[self.chain_arcs[chain_arcs]]
        table[~is_cycle, 1] = self._source_row[chain_arcs]
        table[~is_cycle, -1] = self._next_flow_row[chain_arcs]
        return table

    def edges(self, columns: Integers) -> Indices:
        """The solution that these columns make."""
        return np.sort(self.arcs.edge[self.arcs_of(columns)]).astype(np.int32)

    def arcs_of(self, columns: Integers) -> Integers:
        is_cycle = columns < self.cycle_count
        in_cycles = self.cycles[:, columns[is_cycle]].ravel()
        in_chains = self.chain_arcs[columns[~is_cycle] - self.cycle_count]
        return np.concatenate([in_cycles[in_cycles < len(self.arcs)], in_chains])

    @cached_property
    def _position_and_source(self) -> Integers:
        return self.position * self.arcs.vertex_count + self.arcs.source[self.chain_arcs]

    @cached_property
    def _flows(self) -> Integers:
        """The position and the vertex of each flow row, as one ascending number."""
        return np.unique(self._position_and_source[self.position > 0])

    @cached_property
    def _source_row(self) -> Integers:
        flow = self.arcs.vertex_count + np.searchsorted(self._flows, self._position_and_source)
        return np.where(self.position > 0, flow, self._position_and_source)

    @cached_property
    def _next_flow_row(self) -> Integers:
        count = self.arcs.vertex_count
        onward = (self.position + 1) * count + self.arcs.target[self.chain_arcs]
        place = np.searchsorted(self._flows, onward)
        return np.where(np.append(self._flows, -1)[place] == onward, count + place, -1)


def branch_and_bound(
    model: Model, objective: Objective, above: int, deadline: Deadline
) -> tuple[Integers | None, float | None]:
    """The arcs of the best solution that HiGHS finds, and the bound that `run_integer` gives."""
    upper = np.zeros(model.row_count + 1)  # the last row is for the least gain
    upper[: model.arcs.vertex_count], upper[-1] = 1, -objective.least_gain
    gain = model.total(objective.gain) * (objective.least_gain > 0)
    count = len(model)
    rows = np.column_stack([model.rows(np.arange(count)), np.where(gain > 0, model.row_count, -1)])
    entries = np.ones(rows.shape)
    entries[:, -2], entries[:, -1] = -1, -gain
    real = rows >= 0
    sizes = real.sum(axis=1)
    starts = (np.cumsum(sizes) - sizes).astype(np.int32)
    matrix = int(sizes.sum()), starts, rows[real].astype(np.int32), entries[real]

    highs, score = new_highs(upper), model.total(objective.score).astype(np.float64)
    highs.addCols(count, -score, np.zeros(count), np.ones(count), *matrix)
    found, bound = run_integer(highs, above, gain.max(initial=1), deadline)
    return (None if found is None else model.arcs_of(np.flatnonzero(found))), bound


def check_size(arcs: Arcs, max_cycle: int) -> None:
    """Raise InputError for a cap under which the cycles would not fit, before any is listed.

    `arcs` are those of all who are in the pool, since no solve has more cycles.
    """
    if max_cycle > 3 or most_short_cycles(arcs) > MOST_CYCLES:
        check_cycles(arcs, max_cycle, MOST_CYCLES)


def check_cycles(arcs: Arcs, max_cycle: int, most: int, donor_choices: float = 1.0) -> None:
    """Refuse over `most` cycles, where each counts `donor_choices` times."""
    cycles, paths, finished = count_cycles(arcs, max_cycle, most)
    cause = f"{option('max_cycle', max_cycle)} gives {'about' if finished else 'more than'}"
    advice = "Lower it; most programmes use 3." if max_cycle > 3 else "Lower it, or split the pool."
    for count, limit, what in (
        (cycles * donor_choices, most, "cycles"),
        (paths, MOST_PATHS, "partial cycles"),
    ):
        if count > limit:
            raise too_large(f"{cause} {float(f'{count:.2g}'):,.0f} {what}", limit, advice)


def too_large(cause: str, most: int, advice: str = "Lower it, or split the pool.") -> InputError:
    return InputError(
        f"{cause} in this pool, and the most that can be solved is {most:,}. {advice} A campaign "
        "that has started keeps its caps; there, `withdraw` those who have left."
    )
