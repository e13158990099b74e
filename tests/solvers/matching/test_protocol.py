"""What `Solver` promises, on the kernel and on networkx alike."""

from collections import Counter

import numpy as np
import pytest

from orchestrator.graph import Gains
from tests.solvers.matching.families import graph_of, random_multigraph
from tests.solvers.matching.helpers import WEIGHTINGS, everything, gains_of

PATH = graph_of(4, [(0, 1), (1, 2), (2, 3)])
SQUARE = graph_of(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
STAR = graph_of(4, [(0, 1), (0, 2), (0, 3)])


def cheapest(solver, cost, seed=0):
    cost = np.array(cost, dtype=float)
    return solver.cheapest(everything(solver.graph), cost, np.random.default_rng(seed)).tolist()


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 2, 3, 2]])
@pytest.mark.parametrize("start", [[0, 2], [1, 3]])
def test_best_keeps_a_start_that_cannot_be_beaten(any_solver, weights, start):
    solver = any_solver(SQUARE, gains_of(weights))
    assert solver.best(everything(SQUARE), np.array(start, dtype=np.int32)).tolist() == start


@pytest.mark.parametrize("weights", [[1, 1, 1], [2, 3, 2]])
def test_best_improves_a_start_and_drops_its_unusable_edges(any_solver, weights):
    solver, start = any_solver(PATH, gains_of(weights)), np.array([1], dtype=np.int32)
    assert solver.best(everything(PATH), start).tolist() == [0, 2]
    assert solver.best(np.array([True, False, False]), start).tolist() == [0]


def test_values_use_gains_rounded_down_and_bounds_gains_rounded_up(any_solver):
    solver = any_solver(PATH, Gains(np.array([4, 9, 4]), np.array([5, 9, 5]), 0))
    assert solver.best(everything(PATH)).tolist() == [1]
    assert solver.bound(everything(PATH)).units == 10


@pytest.mark.parametrize("weights", [[1, 1, 1], [10**15 // 2, 10**15 - 1, 10**15 // 2]])
@pytest.mark.parametrize("cost", [1, 1e6, 1e300, np.inf])
def test_one_unit_of_gain_outweighs_any_cost(any_solver, weights, cost):
    assert cheapest(any_solver(PATH, gains_of(weights)), [cost, 0, cost]) == [0, 2]


@pytest.mark.parametrize(
    "cost",
    [
        [2.0001, 2, 2.0002],
        [1.01, 1, 1e300],
        [3e200, 2e200, np.inf],
        [1, 0, 1e300],
        [1e9, 1e8, 1e10],
    ],
)
def test_the_least_cost_wins_at_any_scale(any_solver, cost):
    solver = any_solver(STAR, gains_of([1, 1, 1]))
    assert all(cheapest(solver, cost, seed) == [1] for seed in range(10))


def test_an_edge_without_gain_is_never_queried(any_solver):
    assert cheapest(any_solver(PATH, gains_of([1, 0, 0])), [2, 2, 2]) == [0]
    assert cheapest(any_solver(PATH, gains_of([0, 0, 0])), [2, 2, 2]) == []


def test_parallel_edges_are_told_apart(any_solver):
    graph = graph_of(2, [(0, 1), (1, 0), (0, 1)])
    assert cheapest(any_solver(graph, gains_of([1, 2, 2])), [0, 3, 2]) == [2]


@pytest.mark.parametrize(
    ("graph", "optima"),
    [
        (STAR, 3),
        (SQUARE, 2),
        (graph_of(2, [(0, 1)] * 3), 3),
        (graph_of(5, [(v, (v + 1) % 5) for v in range(5)]), 5),
        (graph_of(4, np.column_stack(np.triu_indices(4, 1))), 3),
    ],
)
def test_interchangeable_optima_come_out_equally_often(any_solver, graph, optima):
    solver, cost = any_solver(graph, Gains.of(graph, "count")), [2] * graph.edge_count
    counts = Counter(tuple(cheapest(solver, cost, seed)) for seed in range(100 * optima))
    assert len(counts) == optima
    assert min(counts.values()) > 70


@pytest.mark.parametrize("weighting", ["equal", "ties and zeros"])
def test_answers_do_not_depend_on_earlier_calls(any_solver, weighting):
    rng = np.random.default_rng(0)
    graph = random_multigraph(40, 90, rng)
    gains, cost = gains_of(WEIGHTINGS[weighting](graph, rng)), np.full(90, 2.0)
    used, usable = any_solver(graph, gains), everything(graph)
    for seed in range(12):
        start = used.cheapest(usable, cost, rng)
        usable[start[:3]] = False  # in place, as the strategies do

        assert used.bound(usable, start) == any_solver(graph, gains).bound(usable)
        assert np.array_equal(
            used.cheapest(usable, cost, np.random.default_rng(seed)),
            any_solver(graph, gains).cheapest(usable, cost, np.random.default_rng(seed)),
        )


def test_float_rounding_does_not_decide_between_equal_sums(any_solver):
    graph = graph_of(4, [(0, 1), (1, 2), (2, 3)], weight=[0.1, 0.3, 0.2])
    solver = any_solver(graph, Gains.of(graph, "weight"))
    assert cheapest(solver, [2, 2, 2]) == [1]
    assert cheapest(solver, [0, 2, 0]) == [0, 2]
