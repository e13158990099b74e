"""Kidney exchanges: disjoint cycles, and chains that start at altruists."""

from orchestrator.solvers.exchange.solution import Exchange, cycles_and_chains
from orchestrator.solvers.exchange.solver import ExchangeSolver

__all__ = ["Exchange", "ExchangeSolver", "cycles_and_chains"]
