"""The best matching or exchange of a set of edges, with its witness.

base.py        the interface `Solver`
matching/      maximum matchings
two_sided.py   matchings of two sides, with capacities
exchange/      cycles and chains
ranked/        cycles and chains, by several levels
affordable.py  an improvement that fits a budget
planning/      the best set of queries
highs.py       runs HiGHS for those that solve an integer program
kernel/        the C++ behind matching/, two_sided.py and planning/
"""

from orchestrator.solvers.base import Bound, Solver, Witness
from orchestrator.solvers.matching import solver_name

__all__ = ["Bound", "Solver", "Witness", "solver_name"]
