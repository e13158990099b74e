"""The kernel's answers against brute force, networkx, published values and their own witnesses."""

import csv

import numpy as np
import pytest

from orchestrator.audit.witnesses.matching import check_matching
from orchestrator.formats import read_graph
from orchestrator.graph import Gains
from orchestrator.solvers.matching.reference import ReferenceSolver
from tests.solvers.matching import families
from tests.solvers.matching.helpers import (
    WEIGHTINGS,
    all_matchings,
    everything,
    gains_of,
    proved_optimum,
)

SHAPES = {
    "triangle chain": lambda size, rng: families.triangle_chain(size // 3),
    "nested blossoms": lambda size, rng: families.nested_blossoms(size // 2),
    "clique with pendants": lambda size, rng: families.clique_with_pendants(int(2 * size**0.5)),
    "scattered": lambda size, rng: families.random_multigraph(size, size, rng),
    "sparse": lambda size, rng: families.random_multigraph(size, 3 * size, rng),
    "dense": lambda size, rng: families.random_multigraph(size + 1, 8 * size, rng),
}


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_value_and_cost_equal_those_of_brute_force(native, weighting):
    rng = np.random.default_rng(1)
    for _ in range(150):
        graph = families.random_multigraph(rng.integers(2, 11), rng.integers(18), rng)
        gains = gains_of(WEIGHTINGS[weighting](graph, rng))
        usable = rng.random(graph.edge_count) < 0.9
        cost = rng.choice([0, 1, 1.25, 2, 8], graph.edge_count)
        scores = [(gains.total(m), -cost[m].sum()) for m in all_matchings(graph, usable)]

        solver = native(graph, gains)
        cheapest = solver.cheapest(usable, cost, rng)

        check_matching(graph, cheapest, usable)
        assert (gains.total(cheapest), -cost[cheapest].sum()) == max(scores)
        assert proved_optimum(solver, usable) == max(scores)[0]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_value_and_cost_equal_those_of_networkx(native, shape, weighting):
    rng = np.random.default_rng(2)
    for size in (15, 24, 40):
        graph = SHAPES[shape](size, rng)
        gains, usable = gains_of(WEIGHTINGS[weighting](graph, rng)), everything(graph)
        cost = rng.integers(4, size=graph.edge_count).astype(float)
        solver, reference = native(graph, gains), ReferenceSolver(graph, gains)

        found, expected = solver.cheapest(usable, cost, rng), reference.cheapest(usable, cost, rng)

        check_matching(graph, found, usable)
        assert proved_optimum(solver, usable) == gains.total(found) == gains.total(expected)
        assert cost[found].sum() == cost[expected].sum()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_large_answers_meet_their_witnesses(native, shape, weighting):
    rng = np.random.default_rng(3)
    for size in (100, 200, 400, 800, 3000):
        ordered = SHAPES[shape](size, rng)
        for graph in (ordered, families.shuffled(ordered, rng)):
            solver = native(graph, gains_of(WEIGHTINGS[weighting](graph, rng)))
            usable = everything(graph) if graph is ordered else rng.random(graph.edge_count) < 0.9

            cheapest = solver.cheapest(usable, 1 + rng.random(graph.edge_count), rng)

            check_matching(graph, cheapest, usable)
            assert solver.gains.total(cheapest) == proved_optimum(solver, usable)


def test_public_graphs_have_their_known_maximum_matchings(native, data):
    with (data / "expected.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["file"].startswith("graphs/")]
    assert rows
    for row in rows:
        graph = read_graph(data / row["file"])
        solver = native(graph, Gains.of(graph, "count"))
        assert proved_optimum(solver, everything(graph)) == int(row["maximum_matching"])


@pytest.mark.parametrize("vertices", [0, 1, 5])
def test_a_graph_without_edges_has_the_empty_matching(native, vertices):
    graph = families.graph_of(vertices, [])
    solver = native(graph, gains_of([]))
    assert proved_optimum(solver, everything(graph)) == 0
    assert not len(solver.cheapest(everything(graph), np.zeros(0), np.random.default_rng(0)))


@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 2, 3], [0, 0, 0]])
def test_no_usable_edge_gives_the_empty_matching(native, weights):
    solver, nothing = native(families.triangle_chain(1), gains_of(weights)), np.zeros(3, dtype=bool)
    assert proved_optimum(solver, nothing) == 0
    assert not len(solver.cheapest(nothing, np.ones(3), np.random.default_rng(0)))


def test_totals_beyond_64_bits_are_exact(native):
    pairs = 20_000
    graph = families.graph_of(2 * pairs, np.arange(2 * pairs))
    weights = 10**15 - np.arange(pairs)
    assert proved_optimum(native(graph, gains_of(weights)), everything(graph)) == sum(
        weights.tolist()
    )


def test_an_edge_found_between_two_openings_of_a_nested_blossom_is_not_lost(native):
    # About one random graph in a thousand depends on such an edge. This is one of them, cut down.
    source = "13 11 31 16 7 22 11 20 19 33 16 8 24 34 23 15 18 0 17 6 22 8 25 28 20 23 31 30 13 18"
    source += " 5 23 32 14 34 24 4 0 1"
    target = "12 19 26 29 24 10 14 7 29 6 30 27 27 32 12 25 17 14 1 19 2 29 2 33 15 32 21 10 24 32"
    target += " 3 33 4 5 3 26 9 15 21"
    extra = "18 7 10 4 17 -2 15 12 14 18 7 14 19 15 10 8 17 19 8 12 14 17 3 11 17 8 4 1 15 14"
    extra += " 18 13 16 18 18 16 19 12 -2"
    edges = np.array([source.split(), target.split(), extra.split()], dtype=np.int64).T
    graph, gains = families.graph_of(35, edges[:, :2]), gains_of(100 + edges[:, 2])

    expected = ReferenceSolver(graph, gains).bound(everything(graph)).units
    assert proved_optimum(native(graph, gains), everything(graph)) == expected
