"""Trials on several processes and on a real Dask cluster."""

import json
import logging
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from orchestrator import InputError, forecast, register_strategy, spelling
from orchestrator.cli.flags import as_flag
from orchestrator.settings import Settings
from orchestrator.simulation import workers
from tests.commands import PROGRAM

STUDY = ("simulate", "graph.csv", "--p", "0.5", "--strategy", "adaptive,sampling", "--trials")

needs_cores = pytest.mark.skipif(os.cpu_count() < 2, reason="one core starts no workers")


def test_figures_do_not_depend_on_the_number_of_cores(orchestrator):
    # A launcher without a __main__ guard, which workers must not run again.
    Path("launch.py").write_text("from orchestrator.cli import main\nmain()\n")
    shared = subprocess.check_output([sys.executable, "launch.py", *STUDY, "61", "--json"])
    assert json.loads(shared) == orchestrator.json(*STUDY, 61, "--jobs", 1)


def warn_then_fail(rounds):
    logging.getLogger("orchestrator.strategies").warning("Add %s.", spelling.option("budget", 9))
    return Settings(max_rounds=rounds)


@needs_cores
@pytest.mark.parametrize(
    ("speller", "warning", "error"),
    [(spelling.as_keyword, "Add budget=9.", "^max_rounds"), (as_flag, "Add --budget 9.", "^--max")],
)
def test_workers_name_options_as_their_caller_does(caplog, speller, warning, error):
    token = spelling.speller.set(speller)
    try:
        with workers.open_workers(2) as two:
            assert len(list(two.run(warn_then_fail, [1, 2, 3]))) == 3
            with pytest.raises(InputError, match=error):
                list(two.run(warn_then_fail, [0, 0]))
    finally:
        spelling.speller.reset(token)
    assert caplog.messages == [warning]


def test_dask_cluster_gives_the_same_figures(orchestrator):
    distributed = pytest.importorskip("distributed")
    # The scheduler serves HTTP even without a dashboard, so that needs a loopback address too.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": quiet}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        remote = orchestrator.json(*STUDY, 9, "--scheduler", cluster.scheduler_address)
        assert cluster.scheduler.n_tasks == 9
        register_strategy("first", lambda now, rng: now.unqueried.nonzero()[0][:1])
        own = {"p": 1, "strategy": "first", "scheduler": cluster.scheduler_address}
        assert forecast([(1, 2), (3, 4)], 2, **own)[0]["rounds"] == 2
        family = [psutil.Process(), *(psutil.Process(w.pid) for w in cluster.workers.values())]
        sockets = [one for process in family for one in process.net_connections()]
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
    assert remote == orchestrator.json(*STUDY, 9, "--jobs", 1)


def test_absent_scheduler_is_reported(orchestrator, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:  # bound and not listening, so that nobody else has the port
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = orchestrator(*STUDY, 9, "--scheduler", address, status=1)
        misspelt = orchestrator(*STUDY, 9, "--scheduler", address.replace("tcp", "tpc"), status=2)
    assert "Write tcp://HOST:PORT" in misspelt.stderr
    assert f"No Dask scheduler answered at {address}" in done.stderr


@pytest.fixture
def long_study(orchestrator):
    """A running command, and its two workers from the moment that they exist."""
    # A shell starts background jobs deaf to Ctrl-C, and the test run may be one.
    command = [*PROGRAM, *STUDY, "1000000", "--jobs", "2"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        found, deadline = [], time.monotonic() + 60
        try:
            while len(found) < 2:
                assert study.poll() is None and time.monotonic() < deadline
                time.sleep(0.02)
                children = psutil.Process(study.pid).children()
                found = [one for one in children if "--multiprocessing-fork" in one.cmdline()]
            yield study, found
        finally:
            study.kill()


def ending(study):
    """Its pipes close only when every worker has gone too."""
    _, said = study.communicate(timeout=60)
    return study.returncode, said


@needs_cores
def test_ctrl_c_ends_the_study_and_its_workers_cleanly(long_study):
    study, _ = long_study
    os.killpg(study.pid, signal.SIGINT)
    status, said = ending(study)
    assert status == 130 and said.startswith("Interrupted") and "Traceback" not in said


@needs_cores
def test_workers_do_not_outlive_a_killed_study(long_study):
    study, _ = long_study
    study.kill()
    assert ending(study)[0] == -signal.SIGKILL


@needs_cores
def test_killed_worker_is_reported(long_study):
    study, found = long_study
    found[0].kill()
    status, said = ending(study)
    assert status == 1 and "A worker process died" in said and "Traceback" not in said
