"""Candidates and teams, from each kind of file to the report."""

import csv
import random
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import orchestrator
from orchestrator import Campaign, InputError, open_store
from orchestrator.audit.findings import Check
from orchestrator.campaign.facade import StoredCampaign
from orchestrator.stores.neo4j.browser import browser_links
from tests.audit.checks.test_forgeries import assert_caught
from tests.audit.stories import first_of, forged
from tests.commands import fill, read_rows
from tests.solvers.two_sided.test_optimum import by_flow

PAIRS = [("1", "1"), ("2", "1"), ("3", "1"), ("3", "2")]
TABLE = "".join(f"{source},{target}\n" for source, target in PAIRS)
START = ("--p", "0.5", "--eps", "0", "--seed", "1")
WHY = ("--reason", "agreed")
FILES = {
    "header": (f"Candidate ID,Team ID\n{TABLE}", "candidate,team"),
    "title": (f"Hiring in May\n\napplicants;jobs\n{TABLE.replace(',', ';')}", "applicants,jobs"),
    "own words": (f"Bewerber,Abteilung\n{TABLE}", "bewerber,abteilung"),
    "usual": (f"source,target\n{TABLE}", "source,target"),
    "bare": (TABLE, "source,target"),
    "neo4j": (f":START_ID(Person),:END_ID(Team)\n{TABLE}", "person,team"),
    "grid": ("candidate \\ team,1,2\n1,x,\n2,x,\n3,x,x\n", "candidate,team"),
    "bare grid": (",1,2\n1,1,0\n2,1,0\n3,1,1\n", "source,target"),
    "konect": (f"% bip unweighted\n{TABLE.replace(',', ' ')}", "source,target"),
    "matrix": (
        f"%%MatrixMarket matrix coordinate pattern general\n3 2 4\n{TABLE.replace(',', ' ')}",
        "source,target",
    ),
}


@pytest.fixture
def hiring(cli, store_location, monkeypatch):
    """Team 1 has two places. Everyone has passed."""
    monkeypatch.setenv("ORCHESTRATOR_STORE", store_location)
    Path("pairs.csv").write_text(FILES["header"][0])
    Path("seats.csv").write_text("note,team,seats\nbig,1,2\nsmall,2,1\n")
    cli("start", "c", "pairs.csv", *START, "--target-capacity", "seats.csv")
    cli("next", "c", "--out", "work.csv")
    fill("work.csv", lambda *_: "pass")
    cli("record", "c", "work.csv")
    return cli


def numbers(status):
    return status["value"], status["upper_bound"]


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_of_file_keeps_the_sides_apart_and_the_ids_as_written(cli, kind):
    text, sides = FILES[kind]
    Path("pairs.txt").write_text(text)
    options = "--two-sided", "--target-capacity", "2", "--strategy", "query-all"
    status = cli.json("start", "c", "pairs.txt", *START, *options)
    assert (status["vertices"], status["upper_bound"], status["sides"]) == (5, 3, sides)
    assert [(one["source"], one["target"]) for one in cli.json("next", "c")["worklist"]] == PAIRS


def test_python_graphs_keep_their_own_nodes():
    graph = nx.Graph([("t", 1), (2, "t"), (3, "t")])
    nx.set_node_attributes(graph, {1: 0, 2: 0, 3: 0, "t": 1}, "bipartite")
    graph.nodes["t"]["capacity"] = 3
    assert orchestrator.solve(graph, two_sided=True).nodes == [(1, "t"), (2, "t"), (3, "t")]
    pairs = [(1, 1), (2, 1), (2, 2)]
    assert orchestrator.solve(pairs, source_capacity=2, target_capacity={1: 2}).nodes == pairs
    frame = pd.DataFrame(pairs, columns=["reviewer", "paper"])
    seats = pd.DataFrame({"id": [1, 2], "capacity": [0, 1]})
    assert orchestrator.solve(frame, target_capacity=seats).nodes == [(2, 2)]
    for faulty, cause in (
        (nx.path_graph(3), "bipartite"),
        (nx.compose(graph, nx.Graph([(1, 2)])), "one side"),
    ):
        with pytest.raises(InputError, match=cause):
            orchestrator.solve(faulty, two_sided=True)


def test_a_cypher_query_gives_two_sides_which_browser_shows(cli, neo4j_server):
    neo4j_server.empty()
    query = "UNWIND [[1, 1], [2, 1]] AS p RETURN p[0] AS candidate, p[1] AS team"
    at = "--store", neo4j_server.uri
    status = cli.json("start", "c", "--from-cypher", query, *START, "--target-capacity", "2", *at)
    assert status["upper_bound"] == 2
    paths = neo4j_server.cypher(browser_links("c", neo4j_server.uri).links["overview"].query)
    shown = {(n["id"], n["side"], n["capacity"]) for row in paths for n in row["path"].nodes}
    assert shown == {
        ("candidate:1", "source", 1),
        ("candidate:2", "source", 1),
        ("team:1", "target", 2),
    }


def test_output_has_the_users_names_and_results_may_use_them(hiring):
    hiring("retest", "c", "team:2", *WHY)
    hiring("matching", "c", "--out", "matching.csv")
    assert read_rows("matching.csv")[0] == {"candidate": "1", "team": "1", "round": "1"}
    hiring("start", "d", "pairs.csv", *START, "--two-sided", "--strategy", "query-all")
    for _ in range(2):
        assert "kept" not in hiring("next", "d", "--out", "work.xlsx").stderr
    book = openpyxl.load_workbook("work.xlsx")
    shown = [cell.number_format for cell in book.worksheets[0][1][2:4]]
    assert shown == [';;;"candidate"', ';;;"team"']
    book.worksheets[0]["E2"] = "fail"
    book.save("work.xlsx")
    assert hiring.json("record", "d", "work.xlsx")["changes"] == [["1", "1", "unrealized"]]
    Path("notes.csv").write_text("team,candidate,result\n2,3,pass\n")
    assert hiring.json("record", "d", "notes.csv")["changes"] == [["3", "2", "realized"]]
    assert "no edge between candidate" in hiring("record", "d", "1", "2", "pass", status=2).stderr
    assert "candidate:1 or team:1" in hiring("explain", "c", "1", status=2).stderr
    assert "Places filled: 2 of 2" in hiring("explain", "c", "team:1").stdout
    for options in (), ("--pseudonyms",):
        hiring("audit", "c", "--html", "report.html", *options)
        assert "Each team with a place left: 1" in Path("report.html").read_text()


def test_a_capacity_changes_by_update_but_not_below_the_commitments(hiring):
    hiring("commit", "c", "team:1", *WHY)
    assert "would break" in hiring("update", "c", "--target-capacity", "1", status=2).stderr
    hiring("uncommit", "c", "candidate:1", *WHY)
    done = hiring.json("update", "c", "--target-capacity", "1")
    assert (numbers(done), len(done["difference"]["values"])) == ((2, 2), 1)
    assert numbers(hiring.json("update", "c", "pairs.csv", "--target-capacity", "seats.csv")) == (
        3,
        3,
    )
    Path("more.csv").write_text("team,candidate\n1,4\n9,4\n")
    assert "No capacity was given" in hiring("add", "c", "more.csv").stderr
    assert numbers(hiring.json("status", "c")) == (3, 4)
    hiring("audit", "c")
    carried = hiring.json(
        "start", "d", "pairs.csv", *START, "--from", "c", "--target-capacity", "2"
    )
    assert (carried["carried"]["left_out"], carried["upper_bound"]) == (["candidate:2"], 2)


@pytest.mark.parametrize(
    ("capacity", "cause"),
    [
        ("-1", "whole number"),
        ("1.5", "whole number"),
        ("1" + "0" * 30, "whole number"),
        ("id,capacity\n1,2\n7,1\n", 'line 3: the graph has no team "7"'),
        ("id,capacity\n1,-2\n", "line 2: the capacity"),
        ("id,capacity\n1,0.5\n", "line 2: the capacity"),
        ("id,capacity\n1,\n", "line 2: the capacity"),
        ("id,capacity\n1,2\n1,3\n", "another capacity"),
        ("id,size\n1,2\n", "header id,capacity"),
        ("candidate,capacity\n1,2\n", "the other side"),
        ("nowhere.csv", "no such file"),
    ],
)
def test_a_faulty_capacity_is_named_and_nothing_is_written(cli, capacity, cause):
    Path("pairs.csv").write_text(FILES["header"][0])
    if "\n" in capacity:
        Path("seats.csv").write_text(capacity)
        capacity = "seats.csv"
    done = cli("start", "c", "pairs.csv", *START, "--target-capacity", capacity, status=2)
    assert cause in " ".join(done.stderr.split())
    assert cli.json("list") == []


@pytest.mark.parametrize("strategy", ["akl-adaptive", "akl-non-adaptive", "blum"])
def test_the_papers_algorithms_say_that_they_do_not_apply(strategy):
    with pytest.raises(InputError, match="does not apply"):
        orchestrator.forecast(PAIRS, p=0.5, two_sided=True, strategy=strategy)


@pytest.mark.parametrize("objective", ["count", "weight"])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"budget": 9},
        {"per_vertex": 2},
        {"strategy": "lookahead", "budget": 14, "max_rounds": 2},
        {"strategy": "lookahead", "max_rounds": 1, "per_vertex": 2},
        {"strategy": "non-adaptive"},
        {"strategy": "sampling", "budget": 12},
    ],
    ids=str,
)
def test_both_numbers_agree_with_flows_through_every_change(cli, settings, objective):
    rng = random.Random(f"{settings}{objective}")
    pairs = rng.sample([(str(one), str(team)) for one in range(9) for team in range(4)], 22)
    edges = [(*pair, {"weight": rng.randint(1, 9), "p": rng.choice([0.4, 0.8])}) for pair in pairs]
    with open_store("campaigns.db") as store:
        capacities = {"source_capacity": 2, "target_capacity": 3}
        chosen = {"objective": objective, "seed": 1, **capacities, **settings}
        campaign = Campaign.start(store, "c", edges, **chosen)

        def check():
            state = StoredCampaign.open(store, "c").state()
            weights = state.graph.weight if objective == "weight" else np.ones(len(pairs))
            weights, held = weights.astype(int).tolist(), state.committed.tolist()
            bonus = [one + 1000 * (edge in held) for edge, one in enumerate(weights)]
            for amount, labels in (state.value, [2]), (state.upper_bound, [0, 1, 2]):
                usable = state.allowed & np.isin(state.labels, labels)
                assert amount == by_flow(state.graph, usable, bonus) - 1000 * len(held)

        while queries := campaign.next_round():
            campaign.record({query: rng.random() < 0.6 for query in queries})
            check()
            for source, _ in campaign.matching().edges[:1]:
                campaign.commit([f"source:{source}"], reason="offer")
            campaign.update(target_capacity={rng.choice(pairs)[1]: rng.choice([3, 4])})
            check()
        assert campaign.status()["queries"] > 0
        audit = campaign.audit()
        assert audit.passed
        assert {bound["method"] for bound in audit.bounds} == {"witness"}


@pytest.mark.parametrize(
    ("kind", "edit", "check", "words"),
    [
        ("created", lambda one: one["bound"].update(value="1"), Check.BOUNDS, "witness proves"),
        ("updated", lambda one: one.pop("bound"), Check.BOUNDS, "changes capacities"),
        ("updated", lambda one: one.pop("confirmed"), Check.MATCHING, "more than once"),
    ],
)
def test_forgeries_are_caught(cli, kind, edit, check, words):
    with open_store("campaigns.db") as store:
        campaign = Campaign.start(store, "c", PAIRS, p=1, target_capacity=2)
        campaign.run(lambda query: True)
        campaign.update(target_capacity=1)
        events = store.events("c")
    assert_caught(forged(events, first_of(events, kind), edit), check, words)


@pytest.fixture
def students(data):
    """With the projects that nobody chose."""
    with (data / "students/students.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    graph = nx.Graph()
    graph.add_nodes_from((name for name, *_ in rows), bipartite=0)
    graph.add_nodes_from(
        (one["code"] for one in read_rows(data / "students/projects.csv")), bipartite=1
    )
    graph.add_edges_from((name, one) for name, _, *choices in rows for one in choices if one)
    return graph


def test_the_students_are_placed_with_few_more_queries_than_the_floor(students, data):
    seats = {"target_capacity": data / "students/projects.csv"}
    assert orchestrator.solve(students, **seats).value == 97
    assert orchestrator.solve(students, two_sided=True).value == 69
    [row] = orchestrator.forecast(students, trials=60, p=0.5, jobs=1, **seats)
    assert (row["certified"], row["floor_multiple"] <= 1.1) == (1, True)


def test_a_row_of_dashes_is_no_pair(cli):
    Path("g.csv").write_text("candidate,team,p\n-,-,-\n1,1,0.5\n-,2,0.5\n")
    status = cli.json("start", "c", "g.csv", "--two-sided")
    assert (status["vertices"], status["edges"]) == (4, 2)
