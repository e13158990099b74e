import json

import numpy as np
import pytest

from orchestrator.audit.witnesses.base import WitnessError
from orchestrator.audit.witnesses.exchange import check_exchange, proved_exchange_bound
from orchestrator.graph import Gains, Graph
from orchestrator.simulation.generators import kidney_pool
from tests.solvers.exchange.pools import brute_force, everything, pool, random_pool, solver_for

# A chain 0 → 1 → 2 → 3, a cycle 4 → 5 → 6, and two arcs across.
POOL = pool(7, [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 4), (4, 1), (3, 4)], altruists=[0])
HONEST = {"kind": "exchange-prices", "scale": 2, "prices": [4, 0, 0, 0, 2, 2, 2]}


def proved(witness, graph=POOL, caps=(3, 2)):
    gains = Gains.of(graph, "weight").up
    return proved_exchange_bound(graph, everything(graph), gains, *caps, witness)


@pytest.mark.parametrize(
    ("edges", "caps", "cause"),
    [
        ([0, 1, 2], (3, 2), "chain .* has length 3; the cap is 2"),
        ([0], (3, 0), "chain .* has length 1; the cap is 0"),
        ([3, 4, 5], (2, 9), "cycle .* has length 3; the cap is 2"),
        ([1], (3, 2), "own recipient receives nothing"),
        ([3, 4], (3, 2), "own recipient receives nothing"),
        ([3, 4, 5, 6], (3, 2), "gives twice"),
        ([0, 0], (3, 2), "gives twice"),
        ([0, 6], (3, 2), "receives twice"),
        ([8], (3, 2), "does not have"),
        ([-8], (3, 2), "does not have"),
        ([0.0], (3, 2), "does not have"),
    ],
)
def test_invalid_exchange_is_rejected(edges, caps, cause):
    with pytest.raises(WitnessError, match=cause):
        check_exchange(POOL, np.array(edges), everything(POOL), *caps)


def test_exchange_with_an_unusable_arc_is_rejected():
    edges = np.array([0, 1, 3, 4, 5])
    check_exchange(POOL, edges, everything(POOL), 3, 2)
    with pytest.raises(WitnessError, match="may not be used"):
        check_exchange(POOL, edges, np.arange(8) != 4, 3, 2)


def test_plain_graph_has_no_exchanges():
    with pytest.raises(WitnessError, match="not a kidney pool"):
        proved(HONEST, Graph.of("ab", [0], [1], weight=1))


def test_witness_holds_only_for_its_caps():
    assert proved(HONEST) == 5
    with pytest.raises(WitnessError, match='chain that ends at "3"'):
        proved(HONEST, caps=(3, 3))
    with pytest.raises(WitnessError, match="cycle through"):
        proved(HONEST, caps=(4, 2))


@pytest.mark.parametrize(
    ("forged", "cause"),
    [
        ({"kind": "tutte-berge"}, "kind"),
        ({"scale": 3}, "gains more"),
        ({"scale": 0}, "scale"),
        ({"scale": -2}, "scale"),
        ({"scale": True}, "scale"),
        ({"scale": 2.0}, "scale"),
        ({"scale": 2**64}, "too large"),
        ({"prices": None}, "a price for each"),
        ({"prices": [4, 0, 0, 0, 2, 2]}, "a price for each"),
        ({"prices": [3, 0, 0, 0, 2, 2, 2]}, "chain"),
        ({"prices": [4, 0, 0, 0, 2, 1, 2]}, "cycle"),
        ({"prices": [4, 0, 0, -4, 2, 2, 2]}, "0 or more"),
        ({"prices": [4, 0, 0, 0, 2, 2, float("nan")]}, "whole numbers"),
        ({"prices": [4, 0, 0, 0, 2, 2, "2"]}, "whole numbers"),
        ({"prices": [4, 0, 0, 0, 2**63 - 1, 2**63 - 1, 8]}, "too large"),
    ],
)
def test_forged_witness_is_rejected(forged, cause):
    with pytest.raises(WitnessError, match=cause):
        proved(HONEST | forged)


@pytest.mark.parametrize("witness", [None, [], "exchange-prices", {}])
def test_what_is_no_witness_is_rejected(witness):
    with pytest.raises(WitnessError, match="kind"):
        proved(witness)


def test_no_accepted_witness_proves_less_than_the_optimum():
    rng = np.random.default_rng(0)
    accepted = 0
    for _ in range(60):
        graph = random_pool(rng, 6, 10, rng.integers(3), scores=(0, 1, 2))
        caps = rng.integers(6, size=2).tolist()
        gains = Gains.of(graph, "weight").up
        optimum, _ = brute_force(graph, everything(graph), gains, gains, *caps)
        for prices in rng.integers(5, size=(20, 6)).tolist():
            try:
                bound = proved(HONEST | {"prices": prices}, graph, caps)
            except WitnessError:
                continue
            accepted += 1
            assert bound >= optimum
    assert 100 < accepted < 1100


def test_solvers_witness_survives_json_and_has_no_unit_to_spare():
    graph = kidney_pool(60, 3)
    usable, solver = everything(graph), solver_for(graph, 3, 2)
    bound = solver.bound(usable)
    witness = json.loads(json.dumps(bound.witness))
    assert proved_exchange_bound(graph, usable, solver.gains.up, 3, 2, witness) == bound.units
    for vertex in np.flatnonzero(witness["prices"]):
        prices = list(witness["prices"])
        prices[vertex] -= 1
        with pytest.raises(WitnessError, match="gains more"):
            proved_exchange_bound(
                graph, usable, solver.gains.up, 3, 2, witness | {"prices": prices}
            )
