"""Verifies solutions, and the witnesses that prove upper bounds. It shares no code with a solver.

Each kind of problem has a file, matching.py or exchange.py, and a branch in the two functions here.
"""

from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.audit.witnesses.matching import check_matching, proved_bound
from orchestrator.graph import Graph, Indices, Integers, Mask
from orchestrator.settings import Settings


def check_solution(graph: Graph, settings: Settings, edges: Indices, usable: Mask) -> None:
    """Raise WitnessError unless the edges are usable, and a matching or exchanges within caps."""
    if graph.pool:
        check_exchange(graph, edges, usable, settings.max_cycle or 0, settings.max_chain or 0)
    else:
        check_matching(graph, edges, usable)


def witnessed_bound(
    graph: Graph, settings: Settings, usable: Mask, gains: Integers, witness: object
) -> int:
    """The bound that a witness proves, in units of gain. Raises WitnessError if it proves none."""
    if graph.pool:
        caps = settings.max_cycle or 0, settings.max_chain or 0
        return proved_exchange_bound(graph, usable, gains, *caps, witness)
    return proved_bound(graph, usable, gains, witness)
