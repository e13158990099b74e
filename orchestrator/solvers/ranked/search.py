"""Finds the best on each level in turn, among the solutions that are best on those above it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from orchestrator.graph import Floats, Indices, Mask
from orchestrator.solvers.exchange.fewest_queries import TIE_BREAK_LIMIT
from orchestrator.solvers.highs import Deadline, SolverStoppedError
from orchestrator.solvers.ranked.model import Model, Row
from orchestrator.solvers.ranked.prices import Prices
from orchestrator.solvers.ranked.relaxation import Relaxation, branch_and_bound


@dataclass(frozen=True, eq=False)
class Outcome:
    solution: Indices
    bounds: tuple[int, ...]  # signed; each holds for the solutions that meet those before it
    proved: int  # so many levels, from the first, are known to meet their bounds
    first_duals: Floats  # of the first level's relaxation, before any cut


def search(model: Model, deadline: Deadline, noise: Floats | None = None) -> Outcome:
    """`noise`, a random number for each edge, decides between ties on the last level."""
    levels = len(model.columns.units)
    chosen = np.zeros(len(model), dtype=bool)
    bounds: list[int] = []
    proved, first_duals = 0, np.zeros(len(model.upper))
    for level in range(levels):
        is_last = level + 1 == levels
        stage = _LevelSearch(model, level, chosen, deadline, noise if is_last else None)
        model, chosen = stage.model, stage.chosen
        bounds.append(stage.bound)
        if not level:
            first_duals = stage.first_duals
        if not stage.proved:
            break
        proved += 1
        if not is_last:
            model, kept = stage.prices.settled(model, stage.worth, stage.score)
            chosen = chosen[kept]
    for worth in model.columns.units[len(bounds) :]:
        bounds.append(Prices.of(model, worth, np.zeros(len(model.upper))).bound)
    return Outcome(model.edges(chosen), tuple(bounds), proved, first_duals)


class _LevelSearch:
    """Improves on `chosen` at one level, until it meets `bound` or time runs out."""

    def __init__(
        self, model: Model, level: int, chosen: Mask, deadline: Deadline, noise: Floats | None
    ) -> None:
        self.model, self.worth, self.chosen = model, model.columns.units[level], chosen
        self._deadline = deadline
        relaxation = Relaxation(model, self.worth, chosen, deadline)
        with suppress(SolverStoppedError):
            relaxation.solve()
        self.first_duals = relaxation.duals
        self.prices = Prices.of(model, self.worth, relaxation.duals)
        self.bound = self.prices.bound
        if not self.proved or noise is not None:
            with suppress(SolverStoppedError):
                self._dive(relaxation, noise)
        if not self.proved:
            self._branch()

    @property
    def score(self) -> int:
        return int(self.worth[self.chosen].sum())

    @property
    def proved(self) -> bool:
        return self.score >= self.bound

    def _dive(self, relaxation: Relaxation, noise: Floats | None) -> None:
        model = self.model
        if noise is not None or (model.columns.leaves >= 0).any():
            relaxation.break_ties(_tie_break(model, noise))
        if model.has_loops:
            relaxation.cut()
        found = relaxation.dive(self.bound, self.score + (noise is None))
        if found is not None and self._is_solution(found) and self.worth[found].sum() >= self.score:
            self.chosen = found

    def _is_solution(self, chosen: Mask) -> bool:
        return self.model.holds(chosen) and not self.model.cuts(chosen.astype(np.float64))

    def _branch(self) -> None:
        while not self.proved and self._deadline.left:
            least = self.score + 1
            narrow, kept = self.prices.narrowed(self.model, least)
            worth, rest = self.prices.shifted(narrow, self.worth[kept])
            found, finished = branch_and_bound(narrow, worth, least - rest, self._deadline)
            if found is not None:
                chosen = np.zeros(len(self.model), dtype=bool)
                chosen[kept] = found
                if not self._is_solution(chosen):
                    cuts = self.model.cuts(chosen.astype(np.float64))
                    self._add(cuts or [Row(2 * chosen.astype(np.int64) - 1, int(chosen.sum()) - 1)])
                    continue
                self.chosen = chosen
            if finished:
                self.bound = self.score
            return

    def _add(self, rows: list[Row]) -> None:
        self.model = self.model.with_rows(rows)
        self.prices = replace(self.prices, duals=np.append(self.prices.duals, np.zeros(len(rows))))


def _tie_break(model: Model, noise: Floats | None) -> Floats:
    """Random, and against the late steps of a chain, which leaves the relaxation nearer whole."""
    columns = model.columns
    noise = np.random.default_rng(0).random(model.graph.edge_count) if noise is None else noise
    bonus = np.append(0.5 + noise / 4, 0)[columns.edges].sum(axis=0)
    lateness = 1 if model.has_loops else columns.leaves / len(model.upper)
    preference: Floats = bonus - 0.5 * (columns.leaves >= 0) * lateness
    return preference * (TIE_BREAK_LIMIT / model.graph.vertex_count)
