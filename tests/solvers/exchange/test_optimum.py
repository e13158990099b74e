import csv

import numpy as np
import pytest

from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.formats import read_graph
from tests.solvers.exchange.pools import brute_force, everything, random_pool, solver_for

SCORES = {
    "equal": (1,),
    "zero and small": (0, 0, 1, 2, 3),
    "decimal": (0.1, 0.2, 0.3),
    "seven digits": (9_999_999, 9_999_998, 9_999_997, 5_000_000, 1),
}


@pytest.mark.parametrize("scores", SCORES)
def test_small_pools_agree_with_brute_force(scores):
    rng = np.random.default_rng(list(scores.encode()))
    witnessed = []
    for _ in range(100):
        count, altruists = rng.integers(3, 12), rng.integers(3)
        graph = random_pool(rng, count, rng.integers(45), altruists, SCORES[scores])
        caps = int(rng.choice([0, 1, 2, 2, 3, 3, 4, 10**18])), int(rng.choice([0, 1, 2, 3, 10**18]))
        solver = solver_for(graph, *caps, "weight")
        usable = rng.random(graph.edge_count) < 0.9
        cost = rng.choice([0, 1.25, 2, 5], graph.edge_count)
        value, least_cost = brute_force(graph, usable, solver.gains.down, cost, *caps)

        best, cheapest = solver.best(usable), solver.cheapest(usable, cost, rng)
        for solution in best, cheapest:
            check_exchange(graph, solution, usable, *caps)
            assert solver.gains.total(solution) == value
        assert cost[cheapest].sum() == least_cost
        bound = solver.bound(usable)
        assert (bound.units, bound.tight) == (value, True)
        if bound.witness:
            gains = solver.gains.up
            assert proved_exchange_bound(graph, usable, gains, *caps, bound.witness) == value
        witnessed.append(bound.witness is not None)
    assert sum(witnessed) > 50


@pytest.mark.parametrize(
    ("column", "max_chain"), [("transplants_cycle3", 0), ("transplants_cycle3_chain2", 2)]
)
def test_public_pools_give_the_expected_transplants(data, column, max_chain):
    with (data / "expected.csv").open() as file:
        expected = {row["file"]: int(row[column]) for row in csv.DictReader(file) if row[column]}
    found = {}
    for name in expected:
        graph = read_graph(data / name)
        solution = solver_for(graph, 3, max_chain).best(everything(graph))
        check_exchange(graph, solution, everything(graph), 3, max_chain)
        found[name] = len(solution)
    assert len(found) == 14
    assert found == expected
