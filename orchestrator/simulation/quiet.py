"""Keeps what a campaign says once from being said in every trial."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from orchestrator import progress


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.warnings: dict[str, str] = {}

    def emit(self, record: logging.LogRecord) -> None:
        self.warnings.setdefault(str(record.msg), record.getMessage())


@contextmanager
def quietly() -> Iterator[dict[str, str]]:
    """Show no progress, drop the solvers' warnings, and collect those of the strategies.

    It yields the first warning of each kind by its template, since the figures in them vary.
    """
    solvers = logging.getLogger("orchestrator.solvers")
    strategies = logging.getLogger("orchestrator.strategies")
    level, propagates, collector = solvers.level, strategies.propagate, _Collector()
    solvers.setLevel(logging.ERROR)
    strategies.addHandler(collector)
    strategies.propagate = False
    token = progress.watcher.set(None)
    try:
        yield collector.warnings
    finally:
        progress.watcher.reset(token)
        strategies.propagate = propagates
        strategies.removeHandler(collector)
        solvers.setLevel(level)
