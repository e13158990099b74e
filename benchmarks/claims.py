"""The claims of Assadi, Khanna and Li (EC 2016), each as a measurement against its bound.

`benchmarks.paper` runs them at full size, and the tests run them small.
"""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from orchestrator.campaign.prepare import prepare
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.simulation.generators import complete_graph, random_graph
from orchestrator.simulation.realization import realize
from orchestrator.simulation.trial import Scenario, Start, run_trials
from orchestrator.strategies import Situation
from orchestrator.strategies.shared.layers import successive_optima
from orchestrator.strategies.shared.sparsify import repetitions, sparsify


@dataclass(frozen=True)
class Finding:
    measured: str
    claimed: str
    holds: bool


def sparsification(graph, p, eps, seeds):
    """Lemma 3.9: grouping the vertices keeps 1 - eps of each realization's maximum matching."""
    graph = prepare(graph, Settings(p=p))
    solver = make_solver(graph, Settings())
    kept = []
    for seed in seeds:
        merged = sparsify(graph, solver, Settings(eps=eps, seed=seed))
        truth = realize(graph, seed)
        kept.append(len(merged.solver.best(truth[merged.edges])) / len(solver.best(truth)))
    measured = f"least share kept {min(kept):.3f}, on {merged.graph.vertex_count:,} vertices"
    return Finding(measured, f"≥ {1 - eps:g}", min(kept) >= 1 - eps)


def matching_cover(graph, p, eps, seeds):
    """Lemma 3.3: r disjoint matchings of γn/2 edges hold a realized matching of 1 - eps of that.

    More matchings can only help, so the lemma holds if fewer than its r are enough. They are held
    to the size of the first and largest, which asks more than the lemma does.
    """  # noqa: RUF002
    start = Start.new(prepare(graph, Settings(p=p)))
    graph, solver = start.graph, make_solver(start.graph, Settings())
    now = Situation(graph, Settings(), solver, start.labels, start.present, start.confirmed, 0, 0)
    size = len(solver.best(start.present))
    allowed = math.ceil(32 * math.log2(math.e * graph.vertex_count / size) / (eps * p))

    def needed(seed):
        truth, cover = realize(graph, seed), np.zeros(graph.edge_count, dtype=bool)
        for count, matching in enumerate(
            successive_optima(now, allowed, np.random.default_rng(seed)), start=1
        ):
            cover[matching] = True
            if len(solver.best(cover & truth)) >= (1 - eps) * size:
                return count
        return math.inf

    most = max(map(needed, seeds))
    return Finding(f"at most {most} matchings needed", f"≤ {allowed:,}", most <= allowed)


def adaptive_theorem(graph, p, eps, seeds):
    """Theorem 4.1: Algorithm 2 gets 1 - eps of each realization's optimum, in R rounds."""
    settings = Settings(p=p, eps=eps, strategy="akl-adaptive")
    trials = _trials(graph, settings, seeds)
    share, most = min(map(_share, trials)), max(len(trial.stages) - 1 for trial in trials)
    allowed = repetitions(prepare(graph, settings), settings, constant=8)
    return Finding(
        f"least share {share:.3f}, at most {most} rounds",
        f"≥ {1 - eps:g}, ≤ {allowed:,}",
        share >= 1 - eps and most <= allowed,
    )


def non_adaptive_theorem(graph, p, eps, seeds):
    """Theorem 5.1: Algorithm 3 gets 1/2 - eps of each realization's optimum, in one round."""
    settings = Settings(p=p, eps=eps, strategy="akl-non-adaptive")
    trials = _trials(graph, settings, seeds)
    share = min(map(_share, trials))
    most = max(trial.stages[-1].most_at_vertex for trial in trials)
    asked = fmean(trial.stages[-1].queries for trial in trials) / graph.edge_count
    allowed = repetitions(prepare(graph, settings), settings, constant=16)
    return Finding(
        f"least share {share:.3f}, at most {most} queries at a vertex, {asked:.0%} of edges asked",
        f"≥ {0.5 - eps:g}, ≤ {allowed:,}",
        share >= 0.5 - eps and most <= allowed,
    )


def flat_queries(strategy, sizes, p, eps, seeds):
    """The queries for each vertex that reach 1 - eps of the optimum do not grow with n."""
    settings = Settings(p=p, eps=eps, strategy=strategy, max_rounds=12)
    means, mosts = [], []
    for size in sizes:
        reached = [
            next((one for one in trial.stages if one.value >= (1 - eps) * trial.optimum), None)
            for trial in _trials(random_graph(size, 10 * size), settings, seeds)
        ]
        if None in reached:
            return Finding(f"short of the share after 12 rounds at n = {size:,}", "flat", False)
        means.append(fmean(2 * stage.queries / size for stage in reached))
        mosts.append(fmean(stage.most_at_vertex for stage in reached))
    measured = "; ".join(
        f"{mean:.2f} ({most:.1f})" for mean, most in zip(means, mosts, strict=True)
    )
    holds = max(means) <= 1.25 * means[0] and max(mosts) <= mosts[0] + 1
    return Finding(f"mean (most) at a vertex: {measured}", "flat: within 25% (1 query)", holds)


def lower_bound(vertices, p, eps, seeds):
    """Section 1.4: ln(1/eps) / 2p queries at a vertex of a complete graph miss 1 - eps."""
    queries = math.floor(math.log(1 / eps) / (2 * p))
    best = max(
        _share(trial)
        for given in ({"max_rounds": queries}, {"strategy": "non-adaptive", "per_vertex": queries})
        for trial in _trials(complete_graph(vertices), Settings(p=p, eps=eps, **given), seeds)
    )
    measured = f"best share {best:.3f} with {queries} queries at a vertex"
    return Finding(measured, f"< {1 - eps:g}", best < 1 - eps)


def _trials(graph, settings, seeds):
    start = Start.new(prepare(graph, settings))
    return [trial for (trial,) in run_trials(start, [Scenario(settings)], seeds)]


def _share(trial):
    return trial.stages[-1].value / trial.optimum
