"""Many trials of several scenarios on the same realizations."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from orchestrator import progress
from orchestrator.simulation.forecast import Forecast
from orchestrator.simulation.quiet import quietly
from orchestrator.simulation.trial import Scenario, Start, Trial, run_trials
from orchestrator.simulation.workers import Workers

log = logging.getLogger(__name__)

# Enough to keep workers level and the progress bar moving; each batch carries the graph.
_BATCHES_FOR_EACH_WORKER = 25


@dataclass(frozen=True)
class Study:
    """A trial depends on its seed alone, so the figures do not depend on who ran it."""

    start: Start
    seeds: range
    workers: Workers
    warned: set[str] = field(default_factory=set)  # the kinds of warning that were passed on

    def forecast(self, scenarios: Sequence[Scenario], title: str = "Trials") -> list[Forecast]:
        size = math.ceil(len(self.seeds) / (self.workers.count * _BATCHES_FOR_EACH_WORKER))
        batches = [self.seeds[first : first + size] for first in range(0, len(self.seeds), size)]
        work = partial(_run_batch, self.start, scenarios)
        done: dict[int, list[list[Trial]]] = {}
        with progress.task(title, len(self.seeds)) as advance:
            for place, (result, warnings) in self.workers.run(work, batches):
                done[place] = result
                advance(len(result))
                for kind in sorted(warnings.keys() - self.warned):
                    self.warned.add(kind)
                    log.warning("%s", warnings[kind])
        by_seed = [trials for place in sorted(done) for trials in done[place]]
        return [
            Forecast(self.start, scenario, [trials[place] for trials in by_seed])
            for place, scenario in enumerate(scenarios)
        ]


def _run_batch(
    start: Start, scenarios: Sequence[Scenario], seeds: Sequence[int]
) -> tuple[list[list[Trial]], dict[str, str]]:
    """The trials, and their warnings, which a worker cannot show itself."""
    with quietly() as warnings:
        return run_trials(start, scenarios, seeds), warnings
