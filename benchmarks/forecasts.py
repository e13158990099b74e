"""Queries, shares and the speed of `simulate` on PrefLib's pools, each beside its target.

python -m benchmarks.forecasts
"""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import numpy as np

from orchestrator.campaign.prepare import prepare
from orchestrator.formats import read_graph
from orchestrator.graph.swaps import two_way_swaps
from orchestrator.problems import make_solver
from orchestrator.settings import Settings
from orchestrator.simulation.realization import realize
from orchestrator.simulation.request import Request, answer
from orchestrator.simulation.trial import Scenario, Start, run_trial

POOLS = Path(__file__).resolve().parents[2] / "shared" / "data" / "preflib"
HALF = Settings(p=0.5)
# Rounds, layers, and the queries and share to reach.
FEW_ROUNDS = ((1, 3, 926, 0.825), (1, 5, 1521, 0.950), (2, 2, 816, 0.908), (3, 2, 879, 0.969))
REPEATS = 3


def pool_file(number):
    return str(POOLS / f"00036-{number:08}.wmd")


def swaps(number):
    return prepare(two_way_swaps(read_graph(pool_file(number))), HALF)


def forecast(graph, trials, **settings):
    return answer(Start.new(graph), replace(HALF, **settings), Request(trials))["forecasts"][0]


def few_rounds(graph):
    for rounds, layers, queries, share in FEW_ROUNDS:
        got = forecast(graph, 200, max_rounds=rounds, per_vertex=layers)
        what = f"pool 231, {rounds} × {layers} layers, 200 trials"
        most, least = 1.05 * queries, share - 0.01
        yield f"{what}: queries", got["queries"], "≤", most
        yield f"{what}: share", got["share"], "≥", least


def near_the_floor(large):
    small = swaps(151)
    for trials in (20, 1000):  # the mean of 20 strays by about 0.03 with the seeds
        got = forecast(small, trials)
        yield f"pool 151, {trials:,} trials: × floor", got["floor_multiple"], "≤", 1.12
        yield f"pool 151, {trials:,} trials: rounds", got["rounds"], "≤", 5.5
    yield "pool 231, 20 trials: × floor", forecast(large, 20)["floor_multiple"], "≤", 1.10


def own_chances(graph):
    """The same realizations, planned with each edge's p and with 0.5 for all."""
    varied = replace(graph, p=np.random.default_rng(0).uniform(0.1, 0.9, graph.edge_count))

    def queries(told):
        start, solver = Start.new(told), make_solver(told, HALF)
        return fmean(
            run_trial(start, Scenario(HALF), told, solver, seed, realize(varied, seed))[-1].queries
            for seed in range(20)
        )

    saved = 1 - queries(varied) / queries(graph)
    yield "pool 231, p from 0.1 to 0.9, 20 trials: share of queries saved", saved, "≥", 0.30


def speed():
    """Whole processes, in turns, so that a busy moment falls on both sides."""

    def ratio(what, first, second):
        times = [(seconds(*first), seconds(*second)) for _ in range(REPEATS)]
        above, below = (median(side) for side in zip(*times, strict=True))
        return f"{what} ({above:.2f} s / {below:.2f} s)", above / below

    study = "orchestrator", "simulate", pool_file(191), "--p", "0.5", "--json", "--trials"
    peer = "benchmarks.networkx_campaign", pool_file(191), "--p", "0.5", "--seed", "1"
    yield *ratio("pool 191: 200 trials / one networkx run", (*study, "200"), peer), "≤", 2.5
    one, two = ((*study, "5000", "--jobs", jobs) for jobs in "12")
    yield *ratio("pool 191, 5,000 trials: one core / two", one, two), "≥", 1.6


def seconds(*words):
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", *words], check=True, capture_output=True)
    return time.perf_counter() - began


def main():
    large = swaps(231)
    print("| what | measured | target | met |\n| --- | --- | --- | --- |")
    for rows in (few_rounds(large), near_the_floor(large), own_chances(large), speed()):
        for what, measured, side, target in rows:
            met = "yes" if (measured <= target if side == "≤" else measured >= target) else "NO"
            print(f"| {what} | {measured:,.4g} | {side} {target:,.4g} | {met} |", flush=True)


if __name__ == "__main__":
    main()
