"""The checkers accept what is proved, and nothing else."""

import base64
import subprocess
import sys
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.audit.witnesses.base import WitnessError
from orchestrator.audit.witnesses.matching import check_matching, proved_bound
from tests.solvers.matching.families import graph_of, random_multigraph
from tests.solvers.matching.helpers import WEIGHTINGS, all_matchings, everything, gains_of

# A triangle with a tail. Its best matchings have 2 edges, and weigh 11.
GRAPH = graph_of(5, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
WEIGHTS = np.array([8, 8, 8, 1, 3])
DUALS = {
    "vertex_duals": [0, 0, 0, 6, 0],
    "vertex_blossoms": [0, 0, 0, -1, -1],
    "blossom_duals": [16],
    "blossom_parents": [-1],
}


def encode(data):
    return base64.b64encode(data).decode()


def pack(numbers):
    return encode(zlib.compress(np.array(numbers, dtype="<i8").tobytes()))


def duals(**changes):
    return {"kind": "matching-duals"} | {key: pack(n) for key, n in (DUALS | changes).items()}


def barrier(text):
    return {"kind": "tutte-berge", "barrier": text}


def prove(witness, weights=WEIGHTS):
    return proved_bound(GRAPH, everything(GRAPH), weights, witness)


def test_witnesses_written_by_the_documented_format_prove_their_bounds():
    assert prove(duals()) == 11
    assert prove(barrier(pack([3])), np.ones(5, dtype=np.int64)) == 2


def test_a_barrier_passed_off_for_weights_counts_each_edge_at_the_greatest():
    assert prove(barrier(pack([3]))) == 16


FORGERIES = {
    "a vertex dual lowered": duals(vertex_duals=[0, 0, 0, 5, 0]),
    "a blossom dual lowered": duals(blossom_duals=[15]),
    "a vertex taken out of its blossom": duals(vertex_blossoms=[0, 0, -1, -1, -1]),
    "a negative vertex dual": duals(vertex_duals=[0, 0, 0, 8, -2]),
    "a negative blossom dual": duals(blossom_duals=[16, -2], blossom_parents=[-1, -1]),
    "duals that wrap around": duals(vertex_duals=[2**63 - 1] * 5),
    "a blossom within itself": duals(blossom_parents=[0]),
    "blossoms within each other": duals(blossom_duals=[8, 8], blossom_parents=[1, 0]),
    "a blossom that does not exist": duals(vertex_blossoms=[0, 0, 0, 1, -1]),
    "a blossom counted from the end": duals(vertex_blossoms=[0, 0, -2, -1, -1]),
    "a blossom without a parent": duals(blossom_parents=[]),
    "too few vertices": duals(vertex_duals=[0, 0, 0, 6]),
    "too many vertices": duals(vertex_duals=[0, 0, 0, 6, 0, 0]),
    "a missing array": duals() | {"blossom_duals": None},
    "a barrier vertex twice": barrier(pack([3, 0])),
    "a barrier vertex past the end": barrier(pack([3, 2])),
    "a negative barrier vertex": barrier(pack([-2])),
    "gaps that wrap around": barrier(pack([2**63 - 1, 2**63 - 1, 5])),
    "no base64": barrier("é!"),
    "no zlib": barrier(encode(b"12345678")),
    "half a number": barrier(encode(zlib.compress(b"1234"))),
    "a stream cut short": barrier(encode(zlib.compress(bytes(8))[:-2])),
    "bytes after the stream": barrier(encode(zlib.compress(bytes(8)) + b"x")),
    "a stream that unpacks to far too much": barrier(encode(zlib.compress(bytes(2**22)))),
    "an unknown kind": duals() | {"kind": "trust-me"},
    "no witness": None,
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_witness_is_rejected(forgery):
    with pytest.raises(WitnessError):
        prove(FORGERIES[forgery])


json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.binary(max_size=9).map(encode),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("kind"), inner),
    max_leaves=3,
)


@given(st.sampled_from([duals(), barrier(pack([3]))]), json_values, st.data())
def test_any_json_in_any_place_is_rejected_cleanly(witness, value, data):
    key = data.draw(st.sampled_from([None, *witness]))
    with pytest.raises(WitnessError):
        prove(witness | {key: value} if key else value)


def test_huge_duals_are_added_up_exactly():
    huge = 2**61
    nested = duals(
        vertex_duals=[huge] * 5,
        vertex_blossoms=[4] * 5,
        blossom_duals=[huge] * 5,
        blossom_parents=[-1, 0, 1, 2, 3],
    )
    assert prove(nested) == 15 * huge // 2
    assert prove(nested | {"vertex_duals": pack([0] * 5)}) == 5 * huge


def test_duals_are_accepted_just_when_they_cover_every_edge():
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(600):
        graph, count = random_multigraph(9, 4, rng), rng.integers(7)
        weights, y, z = (
            rng.integers(4, size=4),
            rng.integers(3, size=9),
            rng.integers(5, size=count),
        )
        parents, homes = [rng.integers(-1, b) for b in range(count)], rng.integers(-1, count, 9)
        holds = np.zeros((9, count), dtype=bool)
        for vertex, blossom in enumerate(homes):
            while blossom >= 0:
                holds[vertex, blossom], blossom = True, parents[blossom]
        cover = y[graph.source] + y[graph.target] + (holds[graph.source] & holds[graph.target]) @ z
        forged = duals(
            vertex_duals=y, vertex_blossoms=homes, blossom_duals=z, blossom_parents=parents
        )

        verdicts.add(covered := (cover >= 2 * weights).all())
        if covered:
            objective = y.sum() + holds.sum(axis=0) // 2 @ z
            assert proved_bound(graph, everything(graph), weights, forged) == objective // 2
        else:
            with pytest.raises(WitnessError, match="do not cover"):
                proved_bound(graph, everything(graph), weights, forged)
    assert verdicts == {True, False}


def test_no_barrier_proves_less_than_the_maximum_and_the_best_proves_it():
    rng = np.random.default_rng(0)
    subsets = [np.flatnonzero(bits >> np.arange(7) & 1) for bits in range(2**7)]
    witnesses = [barrier(pack(np.diff(subset, prepend=0))) for subset in subsets]
    for _ in range(20):
        graph, ones = random_multigraph(7, 7, rng), np.ones(7, dtype=np.int64)
        bounds = [proved_bound(graph, everything(graph), ones, witness) for witness in witnesses]
        assert min(bounds) == max(map(len, all_matchings(graph, everything(graph))))


@pytest.mark.parametrize("weighting", ["equal", "close"])
def test_a_witness_still_holds_once_edges_are_gone(native, weighting):
    rng = np.random.default_rng(0)
    graph = random_multigraph(200, 300, rng)
    solver = native(graph, gains_of(WEIGHTINGS[weighting](graph, rng)))
    bound = solver.bound(everything(graph))
    for share in (0.99, 0.7, 0.2, 0):
        fewer = rng.random(300) < share
        proved = proved_bound(graph, fewer, solver.gains.up, bound.witness)
        assert solver.bound(fewer).units <= proved <= bound.units


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([5], "does not have"),
        ([-1], "does not have"),
        ([2**70], "does not have"),
        ([0.0], "does not have"),
        ([True], "does not have"),
        ([[0]], "does not have"),
        (None, "must be a list"),
        ([0, 4], '"3" – "4", which may not be used'),
        ([0, 1], '"1" more than once'),
        ([3, 3], '"2" more than once'),
    ],
)
def test_what_is_no_matching_of_usable_edges_is_rejected(edges, cause):
    with pytest.raises(WitnessError, match=cause):
        check_matching(GRAPH, edges, np.arange(5) != 4)


def test_the_checkers_load_nothing_of_the_solvers():
    script = "import sys, orchestrator.audit.witnesses.matching; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    for module in ("_kernel", "matching.native"):
        assert f"orchestrator.solvers.{module}" not in loaded
