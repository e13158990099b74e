from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import orchestrator
from tests.commands import Cli, read_rows


@pytest.fixture
def graph():
    orchestrator.generate("random", 24, seed=1, out="g.csv")
    return orchestrator.read_graph("g.csv")


def test_a_forecast_has_the_rows_of_the_command(graph):
    typed = "simulate g.csv --p 0.5 --trials 4 --jobs 1 --seed 7 --per-vertex 1,2 --budget 20,40"
    rows = orchestrator.forecast(
        graph, 4, p=0.5, jobs=2, seed=7, per_vertex=range(1, 3), budget=np.array([20, 40])
    )
    assert rows == Cli().json(*typed.split())["forecasts"] and len(rows) == 4


def test_one_value_is_as_good_as_a_list_of_it(graph):
    def rows(**settings):
        return orchestrator.forecast(graph, 2, p=0.5, jobs=1, **settings)

    assert rows(strategy="blum", true_p=0.3) == rows(strategy=["blum"], true_p=(0.3,))
    assert rows(budget=[None, 10], plot="both.svg") == rows() + rows(budget=10)


def test_a_target_marks_the_row_that_the_command_recommends(graph, embedded):
    rows = orchestrator.forecast(graph, 4, p=0.5, target=0.8, jobs=1, out="f.csv", plot="f.svg")
    [best] = [row for row in rows if row["recommended"]]
    typed = Cli().json(
        *["simulate", "g.csv", "--p", "0.5", "--trials", "4", "--jobs", "1", "--target", "0.8"]
    )
    names = ("strategy", "per_vertex", "max_rounds", "budget", "eps")
    assert all(best[key] == typed["recommendation"][key] for key in (*names, "queries"))
    orchestrator.Campaign.start(embedded, "c", graph, p=0.5, **{key: best[key] for key in names})
    assert len(read_rows("f.csv")) == len(rows) and "<svg" in Path("f.svg").read_text()


def test_the_rest_of_a_campaign_is_forecast_as_by_the_command(waiting, embedded):
    waiting.record({("a", "b"): False})
    head = waiting.status()["head"]
    typed = "simulate --campaign c --trials 5 --jobs 1 --max-rounds 1,3 --store"
    expected = Cli().json(*typed.split(), embedded.location)["forecasts"]
    assert waiting.forecast(5, max_rounds=[1, 3], jobs=1) == expected
    assert waiting.status()["head"] == head


def test_solve_finds_the_weight_that_networkx_finds():
    graph = nx.gnm_random_graph(30, 80, seed=2)
    for u, v in graph.edges:
        graph.edges[u, v]["weight"] = (u * v % 17) / 4
    expected = sum(graph.edges[edge]["weight"] for edge in nx.max_weight_matching(graph))
    best = orchestrator.solve(graph, objective="weight")
    assert best.value == expected == sum(match.weight for match in best.matches)


def test_solve_does_not_use_an_edge_that_has_failed():
    edges = [("a", "b", {"result": "fail"}), ("b", "c"), ("c", "d", {"result": "fail"})]
    assert orchestrator.solve(edges).edges == [("b", "c")]


@pytest.mark.parametrize("caps", [{}, {"max_cycle": 3, "max_chain": 2}])
def test_solve_gives_the_bound_with_which_a_campaign_starts(embedded, caps):
    pool = orchestrator.generate("kidney", pairs=30, altruists=2)
    status = orchestrator.Campaign.start(embedded, "c", pool, p=0.5, **caps).status()
    assert orchestrator.solve(pool, **caps).value == status["upper_bound"] > 0


def test_solve_says_when_time_ran_out_before_the_proof(caplog):
    pool = orchestrator.generate("kidney", pairs=60, altruists=3)
    best = orchestrator.solve(pool, max_cycle=3, max_chain=3, time_limit=600)
    assert not caplog.text
    hurried = orchestrator.solve(pool, max_cycle=3, max_chain=3, time_limit=1e-9)
    assert hurried.value < best.value and "not proved to be the best" in caplog.text


def test_generate_writes_the_file_that_the_command_writes():
    orchestrator.generate("kidney", pairs=12, altruists=1, seed=5, out="a.json")
    Cli()(
        *[
            "generate",
            "kidney",
            "--pairs",
            "12",
            "--altruists",
            "1",
            "--seed",
            "5",
            "--out",
            "b.json",
        ]
    )
    assert Path("a.json").read_bytes() == Path("b.json").read_bytes()


def test_rounded_weights_are_not_blamed_on_the_time_limit(caplog):
    pool = nx.DiGraph([(1, 2, {"weight": 1 / 3}), (2, 1, {"weight": 1 / 7})])
    best = orchestrator.solve(pool, objective="weight", max_cycle=2, time_limit=60)
    assert len(best) == 2
    assert "not proved" not in caplog.text
