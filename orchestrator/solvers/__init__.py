"""The best matching or exchange of a set of edges, with its witness."""

import logging
import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from orchestrator.errors import InputError
from orchestrator.graph import Gains, Graph, Mask
from orchestrator.settings import Settings
from orchestrator.solvers.base import Bound, Solver, Witness

__all__ = ["Bound", "Solver", "Witness", "make_solver", "obstacle", "solver_name"]

log = logging.getLogger(__name__)

_MOST_FOR_NETWORKX = 5_000  # edges; its time grows with the cube of the size


def make_solver(
    graph: Graph, settings: Settings, present: Mask | None = None, gains: Gains | None = None
) -> Solver:
    """The solver for this campaign. Each is imported on use, since each is slow to import.

    `present` marks the only edges that will be solved on, and only those count against the size
    limits of an exchange. `gains` replaces those of the settings' objective.
    """
    gains = gains or Gains.of(graph, settings.objective)
    if settings.is_exchange:
        from orchestrator.solvers.exchange import ExchangeSolver

        return ExchangeSolver(graph, gains, settings, present)
    if solver_name() == "native":
        from orchestrator.solvers.matching.native import NativeSolver

        return NativeSolver(graph, gains)
    from orchestrator.solvers.matching.reference import ReferenceSolver

    return ReferenceSolver(graph, gains)


def obstacle(settings: Settings, edges: int) -> str | None:
    """Why this machine cannot solve so many edges in good time, as a sentence; None if it can."""
    if settings.is_exchange:
        return None if find_spec("highspy") else "HiGHS is not installed."
    if find_spec("networkx") and edges <= _MOST_FOR_NETWORKX:
        return None
    if find_spec("orchestrator.solvers._kernel") and solver_name() == "native":
        return None
    return "That takes the native kernel, which is not in use here."


def solver_name() -> str:
    """What solves matchings here: "native" or "networkx"."""
    wanted = os.environ.get("ORCHESTRATOR_SOLVER", "").strip().lower()
    if wanted not in ("", "native", "networkx"):
        raise InputError(
            f'ORCHESTRATOR_SOLVER is "{wanted}", which is not a solver. '
            "Set it to networkx, or unset it."
        )
    return "native" if wanted != "networkx" and _kernel_loads() else "networkx"


@cache
def _kernel_loads() -> bool:
    try:
        import_module("orchestrator.solvers._kernel")
    except ImportError:
        log.warning(
            "The native kernel is not built, so matchings run on networkx: slower, and with no "
            "witness. Install a C++17 compiler and reinstall."
        )
        return False
    return True
