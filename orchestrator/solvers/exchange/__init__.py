"""Clears a kidney pool: the best disjoint cycles, and chains that start at altruists.

solver.py          `ExchangeSolver`, the way in
solution.py        a solution's arcs as cycles and chains
arcs.py, cycles.py the usable arcs, and their cycles within the cap
pricing.py         the cycles and chains that gain the most at some prices
relaxation.py      the linear relaxation, whose columns are made on demand
uncapped.py        the same for chains of any length
prices.py          the dual prices that prove a bound
search.py          from the relaxation to an optimum, with heuristics.py and branching.py
model.py           the integer program that HiGHS gets if that search stalls; the limits on size
fewest_queries.py  among the optima, the one that needs the fewest new queries
"""

from orchestrator.solvers.exchange.solution import Exchange, cycles_and_chains
from orchestrator.solvers.exchange.solver import ExchangeSolver

__all__ = ["Exchange", "ExchangeSolver", "cycles_and_chains"]
