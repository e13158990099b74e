import json
import shlex
from pathlib import Path

import pytest

from tests.commands import process, read_rows

AWKWARD = "[bold]x[/] :smile: \x1b[2J'\"); DETACH DELETE n //"


def test_names_and_ids_stay_text(cli, store_location):
    quoted = AWKWARD.replace('"', '""')
    Path("odd.csv").write_text(f'source,target,p\n"{quoted}",b,1\n')
    at = ("--store", store_location)
    shown = [cli("run", "odd.csv", "--name", AWKWARD, "--simulate", *at), cli("list", *at)]
    shown += [cli(command, AWKWARD, *at) for command in ("status", "history", "matching")]
    shown += [cli("withdraw", AWKWARD, AWKWARD + "?", "--reason", "r", *at, status=2)]
    for done in shown:
        assert "[bold]x[/] :smile: \\x1b[2J" in done.output
        assert "\x1b" not in done.output
    assert cli.json("matching", AWKWARD, *at)["edges"] == [[AWKWARD, "b"]]


def test_a_simulated_campaign_is_marked_wherever_it_is_shown(cli):
    cli("run", "graph.csv", "--name", "c", "--p", "1", "--simulate")
    for words in (["status", "c"], ["history", "c"], ["matching", "c"], ["next", "c"], ["list"]):
        assert "SIMULATED" in cli(*words).output
        document = cli.json(*words)
        assert (document[0] if words == ["list"] else document)["simulated"] is True
    cli("matching", "c", "--out", "matching.csv")
    assert {row["note"] for row in read_rows("matching.csv")} == {"SIMULATED"}


def test_the_last_line_is_a_command_that_works(cli):
    advice = cli(
        "start", "spring's run", "graph.csv", "--p", "0.5", "--store", "my store.db"
    ).stdout
    program, *words = shlex.split(advice.splitlines()[-1].removeprefix("Next: "))
    assert program == "orchestrator"
    cli(*words)
    assert len(read_rows("worklist.csv")) == 3


def test_a_campaign_that_ends_short_says_why(cli):
    shown = cli("run", "graph.csv", "--p", "1", "--budget", "1", "--simulate").stdout
    assert "budget" in shown
    assert "ended short of its target of 95%" in shown


def test_an_exchange_lists_its_cycles_and_chains_in_order(cli):
    arcs = "d3,r3,r1\nd1,r1,r2\nd2,r2,r3\nd4,r4,r5\nalt,,r4\n"
    Path("pool.csv").write_text("donor,paired_recipient,recipient\n" + arcs)
    status = cli.json("run", "pool.csv", "--p", 1, "--max-cycle", 3, "--max-chain", 2, "--simulate")
    assert (status["value"], status["cycles"], status["chains"]) == (5, 1, 1)
    listed = {
        exchange["kind"]: [(m["source"], m["target"], m["round"]) for m in exchange["matches"]]
        for exchange in cli.json("matching", "pool")["exchanges"]
    }
    assert listed["chain"] == [("alt", "r4", 1), ("d4", "r5", 1)]
    givers = "".join(donor[1] for donor, _, _ in listed["cycle"])
    assert givers in ("123", "231", "312")
    assert "two-way swaps" in cli("start", "swaps", "pool.csv", "--p", "1").stderr


def test_help_imports_neither_numpy_nor_the_driver(monkeypatch):
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    imported = {line.split("|")[-1].strip() for line in process("--help").stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "neo4j"}


def test_version_names_the_solver(monkeypatch):
    assert "native" in process("--version").stdout
    monkeypatch.setenv("ORCHESTRATOR_SOLVER", "networkx")
    assert "networkx" in process("--version").stdout


@pytest.mark.parametrize(
    "command", ["start c graph.csv", "run graph.csv --simulate", "simulate graph.csv --trials 1"]
)
@pytest.mark.parametrize(
    ("settings", "mentions"),
    [("--budget 2", 1), ("--max-rounds 1", 1), ("", 0), ("--budget 2 --strategy lookahead", 0)],
)
def test_adaptive_with_a_limit_mentions_lookahead(cli, command, settings, mentions):
    done = cli(*command.split(), *settings.split(), "--p", 0.5, "--json")
    assert done.stderr.count("--strategy lookahead") == mentions
    assert json.loads(done.stdout)


def test_later_commands_do_not_mention_lookahead(cli):
    cli("start", "c", "graph.csv", "--p", 0.5, "--budget", 2)
    for line in ("status c", "simulate --campaign c --trials 1 --budget 3", "resume c --simulate"):
        assert "lookahead" not in cli(*line.split()).output


@pytest.mark.parametrize("command", ["", "record", "neo4j", "neo4j status"])
def test_help_shows_no_type_beside_a_flag(cli, command):
    shown = cli(*command.split(), "--help").stdout
    assert "--help" in shown and "bool" not in shown.lower()
