"""Prints the comparison as Markdown: `python -m benchmarks.solvers [solves|campaigns|queries]`."""

import sys
from statistics import geometric_mean, mean

import numpy as np

from benchmarks.solvers import peers
from benchmarks.solvers.campaigns import LemonSolver, run_campaign, two_level_weights
from benchmarks.solvers.graphs import POOL, load_graphs
from benchmarks.solvers.timing import measure
from orchestrator.graph import Gains
from orchestrator.solvers.matching.native import NativeSolver

# Seconds of processor time for one solve.
LIMITS = {peers.ours: 30, peers.lemon: 30, peers.rustworkx: 5, peers.networkx: 5}
REALIZATIONS = 20


def solves(graphs):
    heading("One solve", "graph", "edges", "weights", "ours, ms", "LEMON, ms", "ours ÷ LEMON",
            "rustworkx ÷ ours", "networkx ÷ ours")  # fmt: skip
    ratios = []
    for name, graph in graphs.items():
        results = [True] * len(LIMITS)
        for weighting, (usable, weight) in weightings(graph).items():
            # A peer that had to be stopped is not tried on this graph again.
            results = [
                measure(solve, graph, usable, weight, limit) if before else None
                for (solve, limit), before in zip(LIMITS.items(), results, strict=True)
            ]
            if not all(results[:2]) or len({result[0] for result in results if result}) != 1:
                raise SystemExit(f"No agreed optimum on {name}, {weighting}: {results}")
            (_, ours), (_, lemon), *slow = results
            ratios.append(ours / lemon)
            others = [f"{result[1] / ours:,.0f}" if result else "stopped" for result in slow]
            times = f"{1000 * ours:,.2f}", f"{1000 * lemon:,.2f}", f"{ratios[-1]:.3f}"
            row(name, f"{usable.sum():,}", weighting, *times, *others)
    print(
        f"\nAll optima agree. Ours ÷ LEMON: {geometric_mean(ratios):.2f} in the geometric mean "
        f"(target 1), {max(ratios):.2f} at worst (target 2). The peers' times leave out the "
        f"building of their graphs, and ours do not. Stopped: over {LIMITS[peers.networkx]} s, "
        "there or in an earlier row of that graph."
    )


def weightings(graph):
    rng = np.random.default_rng(1)
    truth, everything = rng.random(graph.edge_count) < 0.5, np.ones(graph.edge_count, dtype=bool)
    queried = run_campaign(counting(graph), truth, 2.0, seed=0, max_rounds=2).queried
    return {
        "none": (everything, None),
        "third round's": (~queried | truth, two_level_weights(graph, queried)),
        "random": (everything, rng.integers(1, 10**6, graph.edge_count, endpoint=True)),
    }


def campaigns(graphs):
    heading("All the solves of a campaign", "graph", "rounds, ours", "rounds, LEMON", "ours, ms",
            "LEMON, ms", "ours ÷ LEMON")  # fmt: skip
    ratios = []
    for name, graph in graphs.items():
        truth = np.random.default_rng(1).random(graph.edge_count) < 0.5
        peer = LemonSolver(graph, Gains.of(graph, "count"))
        ours, lemon = (run_campaign(solver, truth, 2.0, 0) for solver in (counting(graph), peer))
        if max(ours.value, lemon.value) > min(ours.bound, lemon.bound):
            raise SystemExit(f"On {name}, one campaign's value passes the other's bound.")
        ratios.append(ours.seconds / peer.seconds)
        times = f"{1000 * ours.seconds:,.1f}", f"{1000 * peer.seconds:,.1f}", f"{ratios[-1]:.2f}"
        row(name, ours.rounds, lemon.rounds, *times)
    print(
        f"\nOurs ÷ LEMON: {geometric_mean(ratios):.2f} in the geometric mean, {max(ratios):.2f} at "
        "worst (target 0.5). p = 0.5, eps = 0.05. Only ours is charged for building graphs, "
        "writing witnesses and breaking ties at random."
    )


def queries(graphs):
    heading(f"Queries on PrefLib pool 231, means of {REALIZATIONS} realizations", "p", "rounds",
            "queries", "result")  # fmt: skip
    graph, even, heeded, ignored = graphs[POOL], [], [], []
    for seed in range(REALIZATIONS):
        rng = np.random.default_rng([1, seed])  # apart from the stream that breaks ties
        luck, p = rng.random(graph.edge_count), rng.uniform(0.1, 0.9, graph.edge_count)
        even.append(run_campaign(counting(graph), luck < 0.5, 2.0, seed))
        heeded.append(run_campaign(counting(graph), luck < p, 1 / p, seed))
        ignored.append(run_campaign(counting(graph), luck < p, 2.0, seed))

    def asked(outcomes):
        return mean(int(outcome.queried.sum()) for outcome in outcomes)

    floor, saved = mean(outcome.value for outcome in even) / 0.5, 1 - asked(heeded) / asked(ignored)
    for label, outcomes, result in [
        ("0.5", even, f"{asked(even) / floor:.3f} × the floor (target 1.10)"),
        ("0.1 to 0.9, ignored", ignored, ""),
        ("0.1 to 0.9, heeded", heeded, f"{saved:.1%} fewer (target 30%)"),
    ]:
        row(label, f"{mean(o.rounds for o in outcomes):.1f}", f"{asked(outcomes):.0f}", result)


def counting(graph):
    return NativeSolver(graph, Gains.of(graph, "count"))


def heading(title, *columns):
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parts = {part.__name__: part for part in (solves, campaigns, queries)}
    if not set(sys.argv[1:]) <= set(parts):
        raise SystemExit(__doc__)
    peers.compiled_lemon()  # once, before any process is forked
    graphs = load_graphs()
    for name in sys.argv[1:] or parts:
        parts[name](graphs)


if __name__ == "__main__":
    main()
