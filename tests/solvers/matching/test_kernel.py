"""The compiled module itself: its guards, its threads, and the faults that other tools have had."""

import itertools
import os
import signal
import threading

import networkx as nx
import numpy as np
import pytest

from tests.solvers.matching import families
from tests.solvers.matching.helpers import everything, gains_of, proved_optimum

NO_START = np.empty(0, dtype=np.int32)


def ends(graph):
    return graph.vertex_count, graph.source, graph.target


def test_spare_vertices_are_those_that_some_maximum_matching_misses(kernel):
    rng = np.random.default_rng(0)
    for _ in range(40):
        graph = families.random_multigraph(14, 16, rng)
        network = nx.Graph(zip(graph.source.tolist(), graph.target.tolist(), strict=True))
        matching, part = kernel.max_cardinality(*ends(graph), everything(graph), NO_START)
        for v in network:
            rest = nx.max_weight_matching(nx.restricted_view(network, [v], []))
            assert (part[v] == kernel.SPARE) == (len(rest) == len(matching))


def test_a_warm_start_keeps_its_vertices_matched(kernel):
    star = families.graph_of(4, [(0, 1), (0, 2), (0, 3)])
    start = np.array([2, 1, 2], dtype=np.int32)
    assert kernel.max_cardinality(*ends(star), everything(star), start)[0].tolist() == [2]


def test_a_loop_is_never_matched(kernel):
    graph = families.graph_of(3, [(0, 0), (0, 1), (2, 2)])
    loops = np.array([0, 2], dtype=np.int32)
    assert kernel.max_cardinality(*ends(graph), everything(graph), loops)[0].tolist() == [1]
    assert kernel.max_weight(*ends(graph), np.array([9, 1, 9]))[0].tolist() == [1]


def test_tied_optima_give_one_answer_for_each_seed(kernel):
    graph = families.random_multigraph(700, 3000, np.random.default_rng(0))
    weights = 5 + np.arange(3000) % 3
    answers = [
        {kernel.max_weight(*ends(graph), weights, seed)[0].tobytes() for _ in range(5)}
        for seed in (None, 1, 2)
    ]
    assert [len(repeats) for repeats in answers] == [1, 1, 1]
    assert len(set.union(*answers)) == 3


@pytest.mark.parametrize("weights", [[1] * 6, [4] * 5 + [1], [3, 3, 3, 2, 2, 2]])
def test_every_order_of_the_edges_ends_with_the_same_value(kernel, weights):
    pairs = np.array([(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (0, 4)])
    values = set()
    for order in map(list, itertools.permutations(range(6))):
        graph, weight = families.graph_of(5, pairs[order]), np.array(weights)[order]
        values.add(weight[kernel.max_weight(*ends(graph), weight)[0]].sum())
    assert len(values) == 1


def test_blossoms_nested_thousands_deep_need_no_stack(kernel, native):
    depth = 20_000
    graph = families.nested_blossoms(depth)
    weights = 10**6 - np.arange(3 * depth) // 3
    solver, found = native(graph, gains_of(weights)), []

    def solve():
        found.append(proved_optimum(solver, everything(graph)))
        found.append(proved_optimum(native(graph, gains_of(weights > 0)), everything(graph)))
        found.append(kernel.max_weight(*ends(graph), weights)[1][3])

    usual = threading.stack_size(256 * 1024)
    thread = threading.Thread(target=solve)
    thread.start()
    threading.stack_size(usual)
    thread.join()

    weight, size, parents = found
    assert (weight, size) == (weights[::3].sum(), depth)
    assert parents.tolist() == list(range(-1, depth - 1))


def test_the_greatest_weights_do_not_overflow(kernel):
    rng = np.random.default_rng(0)
    for _ in range(50):
        graph = families.random_multigraph(61, 200, rng)
        small = rng.choice([1, 60, 62, 63, 64], 200)
        scaled = small * (kernel.MAX_WEIGHT // 64)
        found = kernel.max_weight(*ends(graph), scaled, with_face=True)[0]
        assert small[found].sum() == small[kernel.max_weight(*ends(graph), small)[0]].sum()


@pytest.mark.parametrize(
    ("count", "target", "weight", "error"),
    [
        (2, [1], [2**59 + 1], OverflowError),
        (2, [1], [-1], ValueError),
        (2, [1], [1.5], TypeError),
        (2, [1], [1, 1], ValueError),
        (2, [2], [1], ValueError),
        (2, [-1], [1], ValueError),
        (-2, [1], [1], ValueError),
    ],
)
def test_arrays_that_are_no_graph_are_refused(kernel, count, target, weight, error):
    source, target = np.zeros(1, dtype=np.int32), np.array(target, dtype=np.int32)
    with pytest.raises(error):
        kernel.max_weight(count, source, target, np.array(weight))


@pytest.mark.parametrize("edge", [-1, 3])
def test_a_start_outside_the_graph_is_refused(kernel, edge):
    graph = families.triangle_chain(1)
    with pytest.raises(ValueError, match="start"):
        kernel.max_cardinality(*ends(graph), everything(graph), np.array([edge], dtype=np.int32))


def test_other_threads_run_during_a_solve_and_ctrl_c_stops_it(kernel):
    graph = families.graph_of(1200, np.column_stack(np.triu_indices(1200, 1)))
    arguments = *ends(graph), np.arange(graph.edge_count, 0, -1)
    presses, done = [], threading.Event()

    # Signals that wait for the end of the call are handled once, however many they are. So only
    # a kernel that lets the other thread press, and that looks up as it works, gets to a third.
    def on_press(*_):
        presses.append(None)
        if len(presses) == 3:
            raise KeyboardInterrupt

    def press():
        while not done.wait(0.005):
            os.kill(os.getpid(), signal.SIGINT)

    usual, thread = signal.signal(signal.SIGINT, on_press), threading.Thread(target=press)
    try:
        with pytest.raises(KeyboardInterrupt):
            thread.start()
            kernel.max_weight(*arguments)
    finally:
        done.set()
        thread.join()
        signal.signal(signal.SIGINT, usual)
