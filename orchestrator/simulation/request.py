"""A question about a graph or a live campaign, and its answer as one document."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from orchestrator.errors import InputError
from orchestrator.settings import LARGEST_INTEGER, Settings, flag
from orchestrator.simulation import recommend, scenarios
from orchestrator.simulation.forecast import Figures, Forecast
from orchestrator.simulation.recommend import Target
from orchestrator.simulation.study import Study
from orchestrator.simulation.trial import Start
from orchestrator.simulation.workers import open_workers
from orchestrator.solvers import make_solver

MOST_TRIALS = 1_000_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """Trial i has the seed `seed + i`, as `run --simulate` takes it."""

    trials: int = 100
    seed: int = 0
    varied: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # values of settings, by name
    true_ps: Sequence[float] = ()
    target: Target | None = None
    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.trials <= MOST_TRIALS:
            raise InputError(f"--trials is {self.trials}. It must be from 1 to {MOST_TRIALS:,}.")
        most = LARGEST_INTEGER - self.trials + 1
        if not 0 <= self.seed <= most:
            raise InputError(f"--seed is {self.seed}. It must be from 0 to {most}.")
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"--jobs is {self.jobs}. It must be 1 or more.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("--scheduler is empty. Write tcp://HOST:PORT, or leave it out.")
        if self.target and len(self.true_ps) > 1:
            raise InputError("--target recommends settings for one world. Give one --true-p.")


def answer(start: Start, settings: Settings, request: Request) -> Figures:
    """The document of `simulate --json`."""
    graph, target = start.graph, request.target
    varied, is_chosen = request.varied, bool(request.varied.get("strategy"))
    if target and not start.live:
        settings = replace(settings, eps=target.eps)
        if not is_chosen:
            varied = {**varied, "strategy": [settings.strategy, "lookahead"]}
    compared = scenarios.combine(graph, settings, varied)
    rows = scenarios.under(graph, compared, request.true_ps)
    # Refuses caps that are too large, before any worker starts.
    make_solver(graph, settings, start.present)
    if settings.time_limit is not None:
        log.warning(
            "Where a solve reaches --time-limit, the figures depend on the machine's speed, and "
            "shares are of the proved bound on the optimum."
        )

    with open_workers(request.jobs, request.scheduler) as workers:
        study = Study(start, range(request.seed, request.seed + request.trials), workers)
        if target:
            planned = [row for row in rows if not row.informed]
            forecasts = recommend.explore(study, planned, target, is_chosen=is_chosen)
        else:
            forecasts = study.forecast(rows)
    best = recommend.cheapest(forecasts, target) if target else None
    return {
        "vertices": graph.vertex_count,
        "edges": graph.edge_count,
        "trials": request.trials,
        "seed": request.seed,
        "rounds_so_far": start.rounds,
        "queries_so_far": start.queries,
        "forecasts": [one.row() | {"by_round": one.by_round()} for one in forecasts],
        "target": target.share if target else None,
        "target_for": target.measure if target else None,
        "recommendation": best.row() | {"options": _options(best)} if best else None,
    }


def as_table(document: Figures) -> tuple[list[str], list[list[object]]]:
    """A header and a row for each forecast; with a target, the last column marks the answer."""
    rows = [
        {key: value for key, value in forecast.items() if key != "by_round"}
        for forecast in document["forecasts"]
    ]
    if document["target"] is not None:
        best = document["recommendation"] or {}
        rows = [row | {"recommended": row.items() <= best.items()} for row in rows]
    return list(rows[0]), [list(row.values()) for row in rows]


def _options(forecast: Forecast) -> list[str]:
    """The words that give `start` or `run` these settings."""
    settings = forecast.scenario.settings
    words = []
    for name in ("strategy", "per_vertex", "max_rounds", "budget", "eps"):
        if (value := getattr(settings, name)) is not None:
            words += [flag(name), str(value)]
    return words
