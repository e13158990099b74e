"""Refuses caps under which the model would not fit, before any of it is built."""

from typing import NoReturn

import numpy as np

from orchestrator.errors import InputError
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.cycles import count_cycles

MOST_CYCLES = 10_000_000
MOST_PATHS = 50_000_000  # gone through to list the cycles
MOST_CHAIN_ARCS = 2_000_000
MOST_CHAIN_PLACES = 10_000  # each is a row, and rows are what slows the simplex method


def check_size(arcs: Arcs, max_cycle: int, max_chain: int) -> None:
    """Given the arcs of all who are in the pool, since no solve has a larger model."""
    _check_cycles(arcs, max_cycle)
    _check_chains(arcs, max_chain)


def _check_cycles(arcs: Arcs, max_cycle: int) -> None:
    cycles, paths, finished = count_cycles(arcs, max_cycle, MOST_CYCLES)
    about = "about" if finished else "more than"
    advice = "Lower it; most programmes use 3." if max_cycle > 3 else "Lower it, or split the pool."
    for count, most, what in (cycles, MOST_CYCLES, "cycles"), (paths, MOST_PATHS, "partial cycles"):
        if count > most:
            rounded = float(f"{count:.2g}")
            _refuse(f"--max-cycle {max_cycle} gives {about} {rounded:,.0f} {what}", most, advice)


def _check_chains(arcs: Arcs, max_chain: int) -> None:
    degree = np.diff(arcs.first)
    steps = places = 0
    cause = f"--max-chain {max_chain} gives"
    for givers in arcs.chain_positions(max_chain):
        steps += int(degree[givers].sum())
        places += int(np.count_nonzero(degree[givers]))
        if steps > 20 * MOST_CHAIN_ARCS:
            cause += " more than"
            break
    for count, most, what in (
        (steps, MOST_CHAIN_ARCS, "chain arcs (an arc at a position)"),
        (places, MOST_CHAIN_PLACES, "chain places (a giver at a position)"),
    ):
        if count > most:
            _refuse(f"{cause} {count:,} {what}", most, "Lower it.")


def _refuse(cause: str, most: int, advice: str) -> NoReturn:
    raise InputError(
        f"{cause} in this pool, and the most that can be solved is {most:,}. {advice} "
        "A campaign that has started keeps its caps; there, `withdraw` those who have left."
    )
