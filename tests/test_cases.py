"""Small files that are easy to misread, each taken through the commands. They are in cases/."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.commands import Cli

POOL = "--p 0.7 --max-cycle 3 --max-chain 2"
SIDES = "--column source=candidate_id --column target=team_id"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("cases"), tmp_path / "cases"))
    return lambda line, status=0: Cli()(*shlex.split(line), status=status)


def status():
    return Cli().json("status", "c")


def labels():
    rows = [row for name in ("R1", "R3") for row in Cli().json("explain", "c", name)["edges"]]
    return {row["source"]: row["label"] for row in rows}


@pytest.fixture
def waiting(run):
    run(f"start c pool.csv {POOL}")
    run("next c")


@pytest.mark.parametrize(
    ("file", "named"),
    [
        ("extra-crossmatch.csv", ["line 2", "B cell crossmatch"]),
        ("two-sheets.xlsx", ['"Flow"', '"CDC"']),
        ("struck-out.xlsx", ["C2 is struck out"]),
        ("lab-words.csv", ["line 4", "weak pos"]),
    ],
)
def test_doubtful_results_are_refused_and_nothing_is_written(run, waiting, file, named):
    before = status()
    message = run(f"record c {file}", 2).stderr
    assert [words for words in named if words not in message] == []
    assert status() == before


@pytest.mark.parametrize("file", ["extra-crossmatch.csv", "two-sheets.xlsx"])
@pytest.mark.parametrize(("way", "label"), [(0, "unrealized"), (1, "realized")])
def test_each_way_that_a_refusal_advises_does_what_it_says(run, waiting, file, way, label):
    ways = re.findall(r"give (--.*?)\.(?:\s|$)", run(f"record c {file}", 2).stderr)
    run(f"record c {file} {ways[way]}")
    assert labels()["D1"] == label


@pytest.mark.parametrize("cells", ["BT", "TB"])
def test_all_crossmatch_columns_must_pass(run, waiting, cells):
    columns = " ".join(f"--column 'crossmatch={cell} cell crossmatch'" for cell in cells)
    run(f"record c two-crossmatches.csv {columns}")
    assert (labels()["D1"], labels()["D2"]) == ("unrealized", "realized")


def test_a_labs_words_are_read(run, waiting):
    run("record c lab-words.csv --word 'weak pos=fail'")
    assert labels() == {"D1": "realized", "D2": "unrealized", "D3": "unrealized", "D4": "pending"}


@pytest.mark.parametrize(
    ("given", "vertices", "edges", "altruists", "bound", "warning"),
    [
        (f"merged-owner.xlsx {POOL}", 3, 3, 0, 2, ""),
        (f"fill-down.csv {POOL}", 3, 2, 0, 0, '"as above", give --fill-down'),
        (f"fill-down.csv --fill-down {POOL}", 3, 3, 0, 2, ""),
        (f"missing-as-na.csv {POOL}", 3, 2, 1, 2, '"NA" as empty'),
        (f"list-in-cell.csv {POOL}", 3, 3, 0, 2, "as lists"),
        (f"virtual-compatible.csv {POOL}", 3, 3, 0, 2, "2 passed and 1 failed"),
        (f"virtual-compatible.csv --column result=- {POOL}", 3, 3, 0, 2, ""),
        (f"pair-arcs.csv {POOL}", 3, 3, 0, 3, ""),
        (f"scored.csv --objective weight --column score=Points {POOL}", 2, 2, 0, 30, ""),
        (f"unos-edgeweights.csv {POOL}", 22, 88, 2, 15, ""),
        (f"glasgow-recipients.xml {POOL}", 22, 88, 2, 15, ""),
        ("register-of-pairs.csv", 6, 3, None, 3, "a register of people"),
        ("bipartite-konect.txt", 6, 4, None, 3, ""),
        (f"two-id-spaces.csv {SIDES}", 3, 1, None, 1, "numbered apart"),
        ("pandas-header.csv", 4, 3, None, 2, ""),
        ("r-row-names.txt", 4, 3, None, 2, ""),
        ("pandas-no-index.csv", 6, 4, None, 3, "neither id occurs again"),
        ("pandas-no-index.csv --header", 4, 3, None, 2, ""),
        ("null-ends.csv", 6, 3, None, 3, r'"\N", "null"'),
        ("markdown.md", 4, 2, None, 2, ""),
        ("sqlcmd.csv", 4, 2, None, 2, ""),
        ("trivial-graph.tgf", 3, 2, None, 1, ""),
        ("large-graph-layout.lgl", 4, 3, None, 2, ""),
        ("labelled-matrix.csv", 4, 3, None, 2, ""),
        ("header-only.csv", 0, 0, None, 0, "the graph is empty"),
    ],
)
def test_a_graph_is_read_right(run, given, vertices, edges, altruists, bound, warning):
    assert warning in run(f"start c --p 0.5 {given}").stderr
    found = [status()[key] for key in ("vertices", "edges", "altruists", "upper_bound")]
    assert found == [vertices, edges, altruists, bound]


def test_a_typed_header_gives_the_chances(run):
    run("start c typed-header.csv")
    assert (status()["edges"], status()["p"]) == (2, None)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("grid.csv", "add a paired_recipient column"),
        ("one-huge-score.csv --objective weight", "too wide a range"),
    ],
)
def test_a_pool_that_cannot_be_read_right_is_refused(run, given, cause):
    assert cause in run(f"start c {given} {POOL}", 2).stderr
    assert Cli().json("list") == []


def test_a_failed_arc_fails_its_swap(run):
    run("start c pool.csv --p 0.7")
    run("add c swap-arc-failed.csv")
    assert status()["upper_bound"] == 1


def test_add_names_what_it_did_not_take(run):
    run(f"start c pool.csv {POOL}")
    message = run("add c pool-updated.csv").stderr
    assert "another PRA for 3 recipients" in message
    assert 'no longer has 1 arc: "D4" → "R3"' in message


def test_a_budget_too_small_for_the_best_cycle_asks_the_swap(run):
    run(f"start c budget.csv {POOL} --budget 2")
    assert [query["source"] for query in Cli().json("next", "c")["worklist"]] == ["D1", "D2"]


def test_the_truth_of_another_campaign_is_refused(run, waiting):
    lines = [f"{query['query']},pass\n" for query in Cli().json("next", "c")["worklist"]]
    Path("truth.csv").write_text("".join(["query,result\n", *lines]))
    assert "another campaign" in run(f"run pool.csv --name d {POOL} --truth truth.csv", 2).stderr
    assert [one["name"] for one in Cli().json("list")] == ["c"]
