"""Runs HiGHS, and stops it at the time limit or at Ctrl-C.

HiGHS minimizes, so its callers give it their scores with the signs turned.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self, TypeVar

import numpy as np

from orchestrator.graph import Floats, Mask

if TYPE_CHECKING:
    import highspy

TOLERANCE = 1e-6  # within which an amount counts as whole
DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4  # values of the option simplex_strategy

_Answer = TypeVar("_Answer")
_STOP_SECONDS = 5.0  # seconds that an interrupted solve gets to wind down

_FEASIBLE = 2  # of HiGHS's solution statuses
_LARGE_SCORE = 10_000


@dataclass(frozen=True)
class Deadline:
    """When a solve must stop. An interrupt brings that forward to now."""

    at: float  # by time.monotonic
    interrupted: threading.Event = field(default_factory=threading.Event)

    @property
    def left(self) -> float:
        """In seconds."""
        return 0.0 if self.interrupted.is_set() else max(0.0, self.at - time.monotonic())

    def share(self, fraction: float) -> Self:
        """An earlier deadline for a first stage, which leaves time for a second."""
        return replace(self, at=time.monotonic() + fraction * self.left)


def run_with_deadline(solve: Callable[[Deadline], _Answer], seconds: float | None) -> _Answer:
    """Solve in a thread of its own.

    Python handles no signal while its main thread is inside HiGHS. HiGHS also fixes its number of
    workers for each calling thread, and the caller's own use of it may have chosen another.
    """
    deadline = Deadline(time.monotonic() + (math.inf if seconds is None else seconds))
    answer: Future[_Answer] = Future()

    def work() -> None:
        try:
            answer.set_result(solve(deadline))
        except BaseException as error:
            answer.set_exception(error)

    worker = threading.Thread(target=work, name="exchange solver", daemon=True)
    worker.start()
    try:
        # A wait without a timeout misses signals that another thread was handed.
        while not wait([answer], timeout=0.1).done:
            pass
    finally:
        deadline.interrupted.set()
        worker.join(_STOP_SECONDS)
    return answer.result()


class SolverStoppedError(Exception):
    """HiGHS has no answer: the deadline passed, or it met numerical trouble."""


def new_highs(upper: Floats, lower: Floats | None = None) -> "highspy.Highs":
    """A silent HiGHS on one thread, with rows of these limits and no columns yet."""
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    lower = np.full(len(upper), -np.inf) if lower is None else lower
    none = np.empty(0, dtype=np.int32)
    highs.addRows(len(upper), lower, upper, 0, none, none, [])
    return highs


def run(highs: "highspy.Highs", deadline: Deadline) -> bool:
    """Whether there is an optimum; False means that there is proved to be no solution."""
    if not (left := deadline.left):
        raise SolverStoppedError
    # The limit is on all the runs of one HiGHS object together.
    highs.setOptionValue("time_limit", highs.getRunTime() + left)
    highs.run()
    status = highs.getModelStatus().name
    if status not in ("kOptimal", "kInfeasible", "kObjectiveBound"):
        raise SolverStoppedError
    return status == "kOptimal"


def run_integer(
    highs: "highspy.Highs", above: int, largest_entry: float, deadline: Deadline
) -> tuple[Mask | None, float | None]:
    """Solve in whole numbers, for a score over `above`.

    Gives the columns of the best solution found, if any, and a bound on the solutions that score
    so much. The bound is None if HiGHS was stopped.
    """
    count = highs.getNumCol()
    everything, cost = np.arange(count, dtype=np.int32), np.array(highs.getLp().col_cost_)
    if np.abs(cost).max() > _LARGE_SCORE:
        # Where it sees whole scores, HiGHS drops a branch that gains just under 1, and in large
        # totals rounding errors exceed that margin. This noise (under 0.1 in all) prevents it.
        noise = np.random.default_rng(0).random(count) * (0.1 / highs.getNumRow())
        highs.changeColsCost(count, everything, np.rint(cost) - noise)
    highs.changeColsIntegrality(count, everything, np.ones(count, dtype=np.uint8))
    # Scores are whole, so a gap below 1 is none.
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.5, "objective_bound": -(above + 0.5)}
    # A variable that is off by the tolerance must not make up for a missing unit in a row.
    options["mip_feasibility_tolerance"] = float(np.clip(0.01 / largest_entry, 1e-9, TOLERANCE))
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(not deadline.left))
    try:
        bound = -highs.getInfo().mip_dual_bound if run(highs, deadline) else -np.inf
    except SolverStoppedError:
        bound = None
    if highs.getInfo().primal_solution_status != _FEASIBLE:
        return None, bound
    return np.array(highs.getSolution().col_value) > 0.5, bound
