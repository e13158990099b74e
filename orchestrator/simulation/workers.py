"""Runs batches of trials in this process, on the machine's cores, or on a Dask cluster.

Whatever a worker must take over from the calling process goes into `WorkerSetup`.
"""

import logging
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import copy_context
from dataclasses import dataclass, field
from functools import partial
from types import ModuleType
from typing import Any
from uuid import UUID, uuid4

from orchestrator import progress, spelling
from orchestrator.errors import InputError, OrchestratorError
from orchestrator.spelling import option
from orchestrator.strategies import own

CONNECT_SECONDS = 5
_THIS_PROCESS = uuid4()  # a process id may recur on another machine of a cluster

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WorkerSetup:
    """Made in the calling process, pickled, and applied around each batch wherever that runs."""

    strategies: dict[str, bytes] = field(default_factory=dict)  # the caller's own, pickled
    speller: spelling.Speller = field(default_factory=spelling.speller.get)
    caller: UUID = field(default_factory=lambda: _THIS_PROCESS)

    def run(self, function: Callable[[Any], Any], batch: Any) -> tuple[Any, dict[str, str]]:
        """The result, and the warnings, which a worker cannot show itself."""
        if self.caller != _THIS_PROCESS:
            own.registered.update(
                {name: _unpickled(name, data) for name, data in self.strategies.items()}
            )
        context = copy_context()
        context.run(spelling.speller.set, self.speller)
        context.run(progress.watcher.set, None)  # one bar counts the trials
        with _collect_warnings() as warnings:
            return context.run(function, batch), warnings


@dataclass(frozen=True)
class Workers:
    count: int
    _map: Callable[[Callable[[Any], Any], Sequence[Any]], Iterator[tuple[int, Any]]]
    _setup: WorkerSetup = field(default_factory=WorkerSetup)
    _warned: set[str] = field(default_factory=set)

    def run(
        self, function: Callable[[Any], Any], batches: Sequence[Any]
    ) -> Iterator[tuple[int, Any]]:
        """Yield each batch's place and result as it is done. Each kind of warning is given once."""
        for place, (result, warnings) in self._map(partial(self._setup.run, function), batches):
            for kind in sorted(warnings.keys() - self._warned):
                self._warned.add(kind)
                log.warning("%s", warnings[kind])
            yield place, result


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.warnings: dict[str, str] = {}  # the first of each template, since their figures vary

    def emit(self, record: logging.LogRecord) -> None:
        self.warnings.setdefault(str(record.msg), record.getMessage())


@contextmanager
def _collect_warnings() -> Iterator[dict[str, str]]:
    """Collect the strategies' warnings. Drop the solvers', which are about a single trial."""
    solvers = logging.getLogger("orchestrator.solvers")
    strategies = logging.getLogger("orchestrator.strategies")
    level, propagates, collector = solvers.level, strategies.propagate, _Collector()
    solvers.setLevel(logging.ERROR)
    strategies.addHandler(collector)
    strategies.propagate = False
    try:
        yield collector.warnings
    finally:
        strategies.propagate = propagates
        strategies.removeHandler(collector)
        solvers.setLevel(level)


def open_workers(
    jobs: int | None = None, scheduler: str | None = None, strategies: Collection[str] = ()
) -> AbstractContextManager[Workers]:
    """`jobs` processes, by default one for each core; or the cluster at `scheduler`.

    Those of the `strategies` that were registered by a call are sent along.
    """
    if scheduler is not None:
        if jobs is not None:
            raise InputError(
                f"{option('jobs')} is for this machine's cores. "
                f"Leave it out with {option('scheduler')}."
            )
        return _cluster(scheduler, WorkerSetup(_pickled(strategies)))
    count = min(jobs or _cores(), _cores())
    if count > 1:
        try:
            return _processes(count, WorkerSetup(_pickled(strategies)))
        except InputError as error:
            log.warning("%s So the trials run on one core.", error)
    return nullcontext(Workers(1, lambda function, batches: enumerate(map(function, batches))))


def _pickled(strategies: Collection[str]) -> dict[str, bytes]:
    """By cloudpickle, which also takes a function from a script, a notebook or a closure."""
    pickled = {}
    for name in own.registered.keys() & strategies:
        import cloudpickle  # type: ignore[import-untyped]

        try:
            pickled[name] = cloudpickle.dumps(own.registered[name])
        except Exception as error:
            raise InputError(
                f'The strategy "{name}" cannot be sent to another process: {error}.'
            ) from error
    return pickled


def _unpickled(name: str, pickled: bytes) -> own.Choose:
    try:
        choose: own.Choose = pickle.loads(pickled)
    except Exception as error:
        raise InputError(
            f'A worker could not load the strategy "{name}": {error!r}. '
            f"Install its module there, or give {option('jobs', 1)}."
        ) from error
    return choose


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _processes(count: int, setup: WorkerSetup) -> Iterator[Workers]:
    others = set(multiprocessing.active_children())
    # Spawned, since a fork would copy the locks of the progress bar's and the solvers' threads.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _follow_parent)

    def run(function: Callable[[Any], Any], batches: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        if len(batches) == 1:
            yield 0, function(batches[0])
            return
        with _interrupts_held(), _main_hidden():
            places = {pool.submit(function, batch): place for place, batch in enumerate(batches)}
        for future in as_completed(places):
            yield places[future], future.result()

    try:
        yield Workers(count, run, setup)
    except BrokenExecutor:
        raise OrchestratorError(
            f"A worker process died, perhaps for want of memory. Try a smaller {option('jobs')}."
        ) from None
    finally:
        # A worker may be deep in a solve whose answer nobody wants any more.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started here inherit the block, so Ctrl-C cannot hit one that is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _main_hidden() -> Iterator[None]:
    """A spawned worker would run the calling script again, though it needs nothing from there."""
    main, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _cluster(address: str, setup: WorkerSetup) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            f"{option('scheduler')} needs Dask. Install it: pip install distributed"
        ) from None
    dask: Any = distributed  # it has no type annotations to check against

    try:
        dask.comm.get_address_host_port(address)  # a client that fails on this is slow to close
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, TypeError, ImportError) as error:
        raise InputError(
            f'{option("scheduler")} "{address}": {error}. Write tcp://HOST:PORT.'
        ) from None
    except (OSError, RuntimeError):
        raise OrchestratorError(
            f"No Dask scheduler answered at {address} within {CONNECT_SECONDS} seconds. "
            "Check the address, and that the scheduler is running."
        ) from None

    def run(function: Callable[[Any], Any], batches: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        futures = client.map(function, batches, pure=False)
        places = {future.key: place for place, future in enumerate(futures)}
        for future in dask.as_completed(futures, loop=client.loop):
            try:
                yield places[future.key], future.result()
            except OrchestratorError:
                raise
            except Exception as error:
                raise OrchestratorError(
                    f"The Dask cluster at {address} failed: {error!r}. "
                    "Check that it is up, and that each worker has this version installed."
                ) from error

    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            log.warning("The Dask cluster has no workers yet. The trials wait for one.")
        yield Workers(max(threads, 1), run, setup)
