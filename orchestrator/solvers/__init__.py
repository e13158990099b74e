"""The best matching or exchange of a set of edges, with its witness.

matching/   maximum matchings          exchange/     cycles and chains
planning/   the best set of queries    affordable.py an improvement that fits a budget
kernel/     the C++ behind matching/ and planning/
"""

from orchestrator.solvers.base import Bound, Solver, Witness
from orchestrator.solvers.matching import solver_name

__all__ = ["Bound", "Solver", "Witness", "solver_name"]
