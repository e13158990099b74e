"""Prints the tables of docs/lookahead.md. All of it takes about 40 minutes on two cores.

python -m benchmarks.lookahead [targets] [untuned] [exact] [wrong-p] [eps] [paper] [speed]
"""

import sys
import tempfile
from pathlib import Path
from statistics import fmean, median

import numpy as np

import orchestrator
from benchmarks.campaigns import once
from benchmarks.lookahead import exact, instances
from orchestrator.settings import Settings

TRIALS = 100
FEWER_TRIALS = 30
LAYERS = [1, 2, 3, 4, 6]


def table(*header):
    print(f"\n| {' | '.join(header)} |\n{'| --- ' * len(header)}|", flush=True)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def forecast(instance, trials, **settings):
    graph, given = instance
    return orchestrator.forecast(graph, trials, **given | settings)


def share(figures):
    return f"{figures['share']:.3f} ± {(figures['share_high'] - figures['share_low']) / 2:.3f}"


def compare(instance, trials, budget, rounds):
    """Lookahead, and the best layering of `adaptive` on the same realizations."""
    limits = {"budget": budget, "max_rounds": rounds, "eps": 0}
    [ours] = forecast(instance, trials, strategy="lookahead", **limits)
    layerings = forecast(instance, trials, per_vertex=LAYERS, **limits)
    return ours, max(layerings, key=lambda figures: figures["share"])


def targets():
    table("instance", "budget", "rounds", "`lookahead`", "best layering", "must", "aim")
    uk, weighted, plain = instances.uk(300), instances.weighted_swaps(191), instances.swaps(191)
    for name, instance, budget, rounds, must, aim in (
        ("UK pool of 300", uk, 300, 1, 0.79, 0.85),
        ("UK pool of 300", uk, 300, 2, 0.92, 0.95),
        ("weighted swaps of pool 191", weighted, 300, 1, 0.85, 0.88),
        ("weighted swaps of pool 191", weighted, 275, 2, 0.91, 0.94),
        ("swaps of pool 191", plain, 500, 1, None, None),
        ("swaps of pool 191", plain, 500, 2, None, None),
    ):
        ours, layers = compare(instance, TRIALS, budget, rounds)
        goals = must or layers["share"] - 0.005, aim or layers["share"]
        met = (f"{goal:.3f}: {'met' if ours['share'] >= goal else 'MISSED'}" for goal in goals)
        row(name, budget, rounds, share(ours), share(layers), *met)


def untuned():
    table("instance", "budget", "rounds", "`lookahead`", "best layering")
    for name, instance, budget in (
        ("UK pool of 500", instances.uk(500), 500),
        ("exchanges of pool 100", instances.preflib_exchange(100), 120),
        ("weighted swaps of pool 162", instances.weighted_swaps(162), 140),
    ):
        for rounds in (1, 2):
            row(name, budget, rounds, *map(share, compare(instance, FEWER_TRIALS, budget, rounds)))


def exact_gaps():
    table("30 random", "budget", "rounds", "mean gap", "worst", "best layering: mean", "worst")
    compared = [{"strategy": "lookahead"}, *({"per_vertex": layers} for layers in (1, 2, 3))]
    for name, make, edges, budget, rounds in (
        ("weighted graphs of 14 edges", instances.small_matching, 14, 6, 1),
        ("weighted graphs of 9 edges", instances.small_matching, 9, 5, 2),
        ("pools of 14 arcs", instances.small_pool, 14, 7, 1),
        ("pools of 9 arcs", instances.small_pool, 9, 5, 2),
    ):
        found = []
        for seed in range(30):
            graph, given = make(edges, seed)
            settings = Settings(budget=budget, max_rounds=rounds, eps=0, seed=seed, **given)
            ours, *layerings = exact.gaps(graph, settings, compared)
            found.append((ours, min(layerings)))
        columns = np.maximum(found, 0).T
        row(name, budget, rounds, *(f"{of(gaps):.1%}" for gaps in columns for of in (fmean, max)))


def wrong_p():
    table("true p", "rounds", "planned on 0.7", "planned on the truth")
    limits = {"strategy": "lookahead", "budget": 300, "eps": 0}
    for true_p, rounds in ((0.5, 1), (0.5, 2), (0.9, 1), (0.9, 2)):
        both = forecast(instances.uk(300), 20, true_p=true_p, max_rounds=rounds, **limits)
        row(true_p, rounds, *map(share, both))


def for_eps():
    table("rounds", "queries", "share")
    for figures in forecast(
        instances.weighted_swaps(162), FEWER_TRIALS, strategy="lookahead", max_rounds=[1, 2, 3]
    ):
        row(figures["max_rounds"], round(figures["queries"]), share(figures))


def paper():
    """Algorithm 2 sets the number of queries. Algorithm 3 is cut off there, in its one round."""
    table("queries", "rounds", "`lookahead`", "Algorithm 2", "Algorithm 3, one round")
    instance = instances.swaps(191)
    for rounds in (1, 2, 3):
        [second] = forecast(instance, FEWER_TRIALS, strategy="akl-adaptive", max_rounds=rounds)
        limits = {"budget": round(second["queries"]), "eps": 0}
        [third] = forecast(instance, FEWER_TRIALS, strategy="non-adaptive", per_vertex=9, **limits)
        [ours] = forecast(instance, FEWER_TRIALS, strategy="lookahead", max_rounds=rounds, **limits)
        row(limits["budget"], rounds, share(ours), share(second), share(third))


def speed():
    table("work", "seconds", "peak MB", "ratio")
    lookahead = "--strategy", "lookahead", "--seed", 1
    pool = instances.DATA / "uk" / "uk-300.json", "--p", 0.7, "--max-cycle", 3, "--max-chain", 2
    with tempfile.TemporaryDirectory() as folder:

        def start_and_next(name, *words):
            store = "--store", Path(folder) / f"{name}.db"
            start, _ = once(("orchestrator", "start", name, *words, *lookahead, *store))
            return start, *once(("orchestrator", "next", name, *store))

        def report(what, runs):
            start, seconds, peak = map(median, zip(*runs, strict=True))
            row(
                f"`next`, {what}", f"{seconds:.1f}", round(peak), f"{seconds / start:.1f} × `start`"
            )

        large = Path(folder) / "large.csv"
        write_weighted(large, orchestrator.generate("random", 10_000, edges=100_000))
        for rounds in (1, 2):
            limits = "--budget", 300, "--max-rounds", rounds
            runs = [start_and_next(f"uk-{rounds}-{run}", *pool, *limits) for run in range(3)]
            report(f"UK pool of 300, round 1 of {rounds}", runs)
            limits = "--objective", "weight", "--budget", 10_000, "--max-rounds", rounds
            runs = [start_and_next(f"large-{rounds}", large, *limits)]
            report(f"100,000 weighted edges, round 1 of {rounds}", runs)
    limits = "--budget", 300, "--max-rounds", 2
    seconds, peak = once(("orchestrator", "simulate", *pool, *lookahead, *limits))
    row("`simulate`, UK pool of 300, 100 trials of two rounds", round(seconds), round(peak), "")


def write_weighted(file, graph):
    graph = instances.with_weights(graph, 0)
    rows = np.column_stack([graph.source, graph.target, graph.weight, graph.p])
    np.savetxt(file, rows, "%d,%d,%d,%.3f", header="source,target,weight,p", comments="")


PARTS = {
    "targets": targets,
    "untuned": untuned,
    "exact": exact_gaps,
    "wrong-p": wrong_p,
    "eps": for_eps,
    "paper": paper,
    "speed": speed,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
