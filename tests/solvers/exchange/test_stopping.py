"""The time limit and Ctrl-C."""

import itertools
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.simulation.generators import kidney_pool
from orchestrator.solvers.highs import Deadline
from tests.solvers.exchange.pools import everything, pool, random_pool, solver_for

AT_ONCE = 1e-9


def test_wherever_time_runs_out_the_solution_is_valid_and_the_bound_proved(monkeypatch):
    graph = random_pool(np.random.default_rng(5), 30, 200, 2, scores=range(1, 20))
    usable, cost = everything(graph), np.full(graph.edge_count, 2.0)
    solver = solver_for(graph, 3, 3, "weight", time_limit=1000)
    optimum = solver.gains.total(solver.best(usable))

    def with_looks_at_the_clock(looks, solve, *arguments):
        count = itertools.count()
        monkeypatch.setattr(Deadline, "left", property(lambda _: 1000.0 * (next(count) < looks)))
        return solve(usable, *arguments)

    bounds = []
    for looks in sorted({int(1.3**power) - 1 for power in range(30)}):
        bound = with_looks_at_the_clock(looks, solver.bound)
        assert bound.units >= optimum
        if bound.tight:
            assert bound.units == optimum
        else:
            gains = solver.gains.up
            assert proved_exchange_bound(graph, usable, gains, 3, 3, bound.witness) >= bound.units
        bounds.append(bound)
        for solve in [solver.best], [solver.cheapest, cost, np.random.default_rng(looks)]:
            solution = with_looks_at_the_clock(looks, *solve)
            check_exchange(graph, solution, usable, 3, 3)
            assert solver.gains.total(solution) > optimum / 2
    assert not bounds[0].tight
    assert bounds[-1].tight
    assert len({bound.units for bound in bounds}) > 2


def test_time_limit_is_mentioned_once_and_only_if_it_is_reached(caplog):
    graph = kidney_pool(60, 3)
    solver_for(graph, 3, 2, time_limit=1000).best(everything(graph))
    assert not caplog.messages
    hurried = solver_for(graph, 3, 2, time_limit=AT_ONCE)
    hurried.best(everything(graph))
    hurried.bound(everything(graph))
    assert ["time_limit=1e-09" in message for message in caplog.messages] == [True]


def test_without_time_the_usable_part_of_the_start_is_kept():
    # A greedy choice takes the last arc's cycle, which blocks the chain.
    graph = pool(5, [(0, 1), (1, 2), (2, 3), (3, 4), (2, 1)], altruists=[0])
    usable = np.array([True, True, True, False, True])
    solver = solver_for(graph, 2, 4, time_limit=AT_ONCE)
    assert solver.best(usable).tolist() == [1, 4]
    assert solver.best(usable, np.arange(4)).tolist() == [0, 1, 2]


LONG_SOLVE = """
import signal
import threading
import numpy as np
from tests.solvers.exchange.pools import everything, random_pool, solver_for
graph = random_pool(np.random.default_rng(0), 600, 9000, 10, scores=range(1, 1000))
solver = solver_for(graph, 5, 5, "weight")
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
try:
    print("solving", flush=True)
    solver.best(everything(graph))
except KeyboardInterrupt:
    print("interrupted with", threading.active_count(), "thread")
"""


def test_ctrl_c_ends_a_long_solve_and_leaves_nothing_running():
    root = Path(__file__).parents[3]
    command = [sys.executable, "-c", LONG_SOLVE]
    with subprocess.Popen(command, cwd=root, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "interrupted with 1 thread\n"
        finally:
            process.kill()
    assert process.returncode == 0
