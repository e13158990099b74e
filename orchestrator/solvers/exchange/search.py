"""Finds an optimum by the cheapest means that proves it.

When transplants are counted the relaxation is nearly always tight, so a dive that meets its bound
ends the search. With scores a small gap is left, which branching closes. Where that stalls,
the prices rule out most arcs, and HiGHS with its cutting planes takes the rest.
"""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from orchestrator.graph import Indices, Integers, Mask
from orchestrator.solvers.exchange.branching import Brancher, Node
from orchestrator.solvers.exchange.heuristics import dive, greedy
from orchestrator.solvers.exchange.model import MOST_CHAIN_ARCS, Model, Objective, branch_and_bound
from orchestrator.solvers.exchange.prices import DualPrices
from orchestrator.solvers.exchange.pricing import BARRED, Candidates
from orchestrator.solvers.exchange.relaxation import Relaxation, Restriction
from orchestrator.solvers.exchange.uncapped import UncappedRelaxation
from orchestrator.solvers.highs import TOLERANCE, Deadline, SolverStoppedError

_LONG_CHAIN = 6  # above this cap, the relaxation without one is solved first
_LOOSE_CAP = 24  # and above this one, it is searched too
_NEAR_MISS = 3  # units of score
_DIVES_BEFORE, _DIVES_AFTER = 5, 20  # branching
_FIRST_KEPT_SHARE = 0.7
_PATIENCE = 40  # nodes in a row that may leave the bound where it is
_MOST_NODES = 5_000
_MARGIN = 0.01  # of a unit of score, for the rounding errors in a bound


class Search:
    """Looks for a solution that scores more than `known`, the arcs of one that the caller has.

    Afterwards `solution` is the better of the two, and is worth `score`. No solution scores over
    `bound`, and `prices` alone prove a bound that may be higher. The objective is by arc.
    """

    def __init__(
        self,
        candidates: Candidates,
        objective: Objective,
        known: Integers,
        deadline: Deadline,
        parts: Sequence[Restriction] = (),
    ) -> None:
        """If there are `parts`, every solution that counts lies in one of them."""
        self._parts = parts
        self.candidates, self.objective, self._deadline = candidates, objective, deadline
        self.arcs = candidates.arcs
        self.solution, self.score = known, int(objective.score[known].sum())
        self.bound = 2**63
        self._proofs: list[DualPrices] = []
        self._wants_tie = objective.tie_break is not None and not parts
        # Each part of a finished branching that may hold an optimum, with its bound and its arcs.
        self._leaves: list[tuple[float, Restriction, Mask]] | None = None
        self._relaxation: Relaxation
        with suppress(SolverStoppedError):
            self._search()
        if not self.proved and deadline.left:
            with suppress(SolverStoppedError):
                self._leave_to_highs()
        if not self.proved:
            self._keep_if_better(greedy(candidates, self._relaxation))

    @property
    def proved(self) -> bool:
        return self.score >= self.bound

    @property
    def prices(self) -> DualPrices:
        return min(self._proofs, key=lambda prices: prices.total)

    def candidates_for_optima(self) -> Candidates:
        """Every solution that is as good as `solution` keeps to these."""
        prices = self.prices
        cycles, _ = self.candidates.cycles_over(prices.profit, -prices.slack(self.score) - 1)
        held = prices.could_reach(self.score)
        if self._leaves is not None:
            held = np.zeros(len(self.arcs), dtype=bool)
            held[self.solution] = True
            for _, _, arcs in self._optimal_leaves:
                held |= arcs
        return replace(self.candidates, cycles=cycles).within(held)

    def parts_for_optima(self) -> list[Restriction]:
        """They also lie in one of these. None, if it took no branching to prove the optimum."""
        return [restriction for _, restriction, _ in self._optimal_leaves]

    @property
    def _optimal_leaves(self) -> list[tuple[float, Restriction, Mask]]:
        return [leaf for leaf in self._leaves or () if leaf[0] >= self.score - _MARGIN]

    @property
    def _is_done(self) -> bool:
        return self.proved and not self._wants_tie

    def _search(self) -> None:
        longest, is_capped = self.candidates.max_chain, self.candidates.is_capped
        if longest > _LONG_CHAIN:
            uncapped = UncappedRelaxation(self.candidates, self.objective, self._deadline)
            self._start(uncapped)
            uncapped.cuts_subtours = True
            if not is_capped or longest > _LOOSE_CAP:
                self._dive_and_branch(_PATIENCE if is_capped else _MOST_NODES)
            if self._is_done or not is_capped:
                return
        self._start(Relaxation(self.candidates, self.objective, self._deadline))
        self._dive_and_branch(_MOST_NODES)

    def _start(self, relaxation: Relaxation) -> None:
        """Solve the relaxation. Its duals give prices even if it is stopped."""
        self._relaxation = relaxation
        cycles, chains = self.arcs.exchanges(self.solution)
        if isinstance(relaxation, UncappedRelaxation):
            chains = [[arc] for chain in chains for arc in chain]
        relaxation.load(self._table(cycles + chains))
        try:
            relaxation.solve(enough=self.bound - TOLERANCE)
        finally:
            self._proofs.append(relaxation.prices())
            self.bound = min(self.bound, self.prices.bound)

    def _dive_and_branch(self, most_nodes: int) -> None:
        relaxation, tie_break = self._relaxation, self.objective.tie_break
        if self._is_done:
            return
        if not self._parts:
            if tie_break is not None:
                relaxation.prefer(tie_break)
                relaxation.solve()
            self._dive(Restriction(), self.bound)
            self._wants_tie = False
            self._dive_near_solution(_DIVES_BEFORE)
        if not self.proved:
            relaxation.prefer(0.0)
            self._branch(most_nodes)
        self._dive_near_solution(_DIVES_AFTER)

    def _dive(self, restriction: Restriction, target: int) -> None:
        least = self.score + 1 - self._wants_tie - _MARGIN
        if (found := dive(self._relaxation, restriction, target, least)) is not None:
            self._keep_if_better(found)

    def _dive_near_solution(self, dives: int) -> None:
        """A solution that just misses the bound lacks one rearrangement, which a part may hold.

        So keep a random share of its exchanges, and dive among the rest.
        """
        rng = np.random.default_rng(dives)
        for number in range(dives):
            if not 0 < self.bound - self.score <= _NEAR_MISS:
                return
            cycles, chains = self.arcs.exchanges(self.solution)
            kept_share = _FIRST_KEPT_SHARE * 0.8 ** (number % 5)
            kept = [arcs for arcs in cycles + chains if rng.random() < kept_share]
            self._dive(Restriction(tuple(arc for arcs in kept for arc in arcs)), self.score + 1)

    def _branch(self, most_nodes: float, patience: float = _PATIENCE) -> None:
        """Branch and price, the best bound first. It gives up if that bound stalls."""
        relaxation, brancher, order = self._relaxation, Brancher(self.arcs), count()
        queue: list[tuple[float, int, Node]] = []

        def push(node: Node) -> None:
            """Rounded, so that among equal bounds the newest node comes first."""
            heapq.heappush(queue, (-round(node.inherited, 3), -next(order), node))

        for part in self._parts or [Restriction()]:
            push(Node(part, self.bound + 1 - 2 * _MARGIN))
        leaves: list[tuple[float, Restriction, Mask]] = []
        narrowed_for, stalled, lowest = None, 0, np.inf
        for done in count():
            if not queue or -queue[0][0] < self.score - _MARGIN:
                self.bound, self._leaves = self.score, leaves
                return
            key, _, node = heapq.heappop(queue)
            self.bound = max(self.score, min(self.bound, math.floor(-key + _MARGIN)))
            stalled, lowest = 0 if -key < lowest else stalled + 1, min(lowest, -key)
            if done >= most_nodes or stalled > patience + len(self._parts):
                return
            if narrowed_for != self.score:
                narrowed_for = self.score
                relaxation.narrow(self.prices.could_reach(self.score))
            relaxation.restrict(node.restriction)
            relaxation.solve(hopeless=self.score - _MARGIN)
            brancher.learn(node, max(relaxation.value, self.score))
            self._keep_if_better(solution := np.flatnonzero(relaxation.flows() > 0.5))
            if relaxation.bound >= self.score + 1 - _MARGIN:
                children = brancher.children(relaxation, node.restriction, self.score)
                for child in children or self._cutting_short(solution, node.restriction):
                    push(child)
            elif relaxation.bound >= self.score - _MARGIN:
                held = relaxation.could_reach(self.score)
                leaves.append((relaxation.bound, node.restriction, held))

    def _cutting_short(self, solution: Integers, restriction: Restriction) -> list[Node]:
        """The nodes below a whole optimum that is no solution, since a chain exceeds the cap."""
        longest = self.candidates.max_chain
        too_long = [one for one in self.arcs.exchanges(solution)[1] if len(one) > longest]
        if not too_long:
            raise SolverStoppedError  # it is whole only within HiGHS's tolerances
        free = [arc for arc in too_long[0][: longest + 1] if arc not in restriction.forced]
        sides = (restriction.barring, restriction.forcing) if free else ()
        return [Node(side(free[0]), self._relaxation.bound) for side in sides]

    def _leave_to_highs(self) -> None:
        relaxation, prices, objective = self._relaxation, self.prices, self.objective
        least = -prices.slack(self.score + 1) - 1
        cycles, _ = self.candidates.cycles_over(prices.profit, least)
        bound: float | None
        if isinstance(relaxation, UncappedRelaxation) and not self.candidates.is_capped:
            relaxation.restrict(Restriction())
            relaxation.prefer(0.0)
            relaxation.narrow(prices.could_reach(self.score + 1))
            try:
                bound = relaxation.branch_and_cut(cycles, self.score)
            finally:
                self._keep_if_better(np.flatnonzero(relaxation.flows() > 0.5))
        elif (model := self._model(cycles, least)) is None:
            self._branch(np.inf, np.inf)
            return
        elif len(model):
            found, bound = branch_and_bound(model, objective, self.score, self._deadline)
            if found is not None:
                self._keep_if_better(found)
        else:
            bound = -np.inf
        if bound is not None:
            self.bound = min(self.bound, math.floor(max(self.score, bound + 0.25)))

    def _model(self, cycles: Indices, least: int) -> Model | None:
        """With the chain arcs that a chain of a profit over `least` can hold, unless too many."""
        arcs, profit, longest = self.arcs, self.prices.profit, self.candidates.max_chain
        ahead = self.candidates.ahead(profit, longest)
        behind = np.where(arcs.altruist, 0, BARRED)
        layers: list[Integers] = []
        while len(layers) < longest:
            so_far = behind[arcs.source] + profit
            onward = ahead[min(longest - len(layers) - 1, len(ahead) - 1)][arcs.target]
            layers.append(layer := np.flatnonzero(so_far + onward > least))
            if sum(map(len, layers)) > MOST_CHAIN_ARCS:
                return None
            behind = np.full_like(behind, BARRED)
            np.maximum.at(behind, arcs.target[layer], so_far[layer])
        return Model.of_layers(arcs, cycles, layers)

    def _keep_if_better(self, chosen: Integers) -> None:
        """Judged in whole numbers and within the caps, whatever HiGHS made of it."""
        cycles, chains = self.arcs.exchanges(chosen)
        kept = [arc for cycle in cycles if len(cycle) <= self.candidates.max_cycle for arc in cycle]
        kept += [arc for chain in chains for arc in chain[: self.candidates.max_chain]]
        score = int(self.objective.score[kept].sum())
        is_better = score > self.score - self._wants_tie
        if is_better and self.objective.gain[kept].sum() >= self.objective.least_gain:
            self.solution, self.score = np.array(sorted(kept), dtype=np.int64), score

    def _table(self, exchanges: list[list[int]]) -> Indices:
        table = np.full((max(map(len, exchanges), default=0), len(exchanges)), len(self.arcs))
        for column, arcs in enumerate(exchanges):
            table[: len(arcs), column] = arcs
        return table.astype(np.int32)
