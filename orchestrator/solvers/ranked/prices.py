"""What a relaxation's dual prices prove. Any prices at all prove something, so none are trusted."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from orchestrator.graph import Floats, Integers, Mask
from orchestrator.solvers.exchange.prices import SCALE
from orchestrator.solvers.ranked.model import Model, Row

_EXACT_IN_FLOATS = 2**52
_ROUNDING = 1e-14  # of a sum of floats, as a share of the size of its terms; it errs high
_LARGE_UNITS = 10_000


@dataclass(frozen=True, eq=False)
class Prices:
    """A solution is worth `total`, less its columns' reduced costs and the price of its slack."""

    duals: Floats  # by row
    total: float  # with a margin for rounding
    shortfall: Floats  # by column: a solution with it falls at least this far short of `total`

    @classmethod
    def of(cls, model: Model, worth: Integers, duals: Floats) -> Self:
        """Where columns cost too little, the price of their first recipient is raised."""
        duals = np.where(model.lower == model.upper, duals, duals.clip(0, None))
        profit = worth - model.charge(duals)
        rise = np.zeros(model.graph.vertex_count)
        np.maximum.at(rise, model.recipient, profit)
        profit -= rise[model.recipient]
        size = np.abs(duals[model.row] * model.entry)
        size = np.bincount(model.column, size, minlength=len(model)) + np.abs(worth)
        margin = 1e-6 + _ROUNDING * (
            size.max(initial=0) * len(rise) + np.abs(duals * model.upper).sum()
        )
        total = math.fsum([*(duals * model.upper).tolist(), *rise.tolist(), margin])

        # A step comes with a whole chain, which leaves slack at the node where it ends.
        leaves, enters = model.columns.leaves, model.columns.enters
        if (leaves >= 0).any():
            onward = model.best_onward(profit, np.where(model.lower < model.upper, -duals, -np.inf))
            chain = model.best_before(profit)[leaves] + profit + onward[enters]
            profit = np.where(leaves >= 0, chain, profit)
        return cls(duals, total, -profit)

    @property
    def bound(self) -> int:
        return math.floor(self.total)

    def narrowed(self, model: Model, least: int, kept: Mask | None = None) -> tuple[Model, Mask]:
        """The model without what no solution worth `least` has, and which columns are left.

        Those are columns that fall too far short, and slack in rows whose price is too high.
        """
        gap = self.total - least
        kept = self.shortfall <= gap if kept is None else kept
        lower = np.where(self.duals > gap, model.upper, model.lower)
        return replace(model, lower=lower).only(kept), kept

    def shifted(self, narrow: Model, worth: Integers) -> tuple[Integers, int]:
        """Smaller numbers for the columns of a narrowed model, and what a solution has besides.

        Every solution pays the same for rows that have no slack. Taking that out spares HiGHS from
        telling apart totals of ten digits.
        """
        if np.abs(worth).max(initial=0) <= _LARGE_UNITS:
            return worth, 0
        whole = np.rint(self.duals) * (narrow.lower == narrow.upper)
        return worth - narrow.charge(whole).astype(np.int64), int((whole * narrow.upper).sum())

    def settled(self, model: Model, worth: Integers, optimum: int) -> tuple[Model, Mask]:
        """The model of the solutions that are worth the optimum, and which columns are left."""
        narrow, kept = self.narrowed(model, optimum)
        # No solution has more columns and slack than this, each of which loses at most the gap.
        terms = model.graph.vertex_count * (len(model.upper) + 1)
        gap = self.total - optimum
        loss = np.concatenate([self.shortfall[kept], self.duals[narrow.lower < narrow.upper]])
        if gap < 0.25 and loss.max(initial=0) * terms < 0.25:
            return narrow, kept
        entries, rest = self.shifted(narrow, worth[kept])
        return narrow.with_rows([Row(entries, optimum - rest, optimum - rest)]), kept


def vertex_prices(model: Model, duals: Floats) -> tuple[int, list[int]]:
    """A scale and whole prices at which no exchange is worth more on the first level than it costs.

    The numbers are floats, kept small enough that every sum of them is exact.
    """
    graph, columns, worth = model.graph, model.columns, model.columns.units[0]
    count = graph.vertex_count
    prices = duals[:count].clip(0, float(worth.max(initial=0)) * count)
    longest = max(model.max_chain, len(columns.edges)) + 3
    largest = float(worth.max(initial=1)) + prices.max(initial=0)
    scale = int(np.clip(_EXACT_IN_FLOATS // (longest * largest), 1, SCALE))
    prices = np.ceil(prices * scale - 1e-3).clip(0, None)
    if graph.pool:
        prices[graph.pool.altruist] = 0
    profit = worth * float(scale)
    for edges in columns.edges:
        profit -= np.where(edges >= 0, prices[graph.target[edges]], 0)
    # Each exchange's first giver pays for what it would still gain.
    rise = model.best_onward(profit, np.where(model.lower < model.upper, 0, -np.inf))[:count]
    is_listed = columns.leaves < 0
    np.maximum.at(rise, graph.source[columns.edges[0, is_listed]], profit[is_listed])
    whole = (prices + rise).astype(np.int64).tolist()
    common = math.gcd(scale, *whole)
    return scale // common, [price // common for price in whole]
