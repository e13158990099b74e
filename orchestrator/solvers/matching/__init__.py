"""Maximum matchings: by the C++ kernel (native), or by networkx (reference)."""

import logging
import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from orchestrator.errors import InputError
from orchestrator.graph import Gains, Graph
from orchestrator.solvers.base import Solver

log = logging.getLogger(__name__)

_MOST_FOR_NETWORKX = 5_000  # edges; its time grows with the cube of the size


def matching_solver(graph: Graph, gains: Gains) -> Solver:
    if solver_name() == "native":
        from orchestrator.solvers.matching.native import NativeSolver

        return NativeSolver(graph, gains)
    from orchestrator.solvers.matching.reference import ReferenceSolver

    return ReferenceSolver(graph, gains)


def why_cannot_solve(edges: int) -> str | None:
    """Why this machine cannot match so many edges in good time, as a sentence; None if it can."""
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
