import csv

import numpy as np
import pytest

from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.formats import read_graph
from orchestrator.solvers.exchange.arcs import Arcs
from orchestrator.solvers.exchange.model import Model, Objective, branch_and_bound
from orchestrator.solvers.highs import Deadline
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
        caps = (
            int(rng.choice([0, 1, 2, 2, 3, 3, 4, 10**18])),
            int(rng.choice([0, 1, 2, 3, 7, 10**18])),
        )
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
        priced = proved_exchange_bound(graph, usable, solver.gains.up, *caps, bound.witness)
        assert priced >= value
        witnessed.append(priced == value)
    assert sum(witnessed) > 50


@pytest.mark.parametrize("scores", [(1,), range(1, 30)], ids=["count", "scores"])
@pytest.mark.parametrize("max_chain", [3, 5, 8, 26, 10**18])
def test_pools_that_need_branching_agree_with_one_integer_program(max_chain, scores):
    """Too large for brute force. The program has a variable for each arc at each position."""
    rng = np.random.default_rng([max_chain, len(scores)])
    for _ in range(4):
        graph = random_pool(rng, 30, 80, 2, scores)
        solver, usable = solver_for(graph, 3, max_chain, "weight"), everything(graph)
        cost = rng.choice([0.0, 1, 2], graph.edge_count)
        worth = 100 * solver.gains.down - cost.astype(np.int64)
        model = Model.of(Arcs.of(graph, usable, -worth), 3, min(max_chain, 30))
        by_arc = worth[model.arcs.edge]
        found, _ = branch_and_bound(model, Objective(by_arc, by_arc), 0, Deadline(np.inf))
        expected = model.arcs.edge[found]

        assert solver.bound(usable).units == solver.gains.total(expected)
        cheapest = solver.cheapest(usable, cost, np.random.default_rng(0))
        check_exchange(graph, cheapest, usable, 3, max_chain)
        assert worth[cheapest].sum() == worth[expected].sum()
        fresh = solver_for(graph, 3, max_chain, "weight")
        assert fresh.cheapest(usable, cost, np.random.default_rng(0)).tolist() == cheapest.tolist()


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
