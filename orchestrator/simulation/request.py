"""A question about a graph or a live campaign, and its answer as one document."""

import itertools
import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from orchestrator import strategies
from orchestrator.errors import InputError
from orchestrator.graph import Graph
from orchestrator.problems import make_solver
from orchestrator.settings import LARGEST_INTEGER, Settings
from orchestrator.simulation import recommend
from orchestrator.simulation.forecast import Figures, Forecast, Study
from orchestrator.simulation.recommend import Target
from orchestrator.simulation.trial import Scenario, Start
from orchestrator.simulation.workers import open_workers
from orchestrator.spelling import option
from orchestrator.strategies.registry import EVERY_STRATEGY, OPTIONAL_LIMITS, find, installed

MOST_TRIALS = 1_000_000

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Request:
    """What to compare, and where. Trial i is the simulated campaign with the seed `seed + i`."""

    trials: int = 100
    seed: int = 0
    varied: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # values of settings, by name
    true_ps: Sequence[float] = ()
    target: Target | None = None
    jobs: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.trials <= MOST_TRIALS:
            raise InputError(
                f"{option('trials')} is {self.trials}. It must be from 1 to {MOST_TRIALS:,}."
            )
        most = LARGEST_INTEGER - self.trials + 1
        if not 0 <= self.seed <= most:
            raise InputError(f"{option('seed')} is {self.seed}. It must be from 0 to {most}.")
        if self.jobs is not None and self.jobs < 1:
            raise InputError(f"{option('jobs')} is {self.jobs}. It must be 1 or more.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError(
                f"{option('scheduler')} is empty. Write tcp://HOST:PORT, or leave it out."
            )
        if self.target and len(self.true_ps) > 1:
            raise InputError(
                f"{option('target')} recommends settings for one world. "
                f"Give one {option('true_p')}."
            )


def answer(start: Start, settings: Settings, request: Request) -> Figures:
    """Run the trials, and return the document that docs/forecasts.md describes.

    `settings` holds what `request.varied` leaves out. Raises InputError for settings that do not
    go together, and OrchestratorError if a worker fails.
    """
    graph, target = start.graph, request.target
    varied, is_chosen = request.varied, bool(request.varied.get("strategy"))
    if target and not start.live:
        settings = replace(settings, eps=target.eps)
        if not is_chosen:
            varied = {**varied, "strategy": [settings.strategy, "lookahead"]}
    compared = _combine(settings, varied)
    used = sorted({one.strategy for one in compared})
    if not start.live:  # a campaign's strategy is no misspelling, and planning says what is amiss
        for name in used:
            strategies.check_installed(name)
    rows = _scenarios(graph, compared, request.true_ps)
    # Refuses caps that are too large, before any worker starts.
    make_solver(graph, settings, start.present)
    if settings.time_limit is not None:
        log.warning(
            "Where a solve reaches %s, the figures depend on the machine's speed, and "
            "shares are of the proved bound on the optimum.",
            option("time_limit"),
        )

    with open_workers(request.jobs, request.scheduler, used) as workers:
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


def _combine(base: Settings, varied: Mapping[str, Sequence[Any]]) -> list[Settings]:
    """`base` with each combination of the varied settings. The strategy `all` is each that fits.

    A limit goes to the strategies that take it, and is refused if there is none.
    """
    names: list[str] = []
    for name in varied.get("strategy") or [base.strategy]:
        if name == EVERY_STRATEGY:
            fitting = (one for one in installed() if base.is_plain or not find(one).plain_only)
            names += filter(_can_plan, fitting)
        else:
            names.append(name)
    names = list(dict.fromkeys(names))
    values = {key: given for key, given in varied.items() if given and key != "strategy"}

    exempt: dict[str, list[str]] = {}
    for limit in sorted(values.keys() & OPTIONAL_LIMITS.keys()):
        others = [name for name in names if limit not in find(name).takes]
        if 0 < len(others) < len(names):
            log.warning("%s does not apply to %s.", option(limit), ", ".join(others))
            exempt[limit] = others

    combined: list[Settings] = []
    for name in names:
        keys = [key for key in values if name not in exempt.get(key, ())]
        for chosen in itertools.product(*(values[key] for key in keys)):
            combined.append(replace(base, strategy=name, **dict(zip(keys, chosen, strict=True))))
            strategies.check(combined[-1])
    return list(dict.fromkeys(combined))


def _can_plan(strategy: str) -> bool:
    try:
        strategies.check_installed(strategy)
    except InputError as error:
        log.warning("%s It is left out.", error)
        return False
    return True


def _scenarios(
    graph: Graph, compared: Sequence[Settings], true_ps: Sequence[float]
) -> list[Scenario]:
    """Each of the settings under each true p: planned on the estimate, and then on the truth."""
    for true_p in true_ps:
        if not 0 < true_p <= 1:
            raise InputError(
                f"{option('true_p')} is {true_p:g}. It is a chance: above 0 and at most 1."
            )
    if not true_ps:
        return [Scenario(settings) for settings in compared]
    return [
        Scenario(settings, true_p, informed)
        for settings in compared
        for true_p in dict.fromkeys(true_ps)
        for informed in (False, True)
        if not (informed and (graph.p == true_p).all())
    ]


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
    """These settings as the caller would write them: words of a command line, or keywords."""
    names = "strategy", "per_vertex", "max_rounds", "budget", "eps"
    values = {name: getattr(forecast.scenario.settings, name) for name in names}
    written = [option(name, value) for name, value in values.items() if value is not None]
    return [word for one in written for word in one.split(" ", 1)]
