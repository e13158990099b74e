"""One campaign in memory. It plans, solves and stops through the same code as a stored one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from orchestrator import strategies
from orchestrator.campaign.step import solve_step
from orchestrator.graph import Graph, Indices, Label, Labels, Mask
from orchestrator.graph.ranking import add_levels
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.simulation.realization import realize
from orchestrator.solvers import Solver
from orchestrator.solvers.base import Bound, ranking_of
from orchestrator.strategies import Situation
from orchestrator.strategies.base import NOTHING


@dataclass(frozen=True, eq=False)
class Start:
    """Where every trial begins. Unlike a `Situation` it holds no solver, so it can be pickled."""

    graph: Graph  # as `campaign.prepare` leaves it
    labels: Labels
    present: Mask
    confirmed: Indices
    committed: Indices
    rounds: int = 0
    queries: int = 0
    cancelled_rounds: int = 0
    committed_levels: tuple[int, ...] = ()
    live: bool = False  # a live campaign keeps its own seed; a new one takes each trial's

    @classmethod
    def new(cls, graph: Graph) -> Self:
        has_room = graph.capacity > 0
        present = has_room[graph.source] & has_room[graph.target]
        return cls(graph, graph.known, present, NOTHING, NOTHING)

    @classmethod
    def of(cls, now: Situation) -> Self:
        known = now.graph, now.labels, now.present, now.confirmed, now.committed
        return cls(
            *known, now.rounds, now.queries, now.cancelled_rounds, now.committed_levels, live=True
        )


@dataclass(frozen=True)
class Scenario:
    """One row of a comparison."""

    settings: Settings
    true_p: float | None = None  # every edge's real chance, whatever the plan assumes
    informed: bool = False  # the plan assumes `true_p` too

    def as_planned(self, graph: Graph) -> Graph:
        """The graph with the chances that the strategy is told."""
        return replace(graph, p=np.full(graph.edge_count, self.true_p)) if self.informed else graph


@dataclass(frozen=True)
class Stage:
    """Where a trial stands after a round. Queries are counted from the trial's start."""

    queries: int
    most_at_vertex: int
    value: int  # in units of `Gains`, like the bound
    upper_bound: int
    floor: float  # 1 / p for each confirmed edge that the trial paid for
    matches: int = 0
    levels_met: bool = True


@dataclass(frozen=True)
class Trial:
    stages: tuple[Stage, ...]  # before the first round, and after each
    optimum: int  # what querying every edge would give


def run_trials(
    start: Start, scenarios: Sequence[Scenario], seeds: Sequence[int]
) -> list[list[Trial]]:
    """For each seed, a trial of each scenario on that seed's realization.

    The scenarios agree on the objective and the caps, so they share solvers and optima.
    """
    solver = make_solver(start.graph, scenarios[0].settings, start.present)
    planners = [(start.graph, solver)] * len(scenarios)
    for place, scenario in enumerate(scenarios):
        if scenario.informed:
            graph = scenario.as_planned(start.graph)
            planners[place] = graph, make_solver(graph, scenario.settings, start.present)

    def compare(seed: int) -> list[Trial]:
        truths = {p: _truth(start, seed, p) for p in {scenario.true_p for scenario in scenarios}}
        fixed = _fixed(start, solver)[0]
        optima = {
            p: solver.bound(truth & start.present).units + fixed for p, truth in truths.items()
        }
        return [
            Trial(run_trial(start, one, *planner, seed, truths[one.true_p]), optima[one.true_p])
            for one, planner in zip(scenarios, planners, strict=True)
        ]

    return [compare(seed) for seed in seeds]


def _fixed(start: Start, solver: Solver) -> tuple[int, ...]:
    """What the commitments add to a bound."""
    if ranking_of(solver):
        return start.committed_levels or (0,)
    return (solver.gains.total_up(start.committed),)


def _truth(start: Start, seed: int, true_p: float | None) -> Mask:
    """A realization that agrees with every result so far."""
    drawn = realize(start.graph, seed, true_p) & (start.labels != Label.UNREALIZED.value)
    truth: Mask = drawn | (start.labels == Label.REALIZED.value)
    return truth


def run_trial(
    start: Start, scenario: Scenario, graph: Graph, solver: Solver, seed: int, truth: Mask
) -> tuple[Stage, ...]:
    """Plan on `graph` and answer from `truth`, pending queries first, until the campaign ends."""
    settings = scenario.settings if start.live else replace(scenario.settings, seed=seed)
    outcome = np.where(truth, np.int8(Label.REALIZED), np.int8(Label.UNREALIZED))
    labels = np.where(start.labels == Label.PENDING.value, outcome, start.labels)
    price = np.where(labels == Label.UNQUERIED.value, 1 / (scenario.true_p or start.graph.p), 0.0)
    at_vertex = np.zeros(graph.vertex_count, dtype=np.int64)
    counts = start.rounds, start.queries, start.cancelled_rounds, start.committed
    now = Situation(graph, settings, solver, labels, start.present, start.confirmed, *counts)
    now = replace(now, committed_levels=start.committed_levels)
    before, open_bound = None, Bound(0)
    stages: list[Stage] = []
    while True:
        confirmed, bound = solve_step(solver, before, now, solver.gains.amount(open_bound.units))
        now = now if confirmed is None else replace(now, confirmed=confirmed)
        open_bound = bound or open_bound
        bounds = add_levels(open_bound.levels or (open_bound.units,), _fixed(start, solver))
        values = now.worth(now.confirmed, now.realized)
        value, upper_bound = values[0], bounds[0]
        levels_met = not settings.levels or values == bounds
        matches = len(now.confirmed) + len(now.committed)
        floor = float(price[now.confirmed].sum())
        asked, most_at_vertex = now.queries - start.queries, int(at_vertex.max(initial=0))
        stages.append(Stage(asked, most_at_vertex, value, upper_bound, floor, matches, levels_met))

        has_ended = strategies.stop_reason(
            graph,
            settings,
            value=value,
            upper_bound=upper_bound,
            rounds=now.rounds - now.cancelled_rounds,
            queries=now.queries,
            levels_met=levels_met,
        )
        if has_ended or not len(edges := strategies.plan(now)):
            return tuple(stages)
        before, labels = now, now.labels.copy()
        labels[edges] = outcome[edges]
        now = replace(now, labels=labels, rounds=now.rounds + 1, queries=now.queries + len(edges))
        np.add.at(at_vertex, np.concatenate([graph.source[edges], graph.target[edges]]), 1)
