"""Clears a kidney pool: the best disjoint cycles, and chains that start at altruists.

solver.py          `ExchangeSolver`, the way in
solution.py        a solution's arcs as cycles and chains
arcs.py, cycles.py the usable arcs, and their cycles within the cap
model.py           the integer program, and the limits on its size
relaxation.py      its linear relaxation, and the dual prices that prove a bound
search.py          from the relaxation to an optimum
fewest_queries.py  among the optima, the one that needs the fewest new queries
highs.py           runs HiGHS, up to a deadline or Ctrl-C
"""

from orchestrator.solvers.exchange.solution import Exchange, cycles_and_chains
from orchestrator.solvers.exchange.solver import ExchangeSolver

__all__ = ["Exchange", "ExchangeSolver", "cycles_and_chains"]
