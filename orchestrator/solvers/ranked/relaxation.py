"""Runs HiGHS on a model: its linear relaxation, a dive from there, and branch and bound.

HiGHS minimizes, so the signs of the worths are turned. Its answers hold within its tolerances, and
the search checks them in whole numbers.
"""

import math

import numpy as np

from orchestrator.graph import Floats, Indices, Integers, Mask
from orchestrator.solvers.highs import (
    DUAL_SIMPLEX,
    PRIMAL_SIMPLEX,
    TOLERANCE,
    Deadline,
    new_highs,
    run,
    run_integer,
)
from orchestrator.solvers.ranked.model import Model, Row

_LARGE = 1024  # the simplex method gets no larger numbers
_FEW_COLUMNS = 1500  # so many are loaded at once


class Relaxation:
    """Holds the last optimum: its `value`, `duals` by row, and `amounts` by column.

    Columns are loaded as they turn out to be profitable. Those of `start` must be a solution.
    """

    def __init__(self, model: Model, worth: Integers, start: Mask, deadline: Deadline) -> None:
        self.model, self._deadline = model, deadline
        self._unit = float(_shrink(np.abs(worth).max(initial=0)))
        self._worth: Floats = worth / self._unit
        self._row_unit = np.ones(len(model.upper))
        np.maximum.at(self._row_unit, model.row, np.abs(model.entry))
        self._row_unit = _shrink(self._row_unit)
        self._highs = new_highs(model.upper / self._row_unit, model.lower / self._row_unit)
        self._highs.setOptionValue("presolve", "off")
        self._loaded: Integers = np.empty(0, dtype=np.int64)  # in HiGHS's order
        self._is_loaded = np.zeros(len(model), dtype=bool)
        self._noise = np.random.default_rng(0).random(len(model))
        self.value, self.duals, self.amounts = 0.0, np.zeros(len(model.upper)), np.zeros(len(model))
        self._load(start | (len(model) <= _FEW_COLUMNS))

    def solve(self, enough: float = np.inf, strategy: int = DUAL_SIMPLEX) -> None:
        """Bring in columns until none would help, or the value is `enough`."""
        self._run(strategy)
        while -np.inf < self.value < enough and (entering := self._entering()).any():
            self._load(entering)
            self._run(PRIMAL_SIMPLEX)

    def cut(self, enough: float = np.inf) -> None:
        """Add the cuts that the optimum breaks, until it breaks none."""
        while self.value > -np.inf and (cuts := self.model.cuts(self.amounts)):
            self._add_rows(cuts)
            self.solve(enough)

    def break_ties(self, tie_break: Floats) -> None:
        """Move to the optimum that a slight preference for some columns picks out."""
        self._worth = self._worth + tie_break / self._unit
        places = np.arange(len(self._loaded), dtype=np.int32)
        self._highs.changeColsCost(len(places), places, -self._worth[self._loaded])
        self.solve(strategy=PRIMAL_SIMPLEX)

    def dive(self, target: int, least: int) -> Mask | None:
        """Fix one fractional column after another, keeping the value at `target` if it can.

        Gives up once the result could not be worth `least`.
        """
        while True:
            self.cut(target - TOLERANCE)
            if self.value < least - TOLERANCE:
                return None
            target = min(target, math.floor(self.value + TOLERANCE))
            amounts = self.amounts[self._loaded]
            fractional = np.where(amounts < 1 - TOLERANCE, amounts, 0)
            if fractional.max(initial=0) < TOLERANCE:
                return self.amounts > 0.5
            place, values = int(fractional.argmax()), []
            for amount in 1, 0:
                self._highs.changeColBounds(place, amount, amount)
                self.solve(target - TOLERANCE)
                values.append(self.value)
                if self.value >= target - TOLERANCE:
                    break
            else:
                if values[0] >= values[1]:
                    self._highs.changeColBounds(place, 1, 1)
                    self._run(DUAL_SIMPLEX)

    def _load(self, columns: Mask) -> None:
        count = int(np.count_nonzero(columns))
        matrix = _matrix(self.model, columns, self._row_unit)
        least, most = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, -self._worth[columns], least, most, *matrix)
        self._loaded = np.concatenate([self._loaded, np.flatnonzero(columns)])
        self._is_loaded |= columns

    def _add_rows(self, rows: list[Row]) -> None:
        self.model = self.model.with_rows(rows)
        self._row_unit = np.append(self._row_unit, np.ones(len(rows)))
        self.duals = np.append(self.duals, np.zeros(len(rows)))
        for row in rows:
            entries = row.entries[self._loaded].astype(np.float64)
            places = np.flatnonzero(entries).astype(np.int32)
            self._highs.addRow(row.lower, row.upper, len(places), places, entries[places])

    def _run(self, strategy: int) -> None:
        if not len(self._loaded):
            return
        self._highs.setOptionValue("simplex_strategy", strategy)
        if not run(self._highs, self._deadline):
            self.value = -np.inf
            return
        solution = self._highs.getSolution()
        self.value = -self._highs.getObjectiveValue() * self._unit
        self.duals = np.array(solution.row_dual) * (-self._unit / self._row_unit)
        self.amounts = np.zeros(len(self.model))
        self.amounts[self._loaded] = solution.col_value

    def _entering(self) -> Mask:
        """For each row, the most profitable column in it, so that the new ones are spread out."""
        model = self.model
        if self._is_loaded.all():
            return ~self._is_loaded
        profit = self._worth - model.charge(self.duals / self._unit)
        merit = profit * (1 + 1e-3 * self._noise) * ((profit > TOLERANCE) & ~self._is_loaded)
        held = np.flatnonzero((merit > 0)[model.column])
        row, column = model.row[held], model.column[held]
        best = np.zeros(len(model.upper))
        np.maximum.at(best, row, merit[column])
        entering = np.zeros(len(model), dtype=bool)
        entering[column[best[row] == merit[column]]] = True
        return entering


def branch_and_bound(
    model: Model, worth: Integers, least: int, deadline: Deadline
) -> tuple[Mask | None, bool]:
    """The best columns found that are worth `least`, and whether HiGHS got to the end."""
    if not len(model):
        none = np.empty(0, dtype=bool)
        return (none if least <= 0 and model.holds(none) else None), True
    count, highs = len(model), new_highs(model.upper, model.lower)
    matrix = _matrix(model, np.ones(count, dtype=bool), np.ones(len(model.upper)))
    highs.addCols(count, -worth.astype(np.float64), np.zeros(count), np.ones(count), *matrix)
    largest = max(np.abs(model.entry).max(), np.abs(worth).max())
    chosen, bound = run_integer(highs, least - 1, largest, deadline)
    is_enough = chosen is not None and worth[chosen].sum() >= least
    return (chosen if is_enough else None), bound is not None


def _shrink(largest: Floats) -> Floats:
    """The power of 2 to divide by, so that nothing is over _LARGE and no digit is lost."""
    unit: Floats = np.exp2(np.ceil(np.log2(np.maximum(largest / _LARGE, 1))))
    return unit


def _matrix(model: Model, columns: Mask, row_unit: Floats) -> tuple[int, Indices, Indices, Floats]:
    """These columns, as `addCols` takes them."""
    held = np.flatnonzero(columns[model.column])
    held = held[np.argsort(model.column[held], kind="stable")]
    starts = np.searchsorted(model.column[held], np.flatnonzero(columns)).astype(np.int32)
    return len(held), starts, model.row[held], model.entry[held] / row_unit[model.row[held]]
