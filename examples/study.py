"""A study of a new strategy: what does a budget buy in two rounds, beside the known strategies?

Run it as `python examples/study.py`. It prints a table and draws study.png.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import orchestrator


def scarce_first(situation, rng):
    """Ask a best matching, and then fallbacks for the vertices that have the fewest edges left."""
    graph, unqueried = situation.graph, situation.unqueried
    best = situation.solver.cheapest(situation.usable, situation.cost, rng)
    ends = np.concatenate([graph.source[situation.usable], graph.target[situation.usable]])
    degree = np.bincount(ends, minlength=graph.vertex_count)
    scarcity = np.minimum(degree[graph.source], degree[graph.target])
    fallbacks = sorted(np.flatnonzero(unqueried), key=lambda edge: scarcity[edge])
    edges = list(dict.fromkeys([*best[unqueried[best]], *fallbacks]))
    return edges[: situation.allowance // (situation.rounds_left or 1)]


orchestrator.register_strategy("scarce-first", scarce_first)

trials = int(sys.argv[1]) if len(sys.argv) > 1 else 50
graph = orchestrator.generate("random", 60, edges=240, seed=1)

# Every row is run on the same realizations.
rows = orchestrator.forecast(
    graph,
    trials,
    p=0.5,
    eps=0,
    strategy=["scarce-first", "lookahead"],
    budget=[30, 60, 90],
    max_rounds=2,
)
# The paper's algorithms take no budget. The first has two rounds too, and the second needs one.
rows += orchestrator.forecast(
    graph, trials, p=0.5, strategy=["akl-adaptive", "akl-non-adaptive"], max_rounds=2
)

figure, axes = plt.subplots()
for name in dict.fromkeys(row["strategy"] for row in rows):
    own = [row for row in rows if row["strategy"] == name]
    queries, shares = [row["queries"] for row in own], [row["share"] for row in own]
    errors = [(row["share_high"] - row["share_low"]) / 2 for row in own]
    axes.errorbar(queries, shares, errors, marker="o", capsize=3, label=name)
    for asked, share in zip(queries, shares, strict=True):
        print(f"{name:18}{asked:5.0f} queries   share {share:.3f}")
axes.set(xlabel="queries", ylabel="share of what querying everything would give")
axes.legend()
figure.savefig("study.png")
