"""Runs a solve in a process of its own, so that a slow one can be stopped."""

import multiprocessing
import signal

import numpy as np

from orchestrator.audit.witnesses.matching import check_matching

REPEAT_FOR_SECONDS = 0.2
MOST_REPEATS = 9


def measure(solve, graph, usable, weight, limit):
    """The value and the least time of a few runs, or None if a run takes `limit` seconds.

    The limit is on processor time, and includes the building of the solver's graph.
    """
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()

    def work():
        times = []
        while sum(times) < REPEAT_FOR_SECONDS and len(times) < MOST_REPEATS:
            signal.setitimer(signal.ITIMER_PROF, limit)  # ends the process, even in native code
            edges, seconds = solve(graph, usable, weight)
            times.append(seconds)
        signal.setitimer(signal.ITIMER_PROF, 0)
        edges = np.asarray(edges)
        check_matching(graph, edges, usable)
        results.put((len(edges) if weight is None else int(weight[edges].sum()), min(times)))

    process = context.Process(target=work)
    process.start()
    process.join()
    if process.exitcode == -signal.SIGPROF:
        return None
    if process.exitcode:
        raise SystemExit(f"{solve.__name__} failed on {graph}.")
    return results.get()
