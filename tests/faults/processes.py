"""Processes that start at once, as forks of one that has imported what they need."""

import multiprocessing
from contextlib import chdir
from multiprocessing import forkserver
from pathlib import Path

IMPORTED = ["tests.faults.writers", "tests.faults.test_kill_points", "neo4j", "highspy"]


def quick_processes():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(IMPORTED)
    with chdir(Path(__file__).resolve().parents[2]):  # where it looks for `tests`
        forkserver.ensure_running()
    return context
