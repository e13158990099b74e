import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

import orchestrator
from orchestrator import Campaign, InputError, OracleError
from orchestrator.oracles import base
from tests.api.conftest import PATH
from tests.commands import Cli


def scripted(*answers):
    """A lab that gives or raises these in turn, and then passes. It notes what it was asked."""
    left = list(answers)

    def lab(query):
        lab.asked.append(query.source + query.target)
        answer = left.pop(0) if left else True
        if isinstance(answer, BaseException):
            raise answer
        return answer

    lab.asked = []
    return lab


@pytest.mark.parametrize("seconds", [0, 10])
def test_a_run_asks_what_the_loop_by_hand_asks_however_it_records(embedded, monkeypatch, seconds):
    monkeypatch.setattr(base, "RECORD_EVERY_SECONDS", seconds)
    graph, asked = orchestrator.generate("random", 30), {"run": [], "hand": []}
    run, hand = (Campaign.start(embedded, name, graph, p=0.5, seed=4) for name in asked)

    def lab(name, query):
        asked[name].append((query.round, query.nodes))
        return (int(query.source[-1]) + 3 * int(query.target[-1])) % 2 == 0

    status = run.run(lambda query: lab("run", query))
    while queries := hand.next_round():
        hand.record({query: lab("hand", query) for query in queries})
    assert asked["run"] == asked["hand"] and status["rounds"] > 1
    assert status == run.status() and status["certified"] and run.audit().passed


@pytest.mark.parametrize("failure", [ZeroDivisionError(), KeyboardInterrupt(), InputError("own")])
def test_answers_before_an_exception_are_kept_and_not_asked_again(waiting, failure):
    lab = scripted(True, failure)
    with pytest.raises(type(failure)) as raised:
        waiting.run(lab)
    assert raised.value is failure
    assert waiting.matching().edges == [("a", "b")]
    assert waiting.run(lab)["value"] == 3
    assert lab.asked == ["ab", "cd", "cd", "ef"]


def test_none_leaves_a_query_pending_and_ends_the_run_after_that_round(waiting):
    lab = scripted(None, False, True)
    status = waiting.run(lab)
    assert (status["state"], status["pending"], status["value"]) == ("waiting", 1, 1)
    assert lab.asked == ["ab", "cd", "ef"]
    assert waiting.run(lambda query: None)["head"] == status["head"]
    assert waiting.run(lab)["state"] == "finished"


@pytest.mark.parametrize("answer", ["fail", 0.3, float("nan"), [False]])
def test_an_answer_that_is_no_result_is_never_a_pass(waiting, answer):
    with pytest.raises(OracleError, match=r'"c" – "d".*is not a result'):
        waiting.run(scripted(True, answer))
    assert waiting.matching().edges == [("a", "b")] and len(waiting.pending()) == 2


def test_a_query_cancelled_meanwhile_does_not_lose_the_other_answers(waiting, embedded):
    def lab(query):
        if query.source == "e":
            Campaign.open(embedded, "c").cancel([("c", "d")])
        return True

    with pytest.raises(OracleError, match='"c" – "d" was not asked'):
        waiting.run(lab)
    assert waiting.matching().edges == [("a", "b"), ("e", "f")]


def test_a_slow_lab_has_its_answers_recorded_while_it_works(waiting, embedded, monkeypatch):
    monkeypatch.setattr(base, "RECORD_EVERY_SECONDS", 0)
    values = []
    waiting.run(lambda query: values.append(Campaign.open(embedded, "c").status()["value"]) or True)
    assert values == [0, 1, 2]


def test_a_simulated_run_is_the_commands_and_never_takes_real_results(embedded):
    graph = orchestrator.generate("random", 30, out="g.csv")
    campaign = Campaign.start(embedded, "c", orchestrator.read_graph("g.csv"), p=0.5, seed=2)
    status = campaign.run(simulate=True)
    typed = Cli().json("run", "g.csv", "--p", 0.5, "--seed", 2, "--simulate")
    assert all(status[key] == typed[key] for key in ("simulated", "queries", "rounds", "value"))
    campaign.add([("x", "y")])
    lab = scripted()
    with pytest.raises(InputError, match="simulate=True"):
        campaign.run(lab)
    assert not lab.asked and graph.edge_count + 1 == campaign.status()["edges"]


@pytest.mark.parametrize("as_file", [True, False])
def test_a_truth_table_answers_only_what_is_asked(waiting, as_file):
    truth = pd.DataFrame(PATH, columns=["source", "target"]).assign(result="fine")
    truth.to_csv("truth.csv", index=False)
    status = waiting.run(truth=Path("truth.csv") if as_file else truth, words={"fine": "pass"})
    assert (status["value"], status["queries"]) == (3, 3)


def test_a_command_answers_as_it_does_on_the_command_line(waiting):
    lab = [sys.executable, str(Path(__file__).parents[1] / "oracles" / "lab.py")]
    with pytest.raises(OracleError, match="exit status 3"):
        waiting.run(oracle=shlex.join([*lab, "fails"]))
    assert waiting.run(oracle=shlex.join([*lab, "none"]), oracle_timeout=60)["value"] == 3
