"""Why was this patient not matched?"""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from orchestrator.audit.explain import in_optimum
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.simulation.generators import kidney_pool, random_graph
from tests.audit.stories import answer, finish, graph_of, load


def pieces(state):
    """Each edge of a matching, or each cycle and chain of up to 3 and 2: its vertices and edges."""
    graph = state.graph
    arcs = [(int(graph.source[e]), int(graph.target[e]), e) for e in state.residual.nonzero()[0]]
    found = []

    def extend(path, edges):
        for source, target, edge in arcs:
            if source != path[-1]:
                continue
            if target == path[0]:
                found.append((set(path), [*edges, edge]))
            elif target not in path and len(path) < 3:
                if graph.pool.altruist[path[0]]:
                    found.append(({*path, target}, [*edges, edge]))
                extend([*path, target], [*edges, edge])

    if not graph.pool:
        return [({source, target}, [edge]) for source, target, edge in arcs]
    for vertex in range(graph.vertex_count):
        extend([vertex], [])
    return found


def by_brute_force(state):
    by_weight = state.settings.objective == "weight"
    best = {frozenset(): 0}  # for each set of vertices that a solution can cover
    for members, edges in pieces(state):
        gain = sum(Fraction(str(state.graph.weight[edge])) if by_weight else 1 for edge in edges)
        for covered, total in list(best.items()):
            if not covered & members:
                best[covered | members] = max(best.get(covered | members, 0), total + gain)
    optima = [covered for covered, total in best.items() if total == max(best.values())]
    for vertex in range(state.graph.vertex_count):
        if within := [vertex in covered for covered in optima if vertex in covered]:
            yield "every" if len(within) == len(optima) else "some"
        else:
            yield "none" if any(vertex in covered for covered in best) else "impossible"


@pytest.mark.parametrize("objective", ["count", "weight"])
@pytest.mark.parametrize("exchange", [False, True])
def test_the_prospect_of_each_vertex_agrees_with_brute_force(file_store, exchange, objective):
    seen = set()
    for seed in range(10):
        graph = kidney_pool(7, 1, seed) if exchange else random_graph(7, 8, seed)
        weights = random.Random(seed).choices([0, 0.1, 0.2, 0.3, 1], k=graph.edge_count)
        caps = {"max_cycle": 3, "max_chain": 2} if exchange else {}
        settings = {"p": 0.5, "seed": seed, "objective": objective, **caps}
        campaign = StoredCampaign.start(
            file_store, str(seed), replace(graph, weight=weights), **settings
        )
        answer(campaign, campaign.next_round())
        state = campaign.state()
        prospects = [in_optimum(state, vertex) for vertex in range(graph.vertex_count)]
        assert prospects == list(by_brute_force(state))
        seen.update(prospects)
    assert seen >= {"every", "some", "impossible"}
    assert ("none" in seen) == (exchange or objective == "weight")


def test_it_tells_what_failed_what_is_open_and_who_is_matched(cli, file_store):
    campaign = StoredCampaign.start(file_store, "c", graph_of("ab", "bc", "cd", "de", "ef"), p=0.5)
    campaign.next_round()
    campaign.record({("a", "b"): False, ("c", "d"): True})
    found = {vertex: cli.json("explain", "c", vertex) for vertex in "abce"}
    assert [found[vertex]["matched"] for vertex in "abce"] == [False, False, True, False]
    assert [found[vertex]["in_optimum"] for vertex in "abc"] == ["impossible", "some", "every"]
    assert [(e["source"], e["target"], e["label"], e["round"]) for e in found["b"]["edges"]] == [
        ("a", "b", "unrealized", 1),
        ("b", "c", "unqueried", None),
    ]
    assert found["e"]["pending"] == 1
    text = cli("explain", "c", "b").stdout
    assert '"b" is not matched.' in text
    assert "may yet match them" in text
    assert 'no vertex "z"' in cli("explain", "c", "z", status=2).stderr


def test_it_says_when_the_campaign_ended_before_their_turn(cli, file_store):
    finish(StoredCampaign.start(file_store, "c", graph_of("ab"), p=0.5, budget=0))
    assert "ended without them because the budget" in cli("explain", "c", "a").stdout


def test_it_says_who_withdrew_them_and_why(cli, file_store, journals):
    load(file_store, journals("eventful"))
    state = StoredCampaign.open(file_store, "c").state()
    vertex = state.graph.ids[state.withdrawn.argmax()]
    assert "by ana: moved away" in cli("explain", "c", vertex).stdout
    assert cli.json("explain", "c", vertex)["in_optimum"] == "impossible"
