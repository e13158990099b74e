"""Every strategy in a stored campaign, against the hidden realization."""

from dataclasses import replace

import numpy as np
import pytest

from orchestrator import Campaign, strategies
from orchestrator.campaign.prepare import prepare
from orchestrator.settings import Settings
from orchestrator.simulation.generators import bipartite_graph, kidney_pool, random_graph
from orchestrator.simulation.realization import realize
from orchestrator.simulation.trial import Scenario, Start, run_trials
from tests.strategies.situations import busiest, maximum_matching

LIMITED = [
    {"strategy": "adaptive", "budget": 17},
    {"strategy": "adaptive", "per_vertex": 2, "max_rounds": 2, "budget": 45},
    {"strategy": "non-adaptive", "per_vertex": 2, "budget": 20},
    {"strategy": "sampling", "per_vertex": 3, "budget": 20},
    {"strategy": "blum", "budget": 19},
    {"strategy": "akl-adaptive", "max_rounds": 2},
]
PLAIN = [{"strategy": name} for name in strategies.BUILT_IN] + LIMITED
GENERAL = [one for one in PLAIN if not strategies.BUILT_IN[one["strategy"]].plain_only]


def describe(settings):
    return "-".join(map(str, settings.values()))


def rounds_of(store, graph, **given):
    """Each round's edges and the status after it. The campaign is opened anew for each."""
    truth = realize(prepare(graph, Settings(**given)), given["seed"])
    name = f"c{given['seed']}"
    Campaign.start(store, name, graph, **given)
    while queries := (campaign := Campaign.open(store, name)).next_round():
        edges = graph.find_edges([q.source for q in queries], [q.target for q in queries])
        campaign.record(dict(zip(queries, truth[edges].tolist(), strict=True)))
        yield edges, campaign.status()


@pytest.mark.parametrize("chosen", PLAIN, ids=describe)
def test_value_and_bound_are_true_of_the_original_graph_within_the_limits(embedded, chosen):
    # At this eps the paper's grouping merges many of the vertices.
    for seed, graph in enumerate([random_graph(30, 70, 1), bipartite_graph(6, 40, 90, 2)]):
        settings = Settings(p=0.4, eps=0.4, seed=seed, **chosen)
        prepared = prepare(graph, settings)
        truth, asked = realize(prepared, seed), np.zeros(graph.edge_count, dtype=bool)
        limit = strategies.vertex_limit(prepared, settings)
        for edges, status in rounds_of(embedded, graph, p=0.4, eps=0.4, seed=seed, **chosen):
            assert not asked[edges].any()
            asked[edges] = True
            assert status["value"] == maximum_matching(graph, asked & truth)
            assert status["upper_bound"] == maximum_matching(graph, ~asked | truth)
            assert limit is None or busiest(graph, edges) <= limit
        end = Campaign.open(embedded, f"c{seed}").status()
        assert 0 < end["queries"] == asked.sum() <= (settings.budget or graph.edge_count)
        assert end["rounds"] <= (settings.max_rounds or graph.edge_count)
        assert end["state"] == "finished"
        assert (end["stop_reason"] == "certified") == (5 * end["value"] >= 3 * end["upper_bound"])


@pytest.mark.parametrize(
    "chosen",
    PLAIN
    + [one | {"objective": "weight"} for one in GENERAL]
    + [one | {"max_cycle": 3, "max_chain": 2} for one in GENERAL],
    ids=describe,
)
def test_trial_has_the_rounds_of_the_stored_campaign_with_its_seed(embedded, chosen):
    graph = kidney_pool(16, 2, seed=4) if "max_cycle" in chosen else random_graph(40, 100, seed=4)
    graph = replace(graph, weight=np.arange(graph.edge_count) % 7 + 1)
    settings = Settings(p=0.5, **chosen)
    ((trial,),) = run_trials(Start.new(prepare(graph, settings)), [Scenario(settings)], [7])
    stored = [
        (
            status["queries"],
            status["max_queries_per_vertex"],
            status["value"],
            status["upper_bound"],
        )
        for _, status in rounds_of(embedded, graph, p=0.5, seed=7, **chosen)
    ]
    played = [(s.queries, s.most_at_vertex, s.value, s.upper_bound) for s in trial.stages[1:]]
    assert played == stored != []
    assert trial.stages[-1].value <= trial.optimum <= trial.stages[-1].upper_bound
